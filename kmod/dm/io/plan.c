// SPDX-License-Identifier: GPL-2.0
#include "dm/io/plan.h"
#include "dm/io/readahead.h"
#include "dm/trace.h"

/* A newcomer also waits behind stalled I/Os, or it would take what was freed for them. */
static bool must_throttle(struct mlc_io *io)
{
	const struct mlc_shard *shard = io->shard;

	if (!mlc_dirty_at_limit(&shard->dirty) && (io->resumed || list_empty(&shard->stalled)))
		return false;
	if (!io->throttled)
		mlc_count(io->dev, MLC_STAT_THROTTLED_WRITES, 1);
	io->throttled = true;
	return true;
}

/* A miss. @slot is the one that the block lingers or is staged in. Returns the same, after it. */
static u32 admit(struct mlc_io *io, struct mlc_access *access, u32 slot)
{
	struct mlc_shard *shard = io->shard;
	struct mlc_outcome outcome;

	if (!slot && !mlc_store_has_room(&shard->store))
		access->flags |= MLC_NO_ADMIT;
	mlc_cache_admit(shard->store.cache, access, slot, &outcome);
	if (outcome.victim) {
		mlc_count(io->dev, MLC_STAT_EVICTIONS, 1);
		trace_mlcache_evict(io->dev, outcome.victim_block, outcome.victim_dirty);
		if (outcome.victim_dirty)
			mlc_dirty_evicted(shard, outcome.victim);
	}
	if (outcome.fresh)
		mlc_page_reset(mlc_page_of(shard, outcome.slot));
	if (!outcome.slot)
		mlc_count(io->dev,
			  mlc_bypasses(io->dev, &io->span) ? MLC_STAT_BYPASSED_PAGES :
							     MLC_STAT_UNCACHED_PAGES,
			  1);
	return outcome.slot ?: slot;
}

/* Returns the number of hits. */
static u32 access_blocks(struct mlc_io *io)
{
	struct mlc_shard *shard = io->shard;
	struct mlc_cache *cache = shard->store.cache;
	u32 flags = io->span.flags;
	u32 hits = 0;

	for (; io->counted < io->span.blocks; io->counted++) {
		struct mlc_access access = mlc_access_of(&io->span, io->counted);
		u32 slot = mlc_cache_find(cache, access.block);

		if (flags & MLC_DIRTIES && !mlc_slot_dirty(cache, slot) && must_throttle(io))
			break;
		if (mlc_slot_resident(cache, slot)) {
			trace_mlcache_hit(io->dev, access.block, flags & MLC_WRITE);
			mlc_cache_hit(cache, slot, &access);
			hits++;
		} else {
			if (!slot && !(flags & MLC_NO_ADMIT) && mlc_shard_short_of_room(shard))
				break;
			trace_mlcache_miss(io->dev, access.block, flags & MLC_WRITE);
			slot = admit(io, &access, slot);
		}
		if (flags & MLC_DIRTIES && slot)
			mlc_dirty_reserve(shard, slot);
		io->slots[io->counted] = slot;
	}
	return hits;
}

void mlc_plan(struct mlc_io *io)
{
	struct mlc_cache *cache = io->shard->store.cache;
	bool write = io->span.flags & MLC_WRITE;
	u32 seen = io->counted;
	u32 hits, misses;

	lockdep_assert_held(&io->shard->lock);
	hits = access_blocks(io);
	misses = io->counted - seen - hits;
	io->to = io->counted;
	mlc_count(io->dev, write ? MLC_STAT_WRITE_HITS : MLC_STAT_READ_HITS, hits);
	if (misses)
		mlc_count(io->dev, write ? MLC_STAT_WRITE_MISSES : MLC_STAT_READ_MISSES, misses);

	/*
	 * Pinning comes last, since the simulator has no pins and the policy
	 * must choose as it does there. So a miss may have evicted a block
	 * that this I/O had just been given.
	 */
	for (u32 i = io->from; i < io->to; i++) {
		if (misses || i < seen)
			io->slots[i] = mlc_cache_find(cache, io->span.first + i);
		if (!io->slots[i])
			continue;
		mlc_cache_pin(cache, io->slots[i]);
		if (misses && mlc_io_page(io, i)->staged)
			mlc_readahead_use(io, i);
	}
}
