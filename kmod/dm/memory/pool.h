/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Takes memory for buffers from the kernel, and gives it back. All the buffers in one page of
 * memory belong to one shard, so that the page can be freed when that shard shrinks.
 */
#ifndef MLC_DM_MEMORY_POOL_H
#define MLC_DM_MEMORY_POOL_H

#include "dm/io/buffer.h"

/* Whether the machine can give this many more buffers and keep running. */
bool mlc_memory_available(u64 buffers);

/* Adds at least this many. Returns 0, -ENOMEM or -EINTR. It never wakes the OOM killer. */
int mlc_pool_fill(struct mlc_pool *pool, u32 buffers);

/* Empties @from into @to. It may sleep. */
void mlc_pool_merge(struct mlc_pool *to, struct mlc_pool *from);

/* The pool must have all the buffers of each page that it has one of. */
void mlc_pool_free(struct mlc_pool *pool);

#endif
