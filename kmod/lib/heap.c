// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>
#include <linux/kernel.h>

#include "lib/heap.h"

#define WAYS 4U

int mlc_heap_init(struct mlc_heap *heap, struct mlc_arena *arena, const struct mlc_index *index,
		  u32 capacity)
{
	struct mlc_heap_item *items =
		mlc_arena_alloc(arena, (size_t)capacity + WAYS, sizeof(*items));

	*heap = (struct mlc_heap){ .places =
					   mlc_alloc_per_id(index, arena, sizeof(*heap->places)) };
	if (arena->failed)
		return -ENOMEM;
	/* Starting at this offset puts each set of siblings in one cache line. */
	heap->items = items + WAYS - 1;
	return 0;
}

static void put(struct mlc_heap *heap, u32 place, struct mlc_heap_item item)
{
	heap->items[place] = item;
	heap->places[item.id] = place;
}

static u32 parent_of(u32 place)
{
	return (place - 1) / WAYS;
}

static void sift_up(struct mlc_heap *heap, u32 place, struct mlc_heap_item item)
{
	while (place && mlc_key_before(item.key, heap->items[parent_of(place)].key)) {
		put(heap, place, heap->items[parent_of(place)]);
		place = parent_of(place);
	}
	put(heap, place, item);
}

static void sift_down(struct mlc_heap *heap, u32 place, struct mlc_heap_item item)
{
	for (u32 first = place * WAYS + 1; first < heap->count; first = place * WAYS + 1) {
		u32 end = min(first + WAYS, heap->count);
		u64 key = heap->items[first].key;
		u32 least = first;

		for (u32 child = first + 1; child < end; child++) {
			if (mlc_key_before(heap->items[child].key, key)) {
				key = heap->items[child].key;
				least = child;
			}
		}
		if (!mlc_key_before(key, item.key))
			break;
		put(heap, place, heap->items[least]);
		place = least;
	}
	put(heap, place, item);
}

void mlc_heap_add(struct mlc_heap *heap, u32 id, u64 key)
{
	sift_up(heap, heap->count++, (struct mlc_heap_item){ .key = key, .id = id });
}

void mlc_heap_del(struct mlc_heap *heap, u32 id)
{
	struct mlc_heap_item last = heap->items[--heap->count];
	u32 place = heap->places[id];

	if (mlc_key_before(last.key, heap->items[place].key))
		sift_up(heap, place, last);
	else
		sift_down(heap, place, last);
}

void mlc_heap_raise(struct mlc_heap *heap, u32 id, u64 key)
{
	sift_down(heap, heap->places[id], (struct mlc_heap_item){ .key = key, .id = id });
}

u32 mlc_heap_lowest(const struct mlc_heap *heap, const struct mlc_index *index)
{
	u32 limit = min(heap->count, MLC_SCAN_LIMIT);
	const struct mlc_heap_item *best = NULL;
	u32 last = 0;

	/* The unpinned item with the least key is the root, or the child of a pinned item. */
	for (u32 place = 0; place <= last && place < limit; place++) {
		const struct mlc_heap_item *item = &heap->items[place];

		if (mlc_index_pinned(index, item->id))
			last = place * WAYS + WAYS;
		else if (!best || mlc_key_before(item->key, best->key))
			best = item;
	}
	return best ? best->id : MLC_NONE;
}
