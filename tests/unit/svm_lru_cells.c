// SPDX-License-Identifier: GPL-2.0
/* The features of an access. Stored models depend on every level here. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <cmocka.h>

#include "policy/svm_lru/cells.h"

/* So that each access to another block is one tick. */
#define CAPACITY MLC_TICKS_PER_CAPACITY

static struct mlc_features features;
static struct mlc_arena arena;

static int set_up(void **state)
{
	arena = (struct mlc_arena){};
	return mlc_features_init(&features, &arena, CAPACITY);
}

static int tear_down(void **state)
{
	mlc_arena_free(&arena);
	return 0;
}

static u32 level_of(enum mlc_feature feature, struct mlc_access access)
{
	u8 levels[MLC_NR_FEATURES];

	mlc_cell_levels(mlc_features_observe(&features, &access).cell, levels);
	return levels[feature];
}

#define LEVEL(feature, ...) level_of(MLC_FEATURE_##feature, (struct mlc_access){ __VA_ARGS__ })

/* Goes round a few other blocks, so that no note is displaced. */
static void pass_ticks(u32 ticks)
{
	for (u32 end = features.tick + ticks, i = 0; features.tick != end; i++)
		LEVEL(KIND, .block = 1000 + i % 16);
}

static void the_grid_is_the_product_of_the_levels(void **state)
{
	u32 sum = 0, product = 1;

	for (u32 i = 0; i < MLC_NR_FEATURES; i++) {
		sum += mlc_feature_levels[i];
		product *= mlc_feature_levels[i];
	}
	assert_int_equal(sum, MLC_NR_LEVELS);
	assert_int_equal(product, MLC_NR_CELLS);
}

static void the_request_gives_kind_size_run_and_edge(void **state)
{
	static const u32 longest[] = { 1, 3, 8, 16 };

	assert_int_equal(LEVEL(KIND, .flags = 0), 0);
	assert_int_equal(LEVEL(KIND, .flags = MLC_WRITE | MLC_SYNC | MLC_DIRTIES), 1);
	assert_int_equal(LEVEL(KIND, .flags = MLC_WRITE | MLC_META), 2);
	assert_int_equal(LEVEL(KIND, .flags = MLC_READAHEAD), 3);
	for (u32 i = 0; i < ARRAY_SIZE(longest); i++) {
		assert_int_equal(LEVEL(SIZE, .blocks = longest[i]), i);
		assert_int_equal(LEVEL(SIZE, .blocks = longest[i] + 1), i + 1);
	}
	assert_int_equal(LEVEL(RUN, .run = 0), 0);
	assert_int_equal(LEVEL(RUN, .run = 63), 1);
	assert_int_equal(LEVEL(RUN, .run = 64), 2);
	assert_int_equal(LEVEL(EDGE, .flags = MLC_PARTIAL_HEAD), 0);
	assert_int_equal(LEVEL(EDGE, .flags = MLC_PARTIAL_TAIL), 1);
}

static void recency_rises_by_one_when_the_gap_doubles(void **state)
{
	assert_int_equal(LEVEL(RECENCY, .block = 1), 10);
	for (u32 level = 0; level < 12; level++) {
		pass_ticks((8U << level) - 1);
		assert_int_equal(LEVEL(RECENCY, .block = 1), min(level, 9U));
	}
}

static void frequency_counts_uses_and_never_wraps(void **state)
{
	static const u8 levels[] = { 0, 1, 2, 3, 3, 4, 4, 4, 4 };

	for (u32 use = 0; use < 300; use++) {
		assert_int_equal(LEVEL(FREQUENCY, .block = 1),
				 use < ARRAY_SIZE(levels) ? levels[use] : 5);
		pass_ticks(MLC_REPEAT_TICKS);
	}
}

static void coming_straight_back_is_the_same_use_and_takes_no_time(void **state)
{
	assert_int_equal(LEVEL(REPEAT, .block = 1), 0);
	assert_int_equal(LEVEL(REPEAT, .block = 1), 1);
	assert_int_equal(LEVEL(FREQUENCY, .block = 1), 0);
	assert_int_equal(LEVEL(RECENCY, .block = 1), 10);
	assert_int_equal(features.tick, 1);
}

static void a_block_is_remembered_for_some_cache_sizes_and_then_forgotten(void **state)
{
	u64 block = 2;

	LEVEL(KIND, .block = 1);
	while (block < 2 * CAPACITY)
		LEVEL(KIND, .block = block++);
	assert_int_equal(LEVEL(FREQUENCY, .block = 1), 1);
	while (block < 50 * CAPACITY)
		LEVEL(KIND, .block = block++);
	assert_int_equal(LEVEL(FREQUENCY, .block = 1), 0);
}

static void the_clock_may_wrap(void **state)
{
	features.tick = U32_MAX - 10;
	LEVEL(KIND, .block = 1);
	pass_ticks(20);
	assert_int_equal(LEVEL(RECENCY, .block = 1), 2);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(the_grid_is_the_product_of_the_levels),
		TEST(the_request_gives_kind_size_run_and_edge),
		TEST(recency_rises_by_one_when_the_gap_doubles),
		TEST(frequency_counts_uses_and_never_wraps),
		TEST(coming_straight_back_is_the_same_use_and_takes_no_time),
		TEST(a_block_is_remembered_for_some_cache_sizes_and_then_forgotten),
		TEST(the_clock_may_wrap),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
