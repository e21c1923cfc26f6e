/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An arena owns the zeroed allocations that are made while something is constructed, and frees them
 * all together. It remembers a failure, so a constructor may check just once, at its end.
 */
#ifndef MLC_LIB_ARENA_H
#define MLC_LIB_ARENA_H

#include <linux/types.h>

struct mlc_arena {
	struct mlc_arena_block *blocks;
	size_t bytes;
	bool failed;
};

/* Returns zeroed memory for kvfree(), or NULL. It may sleep, and never wakes the OOM killer. */
void *mlc_zalloc(size_t bytes);

void *mlc_arena_alloc(struct mlc_arena *arena, size_t count, size_t size);
void mlc_arena_free(struct mlc_arena *arena);

#endif
