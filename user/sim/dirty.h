/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A machine's dirty blocks, and the flushes and discards that write them.
 *
 * As in the module, a writeback takes the block's dirty neighbours in its extent along. But the
 * policy goes on seeing those as dirty: on a device, when it learns of that depends on time, and
 * here its choices should not depend on how writes are gathered.
 */
#ifndef MLC_SIM_DIRTY_H
#define MLC_SIM_DIRTY_H

#include "sim/machine.h"
#include "sim/timeline.h"

/* The engine has marked the slot dirty. This notes which of its sectors are. */
static inline void machine_add_dirt(struct machine_shard *shard, u32 slot, u8 sectors)
{
	struct machine_page *page = &shard->pages[slot];

	page->dirty |= sectors;
	page->unsent |= sectors;
	if (!page->listed) {
		page->listed = true;
		shard->listed[shard->nr_listed++] = slot;
	}
}

/* These dirty sectors have gone to the origin in a write of other blocks. */
static inline void machine_take_along(struct machine_shard *shard, u32 slot, u8 sectors)
{
	shard->pages[slot].unsent &= (u8)~sectors;
	mlc_cache_set_dirty(shard->engine.cache, slot, true);
}

/* These sectors have been written through. */
void machine_clear_dirt(struct machine_shard *shard, u32 slot, u8 sectors);

/* Adds to @traffic the writing of @block, which has @page and may have left the index. */
void machine_send_dirty(struct machine *machine, struct sim_traffic *traffic,
			struct machine_page *page, u64 block);

static __always_inline void machine_write_back(struct machine *machine, struct machine_page *page,
					       u64 block)
{
	if (page->unsent)
		machine_send_dirty(machine, &machine->counts.writes, page, block);
	page->dirty = 0;
	machine->counts.writebacks++;
	machine->counts.sequential_writebacks += block == machine->next_written;
	machine->next_written = block + 1;
	if (unlikely(machine->timeline))
		timeline_note_write(machine->timeline, machine->time, block);
}

static __always_inline void machine_write_victim(struct machine *machine,
						 struct machine_shard *shard,
						 const struct mlc_outcome *outcome)
{
	machine_write_back(machine, &shard->pages[outcome->victim], outcome->victim_block);
	/* It has lingered only if the cache has spare slots. */
	if (unlikely(outcome->victim != outcome->slot))
		mlc_cache_set_dirty(shard->engine.cache, outcome->victim, false);
}

void machine_flush(struct machine *machine);
void machine_discard(struct machine *machine, u64 sector, u32 sectors);

/* Counts what is left dirty, and the requests that would write it. This ends the machine's run. */
void machine_write_last(struct machine *machine);

#endif
