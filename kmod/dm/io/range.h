/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Locks on ranges of blocks, shared or exclusive, that order overlapping I/O.
 *
 * A range lies in one extent. Ranges queue in order of arrival, so nobody
 * starves. Nobody sleeps either: a waiter is woken through a callback and then
 * tries again. A holder may turn exclusive, which keeps out all who do not hold
 * theirs yet. The shard's lock guards it all.
 */
#ifndef MLC_DM_IO_RANGE_H
#define MLC_DM_IO_RANGE_H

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

/* Takes a range that mlc_range_free() has just found free. */
void mlc_range_take(struct mlc_ranges *ranges, struct mlc_range *range, u64 first, u64 end,
		    bool exclusive);

void mlc_range_unlock(struct mlc_ranges *ranges, struct mlc_range *range, mlc_range_wake_fn *wake);

/* For when ranges are no longer barred. */
void mlc_ranges_wake_all(struct mlc_ranges *ranges, mlc_range_wake_fn *wake);

/* Whether @range must wait for another in @bucket. If it is not there, it counts as the last. */
bool mlc_range_blocked(const struct list_head *bucket, const struct mlc_range *range);

static inline struct list_head *mlc_range_bucket(struct mlc_ranges *ranges, u64 block)
{
	return &ranges->buckets[hash_64(block >> MLC_EXTENT_SHIFT, MLC_RANGE_BUCKET_BITS)];
}

/* Whether such a range could be taken at once. That holds until the shard is unlocked. */
static inline bool mlc_range_free(struct mlc_ranges *ranges, u64 first, u64 end, bool exclusive)
{
	const struct list_head *bucket = mlc_range_bucket(ranges, first);
	struct mlc_range range;

	if (likely(list_empty(bucket)))
		return true;
	range = (struct mlc_range){ .first = first, .end = end, .exclusive = exclusive };
	return !mlc_range_blocked(bucket, &range);
}

#endif
