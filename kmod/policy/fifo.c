// SPDX-License-Identifier: GPL-2.0
/*
 * fifo: evict the block that came in first. Hits change nothing.
 *
 * A busy slot at the front goes to the back of the queue.
 */
#include <linux/errno.h>

#include "core/cache.h"

struct fifo {
	struct mlc_link *links;
	struct mlc_list queue;
};

static int fifo_init(struct mlc_cache *cache)
{
	struct fifo *fifo = cache->state;

	fifo->links = mlc_alloc_per_slot(cache, sizeof(*fifo->links));
	return fifo->links ? 0 : -ENOMEM;
}

static void fifo_hit(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
}

static u32 fifo_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct fifo *fifo = cache->state;

	return mlc_first_idle(cache, &fifo->queue, fifo->links);
}

static void fifo_insert(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct fifo *fifo = cache->state;

	mlc_list_add_tail(&fifo->queue, fifo->links, slot);
}

static void fifo_remove(struct mlc_cache *cache, u32 slot, bool evicted)
{
	struct fifo *fifo = cache->state;

	mlc_list_del(&fifo->queue, fifo->links, slot);
}

const struct mlc_policy mlc_policy_fifo = {
	.name = "fifo",
	.summary = "first in, first out",
	.state_size = sizeof(struct fifo),
	.init = fifo_init,
	.hit = fifo_hit,
	.victim = fifo_victim,
	.insert = fifo_insert,
	.remove = fifo_remove,
};
