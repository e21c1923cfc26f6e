/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An index's ids, ordered by a count of accesses, and among equals by when
 * they reached it. There is a list for each count and a bitmap of the lists in
 * use, so every operation takes constant time: 10 bytes an id, and 49 KiB.
 * The caller locks.
 */
#ifndef MLC_LIB_TALLY_H
#define MLC_LIB_TALLY_H

#include "lib/list.h"

/* Counts saturate here. */
#define MLC_TALLY_MAX 4095U

struct mlc_tally {
	u16 *counts;
	struct mlc_link *links;
	u64 used_words; /* a bit for each word of used[] that is not 0 */
	u64 used[(MLC_TALLY_MAX + 1) / 64];
	struct mlc_list lists[MLC_TALLY_MAX + 1];
};

/* @tally must be zeroed. Returns 0 or -ENOMEM. */
int mlc_tally_init(struct mlc_tally *tally, struct mlc_arena *arena, const struct mlc_index *index);

/* @count is at most MLC_TALLY_MAX. */
void mlc_tally_add(struct mlc_tally *tally, u32 id, u32 count);
void mlc_tally_del(struct mlc_tally *tally, u32 id);

/* Counts one more access. */
void mlc_tally_raise(struct mlc_tally *tally, u32 id);

/* Returns the first unpinned member, or MLC_NONE after about MLC_SCAN_LIMIT steps. */
u32 mlc_tally_lowest(struct mlc_tally *tally, const struct mlc_index *index);

#endif
