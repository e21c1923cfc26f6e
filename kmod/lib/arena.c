// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <linux/slab.h>

#include "lib/arena.h"

/* The padding keeps page-aligned allocations aligned to a cache line. */
struct mlc_arena_block {
	struct mlc_arena_block *next;
	u8 padding[64 - sizeof(void *)];
	u8 data[];
};

void *mlc_zalloc(size_t bytes)
{
	return kvzalloc(bytes, GFP_KERNEL | __GFP_RETRY_MAYFAIL | __GFP_NOWARN);
}

void *mlc_arena_alloc(struct mlc_arena *arena, size_t count, size_t size)
{
	struct mlc_arena_block *block = NULL;

	if (!arena->failed && (!size || count <= (~(size_t)0 - sizeof(*block)) / size))
		block = mlc_zalloc(sizeof(*block) + count * size);
	if (!block) {
		arena->failed = true;
		return NULL;
	}
	block->next = arena->blocks;
	arena->blocks = block;
	arena->bytes += sizeof(*block) + count * size;
	return block->data;
}

void mlc_arena_free(struct mlc_arena *arena)
{
	while (arena->blocks) {
		struct mlc_arena_block *block = arena->blocks;

		arena->blocks = block->next;
		kvfree(block);
	}
	arena->bytes = 0;
}
