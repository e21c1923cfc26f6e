/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An index's ids in block order, with a clock hand that goes round them.
 *
 * A tree finds a new member's place, and a list makes each step of the hand
 * take constant time: 16 bytes an id. Other lists may use the links of ids
 * that are not members. The caller locks.
 */
#ifndef MLC_LIB_SORTED_H
#define MLC_LIB_SORTED_H

#include "lib/list.h"
#include "lib/tree.h"

struct mlc_sorted {
	struct mlc_tree tree;
	struct mlc_link *links;
	struct mlc_list order; /* lowest block first */
	u32 hand; /* MLC_NONE stands for the lowest block */
};

/* Returns 0 or -ENOMEM. */
int mlc_sorted_init(struct mlc_sorted *sorted, struct mlc_arena *arena,
		    const struct mlc_index *index);
void mlc_sorted_add(struct mlc_sorted *sorted, u32 id);

/* If the hand points at @id, it moves on to the next member. */
void mlc_sorted_del(struct mlc_sorted *sorted, u32 id);

/*
 * Moves the hand to an unpinned member whose element of @referenced is false,
 * clearing those that it passes, and returns that id. After MLC_SCAN_LIMIT
 * steps it returns the first unpinned one that it passed, or MLC_NONE.
 */
u32 mlc_sorted_sweep(struct mlc_sorted *sorted, const struct mlc_index *index, bool *referenced);

#endif
