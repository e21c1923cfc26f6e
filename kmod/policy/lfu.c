// SPDX-License-Identifier: GPL-2.0
/*
 * lfu: evict the block with the fewest accesses since it came in, and among
 * equals the least recently used. Every missed block is admitted, and an
 * evicted block's count is lost. Counts saturate and never age.
 */
#include "lib/tally.h"

static int lfu_init(struct mlc_cache *cache)
{
	return mlc_tally_init(cache->state, cache);
}

static void lfu_hit(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	mlc_tally_raise(cache->state, slot);
}

static u32 lfu_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	return mlc_tally_lowest(cache->state, cache);
}

static void lfu_insert(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	mlc_tally_add(cache->state, slot, 1);
}

static void lfu_remove(struct mlc_cache *cache, u32 slot, bool evicted)
{
	mlc_tally_del(cache->state, slot);
}

const struct mlc_policy mlc_policy_lfu = {
	.name = "lfu",
	.summary = "least frequently used",
	.state_size = sizeof(struct mlc_tally),
	.init = lfu_init,
	.hit = lfu_hit,
	.victim = lfu_victim,
	.insert = lfu_insert,
	.remove = lfu_remove,
};
