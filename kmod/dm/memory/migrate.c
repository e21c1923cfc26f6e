// SPDX-License-Identifier: GPL-2.0
#include "dm/io/io.h"
#include "dm/io/readahead.h"
#include "dm/memory/migrate.h"

struct migration {
	struct mlc_shard *shard; /* it has the new store */
	struct mlc_store *old;
	u32 to_drop; /* clean blocks that do not fit */
	u32 to_evict; /* dirty ones, which will linger */
};

/* The shard's counts of dirty pages stay as they are, since every such page keeps its place. */
static void move_block(struct migration *migration, u32 from)
{
	struct mlc_page *page = &migration->old->pages[from];
	struct mlc_store *store = &migration->shard->store;
	u32 slot = mlc_cache_adopt(store->cache, mlc_slot_block(migration->old->cache, from));

	store->pages[slot] = *page;
	page->page = NULL;
	if (!page->dirty)
		return;
	mlc_cache_set_dirty(store->cache, slot, true);
	if (page->place < MLC_NR_TREES)
		mlc_tree_add(&store->trees[page->place], slot);
	if (migration->to_evict) {
		migration->to_evict--;
		mlc_cache_evict(store->cache, slot);
		mlc_dirty_evicted(migration->shard, slot);
	}
}

static void take_block(struct migration *migration, u32 from)
{
	struct mlc_cache *old = migration->old->cache;

	if (migration->to_drop && !mlc_slot_dirty(old, from))
		migration->to_drop--;
	else
		move_block(migration, from);
	mlc_cache_remove(old, from);
	migration->shard->migrating = old->resident;
}

/* Coldest first: the lingering blocks, then the old policy's victims one by one. */
static void drain(struct mlc_shard *shard, struct mlc_store *old) __must_hold(&shard->lock)
{
	struct migration migration = { .shard = shard, .old = old };
	u32 capacity = shard->store.cache->capacity;
	struct mlc_cache *cache = old->cache;

	migration.to_evict = max(shard->dirty.pages, capacity) - capacity;
	migration.to_drop = max(cache->index.count - migration.to_evict, capacity) - capacity;
	shard->migrating = cache->resident;
	for (int i = 0; i < MLC_NR_COUNTERS; i++)
		shard->past_counts[i] += cache->counters[i];

	for (u32 slot = 1; slot <= cache->index.high; slot++) {
		if (mlc_slot_dirty(cache, slot) && !mlc_slot_resident(cache, slot))
			take_block(&migration, slot);
		mlc_shard_breathe(shard, slot);
	}
	for (u32 step = 1; cache->resident; step++) {
		u32 slot = mlc_cache_victim(cache, NULL);

		if (slot)
			take_block(&migration, slot);
		mlc_shard_breathe(shard, step);
	}
}

void mlc_migrate(struct mlc_shard *shard, struct mlc_store *store, u32 backed,
		 struct mlc_pool *pool)
{
	if (!shard->store.cache) {
		swap(shard->store, *store);
		mlc_store_back(&shard->store, backed, pool);
		mlc_shard_review(shard);
		return;
	}

	mlc_shard_freeze(shard);
	spin_lock(&shard->lock);
	for (u32 i = 0; i < shard->store.stage_size; i++)
		mlc_readahead_drop(shard, shard->store.stage[i]);
	swap(shard->store, *store);
	drain(shard, store);
	spin_unlock(&shard->lock);
	mlc_store_free(store, pool);
	mlc_store_back(&shard->store, backed, pool);
	mlc_shard_thaw(shard);
}

struct handover {
	struct mlc_device *dev;
	u32 *need;
};

/* The dirty sectors of a slot that lie within @dev, which may be shorter. */
static u8 sectors_to_take(const struct mlc_device *dev, const struct mlc_shard *old, u32 slot)
{
	u64 block = mlc_slot_block(old->store.cache, slot);

	if (block << MLC_BLOCK_SHIFT >= dev->sectors)
		return 0;
	return mlc_page_of(old, slot)->dirty & mlc_part_of(block, 0, dev->sectors).mask;
}

static void count_page(struct mlc_shard *old, u32 slot, void *context)
{
	const struct handover *handover = context;
	const struct mlc_device *dev = handover->dev;

	if (sectors_to_take(dev, old, slot))
		handover->need[mlc_shard_of(mlc_slot_block(old->store.cache, slot),
					    dev->nr_shards)]++;
}

void mlc_migrate_count_dirty(struct mlc_device *dev, struct mlc_device *old, u32 *need)
{
	struct handover handover = { .dev = dev, .need = need };
	struct mlc_shard *shard;

	mlc_for_each_shard(shard, old)
		mlc_shard_scan(shard, count_page, &handover);
}

/* Its writeback has just failed, or it would not be here, so it arrives parked. */
static bool receive_page(struct mlc_shard *shard, u64 block, struct mlc_page *from, u8 sectors)
{
	struct mlc_cache *cache = shard->store.cache;
	u32 slot;

	if (!mlc_store_has_room(&shard->store))
		return false;
	while (cache->resident == cache->capacity) {
		slot = mlc_cache_victim(cache, NULL);
		if (slot)
			mlc_cache_evict(cache, slot);
	}
	slot = mlc_cache_adopt(cache, block);
	swap(mlc_page_of(shard, slot)->page, from->page);
	mlc_dirty_reserve(shard, slot);
	mlc_dirty_add(shard, slot, sectors);
	mlc_dirty_failed(shard, slot);
	return true;
}

static void hand_over_page(struct mlc_shard *old, u32 slot, void *context)
{
	u64 block = mlc_slot_block(old->store.cache, slot);
	struct mlc_shard *shard = mlc_shard_for(context, block);
	struct mlc_page *page = mlc_page_of(old, slot);
	u8 sectors = sectors_to_take(context, old, slot);
	bool taken;

	if (!page->dirty)
		return;
	spin_lock_nested(&shard->lock, SINGLE_DEPTH_NESTING);
	taken = !sectors || receive_page(shard, block, page, sectors);
	spin_unlock(&shard->lock);
	if (taken) {
		page->valid = 0;
		mlc_dirty_clear(old, slot, U8_MAX);
	}
}

void mlc_migrate_dirty(struct mlc_device *dev, struct mlc_device *old)
{
	struct mlc_shard *shard;

	mlc_for_each_shard(shard, old)
		mlc_shard_scan(shard, hand_over_page, dev);
}
