// SPDX-License-Identifier: GPL-2.0
#include "engine/plan.h"
#include "engine/stage.h"

/* The lowest bit that is set, and all above it. */
static u8 from_first(u8 sectors)
{
	return sectors | (u8)-sectors;
}

/* The highest bit that is set, and all below it. */
static u8 up_to_last(u8 sectors)
{
	return (u8)((1U << fls(sectors)) - 1);
}

/* Takes back the dirty mark that mlc_plan_access() gave the slot, if it had none before. */
static void unmark(struct mlc_engine *engine, const struct mlc_plan *plan, u32 offset)
{
	if (plan->span.flags & MLC_DIRTIES && plan->slots[offset] && !plan->origin[offset])
		mlc_cache_set_dirty(engine->cache, plan->slots[offset], false);
}

static void use_staged(struct mlc_engine *engine, struct mlc_plan *plan, u32 offset)
{
	u32 slot = plan->slots[offset];

	if (!(plan->span.flags & MLC_WRITE)) {
		plan->used_stage = true;
		/* If the block was not admitted, the stream's next read still needs its rest. */
		if (offset + 1 == plan->span.blocks && plan->tail != U8_MAX &&
		    mlc_slot_staged(engine->cache, slot))
			return;
		plan->stage_hits++;
		mlc_stage_note_use(engine);
	}
	mlc_cache_unstage(engine->cache, slot);
}

/*
 * Pinning comes after all the accesses, so that the policy chooses among the same blocks however
 * the requests are cut. Returns true if every block got a slot with room for its data. A write's
 * own dirty victim counts as one that did: it lingers, or else the caller has written it back.
 */
static bool pin_slots(struct mlc_engine *engine, struct mlc_plan *plan)
{
	struct mlc_cache *cache = engine->cache;
	bool all = true;

	for (u32 i = 0; i < plan->span.blocks; i++) {
		u32 slot = mlc_plan_slot(engine, plan, i);

		all &= plan->slots[i] != MLC_NONE;
		plan->slots[i] = slot;
		if (!slot)
			continue;
		if (engine->provide && !mlc_slot_valid(cache, slot) &&
		    !engine->provide(cache->context, slot)) {
			unmark(engine, plan, i);
			plan->slots[i] = MLC_NONE;
			all = false;
			continue;
		}
		mlc_cache_pin(cache, slot);
		if (unlikely(plan->cached[i]))
			use_staged(engine, plan, i);
	}
	return all;
}

static void choose_write(struct mlc_engine *engine, struct mlc_plan *plan, bool all_cached)
{
	bool stays = plan->span.flags & MLC_DIRTIES && all_cached;

	for (u32 i = 0; i < plan->span.blocks; i++) {
		u8 asked = mlc_plan_asked(plan, i);

		if (!stays)
			unmark(engine, plan, i);
		plan->cached[i] = plan->slots[i] ? asked : 0;
		plan->origin[i] = stays ? 0 : asked;
	}
	if (!stays)
		plan->span.flags &= ~(u32)MLC_DIRTIES;
}

void mlc_plan_send_through(struct mlc_engine *engine, struct mlc_plan *plan)
{
	plan->evicted = true;
	for (u32 i = 0; i < plan->span.blocks; i++)
		plan->slots[i] = mlc_plan_slot(engine, plan, i);
	choose_write(engine, plan, false);
	mlc_plan_count(plan);
}

u8 mlc_plan_to_fill(const struct mlc_plan *plan, u32 offset, u8 missing)
{
	u8 before = offset ? 0 : plan->before;
	u8 after = offset + 1 < plan->span.blocks ? 0 : plan->after;
	u8 asked = mlc_plan_asked(plan, offset);

	/* In one run, a sector that was not asked for must touch one that was. */
	if (plan->bridges) {
		before &= (u8)~up_to_last((u8)~missing & (u8)(before << 1 | before));
		after &= (u8)~from_first((u8)~missing & (u8)(after >> 1 | after));
	}
	return missing & (asked | before | after);
}

/*
 * Makes one run of all the plan's. It also reaches the start of the span if @back, and its end if
 * @onwards.
 */
static void bridge(struct mlc_plan *plan, bool back, bool onwards)
{
	u32 first = 0, last = plan->span.blocks - 1;
	u8 first_mask = U8_MAX, last_mask = U8_MAX;

	if (!back) {
		while (!plan->origin[first])
			first++;
		first_mask = from_first(plan->origin[first]);
	}
	if (!onwards) {
		while (!plan->origin[last])
			last--;
		last_mask = up_to_last(plan->origin[last]);
	}
	for (u32 i = first; i <= last; i++)
		plan->origin[i] |= mlc_plan_asked(plan, i) & (i == first ? first_mask : U8_MAX) &
				   (i == last ? last_mask : U8_MAX);
}

void mlc_plan_bridge(struct mlc_plan *plan)
{
	bridge(plan, false, false);
	mlc_plan_count(plan);
}

static void choose_read(const struct mlc_engine *engine, struct mlc_plan *plan)
{
	u8 any = 0, fills = 0;

	/* Such a read needs the origin only if it has evicted a block of its own. */
	if (plan->complete) {
		plan->before = 0;
		plan->after = 0;
	}
	for (u32 i = 0; i < plan->span.blocks; i++) {
		u8 missing = (u8)~mlc_slot_valid(engine->cache, plan->slots[i]);
		u8 needed = mlc_plan_asked(plan, i) & missing;

		if (needed && plan->slots[i] && needed != missing)
			needed = mlc_plan_to_fill(plan, i, missing);
		plan->origin[i] = needed;
		plan->cached[i] = plan->slots[i] ? needed : 0;
		any |= needed;
		fills |= plan->cached[i];
	}
	plan->fills = fills;
	if (any && plan->bridges)
		bridge(plan, false, false);
}

void mlc_plan_count(struct mlc_plan *plan)
{
	u32 runs = 0, blocks = 0, bits = 0;
	u8 previous = 0;

	for (u32 i = 0; i < plan->span.blocks; i++) {
		u8 sectors = plan->origin[i];

		if (sectors) {
			runs += sectors == U8_MAX ? 1 : mlc_runs_in(sectors);
			runs -= sectors & (previous >> 7);
			bits += sectors == U8_MAX ? 8 : hweight8(sectors);
			blocks++;
		}
		previous = sectors;
	}
	plan->runs = (u16)runs;
	plan->origin_blocks = (u16)blocks;
	plan->origin_sectors = (u16)bits;
}

void mlc_plan_commit(struct mlc_engine *engine, struct mlc_plan *plan)
{
	bool all_cached;

	plan->fills = false;
	plan->used_stage = false;
	plan->stage_hits = 0;
	all_cached = pin_slots(engine, plan);
	if (plan->span.flags & MLC_WRITE)
		choose_write(engine, plan, all_cached);
	else
		choose_read(engine, plan);
	mlc_plan_count(plan);
}

bool mlc_plan_narrow(struct mlc_plan *plan)
{
	bool narrowed = false;

	for (u32 i = 0; i < plan->span.blocks; i++) {
		if (!plan->slots[i])
			continue;
		plan->cached[i] &= mlc_plan_asked(plan, i);
		narrowed |= plan->origin[i] != plan->cached[i];
		plan->origin[i] = plan->cached[i];
	}
	mlc_plan_count(plan);
	return narrowed;
}

void mlc_plan_settle(struct mlc_engine *engine, const struct mlc_plan *plan, bool failed)
{
	struct mlc_cache *cache = engine->cache;

	for (u32 i = 0; i < plan->span.blocks; i++) {
		u32 slot = plan->slots[i];
		u8 valid;

		if (!slot)
			continue;
		valid = mlc_slot_valid(cache, slot);
		valid = failed ? valid & (u8)~plan->cached[i] : valid | plan->cached[i];
		mlc_slot_set_valid(cache, slot, valid);
		/* Another plan that has it pinned may be about to put something in. */
		if (unlikely(!valid) && cache->index.entries[slot].pins == 1)
			mlc_cache_remove(cache, slot);
		mlc_cache_unpin(cache, slot);
	}
}

/* A slot without flags is kept by its pins alone, and the policy does not know of it. */
static bool has_flags(const struct mlc_engine *engine, u32 slot)
{
	return engine->cache->index.entries[slot].flags;
}

void mlc_plan_unpin(struct mlc_engine *engine, const struct mlc_plan *first)
{
	for (u32 i = 0; i < first->span.blocks; i++)
		if (has_flags(engine, first->slots[i]))
			mlc_cache_unpin(engine->cache, first->slots[i]);
}

void mlc_plan_repin(struct mlc_engine *engine, struct mlc_plan *first)
{
	bool lost = false;

	first->evicted = true;
	for (u32 i = 0; i < first->span.blocks; i++) {
		u32 slot = mlc_plan_slot(engine, first, i);

		if (has_flags(engine, slot))
			mlc_cache_pin(engine->cache, slot);
		if (slot == first->slots[i])
			continue;
		first->slots[i] = MLC_NONE;
		first->cached[i] = 0;
		first->origin[i] = mlc_plan_asked(first, i);
		lost = true;
	}
	if (lost && first->bridges)
		bridge(first, false, false);
	if (lost)
		mlc_plan_count(first);
}

bool mlc_plan_join(struct mlc_plan *first, struct mlc_plan *second)
{
	if (!first->runs || !second->runs)
		return false;
	if (first->span.flags & MLC_WRITE)
		return true;
	if (!first->bridges)
		return false;
	bridge(first, false, true);
	bridge(second, true, false);
	mlc_plan_count(first);
	mlc_plan_count(second);
	return true;
}

/* The first bit of origin[] from @position on that is @set, or the end of the span. */
static u32 next_bit(const struct mlc_plan *plan, u32 position, bool set)
{
	u8 wanted = (u8)(U8_MAX << (position & 7));

	for (u32 i = position >> MLC_MASK_SHIFT; i < plan->span.blocks; i++, wanted = U8_MAX) {
		u8 found = (set ? plan->origin[i] : (u8)~plan->origin[i]) & wanted;

		if (found)
			return (i << MLC_MASK_SHIFT) + (u32)__ffs64(found);
	}
	return plan->span.blocks << MLC_MASK_SHIFT;
}

bool mlc_plan_next_run(const struct mlc_plan *plan, struct mlc_run *run)
{
	run->start = next_bit(plan, run->end, true);
	run->end = next_bit(plan, run->start, false);
	return run->end > run->start;
}
