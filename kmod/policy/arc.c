// SPDX-License-Identifier: GPL-2.0
/*
 * arc: one LRU list holds blocks used once and another those used again, and
 * each has a list of ghosts. A miss on a ghost moves the target size of the
 * first list in favour of the side that lost the block. The victim comes from
 * the list that is over its share.
 *
 * Source: Megiddo and Modha, "ARC: A Self-Tuning, Low Overhead Replacement
 * Cache". Its T1, T2, B1, B2, p and c are resident[], ghosts[], target and size.
 * Ghosts are trimmed after an insertion rather than before, to the same effect.
 */
#include <linux/math64.h>

#include "core/cache.h"

#define TARGET_SHIFT 16

/* An insertion drops at most this many ghosts. It needs several only after several evictions. */
#define TRIM_LIMIT 8

enum side { ONCE, AGAIN, NR_SIDES, NEITHER = NR_SIDES };

struct arc {
	struct mlc_list resident[NR_SIDES];
	struct mlc_link *links;
	u8 *sides;
	struct mlc_list ghosts[NR_SIDES];
	struct mlc_index ghost_index; /* an entry's flags are its side */
	struct mlc_link *ghost_links;
	u64 target; /* for resident[ONCE], in blocks << TARGET_SHIFT */
	/*
	 * The number of residents when room was last needed. It stands in for the capacity, which a
	 * caller that counts bytes may never reach.
	 */
	u32 size;
	enum side missed; /* where the block that missed had a ghost */
};

static int arc_init(struct mlc_cache *cache)
{
	struct arc *arc = cache->state;
	u32 ghosts = cache->capacity + 1;

	arc->size = cache->capacity;
	arc->links = mlc_alloc_per_slot(cache, sizeof(*arc->links));
	arc->sides = mlc_alloc_per_slot(cache, sizeof(*arc->sides));
	arc->ghost_links = mlc_arena_alloc(&cache->arena, ghosts + 1, sizeof(*arc->ghost_links));
	return mlc_index_init(&arc->ghost_index, &cache->arena, ghosts);
}

static void drop_ghost(struct arc *arc, enum side side, u32 ghost)
{
	mlc_list_del(&arc->ghosts[side], arc->ghost_links, ghost);
	mlc_index_del(&arc->ghost_index, ghost);
}

/* Drops the ghost of @block, and returns the side that it was on. */
static enum side take_ghost(struct arc *arc, u64 block)
{
	u32 ghost = mlc_index_find(&arc->ghost_index, block);
	enum side side;

	if (!ghost)
		return NEITHER;
	side = (enum side)arc->ghost_index.entries[ghost].flags;
	drop_ghost(arc, side, ghost);
	return side;
}

static void join(struct arc *arc, u32 slot, enum side side)
{
	arc->sides[slot] = (u8)side;
	mlc_list_add_tail(&arc->resident[side], arc->links, slot);
}

static void arc_hit(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct arc *arc = cache->state;

	mlc_list_del(&arc->resident[arc->sides[slot]], arc->links, slot);
	join(arc, slot, AGAIN);
}

static void arc_miss(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct arc *arc = cache->state;
	u64 step = 1 << TARGET_SHIFT;
	u32 own, other;

	arc->missed = take_ghost(arc, access->block);
	if (arc->missed == NEITHER)
		return;

	own = arc->ghosts[arc->missed].count + 1;
	other = arc->ghosts[arc->missed == ONCE ? AGAIN : ONCE].count;
	if (other > own)
		step = div_u64((u64)other << TARGET_SHIFT, own);
	if (arc->missed == ONCE)
		arc->target = min(arc->target + step, (u64)arc->size << TARGET_SHIFT);
	else
		arc->target -= min(arc->target, step);
}

static u32 arc_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	struct arc *arc = cache->state;
	u64 once = (u64)arc->resident[ONCE].count << TARGET_SHIFT;
	bool from_once = true;
	u32 slot;

	if (access) {
		arc->size = cache->resident;
		from_once = once > arc->target || (once == arc->target && arc->missed == AGAIN);
	}
	slot = mlc_first_idle(cache, &arc->resident[from_once ? ONCE : AGAIN], arc->links);
	if (!slot)
		slot = mlc_first_idle(cache, &arc->resident[from_once ? AGAIN : ONCE], arc->links);
	return slot;
}

/* Drops a ghost if the first side exceeds the cache's size, or both exceed twice that. */
static bool trim(struct arc *arc, u32 resident)
{
	enum side side = AGAIN;

	if (arc->ghosts[ONCE].count &&
	    arc->resident[ONCE].count + arc->ghosts[ONCE].count > arc->size)
		side = ONCE;
	else if (!arc->ghosts[AGAIN].count || resident + arc->ghost_index.count <= 2 * arc->size)
		return false;
	drop_ghost(arc, side, arc->ghosts[side].head);
	return true;
}

static void arc_insert(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	struct arc *arc = cache->state;

	if (access->flags & MLC_ADOPTED)
		arc->missed = take_ghost(arc, access->block);
	join(arc, slot, arc->missed == NEITHER ? ONCE : AGAIN);
	arc->size = max(arc->size, cache->resident);
	for (u32 i = 0; i < TRIM_LIMIT; i++)
		if (!trim(arc, cache->resident))
			break;
}

static void arc_remove(struct mlc_cache *cache, u32 slot, bool evicted)
{
	struct arc *arc = cache->state;
	u8 side = arc->sides[slot];
	u32 ghost;

	mlc_list_del(&arc->resident[side], arc->links, slot);
	if (!evicted)
		return;

	/* The ghosts can fill their index only if blocks were evicted and none was inserted. */
	if (mlc_index_full(&arc->ghost_index)) {
		enum side longer =
			arc->ghosts[ONCE].count > arc->ghosts[AGAIN].count ? ONCE : AGAIN;

		drop_ghost(arc, longer, arc->ghosts[longer].head);
	}
	ghost = mlc_index_add(&arc->ghost_index, mlc_slot_block(cache, slot));
	arc->ghost_index.entries[ghost].flags = (u8)side;
	mlc_list_add_tail(&arc->ghosts[side], arc->ghost_links, ghost);
}

const struct mlc_policy mlc_policy_arc = {
	.name = "arc",
	.summary = "adaptive balance of recency and frequency",
	.state_size = sizeof(struct arc),
	.init = arc_init,
	.hit = arc_hit,
	.miss = arc_miss,
	.victim = arc_victim,
	.insert = arc_insert,
	.remove = arc_remove,
};
