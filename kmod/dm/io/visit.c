// SPDX-License-Identifier: GPL-2.0
#include <linux/completion.h>

#include "dm/io/visit.h"

struct sleeper {
	struct mlc_range range;
	struct completion woken;
};

static void wake_sleeper(struct mlc_range *range)
{
	complete(&container_of(range, struct sleeper, range)->woken);
}

static void visit_block(struct mlc_shard *shard, const struct mlc_visit *visit, u64 block)
	__must_hold(&shard->lock)
{
	struct sleeper sleeper = { .range.wake = wake_sleeper };
	sector_t base = block << MLC_BLOCK_SHIFT;
	u32 slot;

	mlc_range_set(&sleeper.range, max(base, visit->start),
		      min(base + MLC_BLOCK_SECTORS, visit->end), MLC_RANGE_WRITE);
	while (visit->exclusive && mlc_range_blocked(&shard->ranges, &sleeper.range)) {
		init_completion(&sleeper.woken);
		mlc_range_wait(&shard->ranges, &sleeper.range);
		spin_unlock(&shard->lock);
		wait_for_completion(&sleeper.woken);
		spin_lock(&shard->lock);
	}
	slot = mlc_cache_find(mlc_cache_of(shard), block);
	if (slot)
		visit->visit(shard, slot, mlc_sectors_in(block, visit->start, visit->end),
			     visit->context);
	if (sleeper.range.state != MLC_RANGE_IDLE)
		mlc_range_unlock(&shard->ranges, &sleeper.range);
}

static void visit_slots(struct mlc_shard *shard, const struct mlc_visit *visit)
{
	const struct mlc_cache *cache;

	down_read(&shard->freeze_lock);
	spin_lock(&shard->lock);
	cache = mlc_cache_of(shard);
	for (u32 slot = 1; slot <= cache->index.high; slot++) {
		u64 block = mlc_slot_block(cache, slot);

		if (mlc_slot_in_use(cache, slot) && mlc_sectors_in(block, visit->start, visit->end))
			visit_block(shard, visit, block);
		mlc_shard_breathe(shard, slot);
	}
	spin_unlock(&shard->lock);
	up_read(&shard->freeze_lock);
}

static void visit_extent(struct mlc_shard *shard, const struct mlc_visit *visit, u64 block, u64 end)
{
	down_read(&shard->freeze_lock);
	spin_lock(&shard->lock);
	for (; block < end; block++)
		if (mlc_cache_find(mlc_cache_of(shard), block))
			visit_block(shard, visit, block);
	spin_unlock(&shard->lock);
	up_read(&shard->freeze_lock);
}

/* Goes through the range or through the cache, whichever is smaller. */
void mlc_visit(struct mlc_device *dev, const struct mlc_visit *visit)
{
	u64 end = DIV_ROUND_UP_ULL(visit->end, MLC_BLOCK_SECTORS);
	u64 block = visit->start >> MLC_BLOCK_SHIFT;
	struct mlc_shard *shard;

	if (end - block > READ_ONCE(dev->pages)) {
		mlc_for_each_shard(shard, dev)
			visit_slots(shard, visit);
		return;
	}
	while (block < end) {
		u64 stop = min(end, round_up(block + 1, MLC_EXTENT_BLOCKS));

		visit_extent(mlc_shard_for(dev, block), visit, block, stop);
		block = stop;
		cond_resched();
	}
}
