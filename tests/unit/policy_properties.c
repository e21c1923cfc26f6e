// SPDX-License-Identifier: GPL-2.0
/* What core/policy.h asks of a policy, checked on every one in the table. */
#include <string.h>

#include "drive.h"

#define MAX_KEYS 1024
#define MAX_PINS 16
#define STEPS 4000

/* A cache, and what must be true of it whatever its policy chooses. */
struct rig {
	struct mlc_cache *cache;
	struct workload load;
	bool resident[MAX_KEYS];
	u32 pinned[MAX_PINS];
	u32 pins;
};

static u32 idle_residents(const struct mlc_cache *cache)
{
	u32 idle = 0;

	for (u32 slot = 1; slot <= mlc_cache_slots(cache); slot++)
		idle += mlc_slot_resident(cache, slot) && !mlc_slot_busy(cache, slot);
	return idle;
}

/* A policy may give up at its bound, but repeated calls must get there. */
static u32 insist_on_victim(struct mlc_cache *cache, const struct mlc_access *access)
{
	u32 slot = mlc_cache_victim(cache, access);

	for (u32 tries = 0; !slot && tries < 8 + mlc_cache_slots(cache) / 8; tries++)
		slot = mlc_cache_victim(cache, access);
	if (slot == MLC_DECLINE) {
		assert_non_null(access);
	} else if (slot) {
		assert_in_range(slot, 1, mlc_cache_slots(cache));
		assert_true(mlc_slot_resident(cache, slot));
		assert_false(mlc_slot_busy(cache, slot));
	} else {
		assert_int_equal(idle_residents(cache), 0);
	}
	return slot;
}

static struct mlc_access random_access(struct workload *load)
{
	struct mlc_access access = {
		.block = workload_next(load),
		.blocks = 1 + random_below(one_in(2) ? 4 : MLC_EXTENT_BLOCKS),
		.run = one_in(2) ? 0 : random_below(1U << 21),
		.flags = one_in(4) ? random_below(MLC_DIRTIES) : 0,
	};

	access.offset = random_below(access.blocks);
	if (one_in(3))
		access.flags |= mlc_write_flags(random_below(MLC_NR_MODES), false);
	else if (one_in(16))
		access.flags |= MLC_PREFETCH;
	return access;
}

static void do_access(struct rig *rig)
{
	struct mlc_access access = random_access(&rig->load);
	struct mlc_outcome outcome;

	mlc_cache_access(rig->cache, &access, &outcome);
	assert_int_equal(outcome.hit, rig->resident[access.block]);
	if (outcome.victim) {
		assert_true(rig->resident[outcome.victim_block]);
		for (u32 i = 0; i < rig->pins; i++)
			assert_int_not_equal(outcome.victim, rig->pinned[i]);
		rig->resident[outcome.victim_block] = false;
	}
	rig->resident[access.block] = outcome.slot;
	if (outcome.slot && access.flags & MLC_DIRTIES)
		mlc_cache_set_dirty(rig->cache, outcome.slot, true);
}

/* As for a large object: several victims for one insertion. */
static void do_large_insertion(struct rig *rig)
{
	struct mlc_access access = { .block = workload_next(&rig->load), .blocks = 1 };
	struct mlc_cache *cache = rig->cache;

	if (mlc_cache_find(cache, access.block))
		return;
	mlc_cache_miss(cache, &access);
	for (u32 victims = random_below(5); victims; victims--) {
		u32 slot = insist_on_victim(cache, &access);

		if (!slot || slot == MLC_DECLINE)
			return;
		rig->resident[mlc_slot_block(cache, slot)] = false;
		mlc_cache_evict(cache, slot);
	}
	if (cache->resident < cache->capacity && !mlc_index_full(&cache->index))
		rig->resident[access.block] = mlc_cache_insert(cache, &access);
}

static void do_remove(struct rig *rig, u32 slot)
{
	rig->resident[mlc_slot_block(rig->cache, slot)] = false;
	mlc_cache_remove(rig->cache, slot);
}

/* Shrinks the cache by a block, or takes one over. */
static void do_transfer(struct rig *rig)
{
	struct mlc_cache *cache = rig->cache;
	u32 key = random_below(rig->load.keys);
	u32 slot;

	if (cache->resident < cache->capacity && !mlc_index_full(&cache->index) &&
	    !mlc_cache_find(cache, key)) {
		rig->resident[key] = mlc_cache_adopt(cache, key);
		return;
	}
	slot = insist_on_victim(cache, NULL);
	if (slot) {
		rig->resident[mlc_slot_block(cache, slot)] = false;
		mlc_cache_evict(cache, slot);
	}
}

static void do_set_param(struct mlc_cache *cache)
{
	const struct mlc_param *param;
	u32 row;

	if (!cache->policy->nr_params)
		return;
	row = random_below(cache->policy->nr_params);
	param = &cache->policy->params[row];
	if (one_in(2))
		cache->params[row] = one_in(2) ? param->min : param->max;
	else if (one_in(2))
		cache->params[row] = param->initial;
	else
		cache->params[row] =
			(s32)((s64)param->min + random_below((u32)param->max - (u32)param->min));
}

static void do_anything(struct rig *rig)
{
	struct mlc_cache *cache = rig->cache;
	u32 slot = 1 + random_below(mlc_cache_slots(cache));
	bool used = mlc_slot_resident(cache, slot) || mlc_slot_dirty(cache, slot);
	u32 dice = random_below(100);

	if (dice < 4 && used && rig->pins < MAX_PINS) {
		mlc_cache_pin(cache, slot);
		rig->pinned[rig->pins++] = slot;
	} else if (dice < 9 && rig->pins) {
		mlc_cache_unpin(cache, rig->pinned[--rig->pins]);
	} else if (dice < 25 && used) {
		mlc_cache_set_dirty(cache, slot, false);
	} else if (dice < 28 && used) {
		do_remove(rig, slot);
	} else if (dice == 28) {
		do_large_insertion(rig);
	} else if (dice == 29) {
		do_transfer(rig);
	} else if (dice == 30) {
		mlc_cache_checkpoint(cache);
	} else if (dice == 31 && one_in(4)) {
		do_set_param(cache);
	} else {
		do_access(rig);
	}
}

/* The policy must name every resident block, each once. */
static void drain(struct rig *rig)
{
	struct mlc_cache *cache = rig->cache;

	while (rig->pins)
		mlc_cache_unpin(cache, rig->pinned[--rig->pins]);
	for (u32 key = 0; key < rig->load.keys; key++)
		assert_int_equal(is_resident(cache, key), rig->resident[key]);
	for (u32 left = cache->resident; left; left--) {
		u32 slot = insist_on_victim(cache, NULL);

		assert_true(rig->resident[mlc_slot_block(cache, slot)]);
		do_remove(rig, slot);
	}
	for (u32 key = 0; key < rig->load.keys; key++)
		assert_false(rig->resident[key]);
}

static void exercise(struct mlc_config config, bool exact)
{
	struct rig rig = { .load = { .capacity = config.capacity, .keys = 6 * config.capacity } };
	size_t bytes;

	config.key_range = exact ? rig.load.keys : 0;
	rig.cache = cache_from(config);
	bytes = rig.cache->arena.bytes;
	for (u32 step = 1; step <= STEPS; step++) {
		do_anything(&rig);
		assert_in_range(rig.cache->resident, 0, config.capacity);
		if (step % (STEPS / 2) == 0)
			drain(&rig);
	}
	assert_int_equal(rig.cache->arena.bytes, bytes);
	for (u32 row = 0; row < config.policy->nr_params; row++) {
		assert_true(rig.cache->params[row] >= config.policy->params[row].min);
		assert_true(rig.cache->params[row] <= config.policy->params[row].max);
	}
	mlc_cache_destroy(rig.cache);
}

static void survives_any_sequence_of_calls(void **state)
{
	static const u32 sizes[] = { 1, 2, 3, 4, 5, 9, 17, 64, 65, 150 };

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		struct mlc_config config = { .policy = *state, .capacity = sizes[i] };

		exercise(config, false);
		exercise(config, true);
		config.spare = 1 + sizes[i] / 4;
		exercise(config, false);
	}
}

static void finds_the_one_idle_slot_among_thousands(void **state)
{
	struct mlc_cache *cache = cache_of(*state, 3 * MLC_SCAN_LIMIT);

	for (u32 block = 0; block < cache->capacity; block++)
		mlc_cache_pin(cache, access_block(cache, block, block % 3 ? 0 : MLC_DIRTIES).slot);
	assert_int_equal(mlc_cache_victim(cache, NULL), MLC_NONE);
	for (u32 i = 0; i < 8; i++) {
		u32 slot = 1 + random_below(cache->capacity);

		mlc_cache_unpin(cache, slot);
		assert_int_equal(insist_on_victim(cache, NULL), slot);
		mlc_cache_pin(cache, slot);
	}
	mlc_cache_destroy(cache);
}

static void has_a_victim_at_once_when_every_block_is_hot(void **state)
{
	struct mlc_cache *cache = cache_of(*state, 3 * MLC_SCAN_LIMIT);

	for (u32 pass = 0; pass < 5; pass++)
		for (u32 block = 0; block < cache->capacity; block++)
			assert_int_equal(
				access_block(cache, block, block % 2 ? 0 : MLC_DIRTIES).hit,
				pass > 0);
	assert_in_range(mlc_cache_victim(cache, NULL), 1, cache->capacity);
	mlc_cache_destroy(cache);
}

/* Or the module, where victims linger and so change the slots' numbers, would differ from sim. */
static void decides_the_same_whichever_slots_the_blocks_have(void **state)
{
	struct workload load = { .capacity = 100, .keys = 600 };
	struct mlc_cache *plain = cache_of(*state, 100);
	struct mlc_cache *slow =
		cache_from((struct mlc_config){ .policy = *state, .capacity = 100, .spare = 600 });

	for (u32 step = 0; step < 4 * STEPS; step++) {
		u32 flags = one_in(2) ? MLC_WRITE | MLC_DIRTIES : 0;
		u32 key = workload_next(&load);
		u32 slot = mlc_cache_find(slow, key);
		struct mlc_outcome a, b;

		if (slot && !mlc_slot_resident(slow, slot))
			mlc_cache_set_dirty(slow, slot, false);
		a = access_block(plain, key, flags);
		b = access_block(slow, key, flags);
		assert_int_equal(a.hit, b.hit);
		assert_int_equal(!a.slot, !b.slot);
		assert_int_equal(a.victim_block, b.victim_block);
	}
	mlc_cache_destroy(plain);
	mlc_cache_destroy(slow);
}

/* The linker sends the core's allocations here. */
static int allocations_left = -1;

void *__real_calloc(size_t count, size_t size);
void *__wrap_calloc(size_t count, size_t size);

void *__wrap_calloc(size_t count, size_t size)
{
	if (allocations_left >= 0 && !allocations_left--)
		return NULL;
	return __real_calloc(count, size);
}

/* The sanitizer reports whatever a failed attempt leaks. */
static void is_not_created_if_any_allocation_fails(void **state)
{
	struct mlc_config config = { .policy = *state, .capacity = 10 };
	struct mlc_cache *cache = NULL;
	int failures;

	for (failures = 0; !cache; failures++) {
		allocations_left = failures;
		cache = mlc_cache_create(&config);
		assert_int_equal(!cache, allocations_left < 0);
	}
	allocations_left = -1;
	assert_true(failures > 4);
	mlc_cache_destroy(cache);
}

static void describes_itself_and_its_tunables(void **state)
{
	const struct mlc_policy *policy = *state;

	assert_ptr_equal(mlc_policy_find(policy->name), policy);
	assert_true(strlen(policy->summary) > 0);
	assert_in_range(policy->nr_params, 0, MLC_MAX_PARAMS);
	for (u32 row = 0; row < policy->nr_params; row++) {
		const struct mlc_param *param = &policy->params[row];

		assert_int_equal(mlc_policy_find_param(policy, param->name), row);
		assert_true(strlen(param->help) > 0);
		assert_true(param->min <= param->initial && param->initial <= param->max);
		assert_in_range(param->decimals, 0, 6);
	}
}

int main(void)
{
	int failed = 0;

	for (u32 i = 0; mlc_policies[i]; i++) {
		void *policy = (void *)mlc_policies[i];
		const struct CMUnitTest tests[] = {
			cmocka_unit_test_prestate(survives_any_sequence_of_calls, policy),
			cmocka_unit_test_prestate(finds_the_one_idle_slot_among_thousands, policy),
			cmocka_unit_test_prestate(has_a_victim_at_once_when_every_block_is_hot,
						  policy),
			cmocka_unit_test_prestate(decides_the_same_whichever_slots_the_blocks_have,
						  policy),
			cmocka_unit_test_prestate(is_not_created_if_any_allocation_fails, policy),
			cmocka_unit_test_prestate(describes_itself_and_its_tunables, policy),
		};

		print_message("%s\n", mlc_policies[i]->name);
		failed += cmocka_run_group_tests_name(mlc_policies[i]->name, tests, seeded_setup,
						      NULL);
	}
	return failed != 0;
}
