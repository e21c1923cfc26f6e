/* SPDX-License-Identifier: GPL-2.0 */
/* Takes requests through an engine, for the tests of its parts. A block is eight sectors. */
#ifndef MLC_TESTS_ENGINE_H
#define MLC_TESTS_ENGINE_H

#include <stdio.h>

#include "engine/plan.h"
#include "engine/stream.h"
#include "seeded.h"

#define DIRTYING (MLC_WRITE | MLC_DIRTIES)

/* For the flags below, besides those of an access. */
#define BRIDGES (1U << 30)

static inline void make_engine(struct mlc_engine *engine, const struct mlc_policy *policy,
			       u32 capacity, u32 spare, int *waste)
{
	const struct mlc_config config = { policy, .capacity = capacity, .spare = spare };

	assert_int_equal(mlc_engine_init(engine, &config, waste), 0);
}

/* @run is the number of blocks of its stream that came before it. */
static inline void describe(struct mlc_plan *plan, u64 sector, u32 sectors, u32 flags, u32 run)
{
	assert_int_equal(mlc_span_cut(&plan->span, sector, sectors, 3, flags & ~BRIDGES), sectors);
	plan->span.run = run;
	mlc_plan_init(plan, sector, sectors, 3, flags & BRIDGES);
}

static inline void access_all(struct mlc_engine *engine, struct mlc_plan *plan)
{
	struct mlc_outcome outcome;

	mlc_plan_look(engine, plan);
	for (u32 i = 0; i < plan->span.blocks; i++)
		mlc_plan_access(engine, plan, i, &outcome);
}

static inline void commit(struct mlc_engine *engine, struct mlc_plan *plan, u64 sector, u32 sectors,
			  u32 flags)
{
	describe(plan, sector, sectors, flags, 0);
	access_all(engine, plan);
	mlc_plan_commit(engine, plan);
}

/* Returns the number of runs. */
static inline u32 serve(struct mlc_engine *engine, u64 sector, u32 sectors, u32 flags)
{
	struct mlc_plan plan;

	commit(engine, &plan, sector, sectors, flags);
	mlc_plan_settle(engine, &plan, false);
	return plan.runs;
}

static inline u32 slot_of(const struct mlc_engine *engine, u64 block)
{
	return mlc_cache_find(engine->cache, block);
}

static inline u8 valid_in(const struct mlc_engine *engine, u64 block)
{
	return mlc_slot_valid(engine->cache, slot_of(engine, block));
}

/* @expected has the runs' first and last sectors, as in "0-7 16-19". */
static inline void expect_runs(const struct mlc_plan *plan, const char *expected)
{
	u64 base = plan->span.first * 8;
	struct mlc_run run = {};
	char text[256] = "";
	int length = 0;
	u32 runs = 0;

	for (; mlc_plan_next_run(plan, &run); runs++)
		length += sprintf(text + length, "%s%llu-%llu", runs ? " " : "", base + run.start,
				  base + run.end - 1);
	assert_string_equal(text, expected);
	assert_int_equal(plan->runs, runs);
}

static inline void expect_no_pins(const struct mlc_engine *engine)
{
	for (u32 slot = 0; slot <= engine->cache->index.high; slot++)
		assert_false(mlc_slot_busy(engine->cache, slot));
}

#endif
