// SPDX-License-Identifier: GPL-2.0
/* The tables behind age.h. */
#include "policy/forecast/age.h"

#define FIRST_BIN (FC_TURN / 32)
#define GROWTH_PERCENT 170

/* A frequency loses 1/739 of itself in each FIRST_BIN of time, and so halves in 16 turns. */
#define DECAY_DIVISOR 739

static u8 position_of(const struct fc_ages *ages, u32 age)
{
	for (u32 bin = 0; bin < FC_BINS; bin++) {
		u32 start = ages->start[bin], end = ages->start[bin + 1];

		if (age < end)
			return (u8)(bin * FC_POSITION_STEPS +
				    (age - start) * FC_POSITION_STEPS / (end - start));
	}
	return FC_BINS * FC_POSITION_STEPS - 1;
}

void fc_ages_init(struct fc_ages *ages)
{
	u32 end = FIRST_BIN, left = U32_MAX, age = 0;

	for (u32 bin = 0; bin < FC_BINS; bin++) {
		/* Round the end to a step of young[] or old[], so that no step spans two bins. */
		u32 shift = end < FC_AGE_STEPS << FC_YOUNG_SHIFT ? FC_YOUNG_SHIFT : FC_OLD_SHIFT;

		ages->start[bin + 1] = end >> shift << shift;
		end = end * GROWTH_PERCENT / 100;
		for (; age < (ages->start[bin] + ages->start[bin + 1]) / 2; age += FIRST_BIN)
			left -= left / DECAY_DIVISOR;
		ages->decay[bin] = (u16)(left >> 16);
	}
	for (u32 step = 0; step < FC_AGE_STEPS; step++) {
		ages->young[step] = position_of(ages, step << FC_YOUNG_SHIFT);
		ages->old[step] = position_of(ages, step << FC_OLD_SHIFT);
	}
}
