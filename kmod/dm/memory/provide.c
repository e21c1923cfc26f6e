// SPDX-License-Identifier: GPL-2.0
#include "dm/memory/pool.h"
#include "dm/memory/provide.h"

/* Slots beyond the buffers, so that two requests in a row may evict nothing but dirty pages. */
#define MAX_EMPTY_SLOTS (2 * MLC_EXTENT_BLOCKS)

static bool provide_buffer(void *context, u32 slot)
{
	struct mlc_store *store = context;
	struct mlc_page *page = &store->pages[slot];

	if (!page->buffer)
		page->buffer = mlc_pool_take(&store->unused);
	return page->buffer;
}

static void take_back_buffer(void *context, u32 slot)
{
	struct mlc_store *store = context;
	struct mlc_page *page = &store->pages[slot];

	if (page->buffer)
		mlc_pool_put(&store->unused, page->buffer);
	*page = (struct mlc_page){};
}

int mlc_store_init(struct mlc_store *store, const struct mlc_config *config, int *waste)
{
	u32 lingering = 16 + config->capacity / 1024;
	struct mlc_config with_spare = *config;
	struct mlc_cache *cache;

	*store = (struct mlc_store){ .room = config->capacity + lingering };
	with_spare.spare = lingering + min(config->capacity, MAX_EMPTY_SLOTS);
	if (mlc_engine_init(&store->engine, &with_spare, waste))
		return -ENOMEM;

	cache = store->engine.cache;
	store->pages = mlc_alloc_per_slot(cache, sizeof(*store->pages));
	if (mlc_tree_init(&store->trees[0], &cache->arena, &cache->index) || cache->arena.failed) {
		mlc_engine_free(&store->engine);
		return -ENOMEM;
	}
	/* A page is in one tree at a time, so they share their nodes. */
	for (int place = 1; place < MLC_NR_TREES; place++)
		store->trees[place] = store->trees[0];
	store->engine.provide = provide_buffer;
	cache->freed = take_back_buffer;
	cache->context = store;
	return 0;
}

void mlc_store_free(struct mlc_store *store)
{
	u32 slots = store->engine.cache ? store->engine.cache->index.high : 0;

	for (u32 slot = 1; slot <= slots; slot++) {
		take_back_buffer(store, slot);
		cond_resched();
	}
	mlc_pool_free(&store->unused);
	mlc_engine_free(&store->engine);
	*store = (struct mlc_store){};
}

void mlc_store_swap(struct mlc_store *a, struct mlc_store *b)
{
	swap(*a, *b);
	a->engine.cache->context = a;
	if (b->engine.cache)
		b->engine.cache->context = b;
}
