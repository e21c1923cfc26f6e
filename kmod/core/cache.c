// SPDX-License-Identifier: GPL-2.0
#include <linux/slab.h>

#include "core/cache.h"
#include "core/model.h"

struct mlc_cache *mlc_cache_create(const struct mlc_config *config)
{
	const struct mlc_policy *policy = config->policy;
	struct mlc_cache *cache;

	if (!config->capacity || config->capacity > MLC_MAX_CAPACITY ||
	    config->spare > MLC_MAX_CAPACITY)
		return NULL;
	cache = mlc_zalloc(sizeof(*cache));
	if (!cache)
		return NULL;

	cache->policy = policy;
	cache->capacity = config->capacity;
	cache->shards = max(config->shards, 1U);
	cache->key_range = config->key_range;
	mlc_policy_defaults(policy, cache->own_params);
	cache->params = config->params ? config->params : cache->own_params;
	cache->model = config->model;
	if (policy->model && !cache->model) {
		cache->own_model = mlc_model_create(policy);
		cache->model = cache->own_model;
		if (!cache->model)
			goto fail;
	}

	cache->state = mlc_arena_alloc(&cache->arena, 1, policy->state_size);
	if (mlc_index_init(&cache->index, &cache->arena, config->capacity + config->spare) ||
	    policy->init(cache) || cache->arena.failed)
		goto fail;
	return cache;

fail:
	mlc_cache_destroy(cache);
	return NULL;
}

void mlc_cache_destroy(struct mlc_cache *cache)
{
	if (!cache)
		return;
	mlc_arena_free(&cache->arena);
	mlc_model_destroy(cache->own_model);
	kvfree(cache);
}

/* Frees the slot unless it is resident, dirty or pinned. */
static void release(struct mlc_cache *cache, u32 slot)
{
	if (mlc_slot_in_use(cache, slot))
		return;
	mlc_index_del(&cache->index, slot);
	if (cache->freed)
		cache->freed(cache->context, slot);
}

static void leave_policy(struct mlc_cache *cache, u32 slot, bool evicted)
{
	cache->policy->remove(cache, slot, evicted);
	cache->index.entries[slot].flags &= (u8)~MLC_SLOT_RESIDENT;
	cache->resident--;
}

static void join_policy(struct mlc_cache *cache, u32 slot, const struct mlc_access *access)
{
	bool dirty = mlc_slot_dirty(cache, slot);

	cache->index.entries[slot].flags = MLC_SLOT_RESIDENT;
	cache->resident++;
	cache->policy->insert(cache, slot, access);
	if (dirty)
		mlc_cache_set_dirty(cache, slot, true);
}

void mlc_cache_miss(struct mlc_cache *cache, const struct mlc_access *access)
{
	if (cache->policy->miss)
		cache->policy->miss(cache, access);
}

u32 mlc_cache_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	return cache->resident ? cache->policy->victim(cache, access) : MLC_NONE;
}

void mlc_cache_evict(struct mlc_cache *cache, u32 slot)
{
	leave_policy(cache, slot, true);
	if (cache->index.size == cache->capacity)
		cache->index.entries[slot].flags = 0;
	release(cache, slot);
}

u32 mlc_cache_insert(struct mlc_cache *cache, const struct mlc_access *access)
{
	u32 slot = mlc_index_add(&cache->index, access->block);

	join_policy(cache, slot, access);
	return slot;
}

u32 mlc_cache_adopt(struct mlc_cache *cache, u64 block)
{
	const struct mlc_access access = { .block = block, .blocks = 1, .flags = MLC_ADOPTED };

	return mlc_cache_insert(cache, &access);
}

void mlc_cache_admit(struct mlc_cache *cache, const struct mlc_access *access, u32 lingering,
		     struct mlc_outcome *outcome)
{
	*outcome = (struct mlc_outcome){ .slot = MLC_NONE };
	if (access->flags & MLC_NO_ADMIT || (!lingering && !mlc_cache_has_room(cache)))
		return;

	mlc_cache_miss(cache, access);
	if (cache->resident == cache->capacity) {
		u32 victim = cache->policy->victim(cache, access);

		if (victim == MLC_NONE || victim == MLC_DECLINE)
			return;
		outcome->victim = victim;
		outcome->victim_block = mlc_slot_block(cache, victim);
		outcome->victim_dirty = mlc_slot_dirty(cache, victim);
		mlc_cache_evict(cache, victim);
	}

	if (lingering) {
		join_policy(cache, lingering, access);
		outcome->slot = lingering;
	} else if (!mlc_index_full(&cache->index)) {
		outcome->slot = mlc_cache_insert(cache, access);
		outcome->fresh = true;
	}
}

void mlc_cache_remove(struct mlc_cache *cache, u32 slot)
{
	if (mlc_slot_resident(cache, slot))
		leave_policy(cache, slot, false);
	cache->index.entries[slot].flags = 0;
	release(cache, slot);
}

u32 mlc_cache_stage(struct mlc_cache *cache, u64 block)
{
	u32 slot;

	if (mlc_index_full(&cache->index))
		return MLC_NONE;
	slot = mlc_index_add(&cache->index, block);
	cache->index.entries[slot].flags = MLC_SLOT_STAGED;
	return slot;
}

void mlc_cache_unstage(struct mlc_cache *cache, u32 slot)
{
	cache->index.entries[slot].flags &= (u8)~MLC_SLOT_STAGED;
	release(cache, slot);
}

void mlc_cache_set_dirty(struct mlc_cache *cache, u32 slot, bool dirty)
{
	if (mlc_slot_dirty(cache, slot) == dirty)
		return;
	cache->index.entries[slot].flags ^= MLC_SLOT_DIRTY;
	if (!mlc_slot_resident(cache, slot))
		release(cache, slot);
	else if (cache->policy->dirty)
		cache->policy->dirty(cache, slot);
}

void mlc_cache_unpin(struct mlc_cache *cache, u32 slot)
{
	cache->index.entries[slot].pins--;
	release(cache, slot);
}

void mlc_cache_checkpoint(struct mlc_cache *cache)
{
	if (cache->policy->checkpoint)
		cache->policy->checkpoint(cache);
}

u32 mlc_first_idle(const struct mlc_cache *cache, struct mlc_list *list, struct mlc_link *links)
{
	return mlc_list_first_unpinned(list, links, &cache->index);
}
