/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A shard: the part of a cache that holds some of the origin's 1 MiB extents,
 * with its own lock and its own instance of the policy.
 */
#ifndef MLC_DM_IO_SHARD_H
#define MLC_DM_IO_SHARD_H

#include <linux/mutex.h>
#include <linux/spinlock.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "dm/io/dirty.h"
#include "dm/io/range.h"

struct mlc_device;

struct mlc_shard {
	/* Guards the rest. Never taken in an interrupt. Only a short hit is copied under it. */
	spinlock_t lock;
	bool frozen; /* no I/O may begin a round */
	u32 active; /* I/Os in a round, which hold slot numbers */
	struct list_head stalled; /* I/Os that wait for writeback, oldest first */
	struct mlc_store store;
	struct mlc_dirty dirty;
	struct mlc_ranges ranges;
	u32 migrating; /* resident blocks still in the store that is being replaced */
	u64 past_counts[MLC_NR_COUNTERS]; /* of replaced stores */

	struct mlc_device *dev;
	u64 sweep; /* the writeback worker's own: no queued block comes before this */
	struct mutex freeze_lock; /* held while frozen, and never across an allocation */
	wait_queue_head_t wait; /* for active or dirty.owed to reach 0 */
	struct work_struct resume_work;
} ____cacheline_aligned_in_smp;

void mlc_shard_init(struct mlc_shard *shard, struct mlc_device *dev);

/* Wakes whoever waits for what has just changed. Needs the lock. */
void mlc_shard_wake(struct mlc_shard *shard);

/* Takes the lock and applies the device's present limits. */
void mlc_shard_review(struct mlc_shard *shard);

/* Waits until no I/O is in a round, and keeps new ones waiting. */
void mlc_shard_freeze(struct mlc_shard *shard);
void mlc_shard_thaw(struct mlc_shard *shard);

/* Gives up the lock and the CPU now and then, in a long loop over a frozen shard. */
void mlc_shard_breathe(struct mlc_shard *shard, u32 step);

typedef void mlc_visit_fn(struct mlc_shard *shard, u32 slot, void *context);

/* Calls @visit for each slot in use, with the shard frozen and locked. */
void mlc_shard_scan(struct mlc_shard *shard, mlc_visit_fn *visit, void *context);

/* Slot MLC_NONE has a page too, with nothing valid or dirty. */
static inline struct mlc_page *mlc_page_of(const struct mlc_shard *shard, u32 slot)
{
	return &shard->store.pages[slot];
}

/* Whether a miss should wait for a slot. With a failing origin it may never get one. */
static inline bool mlc_shard_short_of_room(const struct mlc_shard *shard)
{
	return !mlc_store_has_room(&shard->store) && !shard->dirty.failed;
}

#endif
