/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The cache core: which blocks are resident, in which slots, under one policy.
 *
 * It holds no data, takes no locks, does no I/O and allocates only in
 * mlc_cache_create(). Equal calls give equal results, in the kernel and out of
 * it. The caller locks, and keeps its data in arrays indexed by slot, which
 * runs from 1 to mlc_cache_slots().
 *
 * An access is a hit when its block is resident, however few of the block's
 * sectors the caller holds.
 *
 * A dirty victim cannot be dropped before it is written. A cache with spare
 * slots lets it linger: it is no longer resident and the policy has forgotten
 * it, but it keeps its slot until it is clean and unpinned, and gets the same
 * slot back if it is admitted again. So the policy's choices do not depend on
 * how fast the origin is. Without spare slots, a victim goes at once.
 */
#ifndef MLC_CORE_CACHE_H
#define MLC_CORE_CACHE_H

#include "core/policy.h"
#include "lib/index.h"
#include "lib/list.h"

#define MLC_MAX_CAPACITY (1U << 28)

enum mlc_slot_flags {
	MLC_SLOT_RESIDENT = 1 << 0,
	MLC_SLOT_DIRTY = 1 << 1,
	MLC_SLOT_STAGED = 1 << 2, /* read ahead, and unknown to the policy */
};

/* Events that policies count in cache->counters. */
enum mlc_counter {
	MLC_COUNT_SWITCHES, /* from one strategy to another */
	MLC_COUNT_PREDICTIONS, /* whose outcome has become known */
	MLC_COUNT_MISPREDICTIONS,
	MLC_NR_COUNTERS
};

struct mlc_config {
	const struct mlc_policy *policy;
	u32 capacity; /* resident blocks, 1 to MLC_MAX_CAPACITY */
	u32 spare; /* further slots, for victims that linger */
	u32 shards; /* caches that share the params and the model; 0 means 1 */
	u32 key_range; /* if not 0, all blocks are below it and history can be exact */
	s32 *params; /* the caller's, who may change them at any time; NULL for defaults */
	struct mlc_model *model; /* the caller's; NULL for a blank one */
};

struct mlc_cache {
	const struct mlc_policy *policy;
	void *state; /* the policy's */
	struct mlc_index index; /* resident and lingering blocks; its ids are the slots */
	u32 capacity;
	u32 resident;
	u32 shards;
	u32 key_range;
	s32 *params;
	struct mlc_model *model; /* the caller may swap it between accesses */
	u64 counters[MLC_NR_COUNTERS];

	/* Optional, and set by the caller, who learns from it that a slot has become free. */
	void (*freed)(void *context, u32 slot);
	void *context;

	struct mlc_arena arena;
	struct mlc_model *own_model;
	s32 own_params[MLC_MAX_PARAMS];
};

struct mlc_outcome {
	u32 slot; /* of the block if it is now resident, else MLC_NONE */
	bool hit;
	bool fresh; /* the slot was just given to this block, and holds none of its data */
	bool victim_dirty;
	u32 victim; /* the slot whose block was evicted, or MLC_NONE */
	u64 victim_block;
};

/* Returns NULL if the capacity is out of range or there is no memory. */
struct mlc_cache *mlc_cache_create(const struct mlc_config *config);
void mlc_cache_destroy(struct mlc_cache *cache);

/* Does what mlc_cache_access() does on a miss. @lingering is the block's slot, if it has one. */
void mlc_cache_admit(struct mlc_cache *cache, const struct mlc_access *access, u32 lingering,
		     struct mlc_outcome *outcome);

/* The steps of a miss, for callers that decide for themselves how much room they need. */
void mlc_cache_miss(struct mlc_cache *cache, const struct mlc_access *access);
u32 mlc_cache_victim(struct mlc_cache *cache, const struct mlc_access *access);
void mlc_cache_evict(struct mlc_cache *cache, u32 slot);
u32 mlc_cache_insert(struct mlc_cache *cache, const struct mlc_access *access);

/* Inserts an absent block that comes from another cache. Give the coldest first. */
u32 mlc_cache_adopt(struct mlc_cache *cache, u64 block);

/* Forgets a resident or lingering block, dirty or not. Pins keep the slot until dropped. */
void mlc_cache_remove(struct mlc_cache *cache, u32 slot);

/*
 * Gives an absent block a spare slot without telling the policy, or returns MLC_NONE if there is
 * none. The block keeps the slot until it is admitted, removed or unstaged.
 */
u32 mlc_cache_stage(struct mlc_cache *cache, u64 block);
void mlc_cache_unstage(struct mlc_cache *cache, u32 slot);

void mlc_cache_set_dirty(struct mlc_cache *cache, u32 slot, bool dirty);
void mlc_cache_unpin(struct mlc_cache *cache, u32 slot);
void mlc_cache_checkpoint(struct mlc_cache *cache);

/*
 * For policies: the first slot from the head of @list that is not busy. Busy
 * ones move to the tail, so that the next search does not pass them again.
 */
u32 mlc_first_idle(const struct mlc_cache *cache, struct mlc_list *list, struct mlc_link *links);

/* For policies: a zeroed array with an element for each slot, or NULL. */
static inline void *mlc_alloc_per_slot(struct mlc_cache *cache, size_t size)
{
	return mlc_arena_alloc(&cache->arena, (size_t)cache->index.size + 1, size);
}

static inline s32 mlc_cache_param(const struct mlc_cache *cache, u32 row)
{
	return READ_ONCE(cache->params[row]);
}

static inline u32 mlc_cache_slots(const struct mlc_cache *cache)
{
	return cache->index.size;
}

static inline u64 mlc_slot_block(const struct mlc_cache *cache, u32 slot)
{
	return cache->index.entries[slot].block;
}

/* @slot may be MLC_NONE, which is never resident. */
static inline bool mlc_slot_resident(const struct mlc_cache *cache, u32 slot)
{
	return cache->index.entries[slot].flags & MLC_SLOT_RESIDENT;
}

static inline bool mlc_slot_dirty(const struct mlc_cache *cache, u32 slot)
{
	return cache->index.entries[slot].flags & MLC_SLOT_DIRTY;
}

static inline bool mlc_slot_staged(const struct mlc_cache *cache, u32 slot)
{
	return cache->index.entries[slot].flags & MLC_SLOT_STAGED;
}

/* Whether the slot belongs to a block. False for MLC_NONE. */
static inline bool mlc_slot_in_use(const struct mlc_cache *cache, u32 slot)
{
	return cache->index.entries[slot].flags || cache->index.entries[slot].pins;
}

/* A bit for each sector of the block that the cache holds. The engine maintains them. */
static inline u8 mlc_slot_valid(const struct mlc_cache *cache, u32 slot)
{
	return cache->index.entries[slot].valid;
}

static inline void mlc_slot_set_valid(struct mlc_cache *cache, u32 slot, u8 sectors)
{
	cache->index.entries[slot].valid = sectors;
}

static inline bool mlc_slot_busy(const struct mlc_cache *cache, u32 slot)
{
	return cache->index.entries[slot].pins;
}

/* Makes the slot busy. Pins nest, at most U16_MAX deep. */
static inline void mlc_cache_pin(struct mlc_cache *cache, u32 slot)
{
	cache->index.entries[slot].pins++;
}

/* The slot of a resident or lingering block, or MLC_NONE. The policy is not told. */
static inline u32 mlc_cache_find(const struct mlc_cache *cache, u64 block)
{
	return mlc_index_find(&cache->index, block);
}

static inline void mlc_cache_hit(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	cache->policy->hit(cache, slot, access);
}

/* False while every spare slot is taken, when a miss would not be admitted. */
static inline bool mlc_cache_has_room(const struct mlc_cache *cache)
{
	return cache->index.size == cache->capacity || !mlc_index_full(&cache->index);
}

/* One access, with at most one eviction. Marking the slot dirty is the caller's job. */
static inline void mlc_cache_access(struct mlc_cache *cache, const struct mlc_access *access,
				    struct mlc_outcome *outcome)
{
	u32 slot = mlc_cache_find(cache, access->block);

	if (mlc_slot_resident(cache, slot)) {
		*outcome = (struct mlc_outcome){ .slot = slot, .hit = true };
		mlc_cache_hit(cache, slot, access);
	} else {
		mlc_cache_admit(cache, access, slot, outcome);
	}
}

#endif
