/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A four-way min-heap of an index's ids, by 64-bit keys. It takes 20 bytes a member.
 *
 * Keys may wrap: they are compared by their difference, as jiffies are. An
 * operation takes at most log4 n steps, 10 for a million ids. The caller locks.
 */
#ifndef MLC_LIB_HEAP_H
#define MLC_LIB_HEAP_H

#include "lib/index.h"

struct mlc_heap_item {
	u64 key;
	u32 id;
};

struct mlc_heap {
	struct mlc_heap_item *items;
	u32 *places; /* of each id in items[] */
	u32 count;
};

/* Makes room for @capacity members. Returns 0 or -ENOMEM. */
int mlc_heap_init(struct mlc_heap *heap, struct mlc_arena *arena, const struct mlc_index *index,
		  u32 capacity);
void mlc_heap_add(struct mlc_heap *heap, u32 id, u64 key);
void mlc_heap_del(struct mlc_heap *heap, u32 id);

/* Gives a member a new key, which must not be before its present one. */
void mlc_heap_raise(struct mlc_heap *heap, u32 id, u64 key);

/* Returns the unpinned member with the least key, or MLC_NONE after MLC_SCAN_LIMIT steps. */
u32 mlc_heap_lowest(const struct mlc_heap *heap, const struct mlc_index *index);

static inline u64 mlc_heap_key(const struct mlc_heap *heap, u32 id)
{
	return heap->items[heap->places[id]].key;
}

static inline bool mlc_key_before(u64 a, u64 b)
{
	return (s64)(a - b) < 0;
}

#endif
