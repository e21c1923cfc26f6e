// SPDX-License-Identifier: GPL-2.0
/*
 * s3fifo: new blocks join a small queue. At its end, those that were hit often
 * enough move to the main queue, and the rest are evicted and leave a ghost.
 * A block with a ghost goes straight to the main queue, where each of up to
 * three hits buys another trip.
 *
 * Source: Yang, Zhang, Qiu, Yue and Rashmi, "FIFO Queues are All You Need for
 * Cache Eviction". Promotion out of the small queue evicts nothing from the main
 * one, as in the authors' simulator. A search that has moved MLC_SCAN_LIMIT
 * blocks evicts the next one whatever its hits.
 */
#include <linux/errno.h>
#include <linux/math64.h>

#include "core/cache.h"
#include "lib/history.h"

#define MAX_HITS 3

enum { SMALL_PERCENT, GHOST_PERCENT, PROMOTE_HITS };

static const struct mlc_param s3fifo_params[] = {
	[SMALL_PERCENT] = { .name = "small_percent",
			    .help = "share of the cache for the queue of new blocks",
			    .min = 1,
			    .max = 99,
			    .initial = 10 },
	[GHOST_PERCENT] = { .name = "ghost_percent",
			    .help = "evicted blocks to remember, as a share of the cache",
			    .max = 100,
			    .initial = 90 },
	[PROMOTE_HITS] = { .name = "promote_hits",
			   .help = "hits that earn a new block a place in the main queue",
			   .min = 1,
			   .max = MAX_HITS,
			   .initial = 2 },
};

enum queue { SMALL, MAIN, NR_QUEUES };

struct s3fifo_block {
	u8 queue;
	u8 hits;
};

struct s3fifo {
	struct mlc_list queues[NR_QUEUES];
	struct mlc_link *links;
	struct s3fifo_block *blocks;
	struct mlc_history ghosts;
	bool missed_ghost;
};

static int s3fifo_init(struct mlc_cache *cache)
{
	struct s3fifo *s3 = cache->state;

	s3->links = mlc_alloc_per_slot(cache, sizeof(*s3->links));
	s3->blocks = mlc_alloc_per_slot(cache, sizeof(*s3->blocks));
	if (cache->arena.failed)
		return -ENOMEM;
	return mlc_history_init(&s3->ghosts, &cache->arena, cache->capacity);
}

/*
 * Returns the percentage of the cache that a tunable gives, in blocks. It is taken of the
 * residents, as a caller may never reach the capacity.
 */
static u32 share(const struct mlc_cache *cache, u32 percent_row)
{
	return (u32)div_u64((u64)cache->resident * (u32)mlc_cache_param(cache, percent_row), 100);
}

static void enqueue(struct s3fifo *s3, u32 slot, enum queue queue, u32 hits)
{
	s3->blocks[slot] = (struct s3fifo_block){ .queue = (u8)queue, .hits = (u8)hits };
	mlc_list_add_tail(&s3->queues[queue], s3->links, slot);
}

static void s3fifo_hit(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct s3fifo *s3 = cache->state;

	s3->blocks[slot].hits += s3->blocks[slot].hits < MAX_HITS;
}

static void s3fifo_miss(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct s3fifo *s3 = cache->state;
	u32 ghost = mlc_history_find(&s3->ghosts, access->block);

	s3->missed_ghost = ghost != MLC_NONE;
	if (ghost)
		mlc_history_del(&s3->ghosts, ghost);
}

/* Returns MLC_NONE if all blocks of the queue were promoted or busy. */
static u32 search(struct mlc_cache *cache, enum queue queue)
{
	struct s3fifo *s3 = cache->state;
	struct mlc_list *list = &s3->queues[queue];
	u32 needed = queue == SMALL ? (u32)mlc_cache_param(cache, PROMOTE_HITS) : 1;
	u32 looks = min((MAX_HITS + 1) * list->count, MLC_SCAN_LIMIT);

	for (; looks && list->count; looks--) {
		u32 slot = list->head;
		u32 hits = s3->blocks[slot].hits;

		if (hits >= needed) {
			mlc_list_del(list, s3->links, slot);
			enqueue(s3, slot, MAIN, queue == SMALL ? 0 : hits - 1);
		} else if (mlc_slot_busy(cache, slot)) {
			mlc_list_move_tail(list, s3->links, slot);
		} else {
			return slot;
		}
	}
	return mlc_first_idle(cache, list, s3->links);
}

static u32 s3fifo_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct s3fifo *s3 = cache->state;
	bool small_first = !access || s3->queues[SMALL].count >= share(cache, SMALL_PERCENT);
	u32 slot = small_first ? MLC_NONE : search(cache, MAIN);

	if (!slot)
		slot = search(cache, SMALL);
	return slot ? slot : search(cache, MAIN);
}

static void s3fifo_insert(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct s3fifo *s3 = cache->state;
	bool adopted = access->flags & MLC_ADOPTED;

	if (adopted)
		s3fifo_miss(cache, access);
	enqueue(s3, slot, adopted || s3->missed_ghost ? MAIN : SMALL, 0);
}

static void s3fifo_remove(struct mlc_cache *cache, u32 slot, bool evicted)
{
	struct s3fifo *s3 = cache->state;
	u8 queue = s3->blocks[slot].queue;
	u32 limit;

	mlc_list_del(&s3->queues[queue], s3->links, slot);
	if (!evicted || queue != SMALL)
		return;
	mlc_history_add(&s3->ghosts, mlc_slot_block(cache, slot));

	/* Dropping one ghost makes room. A second lets them shrink after their limit is lowered. */
	limit = share(cache, GHOST_PERCENT);
	for (u32 i = 0; i < 2 && mlc_history_count(&s3->ghosts) > limit; i++)
		mlc_history_del(&s3->ghosts, mlc_history_oldest(&s3->ghosts));
}

const struct mlc_policy mlc_policy_s3fifo = {
	.name = "s3fifo",
	.summary = "a small queue filters out blocks that are used once",
	.params = s3fifo_params,
	.nr_params = ARRAY_SIZE(s3fifo_params),
	.state_size = sizeof(struct s3fifo),
	.init = s3fifo_init,
	.hit = s3fifo_hit,
	.miss = s3fifo_miss,
	.victim = s3fifo_victim,
	.insert = s3fifo_insert,
	.remove = s3fifo_remove,
};
