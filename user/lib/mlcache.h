/* SPDX-License-Identifier: GPL-2.0 */
/*
 * libmlcache: an in-memory cache of objects under a budget in bytes, with any
 * of mlcache's replacement policies. libmlcache(3) is the reference.
 *
 * A value is a pointer and a size. The cache never looks behind the pointer,
 * and hands it back through the release callback when it is done with it.
 * Any thread may call anything but mlcache_destroy() at any time.
 * Functions that return an int give 0 or a negative errno value.
 */
#ifndef LIBMLCACHE_H
#define LIBMLCACHE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

struct mlcache;

/* A pinned object. Its value is not released until every pin is dropped. */
struct mlcache_object {
	uint64_t key;
	void *value;
	size_t size;
};

enum mlcache_reason { MLCACHE_EVICTED, MLCACHE_REPLACED, MLCACHE_REMOVED };

/* Only the budget is needed; zero gives the default of the others. */
struct mlcache_options {
	size_t budget; /* for the sum of the values' sizes */
	const char *policy; /* "lru" */
	uint32_t max_objects; /* 65,536 */
	uint32_t partitions; /* 1; each has a lock, a policy and an equal share of the limits */
	uint32_t key_range; /* if all keys are below it, policies forget no key's history */

	/* Called once for each stored value, with no lock held. */
	void (*release)(const struct mlcache_object *object, enum mlcache_reason reason,
			void *context);
	void *context;
};

struct mlcache_stats {
	uint64_t hits, misses; /* of mlcache_get() */
	uint64_t evictions;
	uint64_t refusals; /* by mlcache_put() */
	uint64_t switches; /* of an adaptive policy's strategy */
	uint64_t objects, bytes;
};

/* The name of policy number @index, or NULL after the last. */
const char *mlcache_policy_name(unsigned int index);

/* Fails with ENOENT for an unknown policy, EINVAL or ENOMEM. */
int mlcache_create(const struct mlcache_options *options, struct mlcache **cache);

/* Releases every value. Nothing may be pinned. */
void mlcache_destroy(struct mlcache *cache);

/* Sets one of the policy's tunables. Fails with ENOENT, EINVAL or ERANGE. */
int mlcache_tune(struct mlcache *cache, const char *name, const char *value);

/* Returns the object pinned, or NULL. */
const struct mlcache_object *mlcache_get(struct mlcache *cache, uint64_t key);

/* The same, but it is no access: neither the policy nor the statistics hear of it. */
const struct mlcache_object *mlcache_peek(struct mlcache *cache, uint64_t key);

/*
 * Stores a value in place of any that @key has, and pins it in @pinned unless
 * that is NULL. On failure the value is still the caller's and an old one stays:
 * E2BIG, it exceeds a partition's budget; EBUSY, pins hold the room; ENOSPC,
 * the policy prefers what it has; EINVAL, the key is out of range; ENOMEM.
 */
int mlcache_put(struct mlcache *cache, uint64_t key, void *value, size_t size,
		const struct mlcache_object **pinned);

void mlcache_unpin(struct mlcache *cache, const struct mlcache_object *object);

/* Fails with ENOENT. */
int mlcache_remove(struct mlcache *cache, uint64_t key);

/* Ends a phase of the caller's work. hcst chooses its strategy here. */
void mlcache_checkpoint(struct mlcache *cache);

/* Threads that keep to different partitions never wait for each other. */
uint32_t mlcache_partition_of(const struct mlcache *cache, uint64_t key);

void mlcache_get_stats(struct mlcache *cache, struct mlcache_stats *stats);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
