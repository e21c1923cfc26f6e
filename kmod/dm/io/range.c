// SPDX-License-Identifier: GPL-2.0
#include "dm/io/range.h"

void mlc_ranges_init(struct mlc_ranges *ranges)
{
	*ranges = (struct mlc_ranges){};
	for (u32 i = 0; i < ARRAY_SIZE(ranges->buckets); i++)
		INIT_LIST_HEAD(&ranges->buckets[i].ranges);
}

static bool overlap(const struct mlc_range *a, const struct mlc_range *b)
{
	return a->start < b->end && b->start < a->end;
}

bool mlc_range_blocked(struct mlc_ranges *ranges, const struct mlc_range *range)
{
	const struct mlc_range_bucket *bucket = mlc_range_bucket(ranges, range->start);
	const struct mlc_range *other;
	bool earlier = true;

	if (range->start >= bucket->end)
		return false;
	list_for_each_entry(other, &bucket->ranges, link) {
		if (other == range)
			earlier = false;
		else if (overlap(range, other) && (earlier || other->state == MLC_RANGE_HELD) &&
			 range->kind + other->kind >= MLC_RANGE_WRITE)
			return true;
	}
	return false;
}

static void enter(struct mlc_ranges *ranges, struct mlc_range *range, enum mlc_range_state state)
{
	struct mlc_range_bucket *bucket = mlc_range_bucket(ranges, range->start);

	if (range->state == MLC_RANGE_IDLE)
		list_add_tail(&range->link, &bucket->ranges);
	bucket->end = max(bucket->end, range->end);
	range->state = state;
}

void mlc_range_take(struct mlc_ranges *ranges, struct mlc_range *range)
{
	enter(ranges, range, MLC_RANGE_HELD);
}

void mlc_range_wait(struct mlc_ranges *ranges, struct mlc_range *range)
{
	enter(ranges, range, MLC_RANGE_WAITING);
	ranges->waiting++;
}

/* Wakes the waiters in @bucket that overlap @changed and are no longer blocked. */
static void wake_bucket(struct mlc_ranges *ranges, struct mlc_range_bucket *bucket,
			const struct mlc_range *changed)
{
	struct mlc_range *range;

	if (likely(!ranges->waiting))
		return;
	list_for_each_entry(range, &bucket->ranges, link) {
		if (range->state != MLC_RANGE_WAITING || !overlap(range, changed) ||
		    mlc_range_blocked(ranges, range))
			continue;
		range->state = MLC_RANGE_WOKEN;
		ranges->waiting--;
		range->wake(range);
	}
}

void mlc_range_set_kind(struct mlc_ranges *ranges, struct mlc_range *range,
			enum mlc_range_kind kind)
{
	range->kind = kind;
	if (kind == MLC_RANGE_SHARED)
		wake_bucket(ranges, mlc_range_bucket(ranges, range->start), range);
}

void mlc_range_unlock(struct mlc_ranges *ranges, struct mlc_range *range)
{
	struct mlc_range_bucket *bucket = mlc_range_bucket(ranges, range->start);

	list_del(&range->link);
	range->state = MLC_RANGE_IDLE;
	if (list_empty(&bucket->ranges))
		bucket->end = 0;
	else
		wake_bucket(ranges, bucket, range);
}

void mlc_ranges_wake_all(struct mlc_ranges *ranges)
{
	static const struct mlc_range everything = { .end = U64_MAX };

	for (u32 i = 0; i < ARRAY_SIZE(ranges->buckets); i++)
		wake_bucket(ranges, &ranges->buckets[i], &everything);
}
