// SPDX-License-Identifier: GPL-2.0
/* Forecasts from the model, and its training. */
#include <linux/bitops.h>
#include <linux/math64.h>

#include "policy/forecast/model.h"

#define CERTAIN 65536U

/* The table of chances runs from a logit of -11 to one of 5. */
#define CHANCE_STEP (FC_LOGIT / 32)
#define EVEN_CHANCE 352
#define ODDS_STEP 67616 /* exp(1 / 32), of 65536 */

/* A wholly wrong forecast adds this to the errors, which stop at 100 of them. */
#define ONE_ERROR 655
#define FIRST_RATE 50 /* the step for such a forecast in a new row, of FC_LOGIT */
#define RATE_SHIFT 4

/* What a place holds changes sooner than what a pattern means, so its steps stay long. */
#define MAX_PLACE_ERRORS (3 * ONE_ERROR)

/* Doublings added to every worth, as a stay may last 2 ^ 19 and bring a chance of 1. */
#define WORTH_BIAS 20

static void init_chances(u16 *chances)
{
	u32 odds = CERTAIN; /* against, @step steps below an even chance */

	for (u32 step = 0; step <= EVEN_CHANCE; step++) {
		u32 chance = max_t(u32, div_u64((u64)CERTAIN * CERTAIN, odds + CERTAIN), 1);

		chances[EVEN_CHANCE - step] = (u16)chance;
		if (EVEN_CHANCE + step < FC_CHANCES)
			chances[EVEN_CHANCE + step] = (u16)(CERTAIN - chance);
		odds = (u32)((u64)odds * ODDS_STEP >> 16);
	}
}

/* The first rate over the square root of 1 + twice the errors. */
static void init_rates(u16 *rates)
{
	const u32 first = FIRST_RATE << RATE_SHIFT;
	u32 rate = first;

	for (u32 i = 0; i < FC_RATES; i++) {
		u64 errors = i * (CERTAIN / FC_RATES);

		while ((u64)rate * rate * (ONE_ERROR + 2 * errors) > (u64)first * first * ONE_ERROR)
			rate--;
		rates[i] = (u16)rate;
	}
}

void fc_model_blank(void *data)
{
	struct fc_model *model = data;

	fc_ages_init(&model->ages);
	init_chances(model->chances);
	init_rates(model->rates);
	for (u32 row = 0; row < FC_ROWS; row++)
		for (u32 bin = 0; bin < FC_BINS; bin++)
			model->rows[row].weights.of[bin] = fc_blank_weight(row, bin);
}

/* @sum is of a stored weight for each feature. */
static u32 chance_of(const struct fc_model *model, u32 sum)
{
	s32 step = (s32)(sum / CHANCE_STEP) - FC_FEATURES * FC_ZERO_WEIGHT / CHANCE_STEP;

	return model->chances[clamp_t(s32, step + EVEN_CHANCE, 0, FC_CHANCES - 1)];
}

/* In 32nds, and straight between powers of two. @value is from 1 to 2 ^ 26. */
static u32 rough_log2(u32 value)
{
	u32 bits = (u32)fls(value | 1);

	return bits * 32 + (value << 6 >> bits);
}

/*
 * A block's worth is the best ratio of hits to time held, over how long it
 * might be kept: its Gittins index. Going from old to young, @hits and @held
 * describe the best stay that starts at the next bin. A bin either does better
 * alone, or leads into that stay.
 */
void fc_forecast(const struct fc_model *model, const struct fc_rows *rows, u32 first, u32 last,
		 struct fc_curve *curve)
{
	const u32 *start = model->ages.start;
	union fc_weights sums = {};
	u64 hits = 0, held = 0;

	for (u32 i = 0; i < FC_FEATURES; i++) {
		const u64 *words = model->rows[rows->of[i]].weights.words;

		sums.words[0] += READ_ONCE(words[0]);
		sums.words[1] += READ_ONCE(words[1]);
		sums.words[2] += READ_ONCE(words[2]);
		sums.words[3] += READ_ONCE(words[3]);
	}
	for (u32 bin = FC_BINS; bin-- > first;) {
		u64 chance = chance_of(model, sums.of[bin]);
		u64 time = (start[bin + 1] - start[bin]) * (CERTAIN - chance / 2) / CERTAIN;
		u64 stays = (CERTAIN - chance) & -(u64)(hits * time > chance * held);

		hits = chance + stays * hits / CERTAIN;
		held = time + stays * held / CERTAIN;
		if (bin <= last)
			curve->worth[bin] = (u8)((WORTH_BIAS * 32 + rough_log2((u32)hits) -
						  rough_log2((u32)held)) /
						 (32 / FC_WORTH_DOUBLING));
	}
}

static void nudge(u16 *weight, s32 step)
{
	WRITE_ONCE(*weight, (u16)clamp_t(s32, READ_ONCE(*weight) + step, 0, FC_MAX_WEIGHT));
}

/*
 * The bins on either side take half of each step; with more, the weights would
 * swing apart. Many steps are less than a weight's last bit, so all are rounded
 * at random.
 */
bool fc_train(struct fc_model *model, const struct fc_rows *rows, u32 bin, bool returned,
	      u32 random)
{
	const u32 shift = 16 + RATE_SHIFT;
	s32 error, dither = (s32)(random >> (32 - shift));
	u32 sum = 0, chance, squared;

	for (u32 i = 0; i < FC_FEATURES; i++)
		sum += READ_ONCE(model->rows[rows->of[i]].weights.of[bin]);
	chance = chance_of(model, sum);
	error = (s32)(returned * CERTAIN - chance);
	squared = (u32)(((u64)((s64)error * error) * ONE_ERROR + (random << shift)) >> 32);

	for (u32 i = 0; i < FC_FEATURES; i++) {
		struct fc_row *row = &model->rows[rows->of[i]];
		u32 errors = min_t(u32, READ_ONCE(row->errors[bin]) + squared,
				   i < FC_NEIGHBOURHOOD ? U16_MAX : MAX_PLACE_ERRORS);
		s32 step = error * model->rates[errors / (CERTAIN / FC_RATES)];
		s32 shared = (step / 2 + dither) >> shift;

		WRITE_ONCE(row->errors[bin], (u16)errors);
		nudge(&row->weights.of[bin], (step + dither) >> shift);
		if (bin)
			nudge(&row->weights.of[bin - 1], shared);
		if (bin + 1 < FC_BINS)
			nudge(&row->weights.of[bin + 1], shared);
	}
	return returned == (chance >= CERTAIN / 2);
}
