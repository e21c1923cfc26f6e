// SPDX-License-Identifier: GPL-2.0
/*
 * The object cache. Each partition is one core cache, whose slots point to
 * objects. An object that leaves while it is pinned gives up its slot at once,
 * but counts against the budget until its last pin is dropped.
 */
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "core/cache.h"
#include "lib/hash.h"
#include "lib/mlcache.h"

#define DEFAULT_MAX_OBJECTS 65536U
#define MAX_PARTITIONS 1024U
#define CACHE_LINE 64

struct object {
	struct mlcache_object public;
	struct object *next; /* in a list of those to be released */
	size_t pins; /* together they are one pin in the core */
	u32 slot; /* MLC_NONE once it has left */
	enum mlcache_reason reason; /* why it left */
};

/* The lock guards all of it, and its objects. */
struct partition {
	pthread_mutex_t lock;
	struct mlc_cache *core;
	struct object **objects; /* by slot */
	struct object *unused; /* to be released once the lock is dropped */
	size_t budget, bytes, pinned_bytes;
	u32 pinned_slots;
	u64 hits, misses, evictions, refusals;
} __attribute__((aligned(CACHE_LINE)));

struct mlcache {
	struct mlcache_options options;
	struct partition *partitions;
};

const char *mlcache_policy_name(unsigned int index)
{
	for (unsigned int i = 0; mlc_policies[i]; i++) {
		if (i == index)
			return mlc_policies[i]->name;
	}
	return NULL;
}

/*
 * A partition knows a key by its quotient, so a dense range of keys stays
 * dense. Keys with one quotient all go to different partitions.
 */
uint32_t mlcache_partition_of(const struct mlcache *cache, uint64_t key)
{
	u32 count = cache->options.partitions;

	return count == 1 ? 0 :
			    (key % count + mlc_hash_scale(mlc_hash(key / count), count)) % count;
}

static struct mlc_access access_of(const struct mlcache *cache, u64 key)
{
	return (struct mlc_access){ .block = key / cache->options.partitions, .blocks = 1 };
}

static struct partition *lock_index(struct mlcache *cache, u32 index)
{
	struct partition *part = &cache->partitions[index];

	pthread_mutex_lock(&part->lock);
	return part;
}

static struct partition *lock_key(struct mlcache *cache, u64 key)
{
	return lock_index(cache, mlcache_partition_of(cache, key));
}

static void unlock(struct mlcache *cache, struct partition *part)
{
	struct object *object = part->unused;

	part->unused = NULL;
	pthread_mutex_unlock(&part->lock);
	while (object) {
		struct object *next = object->next;

		if (cache->options.release)
			cache->options.release(&object->public, object->reason,
					       cache->options.context);
		free(object);
		object = next;
	}
}

static void pin_slot(struct partition *part, u32 slot)
{
	part->pinned_slots += !mlc_slot_busy(part->core, slot);
	mlc_cache_pin(part->core, slot);
}

static void unpin_slot(struct partition *part, u32 slot)
{
	mlc_cache_unpin(part->core, slot);
	part->pinned_slots -= !mlc_slot_busy(part->core, slot);
}

static const struct mlcache_object *pin(struct partition *part, struct object *object)
{
	if (!object->pins++) {
		pin_slot(part, object->slot);
		part->pinned_bytes += object->public.size;
	}
	return &object->public;
}

static void retire(struct partition *part, struct object *object)
{
	part->bytes -= object->public.size;
	object->next = part->unused;
	part->unused = object;
}

/* Takes the object out of @slot, which stays resident. */
static void detach(struct partition *part, u32 slot, enum mlcache_reason reason)
{
	struct object *object = part->objects[slot];

	part->objects[slot] = NULL;
	object->slot = MLC_NONE;
	object->reason = reason;
	if (object->pins)
		unpin_slot(part, slot);
	else
		retire(part, object);
}

/* Evicts until @size more bytes fit, and for a miss one more object. @miss may be NULL. */
static int make_room(struct partition *part, size_t size, const struct mlc_access *miss)
{
	struct mlc_cache *core = part->core;
	bool may_decline = miss;

	while (size > part->budget - part->bytes || (miss && core->resident == core->capacity)) {
		u32 victim = mlc_cache_victim(core, may_decline ? miss : NULL);

		if (victim == MLC_DECLINE)
			return -ENOSPC;
		/* The caller saw to it that there is a victim, so searching on finds it. */
		if (victim == MLC_NONE)
			continue;
		detach(part, victim, MLCACHE_EVICTED);
		mlc_cache_evict(core, victim);
		part->evictions++;
		/* To decline now would have cost an object for nothing. */
		may_decline = false;
	}
	return 0;
}

static int admit(struct partition *part, struct object *object, const struct mlc_access *access)
{
	int error;

	mlc_cache_miss(part->core, access);
	if (object->public.size > part->budget - part->pinned_bytes ||
	    part->pinned_slots == part->core->capacity)
		return -EBUSY;
	error = make_room(part, object->public.size, access);
	if (!error)
		object->slot = mlc_cache_insert(part->core, access);
	return error;
}

/* The key keeps its standing with the policy. */
static int replace(struct partition *part, struct object *object, u32 slot)
{
	if (object->public.size > part->budget - part->pinned_bytes)
		return -EBUSY;
	pin_slot(part, slot);
	detach(part, slot, MLCACHE_REPLACED);
	make_room(part, object->public.size, NULL);
	unpin_slot(part, slot);
	object->slot = slot;
	return 0;
}

int mlcache_put(struct mlcache *cache, uint64_t key, void *value, size_t size,
		const struct mlcache_object **pinned)
{
	struct mlc_access access = access_of(cache, key);
	struct partition *part;
	struct object *object;
	int error = -E2BIG;
	u32 slot;

	if (cache->options.key_range && key >= cache->options.key_range)
		return -EINVAL;
	object = malloc(sizeof(*object));
	if (!object)
		return -ENOMEM;
	*object = (struct object){ .public = { .key = key, .value = value, .size = size } };

	part = lock_key(cache, key);
	slot = mlc_cache_find(part->core, access.block);
	if (size <= part->budget)
		error = slot ? replace(part, object, slot) : admit(part, object, &access);
	if (error) {
		part->refusals++;
		free(object);
	} else {
		part->objects[object->slot] = object;
		part->bytes += size;
		if (pinned)
			*pinned = pin(part, object);
	}
	unlock(cache, part);
	return error;
}

const struct mlcache_object *mlcache_get(struct mlcache *cache, uint64_t key)
{
	struct mlc_access access = access_of(cache, key);
	struct partition *part = lock_key(cache, key);
	u32 slot = mlc_cache_find(part->core, access.block);
	const struct mlcache_object *object = NULL;

	if (slot) {
		part->hits++;
		mlc_cache_hit(part->core, slot, &access);
		object = pin(part, part->objects[slot]);
	} else {
		part->misses++;
	}
	unlock(cache, part);
	return object;
}

const struct mlcache_object *mlcache_peek(struct mlcache *cache, uint64_t key)
{
	struct partition *part = lock_key(cache, key);
	u32 slot = mlc_cache_find(part->core, access_of(cache, key).block);
	const struct mlcache_object *object = slot ? pin(part, part->objects[slot]) : NULL;

	unlock(cache, part);
	return object;
}

void mlcache_unpin(struct mlcache *cache, const struct mlcache_object *pinned)
{
	struct object *object = container_of(pinned, struct object, public);
	struct partition *part = lock_key(cache, pinned->key);

	if (!--object->pins) {
		part->pinned_bytes -= pinned->size;
		if (object->slot)
			unpin_slot(part, object->slot);
		else
			retire(part, object);
	}
	unlock(cache, part);
}

static void remove_slot(struct partition *part, u32 slot)
{
	detach(part, slot, MLCACHE_REMOVED);
	mlc_cache_remove(part->core, slot);
}

int mlcache_remove(struct mlcache *cache, uint64_t key)
{
	struct partition *part = lock_key(cache, key);
	u32 slot = mlc_cache_find(part->core, access_of(cache, key).block);

	if (slot)
		remove_slot(part, slot);
	unlock(cache, part);
	return slot ? 0 : -ENOENT;
}

void mlcache_checkpoint(struct mlcache *cache)
{
	for (u32 i = 0; i < cache->options.partitions; i++) {
		struct partition *part = lock_index(cache, i);

		mlc_cache_checkpoint(part->core);
		unlock(cache, part);
	}
}

int mlcache_tune(struct mlcache *cache, const char *name, const char *value)
{
	const struct mlc_policy *policy = cache->partitions[0].core->policy;
	int row = mlc_policy_find_param(policy, name);
	s32 number;
	int error;

	error = row < 0 ? row : mlc_param_parse(&policy->params[row], value, &number);
	for (u32 i = 0; !error && i < cache->options.partitions; i++) {
		struct partition *part = lock_index(cache, i);

		part->core->params[row] = number;
		unlock(cache, part);
	}
	return error;
}

void mlcache_get_stats(struct mlcache *cache, struct mlcache_stats *stats)
{
	*stats = (struct mlcache_stats){};
	for (u32 i = 0; i < cache->options.partitions; i++) {
		struct partition *part = lock_index(cache, i);

		stats->hits += part->hits;
		stats->misses += part->misses;
		stats->evictions += part->evictions;
		stats->refusals += part->refusals;
		stats->switches += part->core->counters[MLC_COUNT_SWITCHES];
		stats->objects += part->core->resident;
		stats->bytes += part->bytes;
		unlock(cache, part);
	}
}

static bool init_partition(struct partition *part, const struct mlcache_options *options,
			   const struct mlc_policy *policy, u32 index)
{
	u32 count = options->partitions;
	struct mlc_config config = {
		.policy = policy,
		.capacity = options->max_objects / count + (index < options->max_objects % count),
		.key_range = DIV_ROUND_UP((u64)options->key_range, count),
	};

	*part = (struct partition){
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.budget = options->budget / count,
		.core = mlc_cache_create(&config),
		.objects = calloc((size_t)config.capacity + 1, sizeof(struct object *)),
	};
	return part->core && part->objects;
}

int mlcache_create(const struct mlcache_options *given, struct mlcache **result)
{
	const struct mlc_policy *policy = mlc_policy_find(given->policy ?: "lru");
	struct mlcache_options options = *given;
	struct mlcache *cache;
	bool complete = true;

	options.max_objects = options.max_objects ?: DEFAULT_MAX_OBJECTS;
	options.partitions = options.partitions ?: 1;
	if (!policy)
		return -ENOENT;
	if (options.budget < options.partitions || options.max_objects < options.partitions ||
	    options.max_objects > MLC_MAX_CAPACITY || options.partitions > MAX_PARTITIONS)
		return -EINVAL;

	cache = malloc(sizeof(*cache));
	if (!cache)
		return -ENOMEM;
	cache->options = options;
	cache->partitions =
		aligned_alloc(CACHE_LINE, options.partitions * sizeof(struct partition));
	if (!cache->partitions) {
		free(cache);
		return -ENOMEM;
	}
	for (u32 i = 0; i < options.partitions; i++)
		complete &= init_partition(&cache->partitions[i], &options, policy, i);
	if (!complete) {
		mlcache_destroy(cache);
		return -ENOMEM;
	}
	*result = cache;
	return 0;
}

void mlcache_destroy(struct mlcache *cache)
{
	if (!cache)
		return;
	for (u32 i = 0; i < cache->options.partitions; i++) {
		struct partition *part = lock_index(cache, i);

		for (u32 slot = 1; part->core && part->core->resident; slot++) {
			if (part->objects[slot])
				remove_slot(part, slot);
		}
		unlock(cache, part);
		pthread_mutex_destroy(&part->lock);
		mlc_cache_destroy(part->core);
		free(part->objects);
	}
	free(cache->partitions);
	free(cache);
}
