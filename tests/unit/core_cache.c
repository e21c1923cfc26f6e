// SPDX-License-Identifier: GPL-2.0
/* The cache core's own promises: pins, lingering victims, and moving to another cache. */
#include "drive.h"

static struct mlc_cache *lru_with_spares(u32 capacity, u32 spare)
{
	return cache_from((struct mlc_config){
		.policy = &mlc_policy_lru, .capacity = capacity, .spare = spare });
}

static void a_capacity_out_of_range_is_refused(void **state)
{
	struct mlc_config config = { .policy = &mlc_policy_lru };

	assert_null(mlc_cache_create(&config));
	config.capacity = MLC_MAX_CAPACITY + 1;
	assert_null(mlc_cache_create(&config));
	config.capacity = 1;
	config.spare = U32_MAX;
	assert_null(mlc_cache_create(&config));
}

static void a_miss_gets_a_fresh_slot_and_a_hit_the_same_one(void **state)
{
	struct mlc_cache *cache = lru_with_spares(2, 0);
	struct mlc_outcome miss = read_block(cache, 0);
	struct mlc_outcome hit = read_block(cache, 0);

	assert_true(miss.fresh && !miss.hit && !miss.victim);
	assert_true(hit.hit && !hit.fresh);
	assert_int_equal(hit.slot, miss.slot);
	mlc_cache_destroy(cache);
}

static void write_around_hits_but_admits_nothing(void **state)
{
	struct mlc_cache *cache = lru_with_spares(1, 0);
	u32 flags = mlc_write_flags(MLC_WRITEAROUND, false);

	read_block(cache, 1);
	assert_int_equal(access_block(cache, 2, flags).slot, MLC_NONE);
	assert_true(access_block(cache, 1, flags).hit);
	mlc_cache_destroy(cache);
}

static void a_slot_is_no_victim_until_its_last_pin_goes(void **state)
{
	struct mlc_cache *cache = lru_with_spares(1, 0);
	u32 slot = read_block(cache, 1).slot;

	mlc_cache_pin(cache, slot);
	mlc_cache_pin(cache, slot);
	mlc_cache_unpin(cache, slot);
	assert_int_equal(read_block(cache, 2).slot, MLC_NONE);
	mlc_cache_unpin(cache, slot);
	assert_int_equal(read_block(cache, 2).victim, slot);
	mlc_cache_destroy(cache);
}

static void without_spares_a_dirty_victim_goes_at_once(void **state)
{
	struct mlc_cache *cache = lru_with_spares(1, 0);
	struct mlc_outcome outcome;

	write_block(cache, 1);
	outcome = read_block(cache, 2);
	assert_true(outcome.victim_dirty && outcome.fresh);
	assert_int_equal(outcome.victim_block, 1);
	assert_false(mlc_slot_dirty(cache, outcome.slot));
	assert_int_equal(mlc_cache_find(cache, 1), MLC_NONE);
	mlc_cache_destroy(cache);
}

static void a_dirty_victim_lingers_until_clean_and_unpinned(void **state)
{
	struct mlc_cache *cache = lru_with_spares(1, 1);
	u32 slot = write_block(cache, 1).slot;

	assert_int_not_equal(read_block(cache, 2).slot, slot);
	assert_false(mlc_slot_resident(cache, slot));
	mlc_cache_pin(cache, slot);
	mlc_cache_set_dirty(cache, slot, false);
	assert_int_equal(mlc_cache_find(cache, 1), slot);
	mlc_cache_unpin(cache, slot);
	assert_int_equal(mlc_cache_find(cache, 1), MLC_NONE);
	mlc_cache_destroy(cache);
}

static void a_lingering_block_misses_and_gets_its_dirty_slot_back(void **state)
{
	struct mlc_cache *cache = lru_with_spares(1, 1);
	u32 slot = write_block(cache, 1).slot;
	struct mlc_outcome outcome;

	write_block(cache, 2);
	outcome = read_block(cache, 1);
	assert_false(outcome.hit || outcome.fresh);
	assert_int_equal(outcome.slot, slot);
	assert_true(mlc_slot_dirty(cache, slot));
	assert_int_equal(outcome.victim_block, 2);
	mlc_cache_destroy(cache);
}

static void nothing_is_admitted_or_evicted_while_all_spares_linger(void **state)
{
	struct mlc_cache *cache = lru_with_spares(1, 1);
	u32 slot = write_block(cache, 1).slot;

	write_block(cache, 2);
	assert_false(mlc_cache_has_room(cache));
	assert_int_equal(read_block(cache, 3).slot, MLC_NONE);
	assert_true(is_resident(cache, 2));
	mlc_cache_set_dirty(cache, slot, false);
	assert_int_equal(read_block(cache, 3).slot, slot);
	mlc_cache_destroy(cache);
}

static void a_removed_block_keeps_its_slot_only_while_pinned(void **state)
{
	struct mlc_cache *cache = lru_with_spares(1, 0);
	u32 slot = write_block(cache, 1).slot;

	mlc_cache_pin(cache, slot);
	mlc_cache_remove(cache, slot);
	assert_false(mlc_slot_resident(cache, slot) || mlc_slot_dirty(cache, slot));
	assert_int_equal(read_block(cache, 2).slot, MLC_NONE);
	mlc_cache_unpin(cache, slot);
	assert_int_equal(read_block(cache, 2).slot, slot);
	mlc_cache_destroy(cache);
}

static void removing_a_lingering_block_frees_its_slot(void **state)
{
	struct mlc_cache *cache = lru_with_spares(1, 1);
	u32 slot = write_block(cache, 1).slot;

	read_block(cache, 2);
	mlc_cache_remove(cache, slot);
	assert_int_equal(mlc_cache_find(cache, 1), MLC_NONE);
	assert_int_equal(cache->resident, 1);
	mlc_cache_destroy(cache);
}

/* Returns a new cache with the contents of @from, which it destroys. */
static struct mlc_cache *move_to(const struct mlc_policy *policy, struct mlc_cache *from)
{
	struct mlc_cache *to = cache_of(policy, from->capacity);

	while (from->resident) {
		u32 slot = mlc_cache_victim(from, NULL);

		assert_true(mlc_slot_resident(from, slot));
		mlc_cache_set_dirty(to, mlc_cache_adopt(to, mlc_slot_block(from, slot)),
				    mlc_slot_dirty(from, slot));
		mlc_cache_remove(from, slot);
	}
	mlc_cache_destroy(from);
	return to;
}

static void draining_and_adopting_keep_the_order_of_recency(void **state)
{
	struct mlc_cache *cache = lru_with_spares(3, 0);

	read_range(cache, 1, 3);
	read_block(cache, 1);
	cache = move_to(&mlc_policy_lru, move_to(&mlc_policy_mlclock, cache));
	assert_int_equal(read_block(cache, 4).victim_block, 2);
	assert_int_equal(read_block(cache, 5).victim_block, 3);
	assert_int_equal(read_block(cache, 6).victim_block, 1);
	mlc_cache_destroy(cache);
}

static void contents_survive_a_trip_through_every_policy(void **state)
{
	struct mlc_cache *cache = lru_with_spares(200, 0);

	for (u64 block = 0; block < 200; block++)
		access_block(cache, block, block % 3 ? 0 : MLC_DIRTIES);
	for (u32 i = 0; mlc_policies[i]; i++) {
		cache = move_to(mlc_policies[i], cache);
		for (u64 block = 0; block < 200; block++) {
			struct mlc_outcome outcome = read_block(cache, block);

			assert_true(outcome.hit);
			assert_int_equal(mlc_slot_dirty(cache, outcome.slot), block % 3 == 0);
		}
	}
	mlc_cache_destroy(cache);
}

/* Beyond the index, which the module counts as its own. */
static size_t bytes_a_page(const struct mlc_policy *policy)
{
	struct mlc_cache *cache = cache_of(policy, 100000);
	size_t bytes =
		cache->arena.bytes / cache->capacity - sizeof(struct mlc_entry) - sizeof(u32);

	mlc_cache_destroy(cache);
	return bytes;
}

static void lru_and_mlclock_keep_to_their_memory(void **state)
{
	assert_in_range(bytes_a_page(&mlc_policy_lru), 1, 8);
	assert_in_range(bytes_a_page(&mlc_policy_mlclock), 1, 68);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_capacity_out_of_range_is_refused),
		cmocka_unit_test(a_miss_gets_a_fresh_slot_and_a_hit_the_same_one),
		cmocka_unit_test(write_around_hits_but_admits_nothing),
		cmocka_unit_test(a_slot_is_no_victim_until_its_last_pin_goes),
		cmocka_unit_test(without_spares_a_dirty_victim_goes_at_once),
		cmocka_unit_test(a_dirty_victim_lingers_until_clean_and_unpinned),
		cmocka_unit_test(a_lingering_block_misses_and_gets_its_dirty_slot_back),
		cmocka_unit_test(nothing_is_admitted_or_evicted_while_all_spares_linger),
		cmocka_unit_test(a_removed_block_keeps_its_slot_only_while_pinned),
		cmocka_unit_test(removing_a_lingering_block_frees_its_slot),
		cmocka_unit_test(draining_and_adopting_keep_the_order_of_recency),
		cmocka_unit_test(contents_survive_a_trip_through_every_policy),
		cmocka_unit_test(lru_and_mlclock_keep_to_their_memory),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
