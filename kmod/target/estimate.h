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
#ifndef MLC_TARGET_ESTIMATE_H
#define MLC_TARGET_ESTIMATE_H

#include <linux/spinlock.h>

#include "core/cache.h"

#define MLC_NR_SHADOWS 4

struct mlc_device;

struct mlc_shadows {
	u32 threshold;
	size_t bytes;
	struct mlc_cache *caches[MLC_NR_SHADOWS];
};

struct mlc_estimate {
	struct mlc_shadows shadows; /* the threshold is also read without the lock */
	spinlock_t lock ____cacheline_aligned_in_smp; /* guards the shadows; nests with no other */
};

/* Returns 0 or -ENOMEM. Either way, mlc_shadows_free() is to follow. */
int mlc_shadows_init(struct mlc_shadows *shadows, const struct mlc_policy *policy, u32 pages);
void mlc_shadows_free(struct mlc_shadows *shadows);

void mlc_estimate_init(struct mlc_estimate *estimate);

/* Exchanges the estimate's shadows with these. */
void mlc_estimate_swap(struct mlc_estimate *estimate, struct mlc_shadows *shadows);

void mlc_estimate_note(struct mlc_device *dev, const struct mlc_span *span);

#endif
