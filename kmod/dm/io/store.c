// SPDX-License-Identifier: GPL-2.0
#include <linux/gfp.h>
#include <linux/sched/signal.h>
#include <linux/sizes.h>

#include "core/settings.h"
#include "dm/io/store.h"

#define MAX_STAGE 512U

static_assert(PAGE_SIZE == MLC_BLOCK_BYTES, "mlcache needs a kernel with 4 KiB pages");

int mlc_store_init(struct mlc_store *store, const struct mlc_config *config)
{
	u32 lingering = 16 + config->capacity / 1024;
	struct mlc_config with_spare = *config;
	struct mlc_cache *cache;

	*store = (struct mlc_store){
		.room = config->capacity + lingering,
		.stage_size = min(config->capacity / 8, MAX_STAGE),
	};
	with_spare.spare = lingering + store->stage_size;
	cache = mlc_cache_create(&with_spare);
	if (!cache)
		return -ENOMEM;

	store->pages = mlc_alloc_per_slot(cache, sizeof(*store->pages));
	store->stage = mlc_arena_alloc(&cache->arena, store->stage_size, sizeof(*store->stage));
	if (mlc_tree_init(&store->trees[0], &cache->arena, &cache->index) || cache->arena.failed) {
		mlc_cache_destroy(cache);
		return -ENOMEM;
	}
	/* A page is in one tree at a time, so they share their nodes. */
	for (int place = 1; place < MLC_NR_TREES; place++)
		store->trees[place] = store->trees[0];
	store->cache = cache;
	return 0;
}

void mlc_store_free(struct mlc_store *store, struct mlc_pool *pool)
{
	for (u32 slot = 1; slot <= store->backed; slot++) {
		if (store->pages[slot].page)
			list_add_tail(&store->pages[slot].page->lru, &pool->pages);
		cond_resched();
	}
	mlc_cache_destroy(store->cache);
	*store = (struct mlc_store){};
}

static struct page *pool_take(struct mlc_pool *pool)
{
	struct page *page = list_first_entry(&pool->pages, struct page, lru);

	list_del(&page->lru);
	cond_resched();
	return page;
}

void mlc_store_back(struct mlc_store *store, u32 slots, struct mlc_pool *pool)
{
	for (u32 slot = store->backed + 1; slot <= slots; slot++)
		if (!store->pages[slot].page)
			store->pages[slot].page = pool_take(pool);
	/* Readahead uses the new slots as soon as it sees this. */
	smp_store_release(&store->backed, slots);
}

bool mlc_memory_available(unsigned long pages)
{
	unsigned long available = max(si_mem_available(), 0L);

	return !pages ||
	       pages + max_t(unsigned long, available / 16, SZ_16M / PAGE_SIZE) <= available;
}

void mlc_pool_init(struct mlc_pool *pool)
{
	INIT_LIST_HEAD(&pool->pages);
}

int mlc_pool_fill(struct mlc_pool *pool, unsigned long pages)
{
	for (; pages; pages--) {
		struct page *page;

		/* Others may be allocating too, another cache among them. */
		if (!(pages & 1023) && !mlc_memory_available(pages))
			return -ENOMEM;
		if (fatal_signal_pending(current))
			return -EINTR;
		page = alloc_page(GFP_KERNEL | __GFP_RETRY_MAYFAIL | __GFP_NOWARN);
		if (!page)
			return -ENOMEM;
		list_add_tail(&page->lru, &pool->pages);
		cond_resched();
	}
	return 0;
}

void mlc_pool_free(struct mlc_pool *pool)
{
	while (!list_empty(&pool->pages))
		__free_page(pool_take(pool));
}
