// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "sim/dirty.h"
#include "util/compare.h"

static __always_inline void send_sectors(struct machine *machine, struct sim_traffic *traffic,
					 u64 block, u8 sectors)
{
	u64 start = machine_start_of(block, sectors);

	if (sectors != U8_MAX || start != machine->joining) {
		u32 runs = mlc_runs_in(sectors);

		traffic->requests += runs - (start == machine->joining);
		machine->counts.seeks += runs - (start == machine->write_end);
	}
	traffic->pages++;
	traffic->bytes += hweight8(sectors);
	machine->write_end = machine_end_of(block, sectors);
	machine->joining = machine->write_end;
}

/* An absent block has the page of MLC_NONE, which is clean. */
static inline struct machine_page *page_of(const struct machine_shard *shard, u64 block)
{
	return &shard->pages[mlc_cache_find(shard->engine.cache, block)];
}

void machine_send_dirty(struct machine *machine, struct sim_traffic *traffic,
			struct machine_page *page, u64 block)
{
	const struct machine_shard *shard = machine_shard_of(machine, block);
	u64 at = block;

	while (at % MLC_EXTENT_BLOCKS && page_of(shard, at - 1)->unsent)
		at--;
	do {
		struct machine_page *next = at == block ? page : page_of(shard, at);

		/* With a constant mask, most of the work is done at compile time. */
		if (likely(next->unsent == U8_MAX))
			send_sectors(machine, traffic, at, U8_MAX);
		else if (next->unsent)
			send_sectors(machine, traffic, at, next->unsent);
		else
			return;
		next->unsent = 0;
	} while (++at % MLC_EXTENT_BLOCKS);
	machine->joining = U64_MAX;
}

void machine_clear_dirt(struct machine_shard *shard, u32 slot, u8 sectors)
{
	struct machine_page *page = &shard->pages[slot];

	page->dirty &= (u8)~sectors;
	page->unsent &= (u8)~sectors;
	if (!page->dirty)
		mlc_cache_set_dirty(shard->engine.cache, slot, false);
}

static void clean(struct machine *machine, struct machine_shard *shard, u32 slot)
{
	machine_write_back(machine, &shard->pages[slot], mlc_slot_block(shard->engine.cache, slot));
	mlc_cache_set_dirty(shard->engine.cache, slot, false);
}

/* Empties the lists into machine->sorted, and returns how many blocks are dirty. */
static size_t take_dirty(struct machine *machine)
{
	size_t count = 0;

	for (u32 i = 0; i < machine->nr_shards; i++) {
		struct machine_shard *shard = &machine->shards[i];

		while (shard->nr_listed) {
			u32 slot = shard->listed[--shard->nr_listed];

			shard->pages[slot].listed = false;
			if (shard->pages[slot].dirty)
				machine->sorted[count++] =
					mlc_slot_block(shard->engine.cache, slot);
		}
	}
	qsort(machine->sorted, count, sizeof(*machine->sorted), compare_u64);
	return count;
}

void machine_flush(struct machine *machine)
{
	size_t count = take_dirty(machine);

	for (size_t i = 0; i < count; i++) {
		struct machine_shard *shard = machine_shard_of(machine, machine->sorted[i]);

		clean(machine, shard, mlc_cache_find(shard->engine.cache, machine->sorted[i]));
	}
	machine->joining = U64_MAX;
}

void machine_write_last(struct machine *machine)
{
	machine->joining = U64_MAX;
	machine->counts.dirty_at_end = take_dirty(machine);
	for (size_t i = 0; i < machine->counts.dirty_at_end; i++) {
		u64 block = machine->sorted[i];
		struct machine_page *page = page_of(machine_shard_of(machine, block), block);

		if (page->unsent)
			machine_send_dirty(machine, &machine->counts.last_writes, page, block);
	}
}

struct discard {
	u64 first; /* block */
	u64 last;
	u8 head;
	u8 tail;
};

/* The origin may ignore a discard, so the module first writes what is dirty. */
static void discard_slot(struct machine *machine, struct machine_shard *shard, u32 slot,
			 const struct discard *discard)
{
	u64 block = mlc_slot_block(shard->engine.cache, slot);
	u8 sectors = (block == discard->first ? discard->head : U8_MAX) &
		     (block == discard->last ? discard->tail : U8_MAX);

	if (!mlc_slot_in_use(shard->engine.cache, slot) || block < discard->first ||
	    block > discard->last || !sectors)
		return;
	if (shard->pages[slot].dirty & sectors)
		clean(machine, shard, slot);
	mlc_engine_forget(&shard->engine, slot, sectors);
}

static void discard_block(struct machine *machine, u64 block, const struct discard *discard)
{
	struct machine_shard *shard = machine_shard_of(machine, block);

	discard_slot(machine, shard, mlc_cache_find(shard->engine.cache, block), discard);
}

/* mkfs discards a whole disk, and then the slots are fewer than the blocks. */
static void discard_by_slot(struct machine *machine, const struct discard *discard)
{
	for (u32 i = 0; i < machine->nr_shards; i++) {
		struct machine_shard *shard = &machine->shards[i];

		for (u32 slot = 1; slot <= shard->engine.cache->index.high; slot++)
			discard_slot(machine, shard, slot, discard);
	}
}

/* It takes the module's order, as that decides which slots the next blocks get. */
void machine_discard(struct machine *machine, u64 sector, u32 sectors)
{
	u64 end = sector + sectors, capacity = 0;
	/* With large blocks, a bit of a mask may be covered in part. It then stays. */
	u64 part = BIT_ULL(machine->shift - min_t(u32, machine->shift, MLC_MASK_SHIFT)) - 1;
	struct discard discard;

	sector = (sector + part) & ~part;
	end &= ~part;
	if (end <= sector)
		return;
	discard = (struct discard){ .first = sector >> machine->shift,
				    .last = (end - 1) >> machine->shift,
				    .head = mlc_mask_from(sector, machine->shift),
				    .tail = mlc_mask_before(end, machine->shift) };
	for (u32 i = 0; i < machine->nr_shards; i++)
		capacity += machine->shards[i].engine.cache->capacity;
	if (discard.last - discard.first >= capacity)
		discard_by_slot(machine, &discard);
	else
		for (u64 block = discard.first; block <= discard.last; block++)
			discard_block(machine, block, &discard);
}
