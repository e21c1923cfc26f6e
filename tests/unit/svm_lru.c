// SPDX-License-Identifier: GPL-2.0
/* The svm-lru policy and its model. */
#include <linux/unaligned.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <cmocka.h>

#include "core/cache.h"
#include "policy/svm_lru/model.h"
#include "policy/svm_lru/order.h"

#define SEED 20230928U
#define REUSED true
#define UNUSED false

static unsigned int seed = SEED;

static u32 random_below(u32 limit)
{
	return (u32)rand_r(&seed) % limit;
}

static struct svm_lru_model *data_of(struct mlc_model *model)
{
	return (struct svm_lru_model *)model->data;
}

/* Classes writes as reused and reads as unused, so that a test can name each access's class. */
static struct mlc_model *model_by_kind(u32 guard)
{
	struct mlc_model *model = mlc_model_create(&mlc_policy_svm_lru);

	*data_of(model) = (struct svm_lru_model){ .kernel = SVM_LRU_LINEAR,
						  .guard = guard,
						  .horizon = MLC_TICKS_PER_CAPACITY,
						  .weights = { -1, 1 } };
	svm_lru_model_finish(data_of(model));
	return model;
}

/* Each bit of the table is set with a chance of @percent. */
static struct mlc_model *random_table(u32 percent, u32 guard)
{
	struct mlc_model *model = mlc_model_create(&mlc_policy_svm_lru);
	struct svm_lru_model *data = data_of(model);

	*data = (struct svm_lru_model){ .kernel = SVM_LRU_RBF, .guard = guard, .horizon = 1 };
	for (u32 cell = 0; cell < MLC_NR_CELLS; cell++)
		if (random_below(100) < percent)
			svm_lru_model_set_reused(data, cell);
	svm_lru_model_finish(data);
	return model;
}

static struct mlc_cache *cache_of(u32 capacity, struct mlc_model *model)
{
	return mlc_cache_create(&(struct mlc_config){
		.policy = &mlc_policy_svm_lru, .capacity = capacity, .model = model });
}

static struct mlc_cache *lru_of(u32 capacity)
{
	return mlc_cache_create(
		&(struct mlc_config){ .policy = &mlc_policy_lru, .capacity = capacity });
}

static struct mlc_outcome touch(struct mlc_cache *cache, u64 block, bool reused)
{
	struct mlc_access access = { .block = block, .blocks = 1, .flags = reused ? MLC_WRITE : 0 };
	struct mlc_outcome outcome;

	mlc_cache_access(cache, &access, &outcome);
	return outcome;
}

static void release(struct mlc_cache *cache, struct mlc_model *model)
{
	mlc_cache_destroy(cache);
	mlc_model_destroy(model);
}

static void the_papers_example_hits_twice_where_lru_misses(void **state)
{
	static const u8 blocks[] = { 1, 2, 3, 4, 5, 6, 7, 2, 8, 3 };
	static const u8 classes[] = { 0, 1, 1, 1, 0, 0, 0, 0, 1, 1 };
	struct mlc_model *model = model_by_kind(SVM_LRU_PLAIN);
	struct mlc_cache *cache = cache_of(5, model), *lru = lru_of(5);

	for (size_t i = 0; i < ARRAY_SIZE(blocks); i++) {
		assert_int_equal(touch(cache, blocks[i], classes[i]).hit, i == 7 || i == 9);
		assert_false(touch(lru, blocks[i], classes[i]).hit);
	}
	mlc_cache_destroy(lru);
	release(cache, model);
}

static void an_unused_block_goes_first_after_a_hit_and_in_turn_after_a_miss(void **state)
{
	static const u64 victims[] = { 4, 2, 3, 1 };
	struct mlc_model *model = model_by_kind(SVM_LRU_PLAIN);
	struct mlc_cache *cache = cache_of(4, model);

	touch(cache, 1, REUSED);
	touch(cache, 2, UNUSED);
	touch(cache, 3, UNUSED);
	touch(cache, 4, REUSED);
	touch(cache, 4, UNUSED);
	for (u32 i = 0; i < ARRAY_SIZE(victims); i++)
		assert_int_equal(touch(cache, 10 + i, REUSED).victim_block, victims[i]);
	release(cache, model);
}

/* How many unused blocks pass through 11 slots before a reused one goes, up to 1000. */
static u32 lifetime(u32 trained_guard, s32 guard)
{
	struct mlc_model *model = model_by_kind(trained_guard);
	struct mlc_cache *cache = cache_of(11, model);
	u32 passed = 0;

	cache->params[mlc_policy_find_param(cache->policy, "guard")] = guard;
	touch(cache, 1, REUSED);
	while (passed < 1000 && touch(cache, 100 + passed, UNUSED).victim_block != 1)
		passed++;
	release(cache, model);
	return passed;
}

static void the_guard_ages_a_wrongly_protected_block(void **state)
{
	assert_int_equal(lifetime(SVM_LRU_PLAIN, -1), 1000);
	assert_int_equal(lifetime(1, -1), 10);
	assert_int_equal(lifetime(4, -1), 40);
}

static void the_tunable_overrides_the_models_guard(void **state)
{
	assert_int_equal(lifetime(4, SVM_LRU_PLAIN), 1000);
	assert_int_equal(lifetime(SVM_LRU_PLAIN, 8), 80);
}

static void assert_evicts_as_lru(struct mlc_model *model)
{
	struct mlc_cache *cache = cache_of(50, model), *lru = lru_of(50);

	for (u32 i = 0; i < 20000; i++) {
		u64 block = 1 + random_below(1 + random_below(300));
		bool write = random_below(2);
		struct mlc_outcome ours = touch(cache, block, write);
		struct mlc_outcome theirs = touch(lru, block, write);

		assert_int_equal(ours.hit, theirs.hit);
		assert_int_equal(ours.victim_block, theirs.victim_block);
	}
	mlc_cache_destroy(lru);
	release(cache, model);
}

static void no_model_is_exactly_lru(void **state)
{
	assert_evicts_as_lru(NULL);
}

static void a_model_of_one_class_is_exactly_lru(void **state)
{
	assert_evicts_as_lru(random_table(0, SVM_LRU_PLAIN));
	assert_evicts_as_lru(random_table(100, SVM_LRU_PLAIN));
}

static void guard_one_is_exactly_lru_whatever_the_classes(void **state)
{
	assert_evicts_as_lru(random_table(50, 1));
}

static void absurd_models_swapped_at_random_evict_only_idle_residents(void **state)
{
	struct mlc_model *models[] = { random_table(50, SVM_LRU_PLAIN), random_table(0, 3),
				       random_table(99, SVM_LRU_MAX_GUARD), random_table(1, 2) };
	struct mlc_cache *cache = cache_of(20, models[0]);
	u32 pinned = touch(cache, 1000, UNUSED).slot;

	mlc_cache_pin(cache, pinned);
	for (u32 i = 0; i < 50000; i++) {
		u32 slot = touch(cache, random_below(60), random_below(2)).slot;

		assert_true(mlc_slot_resident(cache, slot));
		assert_int_equal(mlc_cache_find(cache, 1000), pinned);
		if (!random_below(20))
			mlc_cache_remove(cache, slot);
		if (!random_below(50))
			cache->model = models[random_below(ARRAY_SIZE(models))];
	}
	mlc_cache_destroy(cache);
	for (size_t i = 0; i < ARRAY_SIZE(models); i++)
		mlc_model_destroy(models[i]);
}

static void predictions_are_scored_when_their_outcome_is_known(void **state)
{
	struct mlc_model *model = model_by_kind(SVM_LRU_PLAIN);
	struct mlc_cache *cache = cache_of(64, model);

	/* All 30 come back within the horizon, and a third were said not to. */
	for (u32 i = 0; i < 60; i++) {
		assert_int_equal(cache->counters[MLC_COUNT_PREDICTIONS], i < 30 ? 0 : i - 30);
		touch(cache, i % 30, i % 3 != 0);
	}
	assert_int_equal(cache->counters[MLC_COUNT_MISPREDICTIONS], 10);
	release(cache, model);
}

static void a_model_survives_its_file(void **state)
{
	struct mlc_model *models[] = { mlc_model_create(&mlc_policy_svm_lru), model_by_kind(7),
				       random_table(50, 9) };
	u8 *file = malloc(mlc_model_max_bytes(&mlc_policy_svm_lru));

	for (size_t i = 0; i < ARRAY_SIZE(models); i++) {
		size_t bytes = mlc_model_encode(models[i], file);
		struct mlc_model *copy;
		const char *why;

		assert_int_equal(mlc_model_decode(file, bytes, &copy, &why), 0);
		assert_memory_equal(copy->data, models[i]->data, sizeof(struct svm_lru_model));
		mlc_model_destroy(copy);
		mlc_model_destroy(models[i]);
	}
	free(file);
}

static const char *decode(u32 kernel, u32 guard, size_t bytes)
{
	struct svm_lru_model model = {};
	u8 payload[2048] = {};

	put_unaligned_le32(kernel, payload);
	put_unaligned_le32(guard, payload + 4);
	return svm_lru_model_ops.decode(&model, payload, bytes);
}

static void a_bad_payload_is_refused_with_its_cause(void **state)
{
	const size_t table = svm_lru_model_ops.max_payload;

	assert_null(decode(SVM_LRU_RBF, SVM_LRU_MAX_GUARD, table));
	assert_non_null(strstr(decode(SVM_LRU_RBF, 0, 11), "too short"));
	assert_non_null(strstr(decode(SVM_LRU_NR_KERNELS, 0, table), "kernel"));
	assert_non_null(strstr(decode(SVM_LRU_RBF, SVM_LRU_MAX_GUARD + 1, table), "guard"));
	assert_non_null(strstr(decode(SVM_LRU_RBF, 0, table + 1), "length"));
	assert_non_null(strstr(decode(SVM_LRU_RBF, 0, table - 1), "length"));
	assert_non_null(strstr(decode(SVM_LRU_LINEAR, 0, table), "length"));
	assert_non_null(strstr(decode(SVM_LRU_UNTRAINED, 0, table), "length"));
}

static void extreme_weights_do_not_overflow(void **state)
{
	struct svm_lru_model model = { .kernel = SVM_LRU_LINEAR, .bias = S32_MAX };

	for (u32 i = 0; i < MLC_NR_LEVELS; i++)
		model.weights[i] = S32_MAX;
	svm_lru_model_finish(&model);
	assert_int_equal(model.reused_cells, MLC_NR_CELLS);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_papers_example_hits_twice_where_lru_misses),
		cmocka_unit_test(an_unused_block_goes_first_after_a_hit_and_in_turn_after_a_miss),
		cmocka_unit_test(the_guard_ages_a_wrongly_protected_block),
		cmocka_unit_test(the_tunable_overrides_the_models_guard),
		cmocka_unit_test(no_model_is_exactly_lru),
		cmocka_unit_test(a_model_of_one_class_is_exactly_lru),
		cmocka_unit_test(guard_one_is_exactly_lru_whatever_the_classes),
		cmocka_unit_test(absurd_models_swapped_at_random_evict_only_idle_residents),
		cmocka_unit_test(predictions_are_scored_when_their_outcome_is_known),
		cmocka_unit_test(a_model_survives_its_file),
		cmocka_unit_test(a_bad_payload_is_refused_with_its_cause),
		cmocka_unit_test(extreme_weights_do_not_overflow),
	};

	print_message("seed %u\n", SEED);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
