/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Time, and the bins that ages fall in.
 *
 * The unit is a turn: the time in which a cache misses as many blocks as it
 * holds. So one model serves every shard, and roughly any size of cache. Times
 * wrap after a million turns, which at worst makes an old block look young.
 */
#ifndef MLC_FORECAST_AGE_H
#define MLC_FORECAST_AGE_H

#include <linux/kernel.h>
#include <linux/types.h>

#define FC_TURN 4096U
#define FC_BINS 16U

/* A position is a finer measure of age: the bin times 16, plus the sixteenths of it gone by. */
#define FC_POSITION_SHIFT 4
#define FC_POSITION_STEPS (1U << FC_POSITION_SHIFT)

#define FC_AGE_STEPS 1024U
#define FC_YOUNG_SHIFT 4
#define FC_OLD_SHIFT 9

/* These tables do not change after fc_ages_init(). */
struct fc_ages {
	/* The age at which each bin starts. The last entry is the horizon, where forecasts end. */
	u32 start[FC_BINS + 1];
	u8 young[FC_AGE_STEPS]; /* positions, by age >> FC_YOUNG_SHIFT */
	u8 old[FC_AGE_STEPS]; /* positions, by age >> FC_OLD_SHIFT */
	u16 decay[FC_BINS]; /* the share of a frequency that outlasts a gap, in 1/65536 */
};

void fc_ages_init(struct fc_ages *ages);

/* Ages past the horizon are at the end of the last bin. */
static inline u32 fc_position(const struct fc_ages *ages, u32 age)
{
	const u8 *young = ages->young + min(age >> FC_YOUNG_SHIFT, FC_AGE_STEPS - 1);
	const u8 *old = ages->old + min(age >> FC_OLD_SHIFT, FC_AGE_STEPS - 1);

	return *(age < FC_AGE_STEPS << FC_YOUNG_SHIFT ? young : old);
}

static inline u32 fc_bin(const struct fc_ages *ages, u32 age)
{
	return fc_position(ages, age) >> FC_POSITION_SHIFT;
}

#endif
