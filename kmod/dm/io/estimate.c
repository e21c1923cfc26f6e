// SPDX-License-Identifier: GPL-2.0
#include <linux/math64.h>

#include "core/model.h"
#include "dm/io/estimate.h"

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
	WRITE_ONCE(estimate->threshold, estimate->shadows.threshold);
	spin_unlock(&estimate->lock);
}

u64 mlc_estimate_count(struct mlc_estimate *estimate, u32 index)
{
	u64 count;

	spin_lock(&estimate->lock);
	count = estimate->shadows.counts[index];
	spin_unlock(&estimate->lock);
	return count;
}

void mlc_estimate_sample(struct mlc_estimate *estimate, const struct mlc_access *access)
{
	struct mlc_shadows *shadows = &estimate->shadows;
	struct mlc_outcome outcome;

	spin_lock(&estimate->lock);
	shadows->counts[0]++;
	for (u32 i = 0; i < MLC_NR_SHADOWS; i++) {
		mlc_cache_access(shadows->caches[i], access, &outcome);
		shadows->counts[1 + i] += outcome.hit;
	}
	spin_unlock(&estimate->lock);
}
