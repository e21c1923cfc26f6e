// SPDX-License-Identifier: GPL-2.0
/*
 * lirs: most of the cache holds hot (LIR) blocks in LRU order, and a short
 * queue holds the cold (HIR) ones, from which victims come. A cold or absent
 * block becomes hot if its previous access was later than that of the oldest
 * hot block, which then becomes cold.
 *
 * Source: Jiang and Zhang, "LIRS: An Efficient Low Inter-reference Recency Set
 * Replacement Policy to Improve Buffer Cache Performance". Its stack is implicit
 * here: a block is in it if it was accessed after the oldest hot block, so there
 * is nothing to prune. It holds at most a cache size of absent blocks.
 */
#include <linux/errno.h>
#include <linux/math64.h>

#include "core/idle.h"
#include "lib/history.h"

enum { COLD_PERCENT };

static const struct mlc_param lirs_params[] = {
	[COLD_PERCENT] = { .name = "cold_percent",
			   .help = "share of the cache for blocks that are not yet hot",
			   .min = 1,
			   .max = 99,
			   .initial = 1 },
};

/* Time counts accesses from 1, so 0 means never. With 63 bits it does not wrap. */
struct lirs_block {
	u64 last : 63;
	u64 hot : 1;
};

struct lirs {
	struct mlc_list hot;
	struct mlc_list cold;
	struct mlc_link *links;
	struct lirs_block *blocks;
	struct mlc_history ghosts;
	u64 *ghost_last;
	u64 now;
	u64 missed_last; /* when the block that missed was last accessed, or 0 */
	/*
	 * The number of residents when room was last needed. It stands in for the capacity, which a
	 * caller that counts bytes may never reach.
	 */
	u32 size;
	u32 cursor; /* for mlc_any_idle() */
};

static int lirs_init(struct mlc_cache *cache)
{
	struct lirs *lirs = cache->state;

	if (mlc_history_init(&lirs->ghosts, &cache->arena, cache->capacity))
		return -ENOMEM;
	lirs->ghost_last = mlc_alloc_per_ghost(&lirs->ghosts, &cache->arena, sizeof(u64));
	lirs->links = mlc_alloc_per_slot(cache, sizeof(*lirs->links));
	lirs->blocks = mlc_alloc_per_slot(cache, sizeof(*lirs->blocks));
	lirs->size = cache->capacity;
	return cache->arena.failed ? -ENOMEM : 0;
}

static bool in_stack(const struct lirs *lirs, u64 last)
{
	return lirs->hot.count && last > lirs->blocks[lirs->hot.head].last;
}

static u32 hot_limit(const struct mlc_cache *cache)
{
	const struct lirs *lirs = cache->state;
	u64 cold = div_u64((u64)lirs->size * (u32)mlc_cache_param(cache, COLD_PERCENT), 100);

	return lirs->size - max_t(u32, cold, 1);
}

/* Puts a slot that has just been accessed, and is on neither list, on the hot or the cold one. */
static void place(struct mlc_cache *cache, u32 slot, bool deserves_hot)
{
	struct lirs *lirs = cache->state;
	u32 limit = hot_limit(cache);
	bool hot = deserves_hot || lirs->hot.count < limit;

	lirs->blocks[slot] = (struct lirs_block){ .last = ++lirs->now, .hot = hot };
	mlc_list_add_tail(hot ? &lirs->hot : &lirs->cold, lirs->links, slot);

	/* One demotion makes room. A second lets the hot set shrink after its limit is lowered. */
	for (u32 i = 0; i < 2 && lirs->hot.count > limit; i++) {
		u32 oldest = lirs->hot.head;

		mlc_list_del(&lirs->hot, lirs->links, oldest);
		mlc_list_add_tail(&lirs->cold, lirs->links, oldest);
		lirs->blocks[oldest].hot = false;
	}
}

static void lirs_hit(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct lirs *lirs = cache->state;
	struct lirs_block *block = &lirs->blocks[slot];

	if (block->hot) {
		*block = (struct lirs_block){ .last = ++lirs->now, .hot = true };
		mlc_list_move_tail(&lirs->hot, lirs->links, slot);
	} else {
		mlc_list_del(&lirs->cold, lirs->links, slot);
		place(cache, slot, in_stack(lirs, block->last));
	}
}

static void lirs_miss(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct lirs *lirs = cache->state;
	u32 ghost = mlc_history_find(&lirs->ghosts, access->block);

	lirs->missed_last = ghost ? lirs->ghost_last[ghost] : 0;
	if (ghost)
		mlc_history_del(&lirs->ghosts, ghost);
}

static u32 lirs_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct lirs *lirs = cache->state;
	u32 slot = mlc_first_idle(cache, &lirs->cold, lirs->links);

	if (access)
		lirs->size = cache->resident;
	return slot ? slot : mlc_peek_idle(cache, &lirs->hot, lirs->links, &lirs->cursor);
}

static void lirs_insert(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct lirs *lirs = cache->state;
	bool adopted = access->flags & MLC_ADOPTED;

	if (adopted)
		lirs_miss(cache, access);
	lirs->size = max(lirs->size, cache->resident);
	place(cache, slot, adopted || in_stack(lirs, lirs->missed_last));
}

static void lirs_remove(struct mlc_cache *cache, u32 slot, bool evicted)
{
	struct lirs *lirs = cache->state;
	struct lirs_block block = lirs->blocks[slot];

	mlc_list_del(block.hot ? &lirs->hot : &lirs->cold, lirs->links, slot);
	if (evicted && in_stack(lirs, block.last))
		lirs->ghost_last[mlc_history_add(&lirs->ghosts, mlc_slot_block(cache, slot))] =
			block.last;
}

const struct mlc_policy mlc_policy_lirs = {
	.name = "lirs",
	.summary = "keeps the blocks with the shortest reuse distance",
	.params = lirs_params,
	.nr_params = ARRAY_SIZE(lirs_params),
	.state_size = sizeof(struct lirs),
	.init = lirs_init,
	.hit = lirs_hit,
	.miss = lirs_miss,
	.victim = lirs_victim,
	.insert = lirs_insert,
	.remove = lirs_remove,
};
