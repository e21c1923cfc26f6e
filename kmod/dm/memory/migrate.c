// SPDX-License-Identifier: GPL-2.0
#include "dm/memory/migrate.h"
#include "dm/memory/pool.h"
#include "dm/memory/provide.h"
#include "dm/memory/shed.h"

struct migration {
	struct mlc_shard *shard; /* it has the new store */
	struct mlc_store *old;
	u32 to_drop; /* blocks that do not fit, and need not be kept */
	u32 to_evict; /* blocks that do not fit, and will linger */
};

static bool must_keep(const struct mlc_cache *cache, u32 slot)
{
	return mlc_slot_dirty(cache, slot) || mlc_slot_busy(cache, slot);
}

/* The shard's counts of dirty pages stay as they are, since every such page keeps its place. */
static void move_block(struct migration *migration, u32 from)
{
	struct mlc_page *page = &migration->old->pages[from];
	struct mlc_store *store = &migration->shard->store;
	struct mlc_cache *old = migration->old->engine.cache, *cache = store->engine.cache;
	u32 slot = mlc_cache_adopt(cache, mlc_slot_block(old, from));

	store->pages[slot] = *page;
	page->buffer = NULL;
	mlc_slot_set_valid(cache, slot, mlc_slot_valid(old, from));
	cache->index.entries[slot].pins = old->index.entries[from].pins;
	mlc_cache_set_dirty(cache, slot, page->dirty);
	if (page->dirty && page->place < MLC_NR_TREES)
		mlc_tree_add(&store->trees[page->place], slot);
	if (migration->to_evict && must_keep(cache, slot)) {
		migration->to_evict--;
		mlc_cache_evict(cache, slot);
		mlc_dirty_evicted(migration->shard, slot);
	}
}

static void take_block(struct migration *migration, u32 from)
{
	struct mlc_cache *old = migration->old->engine.cache;

	if (migration->to_drop && !must_keep(old, from))
		migration->to_drop--;
	else
		move_block(migration, from);
	old->index.entries[from].pins = 0;
	mlc_cache_remove(old, from);
	migration->shard->unmoved = old->resident;
}

/* Drops the staged blocks, and works out how many of the others do not fit. */
static void survey(struct migration *migration) __must_hold(&migration->shard->lock)
{
	u32 capacity = mlc_cache_of(migration->shard)->capacity, kept = 0;
	struct mlc_cache *old = migration->old->engine.cache;

	for (u32 slot = 1; slot <= old->index.high; slot++) {
		if (mlc_slot_staged(old, slot))
			mlc_cache_unstage(old, slot);
		kept += must_keep(old, slot);
		mlc_shard_breathe(migration->shard, slot);
	}
	migration->to_evict = max(kept, capacity) - capacity;
	migration->to_drop = max(old->index.count - migration->to_evict, capacity) - capacity;
}

/* First go the blocks that the old policy would not name, and then its victims one by one. */
static void drain(struct mlc_shard *shard, struct mlc_store *old) __must_hold(&shard->lock)
{
	struct migration migration = { .shard = shard, .old = old };
	struct mlc_cache *cache = old->engine.cache;

	shard->unmoved = cache->resident;
	for (int i = 0; i < MLC_NR_COUNTERS; i++)
		shard->past_counts[i] += cache->counters[i];
	survey(&migration);

	for (u32 slot = 1; slot <= cache->index.high; slot++) {
		if (mlc_slot_busy(cache, slot) ||
		    (mlc_slot_dirty(cache, slot) && !mlc_slot_resident(cache, slot)))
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

void mlc_migrate(struct mlc_shard *shard, struct mlc_store *store, u32 buffers)
{
	if (!mlc_cache_of(shard)) {
		mlc_store_swap(&shard->store, store);
		mlc_shard_review(shard);
		return;
	}

	/* Whatever is in use fits in a store that is no smaller. */
	mlc_shard_freeze(shard, store->room < shard->store.room ? store->room : U32_MAX);
	spin_lock(&shard->lock);
	mlc_store_swap(&shard->store, store);
	drain(shard, store);
	spin_unlock(&shard->lock);

	shard->store.buffers += store->buffers;
	mlc_pool_merge(&shard->store.unused, &store->unused);
	mlc_shed(&shard->store, buffers, &store->unused);
	mlc_shard_thaw(shard);
	mlc_store_free(store);
}
