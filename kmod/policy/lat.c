// SPDX-License-Identifier: GPL-2.0
/*
 * lat: evict the block with the lowest number. Under repeated rising scans it
 * keeps the top of the range, where lru keeps nothing that will be used.
 *
 * Source: as described by Li, Wen and He, "Adaptive Kernel Value Caching for
 * SVM Training", section II-D.
 */
#include "core/idle.h"
#include "lib/sorted.h"

struct lat {
	struct mlc_sorted blocks;
	u32 cursor; /* for mlc_any_idle() */
};

static int lat_init(struct mlc_cache *cache)
{
	struct lat *lat = cache->state;

	return mlc_sorted_init(&lat->blocks, &cache->arena, &cache->index);
}

static void lat_hit(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
}

static u32 lat_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct lat *lat = cache->state;

	return mlc_peek_idle(cache, &lat->blocks.order, lat->blocks.links, &lat->cursor);
}

static void lat_insert(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct lat *lat = cache->state;

	mlc_sorted_add(&lat->blocks, slot);
}

static void lat_remove(struct mlc_cache *cache, u32 slot, bool evicted)
{
	struct lat *lat = cache->state;

	mlc_sorted_del(&lat->blocks, slot);
}

const struct mlc_policy mlc_policy_lat = {
	.name = "lat",
	.summary = "evicts the lowest block number",
	.state_size = sizeof(struct lat),
	.init = lat_init,
	.hit = lat_hit,
	.victim = lat_victim,
	.insert = lat_insert,
	.remove = lat_remove,
};
