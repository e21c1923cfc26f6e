// SPDX-License-Identifier: GPL-2.0
/*
 * lru: evict the block whose last access is the oldest.
 *
 * A busy slot at the cold end is in use, so it counts as just accessed.
 */
#include <linux/errno.h>

#include "core/cache.h"

struct lru {
	struct mlc_link *links;
	struct mlc_list order;
};

static int lru_init(struct mlc_cache *cache)
{
	struct lru *lru = cache->state;

	lru->links = mlc_alloc_per_slot(cache, sizeof(*lru->links));
	return lru->links ? 0 : -ENOMEM;
}

static void lru_hit(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct lru *lru = cache->state;

	mlc_list_move_tail(&lru->order, lru->links, slot);
}

static u32 lru_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct lru *lru = cache->state;

	return mlc_first_idle(cache, &lru->order, lru->links);
}

static void lru_insert(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct lru *lru = cache->state;

	mlc_list_add_tail(&lru->order, lru->links, slot);
}

static void lru_remove(struct mlc_cache *cache, u32 slot, bool evicted)
{
	struct lru *lru = cache->state;

	mlc_list_del(&lru->order, lru->links, slot);
}

const struct mlc_policy mlc_policy_lru = {
	.name = "lru",
	.summary = "least recently used",
	.state_size = sizeof(struct lru),
	.init = lru_init,
	.hit = lru_hit,
	.victim = lru_victim,
	.insert = lru_insert,
	.remove = lru_remove,
};
