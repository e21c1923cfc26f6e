/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Slots in a four-way min-heap of 64-bit keys, 20 bytes a slot.
 *
 * Keys may wrap: they are compared by their difference, as jiffies are. An
 * operation takes at most log4 n steps, 10 for a million slots. The caller locks.
 */
#ifndef MLC_LIB_HEAP_H
#define MLC_LIB_HEAP_H

#include "core/cache.h"

struct mlc_heap_item {
	u64 key;
	u32 slot;
};

struct mlc_heap {
	struct mlc_heap_item *items;
	u32 *places; /* of each slot in items[] */
	u32 count;
	u32 cursor; /* for mlc_any_idle() */
};

/* Returns 0 or -ENOMEM. */
int mlc_heap_init(struct mlc_heap *heap, struct mlc_cache *cache);
void mlc_heap_add(struct mlc_heap *heap, u32 slot, u64 key);
void mlc_heap_del(struct mlc_heap *heap, u32 slot);

/* @key is not before the slot's present one. */
void mlc_heap_raise(struct mlc_heap *heap, u32 slot, u64 key);

/* The idle slot with the least key, with the promises of a policy's victim(). */
u32 mlc_heap_lowest(struct mlc_heap *heap, const struct mlc_cache *cache);

static inline u64 mlc_heap_key(const struct mlc_heap *heap, u32 slot)
{
	return heap->items[heap->places[slot]].key;
}

static inline bool mlc_key_before(u64 a, u64 b)
{
	return (s64)(a - b) < 0;
}

#endif
