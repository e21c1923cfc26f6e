/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Would more memory help? Four shadow caches without data answer that, at half,
 * once, twice and four times the device's size.
 *
 * They see only the blocks whose hash is below a threshold, and are smaller by
 * the same factor: Waldspurger et al., "Cache Modeling and Optimization using
 * Miniature Simulations". They run the device's policy with its default
 * tunables and no model.
 */
#ifndef MLC_DM_IO_ESTIMATE_H
#define MLC_DM_IO_ESTIMATE_H

#include <linux/hash.h>
#include <linux/spinlock.h>

#include "core/cache.h"

#define MLC_NR_SHADOWS 4

struct mlc_shadows {
	u32 threshold;
	size_t bytes;
	struct mlc_cache *caches[MLC_NR_SHADOWS];
	u64 counts[1 + MLC_NR_SHADOWS]; /* accesses, then each shadow's hits */
};

struct mlc_estimate {
	u32 threshold; /* a copy for every request to read, away from what samples write */
	spinlock_t lock ____cacheline_aligned_in_smp; /* guards the shadows; nests with no other */
	struct mlc_shadows shadows;
};

/* Returns 0 or -ENOMEM. Either way, mlc_shadows_free() is to follow. */
int mlc_shadows_init(struct mlc_shadows *shadows, const struct mlc_policy *policy, u32 pages);
void mlc_shadows_free(struct mlc_shadows *shadows);

void mlc_estimate_init(struct mlc_estimate *estimate);

/* Exchanges the estimate's shadows with these. */
void mlc_estimate_swap(struct mlc_estimate *estimate, struct mlc_shadows *shadows);

u64 mlc_estimate_count(struct mlc_estimate *estimate, u32 index);

/* Shows the shadows one access, whose flags say whether it may be admitted. */
void mlc_estimate_sample(struct mlc_estimate *estimate, const struct mlc_access *access);

static inline bool mlc_estimate_sees(const struct mlc_estimate *estimate, u64 block)
{
	/* Multiples of the golden ratio spread evenly over any run of blocks, and most strides. */
	return hash_64(block, 32) <= READ_ONCE(estimate->threshold);
}

#endif
