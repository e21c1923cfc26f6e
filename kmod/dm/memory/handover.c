// SPDX-License-Identifier: GPL-2.0
#include "dm/io/visit.h"
#include "dm/memory/handover.h"

struct handover {
	struct mlc_device *dev;
	u32 *need;
};

/* The dirty sectors of a slot that lie within @dev, which may be shorter. */
static u8 sectors_to_take(const struct mlc_device *dev, const struct mlc_shard *old, u32 slot)
{
	return mlc_page_of(old, slot)->dirty &
	       mlc_sectors_in(mlc_slot_block(mlc_cache_of(old), slot), 0, dev->sectors);
}

static void count_page(struct mlc_shard *old, u32 slot, u8 unused, void *context)
{
	const struct handover *handover = context;
	const struct mlc_device *dev = handover->dev;

	if (sectors_to_take(dev, old, slot))
		handover->need[mlc_shard_of(mlc_slot_block(mlc_cache_of(old), slot),
					    dev->nr_shards)]++;
}

void mlc_handover_count(struct mlc_device *dev, struct mlc_device *old, u32 *need)
{
	struct handover handover = { .dev = dev, .need = need };
	const struct mlc_visit visit = {
		.end = old->sectors,
		.visit = count_page,
		.context = &handover,
	};

	mlc_visit(old, &visit);
}

/* The old table could not write it, so it arrives parked. */
static bool receive_page(struct mlc_shard *shard, u64 block, const struct mlc_page *from,
			 u8 sectors)
{
	struct mlc_cache *cache = mlc_cache_of(shard);
	struct mlc_page *page;
	u32 slot;

	if (shard->dirty.pages == shard->store.room)
		return false;
	while (cache->resident == cache->capacity) {
		slot = mlc_cache_victim(cache, NULL);
		if (slot)
			mlc_cache_evict(cache, slot);
	}
	slot = mlc_cache_adopt(cache, block);
	page = mlc_page_of(shard, slot);
	page->buffer = mlc_pool_take(&shard->store.unused);
	*page->buffer = *from->buffer;
	mlc_slot_set_valid(cache, slot, sectors);
	mlc_dirty_add(shard, slot, sectors, 0);
	mlc_dirty_failed(shard, slot);
	return true;
}

static void hand_over_page(struct mlc_shard *old, u32 slot, u8 unused, void *context)
{
	u64 block = mlc_slot_block(mlc_cache_of(old), slot);
	struct mlc_shard *shard = mlc_shard_for(context, block);
	const struct mlc_page *page = mlc_page_of(old, slot);
	u8 sectors = sectors_to_take(context, old, slot);
	bool taken;

	if (!page->dirty)
		return;
	spin_lock_nested(&shard->lock, SINGLE_DEPTH_NESTING);
	taken = !sectors || receive_page(shard, block, page, sectors);
	spin_unlock(&shard->lock);
	if (taken)
		mlc_dirty_drop(old, slot);
}

void mlc_handover(struct mlc_device *dev, struct mlc_device *old)
{
	const struct mlc_visit visit = {
		.end = old->sectors,
		.visit = hand_over_page,
		.context = dev,
	};

	mlc_visit(old, &visit);
}
