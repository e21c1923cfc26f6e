// SPDX-License-Identifier: GPL-2.0
/*
 * lfu: evict the block with the fewest accesses since it came in, and among
 * equals the least recently used. Every missed block is admitted, and an
 * evicted block's count is lost. Counts saturate and never age.
 */
#include "core/idle.h"
#include "lib/tally.h"

struct lfu {
	struct mlc_tally counts;
	u32 cursor; /* for mlc_any_idle() */
};

static int lfu_init(struct mlc_cache *cache)
{
	struct lfu *lfu = cache->state;

	return mlc_tally_init(&lfu->counts, &cache->arena, &cache->index);
}

static void lfu_hit(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct lfu *lfu = cache->state;

	mlc_tally_raise(&lfu->counts, slot);
}

static u32 lfu_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct lfu *lfu = cache->state;
	u32 slot = mlc_tally_lowest(&lfu->counts, &cache->index);

	return slot ? slot : mlc_any_idle(cache, &lfu->cursor);
}

static void lfu_insert(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct lfu *lfu = cache->state;

	mlc_tally_add(&lfu->counts, slot, 1);
}

static void lfu_remove(struct mlc_cache *cache, u32 slot, bool evicted)
{
	struct lfu *lfu = cache->state;

	mlc_tally_del(&lfu->counts, slot);
}

const struct mlc_policy mlc_policy_lfu = {
	.name = "lfu",
	.summary = "least frequently used",
	.state_size = sizeof(struct lfu),
	.init = lfu_init,
	.hit = lfu_hit,
	.victim = lfu_victim,
	.insert = lfu_insert,
	.remove = lfu_remove,
};
