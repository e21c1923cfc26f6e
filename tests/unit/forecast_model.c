// SPDX-License-Identifier: GPL-2.0
/* The parts of the forecast policy: ages, features, ghosts, the model and its file. */
#include <linux/unaligned.h>
#include <math.h>
#include <string.h>

#include "policy/forecast/ghosts.h"
#include "policy/forecast/model.h"
#include "seeded.h"

static struct fc_model model;

/* The rows of a block that was read once. */
static struct fc_rows start_blank(void)
{
	struct fc_rows rows;

	memset(&model, 0, sizeof(model));
	fc_model_blank(&model);
	fc_select_rows(&rows, 1, (struct fc_past){ .uses = 1, .frequency = FC_ONE_USE },
		       (struct fc_request){ .blocks = 1 }, FC_ALL_FEATURES);
	return rows;
}

static double chance_in(const struct fc_rows *rows, u32 bin)
{
	double logit = 0;

	for (u32 i = 0; i < FC_FEATURES; i++)
		logit += model.rows[rows->of[i]].weights.of[bin] - FC_ZERO_WEIGHT;
	return 1 / (1 + exp(-logit / FC_LOGIT));
}

static void set_logit(const struct fc_rows *rows, u32 bin, double logit)
{
	for (u32 i = 0; i < FC_FEATURES; i++)
		model.rows[rows->of[i]].weights.of[bin] =
			(u16)(FC_ZERO_WEIGHT + logit * FC_LOGIT / FC_FEATURES);
}

/* By the definition, in the units of a curve. */
static double gittins_index(const struct fc_rows *rows, u32 first)
{
	double hits = 0, held = 0, away = 1, best = 0;

	for (u32 bin = first; bin < FC_BINS; bin++) {
		double chance = chance_in(rows, bin);

		hits += away * chance;
		held += away * (1 - chance / 2) *
			(model.ages.start[bin + 1] - model.ages.start[bin]);
		away *= 1 - chance;
		best = fmax(best, hits / held);
	}
	return FC_WORTH_DOUBLING * (log2(best * 65536) + 20);
}

static void every_age_falls_in_the_bin_that_covers_it(void **state)
{
	u32 bin = 0;

	start_blank();
	for (u32 age = 0; age < model.ages.start[FC_BINS]; age++) {
		bin += age == model.ages.start[bin + 1];
		assert_int_equal(fc_bin(&model.ages, age), bin);
	}
	assert_int_equal(fc_position(&model.ages, U32_MAX), FC_BINS * FC_POSITION_STEPS - 1);
}

static void features_stay_in_the_model_and_share_no_row(void **state)
{
	static u8 owners[FC_ROWS];
	struct fc_past past = {};

	start_blank();
	for (u32 i = 0; i < 300000; i++) {
		struct mlc_access access = {
			.blocks = 1 + random_below(1U << random_below(10)),
			.flags = random_below(MLC_ADOPTED),
		};
		struct fc_request request;
		struct fc_rows rows;

		if (one_in(500))
			past = (struct fc_past){};
		access.offset = random_below(access.blocks);
		fc_note_past(&past, &model.ages,
			     past.uses ? random_below(i & 1024 ? FC_BINS : 2) : 0, &access);
		fc_note_request(&request, &access);
		fc_select_rows(&rows, random_below(U32_MAX), past, request,
			       random_below(FC_ALL_FEATURES + 1));
		for (u8 feature = 0; feature < FC_FEATURES; feature++) {
			assert_true(rows.of[feature] < FC_ROWS);
			if (!owners[rows.of[feature]])
				owners[rows.of[feature]] = feature + 1;
			assert_int_equal(owners[rows.of[feature]], feature + 1);
		}
	}
}

static void a_ghost_keeps_its_past_and_age_across_the_clocks_wrap(void **state)
{
	const struct fc_past past = { .gap = 11, .uses = 9, .frequency = 77 };
	struct mlc_arena arena = {};
	struct fc_ghosts ghosts;
	struct fc_past found;
	u32 age;

	assert_int_equal(fc_ghosts_init(&ghosts, &arena, 100), 0);
	fc_ghosts_add(&ghosts, 42, past, -FC_TURN);
	assert_int_equal(fc_ghosts_take(&ghosts, 43, 0, &age).uses, 0);
	found = fc_ghosts_take(&ghosts, 42, 2 * FC_TURN, &age);
	assert_memory_equal(&found, &past, sizeof(past));
	assert_int_equal(age, 3 * FC_TURN);
	assert_int_equal(fc_ghosts_take(&ghosts, 42, 2 * FC_TURN, &age).uses, 0);
	mlc_arena_free(&arena);
}

static void ghosts_are_forgotten_oldest_first(void **state)
{
	struct mlc_arena arena = {};
	struct fc_ghosts ghosts;
	u32 known[40] = {}, age;

	assert_int_equal(fc_ghosts_init(&ghosts, &arena, 8000), 0);
	for (u32 i = 0; i < 40000; i++)
		fc_ghosts_add(&ghosts, mlc_hash(i), (struct fc_past){ .uses = 1 }, 0);
	for (u32 i = 0; i < 40000; i++)
		known[i / 1000] += fc_ghosts_take(&ghosts, mlc_hash(i), 0, &age).uses;
	assert_in_range(known[0], 0, 10);
	assert_in_range(known[38], 990, 1000);
	mlc_arena_free(&arena);
}

static void worth_is_the_gittins_index_for_a_return_in_any_bin(void **state)
{
	struct fc_rows rows = start_blank();

	for (u32 peak = 0; peak < FC_BINS; peak++) {
		struct fc_curve curve;

		for (u32 bin = 0; bin < FC_BINS; bin++)
			set_logit(&rows, bin, bin == peak ? 2 : -6);
		fc_forecast(&model, &rows, 0, FC_BINS, &curve);
		for (u32 bin = 0; bin < FC_BINS; bin++)
			assert_float_equal(curve.worth[bin] + 0.5, gittins_index(&rows, bin), 2);
	}
}

static void training_finds_each_bins_own_chance(void **state)
{
	static const u32 permille[] = { 5, 30, 300, 900, 100 };
	struct fc_rows rows = start_blank();

	for (u32 i = 0; i < 200000; i++) {
		u32 bin = i % ARRAY_SIZE(permille);

		fc_train(&model, &rows, bin, random_below(1000) < permille[bin],
			 random_below(U32_MAX));
	}
	for (u32 bin = 0; bin < ARRAY_SIZE(permille); bin++) {
		double chance = chance_in(&rows, bin), truth = permille[bin] / 1000.0;

		assert_float_equal(log(chance / (1 - chance)), log(truth / (1 - truth)), 0.8);
	}
}

static void weights_stop_at_their_limits(void **state)
{
	struct fc_rows rows = start_blank();
	u16 *weights = model.rows[rows.of[0]].weights.of;

	weights[2] = FC_MAX_WEIGHT;
	weights[9] = 0;
	fc_train(&model, &rows, 3, true, 0);
	fc_train(&model, &rows, 8, false, 0);
	assert_int_equal(weights[2], FC_MAX_WEIGHT);
	assert_int_equal(weights[9], 0);
}

static u8 *payload_of_a_trained_model(size_t *bytes)
{
	struct fc_rows rows = start_blank();
	u8 *payload = test_malloc(fc_model_ops.max_payload);

	for (u32 bin = 0; bin < FC_BINS; bin++)
		fc_train(&model, &rows, bin, one_in(2), random_below(U32_MAX));
	model.samples = 123456;
	*bytes = fc_model_ops.encode(&model, payload);
	return payload;
}

static void a_model_survives_its_payload(void **state)
{
	static struct fc_model copy;
	size_t bytes;
	u8 *payload = payload_of_a_trained_model(&bytes);

	assert_int_equal(bytes, 8 + FC_FEATURES * 66);
	fc_model_blank(&copy);
	assert_null(fc_model_ops.decode(&copy, payload, bytes));
	assert_memory_equal(&copy, &model, sizeof(model));
	test_free(payload);
}

static void a_bad_payload_is_refused_with_its_cause(void **state)
{
	static const struct {
		u32 at;
		u16 value;
		const char *cause;
	} faults[] = {
		{ 0, 2, "version" },
		{ 8, FC_ROWS, "row" },
		{ 8 + 66, 0, "row" },
		{ 8 + 2, FC_MAX_WEIGHT + 1, "weight" },
	};
	size_t bytes;
	u8 *payload = payload_of_a_trained_model(&bytes);

	assert_non_null(strstr(fc_model_ops.decode(&model, payload, 0), "length"));
	assert_non_null(strstr(fc_model_ops.decode(&model, payload, bytes - 1), "length"));
	for (u32 i = 0; i < ARRAY_SIZE(faults); i++) {
		u16 good = get_unaligned_le16(payload + faults[i].at);

		put_unaligned_le16(faults[i].value, payload + faults[i].at);
		assert_non_null(
			strstr(fc_model_ops.decode(&model, payload, bytes), faults[i].cause));
		put_unaligned_le16(good, payload + faults[i].at);
	}
	test_free(payload);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_age_falls_in_the_bin_that_covers_it),
		cmocka_unit_test(features_stay_in_the_model_and_share_no_row),
		cmocka_unit_test(a_ghost_keeps_its_past_and_age_across_the_clocks_wrap),
		cmocka_unit_test(ghosts_are_forgotten_oldest_first),
		cmocka_unit_test(worth_is_the_gittins_index_for_a_return_in_any_bin),
		cmocka_unit_test(training_finds_each_bins_own_chance),
		cmocka_unit_test(weights_stop_at_their_limits),
		cmocka_unit_test(a_model_survives_its_payload),
		cmocka_unit_test(a_bad_payload_is_refused_with_its_cause),
	};

	return cmocka_run_group_tests(tests, seeded_setup, NULL);
}
