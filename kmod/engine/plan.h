/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A plan: what one span of a read or a write does. It is made in steps, with the engine locked
 * from the second to the fourth:
 *
 *  1. mlc_plan_init() notes which sectors are asked for.
 *  2. mlc_plan_look() looks up every block and changes nothing. The caller may then still wait,
 *     or choose the span's admission flags by what was found.
 *  3. mlc_plan_access() shows one block to the policy. It is called for each, in rising order.
 *  4. mlc_plan_commit() pins the slots and chooses the sectors for the origin.
 *  5. The caller moves the data, in the runs that mlc_plan_next_run() gives.
 *  6. mlc_plan_settle(), with the engine locked again, notes what is valid now and unpins.
 *
 * The caller keeps other plans away from the sectors that this one writes or fills.
 */
#ifndef MLC_ENGINE_PLAN_H
#define MLC_ENGINE_PLAN_H

#include <linux/bitops.h>

#include "engine/engine.h"

#define MLC_MASK_SHIFT 3 /* a mask has 1 << this many bits */

struct mlc_plan {
	struct mlc_span span;
	u8 head; /* the sectors of the first block from the span's start on */
	u8 tail; /* the sectors of the last block up to the span's end */

	/* Sectors of the first and the last block that a read may fill unasked. */
	u8 before;
	u8 after;

	bool bridges; /* a read makes one run, from its first missing sector to its last */
	bool complete; /* the look found every sector that is asked for */
	bool evicted; /* an access has freed a slot, so those from the look may be stale */
	bool fills;
	bool used_stage; /* a read found a staged block */

	u16 hits; /* blocks that were resident */
	u16 stage_hits; /* staged blocks that a read has used up */
	u16 runs;
	u16 origin_blocks; /* blocks that the runs touch */
	u16 origin_sectors; /* bits in origin[] */

	/* Each of these has an element for each block of the span. */
	u32 slots[MLC_EXTENT_BLOCKS]; /* MLC_NONE if the block is not cached */
	u8 origin[MLC_EXTENT_BLOCKS]; /* sectors that go to the origin or come from it */

	/*
	 * Sectors of the cache's copy that are written or filled. Those of origin[] that are not
	 * among them travel in the request's own memory.
	 */
	u8 cached[MLC_EXTENT_BLOCKS];
};

/* Bits @start up to @end of the plan's origin[], counted from the start of its first block. */
struct mlc_run {
	u32 start;
	u32 end;
};

/* The sectors of the block that holds @start, from that one on. A block is 1 << @shift sectors. */
static inline u8 mlc_mask_from(u64 start, u32 shift)
{
	return (u8)(U8_MAX << (((start & ((1ULL << shift) - 1)) << MLC_MASK_SHIFT) >> shift));
}

/* The sectors before @end, in the block that holds the last of them. */
static inline u8 mlc_mask_before(u64 end, u32 shift)
{
	return (u8)(U8_MAX >> (((-end & ((1ULL << shift) - 1)) << MLC_MASK_SHIFT) >> shift));
}

/* The span, which is set, describes @sectors from @sector on. */
static inline void mlc_plan_init(struct mlc_plan *plan, u64 sector, u32 sectors, u32 shift,
				 bool bridges)
{
	plan->head = mlc_mask_from(sector, shift);
	plan->tail = mlc_mask_before(sector + sectors, shift);
	plan->before = (u8)~plan->head;
	plan->after = (u8)~plan->tail;
	plan->bridges = bridges;
	/* The stream's next read needs the origin anyway, and should not wait for this one. */
	if (bridges && plan->span.run && plan->span.blocks > 1)
		plan->after = 0;
}

/* The sectors that the request has in the block at @offset. */
static inline u8 mlc_plan_asked(const struct mlc_plan *plan, u32 offset)
{
	return (offset ? U8_MAX : plan->head) &
	       (offset + 1 < plan->span.blocks ? U8_MAX : plan->tail);
}

static inline void mlc_plan_look(const struct mlc_engine *engine, struct mlc_plan *plan)
{
	u8 missing = 0;

	for (u32 i = 0; i < plan->span.blocks; i++) {
		u32 slot = mlc_cache_find(engine->cache, plan->span.first + i);

		plan->slots[i] = slot;
		missing |= mlc_plan_asked(plan, i) & (u8)~mlc_slot_valid(engine->cache, slot);
	}
	plan->complete = !missing;
	plan->evicted = false;
	plan->hits = 0;
}

/* The slot of the block at @offset, or MLC_NONE if the span's own accesses have evicted it. */
static inline u32 mlc_plan_slot(const struct mlc_engine *engine, const struct mlc_plan *plan,
				u32 offset)
{
	u32 slot = plan->slots[offset];

	if (plan->evicted && (mlc_slot_block(engine->cache, slot) != plan->span.first + offset ||
			      !mlc_slot_in_use(engine->cache, slot)))
		return MLC_NONE;
	return slot;
}

static __always_inline void mlc_plan_access(struct mlc_engine *engine, struct mlc_plan *plan,
					    u32 offset, struct mlc_outcome *outcome)
{
	const struct mlc_access access = mlc_access_of(&plan->span, offset);
	u32 slot = mlc_plan_slot(engine, plan, offset);
	struct mlc_cache *cache = engine->cache;

	/* Until the commit, these two arrays note what the slot was before the access. */
	plan->cached[offset] = mlc_slot_staged(cache, slot);
	plan->origin[offset] = mlc_slot_dirty(cache, slot);
	if (mlc_slot_resident(cache, slot)) {
		*outcome = (struct mlc_outcome){ .slot = slot, .hit = true };
		mlc_engine_hit(engine, slot, &access);
		plan->hits++;
	} else {
		mlc_cache_admit(cache, &access, slot, outcome);
		plan->evicted |= outcome->victim != MLC_NONE;
		slot = outcome->slot ? outcome->slot : slot;
	}
	if (access.flags & MLC_DIRTIES && slot)
		mlc_cache_set_dirty(cache, slot, true);
	plan->slots[offset] = slot;
}

/*
 * A write stays in the cache only if all its blocks can. Otherwise it has to wait for the origin
 * in any case, so it goes there whole, as one request, and loses the flag MLC_DIRTIES.
 */
void mlc_plan_commit(struct mlc_engine *engine, struct mlc_plan *plan);

/* Sets plan->runs, plan->origin_blocks and plan->origin_sectors from origin[]. */
void mlc_plan_count(struct mlc_plan *plan);

/*
 * Cuts a read down to the sectors that were asked for and are missing. This is for a second try,
 * as the origin may have failed on one of the others. Returns false if there were no others.
 */
bool mlc_plan_narrow(struct mlc_plan *plan);

/* If the origin has failed, the sectors in cached[] are no longer valid. */
void mlc_plan_settle(struct mlc_engine *engine, const struct mlc_plan *plan, bool failed);

/*
 * A request that crosses into a second extent should still be one request to the origin. So if
 * this says yes for the committed plan of its first span, with @rest sectors to come, the second
 * is planned at once. For a write, that one must go through too.
 */
static inline bool mlc_plan_pairs(const struct mlc_plan *plan, u32 rest, u32 shift)
{
	return plan->runs && rest && rest <= MLC_EXTENT_BLOCKS << shift;
}

/*
 * The policy should choose among the same blocks wherever a request is cut. So if both plans of a
 * pair have the same engine, the first is unpinned during the accesses of the second, all under one
 * hold of the lock. Any of its blocks that they evict then go to the origin.
 */
void mlc_plan_unpin(struct mlc_engine *engine, const struct mlc_plan *first);
void mlc_plan_repin(struct mlc_engine *engine, struct mlc_plan *first);

/* Returns true if the last run of @first and the first of @second are now to be sent as one. */
bool mlc_plan_join(struct mlc_plan *first, struct mlc_plan *second);

/* Moves @run, which starts as zeroes, on to the next. Returns false after the last. */
bool mlc_plan_next_run(const struct mlc_plan *plan, struct mlc_run *run);

/* These parts of a commit are also those of the short paths in engine/instant.h. */

/* The sectors to fill in a cached block that lacks @missing, some of which are asked for. */
u8 mlc_plan_to_fill(const struct mlc_plan *plan, u32 offset, u8 missing);

/* Makes one run of a read's, of which there is at least one, and counts again. */
void mlc_plan_bridge(struct mlc_plan *plan);

/* Sends all of a write to the origin. Its slots need not be pinned, or even still its own. */
void mlc_plan_send_through(struct mlc_engine *engine, struct mlc_plan *plan);

/* How many runs a mask has when it stands alone. */
static inline u32 mlc_runs_in(u8 sectors)
{
	return hweight8(sectors & (u8) ~(sectors << 1));
}

#endif
