/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Locks on ranges of blocks, shared or exclusive, that order overlapping I/O.
 *
 * A range lies in one extent. Ranges queue in order of arrival, so nobody
 * starves. Nobody sleeps either: a waiter is woken through a callback and then
 * tries again. A holder may turn exclusive, which keeps out all who do not hold
 * theirs yet. The shard's lock guards it all.
 */
#ifndef MLC_TARGET_RANGE_H
#define MLC_TARGET_RANGE_H

#include <linux/hash.h>
#include <linux/list.h>

#include "core/access.h"

#define MLC_RANGE_BUCKET_BITS 6

enum mlc_range_state {
	MLC_RANGE_IDLE, /* in no queue */
	MLC_RANGE_WAITING,
	MLC_RANGE_WOKEN,
	MLC_RANGE_HELD,
};

struct mlc_range {
	struct list_head link;
	u64 first;
	u64 end;
	u8 state;
	bool exclusive;
};

struct mlc_ranges {
	u32 waiting;
	struct list_head buckets[1 << MLC_RANGE_BUCKET_BITS];
};

typedef void mlc_range_wake_fn(struct mlc_range *range);

void mlc_ranges_init(struct mlc_ranges *ranges);

/* Takes an idle or woken range, or leaves it waiting. With @barred, it waits in any case. */
bool mlc_range_lock(struct mlc_ranges *ranges, struct mlc_range *range, bool barred);

/* Whether @range must wait for another in @bucket. If it is not there, it counts as the last. */
bool mlc_range_blocked(const struct list_head *bucket, const struct mlc_range *range);

/* For when @freed has left its queue, and for when ranges are no longer barred. */
void mlc_ranges_wake(struct mlc_ranges *ranges, const struct mlc_range *freed,
		     mlc_range_wake_fn *wake);
void mlc_ranges_wake_all(struct mlc_ranges *ranges, mlc_range_wake_fn *wake);

static inline struct list_head *mlc_range_bucket(struct mlc_ranges *ranges,
						 const struct mlc_range *range)
{
	return &ranges->buckets[hash_64(range->first >> MLC_EXTENT_SHIFT, MLC_RANGE_BUCKET_BITS)];
}

/* Takes a range that is in no queue, unless it would have to wait. */
static inline bool mlc_range_trylock(struct mlc_ranges *ranges, struct mlc_range *range)
{
	struct list_head *bucket = mlc_range_bucket(ranges, range);

	if (!list_empty(bucket) && mlc_range_blocked(bucket, range))
		return false;
	list_add_tail(&range->link, bucket);
	range->state = MLC_RANGE_HELD;
	return true;
}

static inline void mlc_range_unlock(struct mlc_ranges *ranges, struct mlc_range *range,
				    mlc_range_wake_fn *wake)
{
	list_del(&range->link);
	range->state = MLC_RANGE_IDLE;
	if (unlikely(ranges->waiting))
		mlc_ranges_wake(ranges, range, wake);
}

#endif
