/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A bounded memory of blocks, usually ones that are not resident (ghosts).
 *
 * It gives each block an id from 1 to its size, 28 bytes apiece, by which the
 * policy indexes arrays of its own. When it is full, adding a block forgets
 * the oldest and reuses that id, so the policy must set all of a new id's
 * elements. Every operation takes constant time. The caller locks.
 */
#ifndef MLC_LIB_HISTORY_H
#define MLC_LIB_HISTORY_H

#include "lib/list.h"

struct mlc_history {
	struct mlc_index index;
	struct mlc_link *links;
	struct mlc_list order;
};

/* @size is at least 1. Returns 0 or -ENOMEM. */
int mlc_history_init(struct mlc_history *history, struct mlc_arena *arena, u32 size);

/* @block must not be in the history. Returns its id. */
u32 mlc_history_add(struct mlc_history *history, u64 block);
void mlc_history_del(struct mlc_history *history, u32 id);

/* Returns a zeroed array with an element for each id, or NULL. */
static inline void *mlc_alloc_per_ghost(const struct mlc_history *history, struct mlc_arena *arena,
					size_t size)
{
	return mlc_alloc_per_id(&history->index, arena, size);
}

/* Returns the id of @block, or MLC_NONE. */
static inline u32 mlc_history_find(const struct mlc_history *history, u64 block)
{
	return mlc_index_find(&history->index, block);
}

/* Makes @id the newest. */
static inline void mlc_history_touch(struct mlc_history *history, u32 id)
{
	mlc_list_move_tail(&history->order, history->links, id);
}

/* Returns the id that will be forgotten next, or MLC_NONE if the history is empty. */
static inline u32 mlc_history_oldest(const struct mlc_history *history)
{
	return history->order.head;
}

static inline u64 mlc_history_block(const struct mlc_history *history, u32 id)
{
	return history->index.entries[id].block;
}

static inline u32 mlc_history_count(const struct mlc_history *history)
{
	return history->index.count;
}

static inline bool mlc_history_full(const struct mlc_history *history)
{
	return mlc_index_full(&history->index);
}

#endif
