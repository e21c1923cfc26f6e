// SPDX-License-Identifier: GPL-2.0
/* Plans when memory or the origin fails, writes that stay, and pairs. */
#include "engine.h"

#define EDGE (8 * MLC_EXTENT_BLOCKS) /* the first sector of the second extent */

static struct mlc_engine engine;
static struct mlc_plan plan, second;

static int with_lru(void **state)
{
	make_engine(&engine, &mlc_policy_lru, 8, 4, NULL);
	return 0;
}

static int check_and_free(void **state)
{
	expect_no_pins(&engine);
	mlc_engine_free(&engine);
	return 0;
}

static bool provide_but_for_block_1(void *context, u32 slot)
{
	return mlc_slot_block(engine.cache, slot) != 1;
}

static bool is_dirty(u64 block)
{
	return mlc_slot_dirty(engine.cache, slot_of(&engine, block));
}

static void a_read_without_memory_gets_only_what_it_asks_for_in_its_own(void **state)
{
	engine.provide = provide_but_for_block_1;
	commit(&engine, &plan, 4, 6, 0);
	expect_runs(&plan, "0-9");
	assert_int_equal(plan.cached[0], U8_MAX);
	assert_int_equal(plan.cached[1], 0);
	mlc_plan_settle(&engine, &plan, false);
	assert_true(mlc_slot_resident(engine.cache, slot_of(&engine, 1)));
	assert_int_equal(valid_in(&engine, 1), 0);

	engine.provide = NULL;
	assert_int_equal(serve(&engine, 8, 2, 0), 1);
	assert_int_equal(valid_in(&engine, 1), U8_MAX);
}

static void a_write_stays_only_if_all_of_it_can(void **state)
{
	assert_int_equal(serve(&engine, 16, 8, DIRTYING), 0);
	engine.provide = provide_but_for_block_1;
	commit(&engine, &plan, 2, 20, DIRTYING);
	expect_runs(&plan, "2-21");
	assert_false(plan.span.flags & MLC_DIRTIES);
	mlc_plan_settle(&engine, &plan, false);
	assert_int_equal(valid_in(&engine, 0), 0xfc);
	assert_false(is_dirty(0));
	assert_false(is_dirty(1));
	assert_true(is_dirty(2));
}

static void a_write_keeps_its_own_dirty_victims_until_the_spare_slots_run_out(void **state)
{
	assert_int_equal(serve(&engine, 0, 8 * 12, DIRTYING), 0);
	assert_false(mlc_slot_resident(engine.cache, slot_of(&engine, 0)));
	assert_true(is_dirty(0));
	assert_int_equal(serve(&engine, 0, 8, MLC_NO_ADMIT), 0);
	assert_int_equal(serve(&engine, 800, 8, DIRTYING), 1);
}

static void a_failed_fill_leaves_only_what_was_valid_before(void **state)
{
	serve(&engine, 0, 2, MLC_WRITE);
	commit(&engine, &plan, 0, 16, 0);
	mlc_plan_settle(&engine, &plan, true);
	assert_int_equal(valid_in(&engine, 0), 0x03);
	assert_int_equal(slot_of(&engine, 1), MLC_NONE);
}

static void a_failed_write_leaves_its_sectors_unknown(void **state)
{
	serve(&engine, 0, 8, 0);
	commit(&engine, &plan, 2, 4, MLC_WRITE);
	mlc_plan_settle(&engine, &plan, true);
	assert_int_equal(valid_in(&engine, 0), 0xc3);
}

static void narrowing_leaves_the_missing_sectors_that_were_asked_for(void **state)
{
	serve(&engine, 10, 3, MLC_WRITE);
	commit(&engine, &plan, 3, 17, BRIDGES);
	expect_runs(&plan, "0-23");
	assert_int_equal(plan.cached[1], 0xe3);
	assert_true(mlc_plan_narrow(&plan));
	expect_runs(&plan, "3-9 13-19");
	assert_false(mlc_plan_narrow(&plan));
	mlc_plan_settle(&engine, &plan, false);
	assert_int_equal(valid_in(&engine, 0), 0xf8);
	assert_int_equal(valid_in(&engine, 2), 0x0f);
}

/* Returns whether the two parts are joined. */
static bool serve_pair(u32 before, u32 after, u32 flags)
{
	bool joined;

	commit(&engine, &plan, EDGE - before, before, flags);
	assert_true(mlc_plan_pairs(&plan, after, 3));
	describe(&second, EDGE, after, flags, 0);
	mlc_plan_unpin(&engine, &plan);
	access_all(&engine, &second);
	mlc_plan_repin(&engine, &plan);
	mlc_plan_commit(&engine, &second);
	joined = mlc_plan_join(&plan, &second);
	mlc_plan_settle(&engine, &plan, false);
	mlc_plan_settle(&engine, &second, false);
	return joined;
}

static void a_bridging_pair_reads_what_is_valid_on_both_sides_of_the_edge(void **state)
{
	serve(&engine, EDGE - 8, 8, 0);
	serve(&engine, EDGE, 8, 0);
	assert_true(serve_pair(16, 16, BRIDGES));
	expect_runs(&plan, "2032-2047");
	expect_runs(&second, "2048-2063");
	assert_int_equal(plan.cached[1] | second.cached[0], 0);
}

static void writes_join_but_exact_reads_and_hits_do_not(void **state)
{
	assert_true(serve_pair(3, 3, MLC_WRITE));
	assert_false(serve_pair(8, 8, 0));
	assert_false(serve_pair(16, 8, BRIDGES));
	expect_runs(&plan, "2032-2039");
	expect_runs(&second, "");
}

static void only_a_first_part_that_needs_the_origin_pairs_and_only_with_one_extent(void **state)
{
	commit(&engine, &plan, EDGE - 8, 8, 0);
	mlc_plan_settle(&engine, &plan, false);
	assert_true(mlc_plan_pairs(&plan, EDGE, 3));
	assert_false(mlc_plan_pairs(&plan, EDGE + 1, 3));
	assert_false(mlc_plan_pairs(&plan, 0, 3));
	commit(&engine, &plan, EDGE - 8, 8, 0);
	mlc_plan_settle(&engine, &plan, false);
	assert_false(mlc_plan_pairs(&plan, 8, 3));
}

static void the_second_part_may_evict_the_first_whose_blocks_then_go_to_the_origin(void **state)
{
	serve(&engine, EDGE - 24, 8, 0);
	serve_pair(20, 8 * 7, 0);
	expect_runs(&plan, "2028-2047");
	assert_int_equal(plan.slots[0] | plan.slots[1] | plan.cached[0] | plan.cached[1], 0);
	assert_int_equal(valid_in(&engine, MLC_EXTENT_BLOCKS - 1), U8_MAX);
	assert_int_equal(valid_in(&engine, MLC_EXTENT_BLOCKS + 6), U8_MAX);
}

static void a_dirty_block_of_the_first_part_is_still_served_from_the_cache(void **state)
{
	serve(&engine, EDGE - 16, 8, DIRTYING);
	serve_pair(16, 8 * 8, 0);
	assert_false(mlc_slot_resident(engine.cache, plan.slots[0]));
	assert_int_equal(plan.slots[0], slot_of(&engine, MLC_EXTENT_BLOCKS - 2));
	expect_runs(&plan, "2040-2047");
}

static void admission_follows_the_mode_and_the_length_of_the_stream(void **state)
{
	const struct mlc_span read = { .run = 4 }, write = { .run = 4, .flags = MLC_WRITE };

	assert_int_equal(mlc_admission(&read, MLC_WRITEAROUND, false, 0), 0);
	assert_int_equal(mlc_admission(&read, MLC_WRITEBACK, false, 5), 0);
	assert_int_equal(mlc_admission(&read, MLC_WRITEBACK, false, 4), MLC_NO_ADMIT);
	assert_int_equal(mlc_admission(&write, MLC_WRITEBACK, false, 4), MLC_NO_ADMIT);
	assert_int_equal(mlc_admission(&write, MLC_WRITEBACK, false, 0), DIRTYING);
	assert_int_equal(mlc_admission(&write, MLC_WRITEBACK, true, 0), MLC_WRITE);
	assert_int_equal(mlc_admission(&write, MLC_WRITETHROUGH, false, 0), MLC_WRITE);
	assert_int_equal(mlc_admission(&write, MLC_WRITEAROUND, true, 0), MLC_WRITE | MLC_NO_ADMIT);
	assert_int_equal(mlc_kb_to_blocks(5, 3, true), 2);
	assert_int_equal(mlc_kb_to_blocks(5, 3, false), 1);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, with_lru, check_and_free)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(a_read_without_memory_gets_only_what_it_asks_for_in_its_own),
		TEST(a_write_stays_only_if_all_of_it_can),
		TEST(a_write_keeps_its_own_dirty_victims_until_the_spare_slots_run_out),
		TEST(a_failed_fill_leaves_only_what_was_valid_before),
		TEST(a_failed_write_leaves_its_sectors_unknown),
		TEST(narrowing_leaves_the_missing_sectors_that_were_asked_for),
		TEST(a_bridging_pair_reads_what_is_valid_on_both_sides_of_the_edge),
		TEST(writes_join_but_exact_reads_and_hits_do_not),
		TEST(only_a_first_part_that_needs_the_origin_pairs_and_only_with_one_extent),
		TEST(the_second_part_may_evict_the_first_whose_blocks_then_go_to_the_origin),
		TEST(a_dirty_block_of_the_first_part_is_still_served_from_the_cache),
		cmocka_unit_test(admission_follows_the_mode_and_the_length_of_the_stream),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
