// SPDX-License-Identifier: GPL-2.0
/* The policies that count accesses, against naive models and their sources' examples. */
#include <math.h>

#include "lib/ledger.h"
#include "naive.h"

/* In cache sizes. */
#define DEFAULT_HALF_LIFE 2

static struct {
	struct queue cached; /* in LRU order */
	struct queue absent; /* likewise */
	double score[NAIVE_KEYS];
	int last[NAIVE_KEYS];
	int now;
	bool use_lru;
	int accesses, hits, near, efu_hits; /* of hcst's stage */
} m;

/* Whether the model remembers every absent block. */
static bool exact;
static u64 switches;

static void compare(const struct mlc_policy *policy, bool key_range, int (*step)(int key, int size))
{
	exact = key_range;
	compare_reads(policy, exact, &m, sizeof(m), step);
}

static int lowest(void)
{
	int best = m.cached.keys[0];

	for (int i = 1; i < m.cached.count; i++)
		if (m.score[m.cached.keys[i]] < m.score[best])
			best = m.cached.keys[i];
	return best;
}

static void remember(int key, int size)
{
	renew(&m.absent, key);
	if (!exact && m.absent.count > (int)MLC_LEDGER_MULTIPLE * size)
		m.score[pop(&m.absent)] = 0;
}

/* A missed block replaces @victim if its score is more than @margin times as high. */
static int count_and_replace(int key, int size, int victim, double margin)
{
	bool hit = take(&m.cached, key);

	m.score[key]++;
	if (hit) {
		push(&m.cached, key);
		return HIT;
	}
	remember(key, size);
	if (m.cached.count < size) {
		victim = FILLED;
	} else if (m.score[key] > margin * m.score[victim]) {
		take(&m.cached, victim);
		remember(victim, size);
	} else {
		return DECLINED;
	}
	take(&m.absent, key);
	push(&m.cached, key);
	return victim;
}

static int lfu(int key, int size)
{
	if (!has(&m.cached, key))
		m.score[key] = 0;
	return count_and_replace(key, size, lowest(), 0);
}

static int efu(int key, int size)
{
	return count_and_replace(key, size, lowest(), 1);
}

/* As in the post: every score is damped at every access. */
static int decay(int key, int size)
{
	double damping = pow(0.5, 1.0 / (DEFAULT_HALF_LIFE * size));

	for (int i = 0; i < 8 * size; i++)
		m.score[i] *= damping;
	return count_and_replace(key, size, lowest(), 1.2);
}

/* The paper's Algorithm 1, with a checkpoint every two cache sizes. */
static int hcst(int key, int size)
{
	if (m.accesses == 2 * size) {
		if (!m.use_lru)
			m.efu_hits = m.hits;
		if (m.hits < (m.use_lru ? m.efu_hits : m.near)) {
			m.use_lru = !m.use_lru;
			switches++;
		}
		m.accesses = 0;
		m.hits = 0;
		m.near = 0;
	}
	m.accesses++;
	m.now++;
	m.hits += has(&m.cached, key);
	m.near += m.score[key] && m.now - m.last[key] < m.cached.count;
	m.last[key] = m.now;
	return m.use_lru ? count_and_replace(key, size, m.cached.keys[0], 0) : efu(key, size);
}

static void lfu_decides_as_its_model(void **state)
{
	compare(&mlc_policy_lfu, true, lfu);
}

static void efu_decides_as_its_model(void **state)
{
	compare(&mlc_policy_efu, true, efu);
	compare(&mlc_policy_efu, false, efu);
}

static void decay_decides_as_if_it_damped_every_score(void **state)
{
	compare(&mlc_policy_decay, true, decay);
	compare(&mlc_policy_decay, false, decay);
}

static void hcst_makes_its_own_checkpoints_without_a_key_range(void **state)
{
	switches = 0;
	compare(&mlc_policy_hcst, false, hcst);
	assert_true(switches >= 2);
}

static u64 switches_in_a_run_with_checkpoints(void)
{
	struct workload load = naive_workload(20);
	struct mlc_cache *cache = cache_from((struct mlc_config){
		.policy = &mlc_policy_hcst, .capacity = 20, .key_range = load.keys });

	memset(&m, 0, sizeof(m));
	exact = true;
	switches = 0;
	set_param(cache, "interval", "0.01");
	for (int n = 0; n < 400; n++) {
		u32 key = workload_next(&load);

		if (n % 40 == 0)
			mlc_cache_checkpoint(cache);
		expect_decision(cache, n, read_block(cache, key), hcst((int)key, 20));
		assert_int_equal(cache->counters[MLC_COUNT_SWITCHES], switches);
	}
	mlc_cache_destroy(cache);
	return switches;
}

static void hcst_switches_both_ways_at_the_callers_checkpoints_and_counts_it(void **state)
{
	u64 most = 0;

	for (int run = 0; run < 50; run++)
		most = max(most, switches_in_a_run_with_checkpoints());
	assert_true(most >= 2);
}

static struct mlc_outcome read_times(struct mlc_cache *cache, u64 block, u32 times)
{
	while (--times)
		read_block(cache, block);
	return read_block(cache, block);
}

/* The counts of the residents are those of the paper's Figure 5. */
static void efu_admits_only_over_a_strictly_lower_count(void **state)
{
	struct mlc_cache *cache = cache_of(&mlc_policy_efu, 3);

	read_times(cache, 1, 4);
	read_times(cache, 2, 5);
	read_times(cache, 3, 4);
	assert_int_equal(decision_of(read_times(cache, 4, 4)), DECLINED);
	assert_int_equal(decision_of(read_block(cache, 4)), 1);
	assert_int_equal(decision_of(read_times(cache, 5, 3)), DECLINED);
	/* The victim kept its count. */
	assert_int_equal(decision_of(read_block(cache, 1)), 3);
	mlc_cache_destroy(cache);
}

static void counts_saturate_instead_of_wrapping(void **state)
{
	struct mlc_cache *cache = cache_of(&mlc_policy_efu, 1);

	read_times(cache, 1, U16_MAX + 2);
	assert_int_equal(decision_of(read_times(cache, 2, U16_MAX + 2)), DECLINED);
	mlc_cache_destroy(cache);
}

/* A half-life of 693 accesses is the post's damping factor of 0.999. */
static void decay_wants_its_margin(void **state)
{
	struct mlc_cache *cache = cache_of(&mlc_policy_decay, 1);

	set_param(cache, "half_life", "693");
	read_times(cache, 1, 10);
	assert_int_equal(decision_of(read_times(cache, 2, 11)), DECLINED);
	assert_int_equal(decision_of(read_block(cache, 2)), 1);

	set_param(cache, "margin", "2");
	assert_int_equal(decision_of(read_times(cache, 3, 23)), DECLINED);
	assert_int_equal(decision_of(read_block(cache, 3)), 2);
	mlc_cache_destroy(cache);
}

/* No double could hold the increment by then. */
static void decay_orders_blocks_after_many_thousand_half_lives(void **state)
{
	struct mlc_cache *cache = cache_of(&mlc_policy_decay, 3);

	set_param(cache, "half_life", "0.001");
	read_range(cache, 1, 3);
	read_times(cache, 3, 100000);
	assert_int_equal(decision_of(read_block(cache, 4)), 1);
	assert_int_equal(decision_of(read_block(cache, 5)), 2);
	mlc_cache_destroy(cache);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(lfu_decides_as_its_model),
		cmocka_unit_test(efu_decides_as_its_model),
		cmocka_unit_test(decay_decides_as_if_it_damped_every_score),
		cmocka_unit_test(hcst_makes_its_own_checkpoints_without_a_key_range),
		cmocka_unit_test(hcst_switches_both_ways_at_the_callers_checkpoints_and_counts_it),
		cmocka_unit_test(efu_admits_only_over_a_strictly_lower_count),
		cmocka_unit_test(counts_saturate_instead_of_wrapping),
		cmocka_unit_test(decay_wants_its_margin),
		cmocka_unit_test(decay_orders_blocks_after_many_thousand_half_lives),
	};

	return cmocka_run_group_tests(tests, seeded_setup, NULL);
}
