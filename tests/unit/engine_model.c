// SPDX-License-Identifier: GPL-2.0
/* Random requests: plans against a model that goes sector by sector, and the short paths. */
#include <string.h>

#include "engine.h"
#include "engine/instant.h"

#define BLOCKS 16U
#define SECTORS (8 * BLOCKS)

struct request {
	u32 start;
	u32 end;
	u32 flags;
	u32 run;
};

/* LRU. */
struct naive {
	u32 capacity;
	u64 time;
	u64 used[BLOCKS]; /* when last; 0 if absent */
	bool valid[SECTORS];
	bool origin[SECTORS]; /* for the last request */
};

static struct request random_request(u32 write_flags)
{
	struct request request = { .start = random_below(SECTORS), .run = random_below(2) };
	u32 sectors = 1 + random_below(one_in(6) ? SECTORS : one_in(2) ? 24 : 4);

	if (one_in(6)) {
		request.start &= ~7U;
		sectors = 8;
	}
	request.end = min(request.start + sectors, SECTORS);
	request.flags = one_in(2) ? write_flags : one_in(2) ? BRIDGES : 0;
	if (one_in(8))
		request.flags = (request.flags & ~MLC_DIRTIES) | MLC_NO_ADMIT;
	return request;
}

static void naive_access(struct naive *naive, u32 block, bool admit)
{
	u32 resident = 0, oldest = 0;

	if (!naive->used[block] && !admit)
		return;
	for (u32 i = 0; i < BLOCKS; i++)
		if (naive->used[i] && (!resident++ || naive->used[i] < naive->used[oldest]))
			oldest = i;
	if (!naive->used[block] && resident == naive->capacity) {
		naive->used[oldest] = 0;
		memset(&naive->valid[8 * oldest], 0, 8);
	}
	naive->used[block] = ++naive->time;
}

/* A cached block that lacks a sector which is asked for gets all that it lacks. */
static void fill_blocks(struct naive *naive)
{
	for (u32 block = 0; block < BLOCKS; block++)
		if (naive->used[block] && memchr(&naive->origin[8 * block], true, 8))
			for (u32 i = 8 * block; i < 8 * block + 8; i++)
				naive->origin[i] = !naive->valid[i];
}

/* The one run grows at either end, over the missing sectors of a cached block. */
static void fill_ends(struct naive *naive, const struct request *request)
{
	bool streams = request->run && request->start / 8 != (request->end - 1) / 8;

	for (u32 i = request->start; i % 8 && naive->origin[i]; i--)
		naive->origin[i - 1] = naive->used[i / 8] && !naive->valid[i - 1];
	for (u32 i = request->end; !streams && i % 8 && naive->origin[i - 1]; i++)
		naive->origin[i] = naive->used[i / 8] && !naive->valid[i];
}

static void naive_serve(struct naive *naive, const struct request *request)
{
	bool write = request->flags & MLC_WRITE;
	u32 first = SECTORS, last = 0;

	for (u32 block = request->start / 8; 8 * block < request->end; block++)
		naive_access(naive, block, !(request->flags & MLC_NO_ADMIT));
	for (u32 i = 0; i < SECTORS; i++)
		naive->origin[i] =
			i >= request->start && i < request->end && (write || !naive->valid[i]);
	if (request->flags & BRIDGES)
		fill_ends(naive, request);
	else if (!write)
		fill_blocks(naive);
	for (u32 i = 0; i < SECTORS; i++) {
		if (!naive->origin[i])
			continue;
		naive->valid[i] = naive->used[i / 8];
		first = min(first, i);
		last = i;
	}
	for (u32 i = first; request->flags & BRIDGES && i < last; i++)
		naive->origin[i] = true;
}

static void expect_as_naive(const struct mlc_plan *plan, const struct naive *naive)
{
	u32 runs = 0, blocks = 0, sectors = 0;
	bool origin[SECTORS] = {};
	struct mlc_run run = {};

	while (mlc_plan_next_run(plan, &run))
		memset(&origin[8 * plan->span.first + run.start], true, run.end - run.start);
	assert_memory_equal(origin, naive->origin, sizeof(origin));
	for (u32 i = 0; i < SECTORS; i++) {
		runs += origin[i] && (!i || !origin[i - 1]);
		blocks += i % 8 == 0 && memchr(&origin[i], true, 8);
		sectors += origin[i];
	}
	assert_int_equal(plan->runs, runs);
	assert_int_equal(plan->origin_blocks, blocks);
	assert_int_equal(plan->origin_sectors, sectors);
}

static void plan_in_full(struct mlc_engine *engine, struct mlc_plan *plan)
{
	access_all(engine, plan);
	mlc_plan_commit(engine, plan);
	mlc_plan_settle(engine, plan, false);
}

static void plans_move_the_sectors_that_the_naive_cache_does(void **state)
{
	for (u32 round = 0; round < 100; round++) {
		struct naive naive = { .capacity = 1 + random_below(BLOCKS) };
		struct mlc_engine engine;
		struct mlc_plan plan;

		make_engine(&engine, &mlc_policy_lru, naive.capacity, random_below(2) * 4, NULL);
		for (u32 i = 0; i < 200; i++) {
			struct request request = random_request(MLC_WRITE);

			describe(&plan, request.start, request.end - request.start, request.flags,
				 request.run);
			plan_in_full(&engine, &plan);
			naive_serve(&naive, &request);
			expect_as_naive(&plan, &naive);
			for (u32 at = 0; at < SECTORS; at++)
				assert_int_equal(valid_in(&engine, at / 8) >> at % 8 & 1,
						 naive.valid[at]);
		}
		expect_no_pins(&engine);
		mlc_engine_free(&engine);
	}
}

static void plan_at_once(struct mlc_engine *engine, struct mlc_plan *plan)
{
	u32 slot = slot_of(engine, plan->span.first);
	bool write = plan->span.flags & MLC_WRITE;
	struct mlc_instant instant;
	struct mlc_outcome outcome;

	if (!write && plan->span.blocks == 1 && mlc_plan_asked(plan, 0) == U8_MAX &&
	    mlc_instant_is_whole(engine, slot)) {
		mlc_instant_read_block(engine, &plan->span, slot, &outcome);
		plan->origin[0] = outcome.hit ? 0 : U8_MAX;
		mlc_plan_count(plan);
		return;
	}
	mlc_instant_begin(&instant, plan);
	do {
		if (write)
			mlc_instant_write(engine, plan, &instant, &outcome);
		else
			mlc_instant_read(engine, plan, &instant, &outcome);
	} while (mlc_instant_next(&instant, plan));
	if (write)
		mlc_instant_end_write(engine, plan, &instant);
	else
		mlc_instant_end_read(plan);
}

static void compare_paths(const struct mlc_policy *policy, u32 capacity)
{
	struct mlc_engine slow, fast;
	struct mlc_plan full, quick;

	make_engine(&slow, policy, capacity, 0, NULL);
	make_engine(&fast, policy, capacity, 0, NULL);
	for (u32 i = 0; i < 1000; i++) {
		struct request request = random_request(one_in(4) ? MLC_WRITE : DIRTYING);

		describe(&full, request.start, request.end - request.start, request.flags,
			 request.run);
		quick = full;
		plan_in_full(&slow, &full);
		plan_at_once(&fast, &quick);
		assert_int_equal(quick.runs, full.runs);
		if (full.runs)
			assert_memory_equal(quick.origin, full.origin, full.span.blocks);
		assert_memory_equal(fast.cache->index.entries, slow.cache->index.entries,
				    (capacity + 1) * sizeof(struct mlc_entry));
	}
	mlc_engine_free(&slow);
	mlc_engine_free(&fast);
}

static void the_short_paths_do_what_the_full_steps_do_under_every_policy(void **state)
{
	for (u32 i = 0; mlc_policies[i]; i++)
		for (u32 capacity = 1; capacity < BLOCKS; capacity += 4)
			compare_paths(mlc_policies[i], capacity);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(plans_move_the_sectors_that_the_naive_cache_does),
		cmocka_unit_test(the_short_paths_do_what_the_full_steps_do_under_every_policy),
	};

	return cmocka_run_group_tests(tests, seeded_setup, NULL);
}
