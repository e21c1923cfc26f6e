// SPDX-License-Identifier: GPL-2.0
#include "dm/io/range.h"

void mlc_ranges_init(struct mlc_ranges *ranges)
{
	ranges->waiting = 0;
	for (u32 i = 0; i < ARRAY_SIZE(ranges->buckets); i++)
		INIT_LIST_HEAD(&ranges->buckets[i]);
}

static bool overlap(const struct mlc_range *a, const struct mlc_range *b)
{
	return a->first < b->end && b->first < a->end;
}

bool mlc_range_blocked(const struct list_head *bucket, const struct mlc_range *range)
{
	const struct mlc_range *other;
	bool earlier = true;

	list_for_each_entry(other, bucket, link) {
		if (other == range)
			earlier = false;
		else if ((earlier || other->state == MLC_RANGE_HELD) &&
			 (range->exclusive || other->exclusive) && overlap(range, other))
			return true;
	}
	return false;
}

bool mlc_range_lock(struct mlc_ranges *ranges, struct mlc_range *range, bool barred)
{
	struct list_head *bucket = mlc_range_bucket(ranges, range->first);

	barred = barred || mlc_range_blocked(bucket, range);
	if (range->state == MLC_RANGE_IDLE)
		list_add_tail(&range->link, bucket);
	range->state = barred ? MLC_RANGE_WAITING : MLC_RANGE_HELD;
	ranges->waiting += barred;
	return !barred;
}

void mlc_range_take(struct mlc_ranges *ranges, struct mlc_range *range, u64 first, u64 end,
		    bool exclusive)
{
	range->first = first;
	range->end = end;
	range->exclusive = exclusive;
	range->state = MLC_RANGE_HELD;
	list_add_tail(&range->link, mlc_range_bucket(ranges, first));
}

/* Wakes the waiters in @bucket that overlap @freed and are no longer blocked. */
static void wake_bucket(struct mlc_ranges *ranges, struct list_head *bucket,
			const struct mlc_range *freed, mlc_range_wake_fn *wake)
{
	struct mlc_range *range;

	list_for_each_entry(range, bucket, link) {
		if (range->state != MLC_RANGE_WAITING || !overlap(range, freed) ||
		    mlc_range_blocked(bucket, range))
			continue;
		range->state = MLC_RANGE_WOKEN;
		ranges->waiting--;
		wake(range);
	}
}

void mlc_range_unlock(struct mlc_ranges *ranges, struct mlc_range *range, mlc_range_wake_fn *wake)
{
	list_del(&range->link);
	range->state = MLC_RANGE_IDLE;
	if (unlikely(ranges->waiting))
		wake_bucket(ranges, mlc_range_bucket(ranges, range->first), range, wake);
}

void mlc_ranges_wake_all(struct mlc_ranges *ranges, mlc_range_wake_fn *wake)
{
	static const struct mlc_range everything = { .end = U64_MAX };

	for (u32 i = 0; i < ARRAY_SIZE(ranges->buckets); i++)
		wake_bucket(ranges, &ranges->buckets[i], &everything, wake);
}
