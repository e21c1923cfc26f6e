// SPDX-License-Identifier: GPL-2.0
/* Readahead: how far it reaches, and what becomes of staged blocks. */
#include "engine.h"
#include "engine/stage.h"

#define RING 64U
#define LIMIT 8U

static struct mlc_engine engine;
static struct mlc_plan plan;
static int waste;

static int with_stage(void **state)
{
	waste = 0;
	make_engine(&engine, &mlc_policy_lru, 8 * RING, 4, &waste);
	assert_int_equal(engine.stage_size, RING);
	return 0;
}

static int check_and_free(void **state)
{
	expect_no_pins(&engine);
	mlc_engine_free(&engine);
	return 0;
}

static bool is_staged(u64 block)
{
	return mlc_slot_staged(engine.cache, slot_of(&engine, block));
}

/* Returns how many blocks are read. */
static u32 stage_blocks(u64 first, u64 end, u8 last, bool failed)
{
	if (!mlc_stage_look(&engine, &plan, first, end))
		return 0;
	mlc_stage_commit(&engine, &plan, last);
	mlc_stage_settle(&engine, &plan, failed);
	return plan.origin_blocks;
}

/* Serves one block of a stream, and returns how far to read ahead of it. */
static u32 reach_of(u64 block, u32 run, u32 flags, u32 limit)
{
	u32 reach;

	describe(&plan, 8 * block, 8, flags, run);
	access_all(&engine, &plan);
	mlc_plan_commit(&engine, &plan);
	reach = mlc_stage_reach(&engine, &plan, limit);
	mlc_plan_settle(&engine, &plan, false);
	return reach;
}

static void only_a_stream_of_reads_that_miss_is_read_ahead(void **state)
{
	assert_int_equal(reach_of(15, 100, 0, LIMIT), 2 * LIMIT);
	assert_int_equal(reach_of(15, 100, 0, LIMIT), 0);
	assert_int_equal(reach_of(31, 0, 0, LIMIT), 0);
	assert_int_equal(reach_of(47, 100, MLC_WRITE, LIMIT), 0);
	assert_int_equal(reach_of(63, 100, MLC_READAHEAD, LIMIT), 0);
	assert_int_equal(reach_of(79, 100, 0, 0), 0);
}

static void the_window_grows_with_the_stream_up_to_a_quarter_of_the_ring(void **state)
{
	assert_int_equal(reach_of(15, 1, 0, 1000), 0);
	assert_int_equal(reach_of(31, 2, 0, 1000), 2 * 4);
	assert_int_equal(reach_of(47, 3, 0, 1000), 2 * 8);
	assert_int_equal(reach_of(63, 500, 0, 1000), 2 * RING / 4);
}

static void a_long_stream_waits_only_at_first_and_reads_a_window_at_a_time(void **state)
{
	u32 waits = 0, reads = 0;

	for (u32 block = 0; block < 200; block++) {
		u32 reach = reach_of(block, block, 0, LIMIT);

		waits += plan.runs;
		reads += stage_blocks(block + 1, block + 1 + reach, U8_MAX, false) > 0;
	}
	assert_int_equal(waits, 3);
	assert_int_equal(reads, 1 + 200 / LIMIT);
	assert_int_equal(engine.cache->resident, 200);
	assert_int_equal(waste, 0);
}

static void staging_passes_over_what_is_here_and_stops_at_the_last_sector(void **state)
{
	serve(&engine, 0, 8, 0);
	serve(&engine, 16, 1, MLC_WRITE);
	assert_int_equal(stage_blocks(0, 1, U8_MAX, false), 0);
	stage_blocks(0, 5, 0x07, false);
	expect_runs(&plan, "8-15 24-34");
	assert_int_equal(engine.cache->resident, 2);
	assert_int_equal(valid_in(&engine, 4), 0x07);
}

static void a_staged_block_is_a_miss_that_needs_no_origin(void **state)
{
	stage_blocks(0, 2, U8_MAX, false);
	commit(&engine, &plan, 0, 16, 0);
	assert_int_equal(plan.hits + plan.runs, 0);
	assert_int_equal(plan.stage_hits, 2);
	mlc_plan_settle(&engine, &plan, false);
	assert_int_equal(engine.cache->resident, 2);
}

static void a_bypassing_stream_drops_a_staged_block_once_it_has_read_all_of_it(void **state)
{
	stage_blocks(0, 2, U8_MAX, false);
	assert_int_equal(serve(&engine, 0, 11, MLC_NO_ADMIT), 0);
	assert_int_equal(slot_of(&engine, 0), MLC_NONE);
	assert_int_equal(serve(&engine, 11, 5, MLC_NO_ADMIT), 0);
	assert_int_equal(engine.cache->index.count, 0);
}

static void a_write_around_or_a_discard_drops_a_staged_block(void **state)
{
	stage_blocks(0, 2, U8_MAX, false);
	serve(&engine, 2, 1, MLC_WRITE | MLC_NO_ADMIT);
	mlc_engine_forget(&engine, slot_of(&engine, 1), 0x01);
	assert_int_equal(engine.cache->index.count, 0);
}

static void blocks_that_are_pushed_out_unused_narrow_the_window(void **state)
{
	stage_blocks(0, RING + 1, U8_MAX, false);
	assert_false(is_staged(0));
	assert_true(is_staged(1));
	assert_int_equal(reach_of(1023, 3, 0, LIMIT), 2 * 8);
	stage_blocks(256, 256 + 200, U8_MAX, false);
	stage_blocks(512, 512 + RING, U8_MAX, false);
	assert_int_equal(engine.cache->index.count, RING + 1);
	assert_int_equal(reach_of(2047, 3, 0, LIMIT), 0);
	assert_int_equal(reach_of(4095, 500, 0, LIMIT), 2 * 8);
}

static bool provide_for_even_blocks(void *context, u32 slot)
{
	return mlc_slot_block(engine.cache, slot) % 2 == 0;
}

static void nothing_stays_staged_without_memory_or_after_a_failure(void **state)
{
	engine.provide = provide_for_even_blocks;
	stage_blocks(0, 4, U8_MAX, true);
	expect_runs(&plan, "0-7 16-23");
	assert_int_equal(engine.cache->index.count, 0);
	assert_true(waste > 0);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, with_stage, check_and_free)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(only_a_stream_of_reads_that_miss_is_read_ahead),
		TEST(the_window_grows_with_the_stream_up_to_a_quarter_of_the_ring),
		TEST(a_long_stream_waits_only_at_first_and_reads_a_window_at_a_time),
		TEST(staging_passes_over_what_is_here_and_stops_at_the_last_sector),
		TEST(a_staged_block_is_a_miss_that_needs_no_origin),
		TEST(a_bypassing_stream_drops_a_staged_block_once_it_has_read_all_of_it),
		TEST(a_write_around_or_a_discard_drops_a_staged_block),
		TEST(blocks_that_are_pushed_out_unused_narrow_the_window),
		TEST(nothing_stays_staged_without_memory_or_after_a_failure),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
