/* SPDX-License-Identifier: GPL-2.0 */
/* Short ways for a test to drive a cache. */
#ifndef MLC_TESTS_DRIVE_H
#define MLC_TESTS_DRIVE_H

#include "core/cache.h"
#include "seeded.h"

static inline struct mlc_cache *cache_from(struct mlc_config config)
{
	struct mlc_cache *cache = mlc_cache_create(&config);

	assert_non_null(cache);
	return cache;
}

static inline struct mlc_cache *cache_of(const struct mlc_policy *policy, u32 capacity)
{
	return cache_from((struct mlc_config){ .policy = policy, .capacity = capacity });
}

static inline struct mlc_outcome access_block(struct mlc_cache *cache, u64 block, u32 flags)
{
	struct mlc_access access = { .block = block, .blocks = 1, .flags = flags };
	struct mlc_outcome outcome;

	mlc_cache_access(cache, &access, &outcome);
	if (outcome.slot && flags & MLC_DIRTIES)
		mlc_cache_set_dirty(cache, outcome.slot, true);
	return outcome;
}

static inline struct mlc_outcome read_block(struct mlc_cache *cache, u64 block)
{
	return access_block(cache, block, 0);
}

static inline struct mlc_outcome write_block(struct mlc_cache *cache, u64 block)
{
	return access_block(cache, block, MLC_WRITE | MLC_DIRTIES);
}

/* Reads blocks @first to @last. */
static inline void read_range(struct mlc_cache *cache, u64 first, u64 last)
{
	for (u64 block = first; block <= last; block++)
		read_block(cache, block);
}

static inline bool is_resident(const struct mlc_cache *cache, u64 block)
{
	return mlc_slot_resident(cache, mlc_cache_find(cache, block));
}

static inline s32 *param_of(struct mlc_cache *cache, const char *name)
{
	int row = mlc_policy_find_param(cache->policy, name);

	assert_true(row >= 0);
	return &cache->params[row];
}

static inline void set_param(struct mlc_cache *cache, const char *name, const char *text)
{
	s32 *value = param_of(cache, name);
	const struct mlc_param *param = &cache->policy->params[value - cache->params];

	assert_int_equal(mlc_param_parse(param, text, value), 0);
}

/* Spells of loops, scans, skewed and uniform picks, and a drifting working set. */
struct workload {
	u32 capacity; /* of the cache that it is scaled to */
	u32 keys;
	u32 left; /* in this spell */
	u32 kind;
	u32 base;
	u32 width;
};

static inline u32 workload_next(struct workload *load)
{
	if (!load->left--) {
		load->left = random_below(12 * load->capacity + 8);
		load->kind = random_below(5);
		load->width = 1 + random_below(2 * load->capacity + 1);
		if (one_in(3))
			load->base = random_below(load->keys);
	}
	switch (load->kind) {
	case 0:
		return (load->base + load->left % load->width) % load->keys;
	case 1:
		return ++load->base % load->keys;
	case 2:
		return random_below(1 + random_below(1 + random_below(load->keys)));
	case 3:
		return random_below(load->keys);
	default:
		load->base += one_in(4);
		return (load->base + random_below(load->width)) % load->keys;
	}
}

#endif
