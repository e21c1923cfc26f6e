// SPDX-License-Identifier: GPL-2.0
#include "target/device.h"

/* One block in SAMPLING is seen, but so that the second shadow's size stays within these. */
#define SAMPLING 256U
#define MIN_BLOCKS 128U
#define MAX_BLOCKS 2048U

int mlc_shadows_init(struct mlc_shadows *shadows, const struct mlc_policy *policy, u32 pages)
{
	u32 blocks = min(clamp(pages / SAMPLING, MIN_BLOCKS, MAX_BLOCKS), pages);

	*shadows = (struct mlc_shadows){ .threshold = div_u64((u64)blocks * U32_MAX, pages) };
	for (u32 i = 0; i < MLC_NR_SHADOWS; i++) {
		struct mlc_config config = { .policy = policy, .capacity = (blocks << i) / 2 ?: 1 };

		shadows->caches[i] = mlc_cache_create(&config);
		if (!shadows->caches[i])
			return -ENOMEM;
		shadows->bytes += sizeof(struct mlc_cache) + shadows->caches[i]->arena.bytes +
				  (policy->model ? policy->model->data_size : 0);
	}
	return 0;
}

void mlc_shadows_free(struct mlc_shadows *shadows)
{
	for (u32 i = 0; i < MLC_NR_SHADOWS; i++)
		mlc_cache_destroy(shadows->caches[i]);
}

void mlc_estimate_init(struct mlc_estimate *estimate)
{
	spin_lock_init(&estimate->lock);
}

void mlc_estimate_swap(struct mlc_estimate *estimate, struct mlc_shadows *shadows)
{
	spin_lock(&estimate->lock);
	swap(estimate->shadows, *shadows);
	spin_unlock(&estimate->lock);
}

static noinline void sample(struct mlc_device *dev, const struct mlc_span *span, u32 offset)
{
	struct mlc_access access = mlc_access_of(span, offset);
	struct mlc_outcome outcome;

	mlc_count(dev, MLC_STAT_SAMPLED_ACCESSES, 1);
	spin_lock(&dev->estimate.lock);
	for (u32 i = 0; i < MLC_NR_SHADOWS; i++) {
		mlc_cache_access(dev->estimate.shadows.caches[i], &access, &outcome);
		mlc_count(dev, MLC_STAT_SAMPLED_HITS_HALF + i, outcome.hit);
	}
	spin_unlock(&dev->estimate.lock);
}

void mlc_estimate_note(struct mlc_device *dev, const struct mlc_span *span)
{
	u32 threshold = READ_ONCE(dev->estimate.shadows.threshold);

	/* Not the block's plain hash, by which a policy may choose buckets or samples itself. */
	for (u32 i = 0; i < span->blocks; i++)
		if (unlikely(mlc_hash(~(span->first + i)) <= threshold))
			sample(dev, span, i);
}
