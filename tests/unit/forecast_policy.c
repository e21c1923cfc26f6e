// SPDX-License-Identifier: GPL-2.0
/* What the forecast policy does with whole workloads. */
#include "drive.h"
#include "engine/stream.h"
#include "policy/forecast/model.h"

#define CAPACITY 500U
#define FAR (1ULL << 32)

/* What the module adds for each page, beyond the core's index and the policy. */
#define TARGET_BYTES_PER_PAGE 40

static struct mlc_cache *new_cache(void)
{
	return cache_of(&mlc_policy_forecast, CAPACITY);
}

/* These two return the percentage of hits. */
static u32 loop(struct mlc_cache *cache, u32 blocks, u32 rounds)
{
	u32 hits = 0;

	for (u32 i = 0; i < blocks * rounds; i++)
		hits += read_block(cache, i % blocks).hit;
	return 100 * hits / (blocks * rounds);
}

/*
 * Blocks from @twice are read again after 0.7 of the cache's size in steps,
 * and counted. Three times as many from @once are not. Only the address tells them apart.
 */
static u32 two_areas(struct mlc_cache *cache, u64 twice, u64 once, u32 steps)
{
	const u32 gap = CAPACITY * 7 / 10;
	static u32 step;
	u32 hits = 0;

	for (u32 i = 0; i < steps; i++, step++) {
		read_block(cache, twice + step % 4096);
		hits += read_block(cache, twice + (step - gap) % 4096).hit;
		for (u32 j = 0; j < 3; j++)
			read_block(cache, once + (3 * step + j) % 12288);
	}
	return 100 * hits / steps;
}

static void keeps_most_of_what_fits_of_a_loop(void **state)
{
	struct mlc_cache *cache = new_cache();

	loop(cache, 2 * CAPACITY, 10);
	assert_in_range(loop(cache, 2 * CAPACITY, 10), 42, 50);
	mlc_cache_destroy(cache);
}

static void a_scan_leaves_the_hot_blocks_in_place(void **state)
{
	struct mlc_cache *cache = new_cache();
	u32 hits = 0;

	for (u32 i = 0; i < 20 * CAPACITY; i++) {
		bool hit = read_block(cache, random_below(CAPACITY * 3 / 4)).hit;

		hits += hit && i >= 10 * CAPACITY;
		read_range(cache, FAR + 4 * i, FAR + 4 * i + 3);
	}
	assert_in_range(hits, 10 * CAPACITY * 95 / 100, 10 * CAPACITY);
	mlc_cache_destroy(cache);
}

static void a_new_working_set_displaces_one_that_was_long_hot(void **state)
{
	struct mlc_cache *cache = new_cache();
	u32 hits = 0;

	for (u32 i = 0; i < 200 * CAPACITY; i++)
		read_block(cache, random_below(CAPACITY * 11 / 10));
	for (u32 i = 0; i < 20 * CAPACITY; i++)
		hits += read_block(cache, FAR + random_below(CAPACITY * 9 / 10)).hit &&
			i >= 10 * CAPACITY;
	assert_in_range(hits, 10 * CAPACITY * 97 / 100, 10 * CAPACITY);
	mlc_cache_destroy(cache);
}

static void unlearns_when_two_areas_swap_roles(void **state)
{
	struct mlc_cache *cache = new_cache();

	two_areas(cache, 0, FAR, 60 * CAPACITY);
	assert_in_range(two_areas(cache, 0, FAR, 10 * CAPACITY), 90, 100);
	two_areas(cache, FAR, 0, 30 * CAPACITY);
	assert_in_range(two_areas(cache, FAR, 0, 10 * CAPACITY), 90, 100);
	mlc_cache_destroy(cache);
}

static void a_saved_model_spares_a_cold_cache_the_learning(void **state)
{
	struct mlc_cache *cache = new_cache();
	u8 *file = test_malloc(mlc_model_max_bytes(&mlc_policy_forecast));
	struct mlc_config config = { .policy = &mlc_policy_forecast, .capacity = CAPACITY };
	u32 untrained = two_areas(cache, 0, FAR, 3 * CAPACITY);
	const char *why;

	two_areas(cache, 0, FAR, 40 * CAPACITY);
	assert_int_equal(
		mlc_model_decode(file, mlc_model_encode(cache->model, file), &config.model, &why),
		0);
	mlc_cache_destroy(cache);
	cache = cache_from(config);
	assert_in_range(two_areas(cache, 0, FAR, 3 * CAPACITY), untrained + 15, 100);
	mlc_cache_destroy(cache);
	mlc_model_destroy(config.model);
	test_free(file);
}

static void learns_its_way_out_of_a_model_of_noise(void **state)
{
	struct mlc_cache *cache = new_cache();
	struct fc_model *model = fc_model_of(cache->model);

	for (u32 row = 0; row < FC_ROWS; row++)
		for (u32 bin = 0; bin < FC_BINS; bin++)
			model->rows[row].weights.of[bin] = one_in(2) ? FC_MAX_WEIGHT : 0;
	loop(cache, 2 * CAPACITY, 60);
	assert_in_range(loop(cache, 2 * CAPACITY, 10), 35, 50);
	mlc_cache_destroy(cache);
}

static u32 writes_with_bonus(const char *bonus)
{
	struct mlc_cache *cache = new_cache();
	u32 writes = 0;

	set_param(cache, "dirty_bonus", bonus);
	for (u32 i = 0; i < 50 * CAPACITY; i++) {
		struct mlc_outcome write = write_block(cache, random_below(CAPACITY));

		writes += write.victim_dirty + !write.slot;
		writes += read_block(cache, FAR + random_below(CAPACITY)).victim_dirty;
	}
	mlc_cache_destroy(cache);
	return writes;
}

static void of_two_like_blocks_the_dirty_one_stays(void **state)
{
	assert_in_range(writes_with_bonus("4"), 0, writes_with_bonus("0") / 2);
}

static void dirty_victims_go_in_block_order_whatever_order_they_came_in(void **state)
{
	struct mlc_cache *cache = new_cache();
	u32 victims = 0, in_order = 0;
	u64 last = 0;

	for (u32 i = 0; i < 40 * CAPACITY; i++) {
		struct mlc_outcome write;

		/* Each is used again at once, so that it is worth admitting. */
		write = write_block(cache, i / 16 * 16 + i * 7 % 16);
		read_block(cache, i / 16 * 16 + i * 7 % 16);

		if (write.victim) {
			victims++;
			in_order += write.victim_block == last + 1;
			last = write.victim_block;
		}
	}
	assert_true(victims > CAPACITY);
	assert_in_range(in_order, victims / 2, victims);
	mlc_cache_destroy(cache);
}

static u32 misses_in_shards(u32 shards)
{
	struct mlc_config config = {
		.policy = &mlc_policy_forecast,
		.capacity = 8192 / shards,
		.shards = shards,
		.model = mlc_model_create(&mlc_policy_forecast),
	};
	struct mlc_cache *caches[8];
	u32 misses = 0;

	for (u32 i = 0; i < shards; i++)
		caches[i] = cache_from(config);
	for (u32 i = 0; i < 150000; i++) {
		u64 block = mlc_hash(
			mlc_hash_scale(mlc_hash(i), 1 + mlc_hash_scale(mlc_hash(~i), 30000)));

		misses += !read_block(caches[mlc_shard_of(block, shards)], block).hit;
	}
	for (u32 i = 0; i < shards; i++)
		mlc_cache_destroy(caches[i]);
	mlc_model_destroy(config.model);
	return misses;
}

static void eight_shards_miss_within_one_percent_of_one(void **state)
{
	assert_in_range(misses_in_shards(8), 1, misses_in_shards(1) * 101 / 100);
}

/* In a cache of one block each miss is a whole turn, so the clock soon wraps. */
static void trains_a_few_steps_an_access_and_goes_on_when_the_clock_wraps(void **state)
{
	struct mlc_cache *cache = cache_of(&mlc_policy_forecast, 1);
	u64 *steps = &cache->counters[MLC_COUNT_PREDICTIONS];

	for (u32 i = 0; i < U32_MAX / FC_TURN + 100; i++) {
		*steps = 0;
		read_block(cache, i);
		assert_true(*steps <= 9);
	}
	read_range(cache, FAR, FAR + 1000);
	assert_true(*steps > 100);
	mlc_cache_destroy(cache);
}

static void rests_while_nothing_misses_and_wakes_at_a_miss(void **state)
{
	struct mlc_cache *cache = new_cache();
	u64 *steps = &cache->counters[MLC_COUNT_PREDICTIONS];
	u64 before;

	loop(cache, CAPACITY, 20);
	before = *steps;
	loop(cache, CAPACITY, 20);
	assert_in_range(*steps - before, 0, 10);
	for (u32 i = 0; i < 20 * CAPACITY; i++)
		read_block(cache, FAR + i % CAPACITY);
	assert_true(*steps > before + 100);
	assert_true(is_resident(cache, FAR));
	mlc_cache_destroy(cache);
}

static void metadata_is_under_four_percent_from_256_mib(void **state)
{
	const u32 pages = 65536;
	struct mlc_cache *cache = cache_of(&mlc_policy_forecast, pages);

	assert_in_range(cache->arena.bytes + sizeof(struct fc_model) +
				pages * TARGET_BYTES_PER_PAGE,
			1, pages * 4096 / 25);
	mlc_cache_destroy(cache);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(keeps_most_of_what_fits_of_a_loop),
		cmocka_unit_test(a_scan_leaves_the_hot_blocks_in_place),
		cmocka_unit_test(a_new_working_set_displaces_one_that_was_long_hot),
		cmocka_unit_test(unlearns_when_two_areas_swap_roles),
		cmocka_unit_test(a_saved_model_spares_a_cold_cache_the_learning),
		cmocka_unit_test(learns_its_way_out_of_a_model_of_noise),
		cmocka_unit_test(of_two_like_blocks_the_dirty_one_stays),
		cmocka_unit_test(dirty_victims_go_in_block_order_whatever_order_they_came_in),
		cmocka_unit_test(eight_shards_miss_within_one_percent_of_one),
		cmocka_unit_test(trains_a_few_steps_an_access_and_goes_on_when_the_clock_wraps),
		cmocka_unit_test(rests_while_nothing_misses_and_wakes_at_a_miss),
		cmocka_unit_test(metadata_is_under_four_percent_from_256_mib),
	};

	return cmocka_run_group_tests(tests, seeded_setup, NULL);
}
