/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A buffer holds the data of one block. It is 4 KiB on every machine, so it is a whole page of
 * memory or a part of one. A pool is a stack of buffers that are not in use; its owner locks it.
 * dm/memory/pool.c allocates and frees them.
 */
#ifndef MLC_DM_IO_BUFFER_H
#define MLC_DM_IO_BUFFER_H

#include <linux/mm.h>

#include "core/settings.h"

#define MLC_BUFFERS_PER_PAGE ((u32)(PAGE_SIZE / MLC_BLOCK_BYTES))

struct mlc_buffer {
	union {
		char data[MLC_BLOCK_BYTES];
		struct mlc_buffer *next; /* while it is in a pool */
	};
};

struct mlc_pool {
	struct mlc_buffer *top;
	u32 count;
};

static inline struct page *mlc_buffer_page(const struct mlc_buffer *buffer)
{
	return virt_to_page(buffer);
}

static inline void mlc_pool_put(struct mlc_pool *pool, struct mlc_buffer *buffer)
{
	buffer->next = pool->top;
	pool->top = buffer;
	pool->count++;
}

/* Returns NULL if the pool is empty. */
static inline struct mlc_buffer *mlc_pool_take(struct mlc_pool *pool)
{
	struct mlc_buffer *buffer = pool->top;

	if (buffer) {
		pool->top = buffer->next;
		pool->count--;
	}
	return buffer;
}

#endif
