// SPDX-License-Identifier: GPL-2.0
/* Forecasts from the model, and its training. */
#include <linux/bitops.h>
#include <linux/math64.h>

#include "policy/forecast/model.h"

#define CERTAIN 65536U

/* The table of chances runs from a logit of -11 to one of 5. */
#define CHANCE_STEP (FC_LOGIT / 32)
#define EVEN_CHANCE 352
#define ODDS_STEP 67616 /* exp(1 / 32), in 1/65536 */

/* A forecast that is wholly wrong adds this to a weight's errors, which saturate at 100 such. */
#define ONE_ERROR 655
#define FIRST_RATE 50 /* how far such a forecast moves a new weight, in 1/FC_LOGIT */
#define RATE_SHIFT 4

/*
 * What lies in an area of the disk changes sooner than what a pattern of access means. So the
 * errors of the rows for areas saturate early, which keeps their learning rate high.
 */
#define MAX_PLACE_ERRORS (3 * ONE_ERROR)

/*
 * This many doublings are added to every worth to keep it positive. The least ratio is a chance of
 * 1/65536, which is stored as 1, for a stay of 2^19 units of time.
 */
#define WORTH_BIAS 20

static void init_chances(u16 *chances)
{
	u32 odds = CERTAIN; /* the odds against, at @step steps below an even chance */

	for (u32 step = 0; step <= EVEN_CHANCE; step++) {
		u32 chance = max_t(u32, div_u64((u64)CERTAIN * CERTAIN, odds + CERTAIN), 1);

		chances[EVEN_CHANCE - step] = (u16)chance;
		if (EVEN_CHANCE + step < FC_CHANCES)
			chances[EVEN_CHANCE + step] = (u16)(CERTAIN - chance);
		odds = (u32)((u64)odds * ODDS_STEP >> 16);
	}
}

/* As in AdaGrad, a rate is the first rate divided by the square root of (1 + 2 * errors). */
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

/* Returns the chance, in 1/65536, for @sum, which adds up one stored weight for each feature. */
static u32 chance_of(const struct fc_model *model, u32 sum)
{
	s32 step = (s32)(sum / CHANCE_STEP) - FC_FEATURES * FC_ZERO_WEIGHT / CHANCE_STEP;

	return model->chances[clamp_t(s32, step + EVEN_CHANCE, 0, FC_CHANCES - 1)];
}

/*
 * Returns log2(@value) in 32nds, plus a constant that cancels in a difference. It is linear between
 * powers of two. @value is from 1 to 2^26.
 */
static u32 rough_log2(u32 value)
{
	u32 bits = (u32)fls(value | 1);

	return bits * 32 + (value << 6 >> bits);
}

/*
 * A block's worth is the best ratio of expected hits to time held, over all the lengths of time for
 * which it might be kept. This is its Gittins index.
 *
 * The loop goes from the oldest bin to the youngest. @hits and @held describe the best stay that
 * starts at the next older bin. The best stay from this bin either ends with the bin, or goes on
 * into that stay, whichever has the higher ratio.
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
 * Each step also moves the two neighbouring bins, by half as much; a larger share would make the
 * weights oscillate. Many steps are smaller than a weight's last bit, so all are rounded up or down
 * at random, which keeps their mean.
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
