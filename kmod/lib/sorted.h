/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Slots in block order, with a clock hand that goes round them.
 *
 * A tree finds a new member's place, and a list makes each step of the hand
 * take constant time: 16 bytes a slot. Other lists may use the links of slots
 * that are not members. The caller locks.
 */
#ifndef MLC_LIB_SORTED_H
#define MLC_LIB_SORTED_H

#include "core/cache.h"
#include "lib/tree.h"

struct mlc_sorted {
	struct mlc_tree tree;
	struct mlc_link *links;
	struct mlc_list order; /* lowest block first */
	u32 hand; /* MLC_NONE stands for the lowest block */
};

/* Returns 0 or -ENOMEM. */
int mlc_sorted_init(struct mlc_sorted *sorted, struct mlc_cache *cache);
void mlc_sorted_add(struct mlc_sorted *sorted, u32 slot);

/* A hand that points at @slot moves on. */
void mlc_sorted_del(struct mlc_sorted *sorted, u32 slot);

/*
 * Moves the hand to an idle slot whose element of @referenced is false,
 * clearing those that it passes, and returns that slot. After MLC_SCAN_LIMIT
 * steps it returns the first idle slot that it passed, or MLC_NONE.
 */
u32 mlc_sorted_sweep(struct mlc_sorted *sorted, const struct mlc_cache *cache, bool *referenced);

#endif
