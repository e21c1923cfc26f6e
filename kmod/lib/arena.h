/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Zeroed allocations that are all made while something is constructed and all
 * freed with it. A failure is remembered, so a constructor may check once.
 */
#ifndef MLC_LIB_ARENA_H
#define MLC_LIB_ARENA_H

#include <linux/types.h>

struct mlc_arena {
	struct mlc_arena_block *blocks;
	size_t bytes;
	bool failed;
};

/* May sleep. Fails rather than wake the OOM killer. Free with kvfree(). */
void *mlc_zalloc(size_t bytes);

void *mlc_arena_alloc(struct mlc_arena *arena, size_t count, size_t size);
void mlc_arena_free(struct mlc_arena *arena);

#endif
