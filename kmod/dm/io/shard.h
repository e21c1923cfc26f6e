/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A shard: the part of a cache that holds some of the origin's 1 MiB extents, with its own lock
 * and its own instance of the policy.
 *
 * To change its size or policy, a shard is frozen and its blocks migrate to a new store. I/Os that
 * are at the origin go on meanwhile, and their blocks migrate with the others. So a freeze lasts
 * as long as the processor takes, however slow the origin is.
 */
#ifndef MLC_DM_IO_SHARD_H
#define MLC_DM_IO_SHARD_H

#include <linux/rwsem.h>
#include <linux/spinlock.h>
#include <linux/wait.h>

#include "dm/io/dirty.h"
#include "dm/io/range.h"

struct mlc_device;

struct mlc_shard {
	/* Guards the rest. Never taken in an interrupt. Only a short hit is copied under it. */
	spinlock_t lock;
	bool frozen; /* no I/O may begin */
	bool migrating; /* no I/O may settle either */
	u32 generation; /* counts migrations, each of which gives the blocks other slots */
	u32 held; /* blocks of the I/Os that have begun and not yet settled */
	struct mlc_store store;
	struct mlc_dirty dirty;
	struct mlc_ranges ranges;
	u32 unmoved; /* resident blocks still in the store that is being replaced */
	u64 past_counts[MLC_NR_COUNTERS]; /* of replaced stores */

	struct mlc_device *dev;
	u64 sweep; /* the writeback worker's own: no queued block comes before this */
	struct rw_semaphore freeze_lock; /* a freeze holds it to write, and a visit to read */
	wait_queue_head_t wait; /* for a migration to end, or for a count to fall */
} ____cacheline_aligned_in_smp;

void mlc_shard_init(struct mlc_shard *shard, struct mlc_device *dev);

/* Takes the lock and applies the device's present limits. */
void mlc_shard_review(struct mlc_shard *shard);

/*
 * Keeps all I/O from the store. It waits for I/Os under way only while their blocks and the dirty
 * ones are more than @room. No page may become dirty meanwhile.
 */
void mlc_shard_freeze(struct mlc_shard *shard, u32 room);
void mlc_shard_thaw(struct mlc_shard *shard);

/* Gives up the lock and the CPU now and then, in a long loop. */
void mlc_shard_breathe(struct mlc_shard *shard, u32 step);

static inline struct mlc_engine *mlc_engine_of(struct mlc_shard *shard)
{
	return &shard->store.engine;
}

static inline struct mlc_cache *mlc_cache_of(const struct mlc_shard *shard)
{
	return shard->store.engine.cache;
}

/* Slot MLC_NONE has a page too, with no buffer and nothing dirty. */
static inline struct mlc_page *mlc_page_of(const struct mlc_shard *shard, u32 slot)
{
	return &shard->store.pages[slot];
}

#endif
