/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Locks on ranges of sectors, which order overlapping I/O.
 *
 * A range lies in one extent. Ranges queue in order of arrival, so nobody starves. Nobody has to
 * sleep either: a waiter is told through its callback when to try again. The shard's lock guards
 * it all.
 */
#ifndef MLC_DM_IO_RANGE_H
#define MLC_DM_IO_RANGE_H

#include <linux/hash.h>
#include <linux/list.h>

#include "core/settings.h"

#define MLC_RANGE_BUCKET_BITS 6

/* Two ranges that overlap exclude each other if their kinds add up to MLC_RANGE_WRITE or more. */
enum mlc_range_kind {
	MLC_RANGE_SHARED, /* leaves the cache's data as it is */
	MLC_RANGE_FILL, /* changes only sectors that are not valid, so hits go on */
	MLC_RANGE_WRITE,
};

enum mlc_range_state {
	MLC_RANGE_IDLE, /* in no queue */
	MLC_RANGE_WAITING,
	MLC_RANGE_WOKEN,
	MLC_RANGE_HELD,
};

struct mlc_range {
	struct list_head link;
	sector_t start;
	sector_t end;
	u8 kind;
	u8 state;
	void (*wake)(struct mlc_range *range); /* is called under the shard's lock */
};

struct mlc_range_bucket {
	struct list_head ranges;
	sector_t end; /* none of them ends after this, which spares a rising stream the search */
};

struct mlc_ranges {
	u32 waiting;
	struct mlc_range_bucket buckets[1 << MLC_RANGE_BUCKET_BITS];
};

void mlc_ranges_init(struct mlc_ranges *ranges);

/* Whether an idle or woken range would have to wait. An idle one counts as the last to come. */
bool mlc_range_blocked(struct mlc_ranges *ranges, const struct mlc_range *range);

/* Takes an idle or woken range. The caller has made sure that nothing is in its way. */
void mlc_range_take(struct mlc_ranges *ranges, struct mlc_range *range);

/* Leaves an idle or woken range waiting. */
void mlc_range_wait(struct mlc_ranges *ranges, struct mlc_range *range);

/* For a held range, once its holder knows whether it fills. */
void mlc_range_set_kind(struct mlc_ranges *ranges, struct mlc_range *range,
			enum mlc_range_kind kind);

void mlc_range_unlock(struct mlc_ranges *ranges, struct mlc_range *range);

/* Wakes the ranges that were left waiting although nothing was in their way. */
void mlc_ranges_wake_all(struct mlc_ranges *ranges);

static inline void mlc_range_set(struct mlc_range *range, sector_t start, sector_t end,
				 enum mlc_range_kind kind)
{
	range->start = start;
	range->end = end;
	range->kind = kind;
}

static inline struct mlc_range_bucket *mlc_range_bucket(struct mlc_ranges *ranges, sector_t sector)
{
	u64 extent = sector >> (MLC_BLOCK_SHIFT + MLC_EXTENT_SHIFT);

	return &ranges->buckets[hash_64(extent, MLC_RANGE_BUCKET_BITS)];
}

/* Whether such a range could be taken at once. That holds until the shard is unlocked. */
static inline bool mlc_range_free(struct mlc_ranges *ranges, sector_t start, sector_t end,
				  enum mlc_range_kind kind)
{
	struct mlc_range range;

	if (likely(start >= mlc_range_bucket(ranges, start)->end))
		return true;
	mlc_range_set(&range, start, end, kind);
	return !mlc_range_blocked(ranges, &range);
}

#endif
