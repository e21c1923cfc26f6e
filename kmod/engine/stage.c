// SPDX-License-Identifier: GPL-2.0
#include "engine/stage.h"

#define MIN_WINDOW 4U

/*
 * A block that is never asked for adds to the device's waste, and one that is asked for takes from
 * it. The window halves with each WASTE_STEP. It still grows with the stream, so a long stream is
 * read ahead again and pays the waste off.
 */
#define WASTE_PER_BLOCK 3
#define WASTE_STEP 256
#define MAX_WASTE (10 * WASTE_STEP)

/* Shards race to do this, and a lost update does no harm. */
static void add_waste(struct mlc_engine *engine, int blocks)
{
	int waste = READ_ONCE(*engine->waste);
	int sum = clamp(waste + blocks, 0, MAX_WASTE);

	if (sum != waste)
		WRITE_ONCE(*engine->waste, sum);
}

void mlc_stage_note_use(struct mlc_engine *engine)
{
	add_waste(engine, -1);
}

/* Returns a power of two, or 0. The ring holds two windows for each of two streams. */
static u32 window_for(const struct mlc_engine *engine, const struct mlc_span *span, u32 limit)
{
	u32 most = min(limit, engine->stage_size / 4);
	u32 earned;

	if (!most || !span->run)
		return 0;
	earned = 2 * (span->run + span->blocks) >> READ_ONCE(*engine->waste) / WASTE_STEP;
	return earned > MIN_WINDOW ? 1U << (fls(min(earned, most)) - 1) : 0;
}

u32 mlc_stage_reach(const struct mlc_engine *engine, const struct mlc_plan *plan, u32 limit)
{
	const struct mlc_span *span = &plan->span;
	u32 window, into_window;

	/* The kernel reads ahead for those who go through its page cache. */
	if (span->flags & (MLC_WRITE | MLC_READAHEAD) || (!plan->runs && !plan->used_stage))
		return 0;
	window = window_for(engine, span, limit);
	if (!window)
		return 0;
	into_window = (u32)(span->first + span->blocks) & (window - 1);
	/* While the stream is being served, top up once in each window. */
	if (!plan->runs && into_window >= span->blocks)
		return 0;
	return 2 * window - into_window;
}

bool mlc_stage_look(const struct mlc_engine *engine, struct mlc_plan *plan, u64 first, u64 end)
{
	while (first < end && mlc_cache_find(engine->cache, first))
		first++;
	plan->span = (struct mlc_span){ .first = first, .blocks = (u32)(end - first) };
	return first < end;
}

/* Gives an absent block the ring's oldest place. Returns its slot, or MLC_NONE. */
static u32 stage(struct mlc_engine *engine, u64 block)
{
	u64 *place = &engine->stage[engine->stage_next];
	struct mlc_cache *cache = engine->cache;
	u32 slot = *place ? mlc_cache_find(cache, *place - 1) : MLC_NONE;

	if (mlc_slot_staged(cache, slot)) {
		mlc_cache_unstage(cache, slot);
		add_waste(engine, WASTE_PER_BLOCK);
	}
	slot = mlc_cache_stage(cache, block);
	if (!slot)
		return MLC_NONE;
	if (engine->provide && !engine->provide(cache->context, slot)) {
		mlc_cache_unstage(cache, slot);
		return MLC_NONE;
	}
	*place = block + 1;
	engine->stage_next = (engine->stage_next + 1) % engine->stage_size;
	mlc_cache_pin(cache, slot);
	return slot;
}

void mlc_stage_commit(struct mlc_engine *engine, struct mlc_plan *plan, u8 last)
{
	plan->head = U8_MAX;
	plan->tail = last;
	for (u32 i = 0; i < plan->span.blocks; i++) {
		u64 block = plan->span.first + i;
		bool wanted = engine->stage_size && !mlc_cache_find(engine->cache, block);

		plan->slots[i] = wanted ? stage(engine, block) : MLC_NONE;
		plan->origin[i] = plan->slots[i] ? mlc_plan_asked(plan, i) : 0;
		plan->cached[i] = plan->origin[i];
	}
	mlc_plan_count(plan);
}

void mlc_stage_settle(struct mlc_engine *engine, const struct mlc_plan *plan, bool failed)
{
	if (failed)
		add_waste(engine, WASTE_PER_BLOCK * plan->origin_blocks);
	mlc_plan_settle(engine, plan, failed);
}
