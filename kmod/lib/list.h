/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Doubly linked lists of ids, 8 bytes a member.
 *
 * The links live in an array indexed by id, which any number of lists may
 * share as long as an id is on one at a time. A zeroed list is empty. By
 * convention members join at the tail, so the head is the oldest.
 */
#ifndef MLC_LIB_LIST_H
#define MLC_LIB_LIST_H

#include <linux/kernel.h>

#include "lib/index.h"

struct mlc_link {
	u32 prev;
	u32 next;
};

struct mlc_list {
	u32 head;
	u32 tail;
	u32 count;
};

/* Puts @id behind @prev, or at the head when @prev is MLC_NONE. */
static inline void mlc_list_add_after(struct mlc_list *list, struct mlc_link *links, u32 prev,
				      u32 id)
{
	u32 *before = prev ? &links[prev].next : &list->head;
	u32 next = *before;

	links[id] = (struct mlc_link){ .prev = prev, .next = next };
	*(next ? &links[next].prev : &list->tail) = id;
	*before = id;
	list->count++;
}

static inline void mlc_list_add_tail(struct mlc_list *list, struct mlc_link *links, u32 id)
{
	mlc_list_add_after(list, links, list->tail, id);
}

static inline void mlc_list_del(struct mlc_list *list, struct mlc_link *links, u32 id)
{
	struct mlc_link link = links[id];

	*(link.prev ? &links[link.prev].next : &list->head) = link.next;
	*(link.next ? &links[link.next].prev : &list->tail) = link.prev;
	list->count--;
}

static inline void mlc_list_move_tail(struct mlc_list *list, struct mlc_link *links, u32 id)
{
	if (list->tail == id)
		return;
	mlc_list_del(list, links, id);
	mlc_list_add_tail(list, links, id);
}

/*
 * Returns the first member that is not pinned in @index, or MLC_NONE after MLC_SCAN_LIMIT steps.
 * Pinned members move to the tail, so that the next search does not pass them again.
 */
static inline u32 mlc_list_first_unpinned(struct mlc_list *list, struct mlc_link *links,
					  const struct mlc_index *index)
{
	for (u32 looks = min(list->count, MLC_SCAN_LIMIT); looks; looks--) {
		if (!mlc_index_pinned(index, list->head))
			return list->head;
		mlc_list_move_tail(list, links, list->head);
	}
	return MLC_NONE;
}

#endif
