/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Short paths for a caller whose origin answers at once, as the simulator's does. Nothing needs to
 * be looked up first or pinned then, so each block is dealt with in one step. They give what a
 * plan's full steps give, for an engine that has no spare slots and no provide().
 */
#ifndef MLC_ENGINE_INSTANT_H
#define MLC_ENGINE_INSTANT_H

#include "engine/plan.h"

/* The state of one span, which starts from mlc_instant_begin(). */
struct mlc_instant {
	struct mlc_access access; /* the next one */
	u8 asked; /* its sectors */
	bool refused; /* a block has got no slot */
};

static __always_inline void mlc_instant_begin(struct mlc_instant *instant,
					      const struct mlc_plan *plan)
{
	instant->access = mlc_access_of(&plan->span, 0);
	instant->asked = mlc_plan_asked(plan, 0);
	instant->refused = false;
}

/* Returns false if the span has no further block. */
static __always_inline bool mlc_instant_next(struct mlc_instant *instant,
					     const struct mlc_plan *plan)
{
	struct mlc_access *access = &instant->access;

	access->block++;
	if (++access->offset + 1 < access->blocks) {
		access->flags &= ~(u32)MLC_PARTIAL_HEAD;
		instant->asked = U8_MAX;
		return true;
	}
	access->flags = plan->span.flags & ~(u32)MLC_PARTIAL_HEAD;
	instant->asked = plan->tail;
	return access->offset < access->blocks;
}

/* Shows the policy an access to the block that has @slot, which may be MLC_NONE. */
static __always_inline void mlc_instant_show(struct mlc_engine *engine,
					     const struct mlc_access *access, u32 slot,
					     struct mlc_outcome *outcome)
{
	if (slot) {
		outcome->slot = slot;
		outcome->hit = true;
		mlc_engine_hit(engine, slot, access);
	} else {
		mlc_cache_admit(engine->cache, access, MLC_NONE, outcome);
	}
}

/* Serves the next block of a read. Unless it is a hit, all of @outcome is set. */
static __always_inline void mlc_instant_read(struct mlc_engine *engine, struct mlc_plan *plan,
					     struct mlc_instant *instant,
					     struct mlc_outcome *outcome)
{
	struct mlc_cache *cache = engine->cache;
	u32 slot = mlc_cache_find(cache, instant->access.block);
	u32 offset = instant->access.offset;
	u8 missing = (u8)~mlc_slot_valid(cache, slot), needed = instant->asked & missing;

	mlc_instant_show(engine, &instant->access, slot, outcome);
	if (needed && outcome->slot) {
		if (needed != missing)
			needed = mlc_plan_to_fill(plan, offset, missing);
		mlc_slot_set_valid(cache, outcome->slot, (u8)~missing | needed);
	}
	plan->origin[offset] = needed;
	/* An earlier block of the span that has been evicted again cannot be served or filled. */
	if (!slot && unlikely(outcome->victim_block - plan->span.first < offset) &&
	    outcome->victim) {
		offset = (u32)(outcome->victim_block - plan->span.first);
		plan->origin[offset] = mlc_plan_asked(plan, offset);
	}
}

static __always_inline void mlc_instant_end_read(struct mlc_plan *plan)
{
	mlc_plan_count(plan);
	if (plan->runs > 1 && plan->bridges)
		mlc_plan_bridge(plan);
}

/* The same for a write. */
static __always_inline void mlc_instant_write(struct mlc_engine *engine, struct mlc_plan *plan,
					      struct mlc_instant *instant,
					      struct mlc_outcome *outcome)
{
	struct mlc_cache *cache = engine->cache;
	u32 slot = mlc_cache_find(cache, instant->access.block);

	plan->origin[instant->access.offset] = mlc_slot_dirty(cache, slot);
	mlc_instant_show(engine, &instant->access, slot, outcome);
	slot = outcome->slot;
	plan->slots[instant->access.offset] = slot;
	if (!slot) {
		instant->refused = true;
		return;
	}
	mlc_slot_set_valid(cache, slot, mlc_slot_valid(cache, slot) | instant->asked);
	if (plan->span.flags & MLC_DIRTIES)
		mlc_cache_set_dirty(cache, slot, true);
}

/* If the write stays in the cache, this sets plan->runs to 0 and leaves the rest undefined. */
static __always_inline void mlc_instant_end_write(struct mlc_engine *engine, struct mlc_plan *plan,
						  const struct mlc_instant *instant)
{
	if (plan->span.flags & MLC_DIRTIES && !instant->refused)
		plan->runs = 0;
	else
		mlc_plan_send_through(engine, plan);
}

/* Whether the block that has @slot, which may be MLC_NONE, is either absent or all valid. */
static inline bool mlc_instant_is_whole(const struct mlc_engine *engine, u32 slot)
{
	return !slot || mlc_slot_valid(engine->cache, slot) == U8_MAX;
}

/* Serves a @span that reads all of one such block, with no plan. A miss is one run of all of it. */
static __always_inline void mlc_instant_read_block(struct mlc_engine *engine,
						   const struct mlc_span *span, u32 slot,
						   struct mlc_outcome *outcome)
{
	const struct mlc_access access = mlc_access_of(span, 0);

	mlc_instant_show(engine, &access, slot, outcome);
	if (!slot && outcome->slot)
		mlc_slot_set_valid(engine->cache, outcome->slot, U8_MAX);
}

#endif
