// SPDX-License-Identifier: GPL-2.0
#include <linux/gfp.h>
#include <linux/sched/signal.h>
#include <linux/sizes.h>

#include "dm/memory/pool.h"

bool mlc_memory_available(u64 buffers)
{
	u64 available = (u64)max(si_mem_available(), 0L) * MLC_BUFFERS_PER_PAGE;

	return !buffers ||
	       buffers + max_t(u64, available / 16, SZ_16M / MLC_BLOCK_BYTES) <= available;
}

int mlc_pool_fill(struct mlc_pool *pool, u32 buffers)
{
	for (u32 added = 0; added < buffers; added += MLC_BUFFERS_PER_PAGE) {
		struct mlc_buffer *first;

		/* Others may be allocating too, another cache among them. */
		if (added % 1024 == 1024 - MLC_BUFFERS_PER_PAGE &&
		    !mlc_memory_available(buffers - added))
			return -ENOMEM;
		if (fatal_signal_pending(current))
			return -EINTR;
		first = (void *)__get_free_page(GFP_KERNEL | __GFP_RETRY_MAYFAIL | __GFP_NOWARN);
		if (!first)
			return -ENOMEM;
		for (u32 i = MLC_BUFFERS_PER_PAGE; i; i--)
			mlc_pool_put(pool, first + i - 1);
		cond_resched();
	}
	return 0;
}

void mlc_pool_merge(struct mlc_pool *to, struct mlc_pool *from)
{
	if (from->count > to->count)
		swap(*to, *from);
	while (from->count) {
		mlc_pool_put(to, mlc_pool_take(from));
		cond_resched();
	}
}

void mlc_pool_free(struct mlc_pool *pool)
{
	struct mlc_pool pages = {};

	/* The links run through every buffer, so no page may go before all have been followed. */
	while (pool->count) {
		struct mlc_buffer *buffer = mlc_pool_take(pool);

		if (!offset_in_page(buffer))
			mlc_pool_put(&pages, buffer);
		cond_resched();
	}
	while (pages.count) {
		free_page((unsigned long)mlc_pool_take(&pages));
		cond_resched();
	}
}
