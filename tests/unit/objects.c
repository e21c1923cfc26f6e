// SPDX-License-Identifier: GPL-2.0
/* libmlcache. */
#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

#include "lib/mlcache.h"

#define SEED 1
#define KEYS 200
#define PINS 8

struct ledger {
	atomic_long bytes; /* stored and not yet released */
	atomic_int reasons[MLCACHE_REMOVED + 1];
	atomic_ullong last_key;
	atomic_int faults;
};

static void release(const struct mlcache_object *object, enum mlcache_reason reason, void *context)
{
	struct ledger *ledger = context;

	ledger->bytes -= object->size;
	ledger->reasons[reason]++;
	ledger->last_key = object->key;
	free(object->value);
}

static struct mlcache *create(struct mlcache_options options, struct ledger *ledger)
{
	struct mlcache *cache;

	*ledger = (struct ledger){};
	options.release = release;
	options.context = ledger;
	assert_int_equal(mlcache_create(&options, &cache), 0);
	return cache;
}

/* The value is its key, so that a stale or freed one shows. */
static int put(struct mlcache *cache, struct ledger *ledger, uint64_t key, size_t size,
	       const struct mlcache_object **pinned)
{
	uint64_t *value = malloc(sizeof(*value));
	int error;

	*value = key;
	error = mlcache_put(cache, key, value, size, pinned);
	if (error)
		free(value);
	else
		ledger->bytes += size;
	return error;
}

static bool has(struct mlcache *cache, uint64_t key)
{
	const struct mlcache_object *object = mlcache_peek(cache, key);

	if (object)
		mlcache_unpin(cache, object);
	return object;
}

static void a_large_value_evicts_as_many_as_it_needs(void **state)
{
	struct ledger ledger;
	struct mlcache *cache = create((struct mlcache_options){ .budget = 100 }, &ledger);

	for (uint64_t key = 0; key < 5; key++)
		assert_int_equal(put(cache, &ledger, key, 20, NULL), 0);
	mlcache_unpin(cache, mlcache_get(cache, 0));
	assert_true(has(cache, 1)); /* which must not count as a use */
	assert_int_equal(put(cache, &ledger, UINT64_MAX, 50, NULL), 0);
	assert_int_equal(ledger.reasons[MLCACHE_EVICTED], 3);
	assert_true(has(cache, 0) && has(cache, 4) && has(cache, UINT64_MAX));
	assert_int_equal(put(cache, &ledger, 9, 101, NULL), -E2BIG);
	assert_int_equal(ledger.bytes, 90);
	mlcache_destroy(cache);
	assert_int_equal(ledger.bytes, 0);
}

static void pins_hold_their_room_and_a_refusal_evicts_nothing(void **state)
{
	struct ledger ledger;
	struct mlcache *cache = create((struct mlcache_options){ .budget = 100 }, &ledger);
	const struct mlcache_object *pinned;

	assert_int_equal(put(cache, &ledger, 1, 60, &pinned), 0);
	assert_int_equal(put(cache, &ledger, 2, 30, NULL), 0);
	assert_int_equal(put(cache, &ledger, 3, 50, NULL), -EBUSY);
	assert_true(has(cache, 2));
	assert_int_equal(put(cache, &ledger, 3, 40, NULL), 0);
	assert_int_equal(ledger.last_key, 2);
	mlcache_unpin(cache, pinned);
	assert_int_equal(put(cache, &ledger, 4, 100, NULL), 0);
	mlcache_destroy(cache);
}

static void a_pinned_value_outlives_its_replacement_and_removal(void **state)
{
	struct ledger ledger;
	struct mlcache *cache = create((struct mlcache_options){ .budget = 100 }, &ledger);
	const struct mlcache_object *first, *second;

	assert_int_equal(put(cache, &ledger, 1, 40, &first), 0);
	assert_int_equal(put(cache, &ledger, 1, 70, NULL), -EBUSY);
	assert_int_equal(put(cache, &ledger, 1, 50, &second), 0);
	assert_int_equal(mlcache_remove(cache, 1), 0);
	assert_int_equal(mlcache_remove(cache, 1), -ENOENT);
	assert_null(mlcache_get(cache, 1));
	assert_int_equal(ledger.bytes, 90);
	mlcache_unpin(cache, first);
	assert_int_equal(ledger.reasons[MLCACHE_REPLACED], 1);
	mlcache_unpin(cache, second);
	assert_int_equal(ledger.reasons[MLCACHE_REMOVED], 1);
	mlcache_destroy(cache);
}

static void efu_declines_a_key_until_it_is_the_more_frequent(void **state)
{
	struct mlcache_options options = { .budget = 1, .policy = "EFU", .key_range = 2 };
	struct ledger ledger;
	struct mlcache *cache = create(options, &ledger);

	assert_int_equal(put(cache, &ledger, 0, 1, NULL), 0);
	mlcache_unpin(cache, mlcache_get(cache, 0));
	assert_int_equal(put(cache, &ledger, 1, 1, NULL), -ENOSPC);
	assert_int_equal(put(cache, &ledger, 1, 1, NULL), -ENOSPC);
	assert_int_equal(put(cache, &ledger, 1, 1, NULL), 0);
	assert_int_equal(put(cache, &ledger, 2, 1, NULL), -EINVAL);
	mlcache_destroy(cache);
}

static void bad_options_and_tunables_are_refused(void **state)
{
	struct mlcache_options options = { .budget = 10, .policy = "nonesuch" };
	struct mlcache *cache;

	assert_int_equal(mlcache_create(&options, &cache), -ENOENT);
	assert_int_equal(mlcache_create(&(struct mlcache_options){}, &cache), -EINVAL);
	options.policy = "hcst";
	assert_int_equal(mlcache_create(&options, &cache), 0);
	assert_int_equal(mlcache_tune(cache, "interval", "0.5"), 0);
	assert_int_equal(mlcache_tune(cache, "interval", "0"), -ERANGE);
	assert_int_equal(mlcache_tune(cache, "interval", "soon"), -EINVAL);
	assert_int_equal(mlcache_tune(cache, "nonesuch", "1"), -ENOENT);
	mlcache_destroy(cache);
}

/* cmocka's assertions are for one thread, so faults are counted. */
static void churn(struct mlcache *cache, struct ledger *ledger, unsigned int seed, size_t budget)
{
	const struct mlcache_object *pins[PINS] = {};

	for (int step = 0; step < 3000 + PINS; step++) {
		const struct mlcache_object **pin = &pins[step % PINS];
		uint64_t key = (uint64_t)(rand_r(&seed) % (1 + rand_r(&seed) % KEYS)) << 40;
		struct mlcache_stats stats;

		if (*pin)
			mlcache_unpin(cache, *pin);
		*pin = NULL;
		if (step >= 3000)
			continue;
		if (step % 7 == 0)
			mlcache_remove(cache, key);
		else if (step % 5)
			*pin = mlcache_get(cache, key);
		if (!*pin)
			put(cache, ledger, key, rand_r(&seed) % 200, pin);
		if (step % 500 == 0)
			mlcache_checkpoint(cache);
		mlcache_get_stats(cache, &stats);
		ledger->faults +=
			stats.bytes > budget || (*pin && *(uint64_t *)(*pin)->value != key);
	}
}

static void every_policy_keeps_the_budget_under_threads(void **state)
{
	printf("# seed %d\n", SEED);
	for (unsigned int i = 0; mlcache_policy_name(i); i++) {
		struct mlcache_options options = {
			.budget = 4000,
			.policy = mlcache_policy_name(i),
			.max_objects = i % 2 ? 30 : 3000,
			.partitions = 3,
		};
		struct mlcache_stats stats;
		struct ledger ledger;
		struct mlcache *cache = create(options, &ledger);

#pragma omp parallel for num_threads(3)
		for (int thread = 0; thread < 3; thread++)
			churn(cache, &ledger, SEED + thread, options.budget);
		mlcache_get_stats(cache, &stats);
		assert_int_equal(ledger.faults, 0);
		assert_int_equal(stats.bytes, ledger.bytes);
		assert_int_equal(stats.evictions, ledger.reasons[MLCACHE_EVICTED]);
		assert_true(stats.hits && stats.evictions && stats.objects <= options.max_objects);
		mlcache_destroy(cache);
		assert_int_equal(ledger.bytes, 0);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_large_value_evicts_as_many_as_it_needs),
		cmocka_unit_test(pins_hold_their_room_and_a_refusal_evicts_nothing),
		cmocka_unit_test(a_pinned_value_outlives_its_replacement_and_removal),
		cmocka_unit_test(efu_declines_a_key_until_it_is_the_more_frequent),
		cmocka_unit_test(bad_options_and_tunables_are_refused),
		cmocka_unit_test(every_policy_keeps_the_budget_under_threads),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
