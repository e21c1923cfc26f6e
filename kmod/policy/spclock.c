// SPDX-License-Identifier: GPL-2.0
/*
 * spclock: CLOCK whose ring is in block order, so that victims, and the writes
 * that they cause, come in rising order. A new block may land just ahead of
 * the hand, so it starts with its reference bit set.
 *
 * Source: Sp.Clock, as described by Cho and Kang, "ML-CLOCK", section 4.4.
 *
 * A hand that has cleared MLC_SCAN_LIMIT bits evicts the first of those blocks.
 */
#include <linux/errno.h>

#include "core/cache.h"
#include "lib/sorted.h"

struct spclock {
	struct mlc_sorted ring;
	bool *referenced;
};

static int spclock_init(struct mlc_cache *cache)
{
	struct spclock *spclock = cache->state;

	spclock->referenced = mlc_alloc_per_slot(cache, sizeof(*spclock->referenced));
	return spclock->referenced ? mlc_sorted_init(&spclock->ring, &cache->arena, &cache->index) :
				     -ENOMEM;
}

static void spclock_hit(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct spclock *spclock = cache->state;

	spclock->referenced[slot] = true;
}

static u32 spclock_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct spclock *spclock = cache->state;

	return mlc_sorted_sweep(&spclock->ring, &cache->index, spclock->referenced);
}

static void spclock_insert(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct spclock *spclock = cache->state;

	spclock->referenced[slot] = !(access->flags & MLC_ADOPTED);
	mlc_sorted_add(&spclock->ring, slot);
}

static void spclock_remove(struct mlc_cache *cache, u32 slot, bool evicted)
{
	struct spclock *spclock = cache->state;

	mlc_sorted_del(&spclock->ring, slot);
}

const struct mlc_policy mlc_policy_spclock = {
	.name = "spclock",
	.summary = "clock in block order, for sequential writeback",
	.state_size = sizeof(struct spclock),
	.init = spclock_init,
	.hit = spclock_hit,
	.victim = spclock_victim,
	.insert = spclock_insert,
	.remove = spclock_remove,
};
