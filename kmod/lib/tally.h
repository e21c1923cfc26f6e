/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Slots ordered by a count of accesses, and among equals by the time at which
 * they reached it. There is a list for each count and a bitmap of the lists in
 * use, so every operation takes constant time: 10 bytes a slot, and 49 KiB.
 * The caller locks.
 */
#ifndef MLC_LIB_TALLY_H
#define MLC_LIB_TALLY_H

#include "core/cache.h"

/* Counts saturate here. */
#define MLC_TALLY_MAX 4095U

struct mlc_tally {
	u16 *counts;
	struct mlc_link *links;
	u32 cursor; /* for mlc_any_idle() */
	u64 used_words; /* a bit for each word of used[] that is not 0 */
	u64 used[(MLC_TALLY_MAX + 1) / 64];
	struct mlc_list lists[MLC_TALLY_MAX + 1];
};

/* @tally is zeroed. Returns 0 or -ENOMEM. */
int mlc_tally_init(struct mlc_tally *tally, struct mlc_cache *cache);

/* @count is at most MLC_TALLY_MAX. */
void mlc_tally_add(struct mlc_tally *tally, u32 slot, u32 count);
void mlc_tally_del(struct mlc_tally *tally, u32 slot);

/* Counts one more access. */
void mlc_tally_raise(struct mlc_tally *tally, u32 slot);

/* The first idle slot, with the promises of a policy's victim(). */
u32 mlc_tally_lowest(struct mlc_tally *tally, const struct mlc_cache *cache);

#endif
