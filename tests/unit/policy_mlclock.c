// SPDX-License-Identifier: GPL-2.0
/* ML-CLOCK against its paper: the example, Table 2, the equations, and a naive model. */
#include "naive.h"

#define MILLION 1000000

static const char *const weight_names[] = { "weight_age", "weight_count", "weight_bias" };

static struct mlc_cache *mlclock_with(u32 capacity, const char *rate, const char *age,
				      const char *count, const char *bias)
{
	struct mlc_cache *cache = cache_of(&mlc_policy_mlclock, capacity);

	set_param(cache, "learning_rate", rate);
	set_param(cache, "weight_age", age);
	set_param(cache, "weight_count", count);
	set_param(cache, "weight_bias", bias);
	return cache;
}

static void expect_weights(struct mlc_cache *cache, s32 age, s32 count, s32 bias)
{
	assert_int_equal(*param_of(cache, "weight_age"), age);
	assert_int_equal(*param_of(cache, "weight_count"), count);
	assert_int_equal(*param_of(cache, "weight_bias"), bias);
}

/*
 * Section 3.3, up to its 40th access. The hands start at pages 99 and 9, which
 * are referenced, and come next to 73, used once at time 10, and to 15. The
 * text gives no more, so the other pages are ours: with 16 in all, 73 scores
 * -30 / 16 + 1.5 + 1 and is predicted to be reused, as is 15.
 */
static struct mlc_cache *paper_example(void)
{
	struct mlc_cache *cache = mlclock_with(16, "0", "-1.0", "1.5", "1.0");

	for (int time = 1; time <= 9; time++)
		read_block(cache, 99);
	read_block(cache, 73);
	read_range(cache, 100, 110);
	write_block(cache, 20);
	write_block(cache, 15);
	for (int time = 24; time <= 39; time++)
		write_block(cache, 9);
	return cache;
}

static void the_papers_example_evicts_page_73(void **state)
{
	struct mlc_cache *cache = paper_example();

	assert_int_equal(decision_of(read_block(cache, 40)), 73);
	mlc_cache_destroy(cache);
}

static void the_papers_example_gives_page_15_a_second_chance(void **state)
{
	struct mlc_cache *cache = paper_example();

	read_block(cache, 40);
	/* With only dirty pages to choose from, the hand passes 15 and stops at 20. */
	for (u64 page = 40; page <= 110; page++)
		if (is_resident(cache, page))
			mlc_cache_remove(cache, mlc_cache_find(cache, page));
	assert_int_equal(mlc_slot_block(cache, mlc_cache_victim(cache, NULL)), 20);
	mlc_cache_destroy(cache);
}

enum { CLEAN_PAGE = 1, DIRTY_PAGE = 2 };

/* These weights predict reuse for a page that has been used twice. */
static int victim_when(bool clean_reused, bool dirty_reused)
{
	struct mlc_cache *cache = mlclock_with(2, "0", "0", "1", "-1.5");
	int victim;

	for (int i = 0; i <= clean_reused; i++)
		read_block(cache, CLEAN_PAGE);
	for (int i = 0; i <= dirty_reused; i++)
		write_block(cache, DIRTY_PAGE);
	victim = decision_of(read_block(cache, 3));
	mlc_cache_destroy(cache);
	return victim;
}

static void table_2_evicts_the_clean_page_if_neither_will_be_reused(void **state)
{
	assert_int_equal(victim_when(false, false), CLEAN_PAGE);
}

static void table_2_evicts_the_clean_page_if_only_the_dirty_will_be_reused(void **state)
{
	assert_int_equal(victim_when(false, true), CLEAN_PAGE);
}

static void table_2_evicts_the_dirty_page_if_only_the_clean_will_be_reused(void **state)
{
	assert_int_equal(victim_when(true, false), DIRTY_PAGE);
}

static void table_2_evicts_the_clean_page_if_both_will_be_reused(void **state)
{
	assert_int_equal(victim_when(true, true), CLEAN_PAGE);
}

static void dirty_pages_alone_leave_in_block_order(void **state)
{
	struct mlc_cache *cache = cache_of(&mlc_policy_mlclock, 5);

	for (u64 i = 0; i < 5; i++)
		write_block(cache, (3 * i + 2) % 5);
	for (int i = 0; i < 5; i++)
		assert_int_equal(decision_of(write_block(cache, 100 - (u64)i)), i);
	mlc_cache_destroy(cache);
}

static void a_hit_that_was_not_predicted_raises_the_weights(void **state)
{
	struct mlc_cache *cache = mlclock_with(4, "0.1", "0", "0", "-1");

	read_range(cache, 1, 2);
	read_block(cache, 1);
	expect_weights(cache, 50000, 100000, -900000);
	mlc_cache_destroy(cache);
}

static void a_ghost_that_returns_raises_the_weights(void **state)
{
	struct mlc_cache *cache = mlclock_with(1, "0.1", "0", "0", "-1");

	read_range(cache, 1, 2);
	expect_weights(cache, 0, 0, -MILLION);
	read_block(cache, 1);
	expect_weights(cache, 200000, 100000, -900000);
	mlc_cache_destroy(cache);
}

static void a_ghost_that_expires_lowers_the_weights(void **state)
{
	struct mlc_cache *cache = mlclock_with(1, "0.1", "0", "0", "1");

	read_range(cache, 1, 3);
	expect_weights(cache, -200000, -100000, 900000);
	mlc_cache_destroy(cache);
}

static void weights_saturate(void **state)
{
	struct mlc_cache *cache = mlclock_with(1, "0", "0", "0", "1000");

	/* The count saturates too, and one step of it is far beyond a weight's range. */
	for (int i = 0; i < 100000; i++)
		read_block(cache, 1);
	set_param(cache, "learning_rate", "1");
	read_range(cache, 2, 3);
	expect_weights(cache, -2 * MILLION, -1000 * MILLION, 999 * MILLION);

	set_param(cache, "learning_rate", "0");
	for (int i = 0; i < 100000; i++)
		read_block(cache, 3);
	set_param(cache, "learning_rate", "1");
	read_block(cache, 3);
	expect_weights(cache, -MILLION, 1000 * MILLION, 1000 * MILLION);
	mlc_cache_destroy(cache);
}

/* The clock wraps at about the thousandth access. */
static void an_age_is_right_across_the_wrap_of_the_clock(void **state)
{
	struct mlc_cache *cache = mlclock_with(2, "0", "0", "0", "-1");

	read_block(cache, 1);
	for (int i = 1; i < 4000; i++)
		read_block(cache, 2);
	set_param(cache, "learning_rate", "0.001");
	read_block(cache, 1);
	expect_weights(cache, 2 * MILLION, 1000, -999000);
	mlc_cache_destroy(cache);
}

static void the_error_is_that_of_the_last_thousand_predictions(void **state)
{
	struct mlc_cache *cache = mlclock_with(1, "0", "0", "1", "-250.5");

	for (int i = 0; i <= 1000; i++)
		read_block(cache, 1);
	assert_int_equal(*param_of(cache, "error"), 250);
	for (int i = 0; i < 1000; i++)
		read_block(cache, 1);
	assert_int_equal(*param_of(cache, "error"), 0);
	assert_int_equal(cache->counters[MLC_COUNT_PREDICTIONS], 2000);
	assert_int_equal(cache->counters[MLC_COUNT_MISPREDICTIONS], 250);
	mlc_cache_destroy(cache);
}

static void the_clean_hand_gives_up_at_its_bound(void **state)
{
	struct mlc_cache *cache = cache_of(&mlc_policy_mlclock, 3000);

	read_range(cache, 0, 2999);
	read_range(cache, 0, 2998);
	assert_int_equal(decision_of(read_block(cache, 5000)), 0);
	mlc_cache_destroy(cache);
}

/*
 * The model is in floating point, with weights in millionths. With this rate
 * and a size that is a power of two nothing is rounded, on either side.
 */
#define MODEL_RATE 65536

static struct {
	struct queue clean, dirty, ghosts;
	bool referenced[NAIVE_KEYS];
	int count[NAIVE_KEYS];
	int last[NAIVE_KEYS];
	int size, now, hand;
	double w[3];
} m;

static double age_of(int key)
{
	return (double)(m.now - m.last[key]) / m.size;
}

static int predict(int key)
{
	return age_of(key) * m.w[0] + m.count[key] * m.w[1] + m.w[2] >= 0;
}

static void learn(int key, int expected)
{
	int error = expected - predict(key);

	m.w[0] += MODEL_RATE * age_of(key) * error;
	m.w[1] += MODEL_RATE * m.count[key] * error;
	m.w[2] += MODEL_RATE * error;
}

static void step_dirty_hand(void)
{
	int next = next_in_block_order(&m.dirty, m.hand + 1);

	m.hand = next > m.hand ? next : -1;
}

static void leave_dirty(int key)
{
	if (m.hand == key)
		step_dirty_hand();
	take(&m.dirty, key);
}

static int choose_victim(void)
{
	while (m.clean.count && m.referenced[m.clean.keys[0]]) {
		m.referenced[m.clean.keys[0]] = false;
		push(&m.clean, pop(&m.clean));
	}
	if (!m.dirty.count)
		return m.clean.keys[0];
	for (;; step_dirty_hand()) {
		m.hand = next_in_block_order(&m.dirty, max(m.hand, 0));
		if (!m.referenced[m.hand])
			break;
		m.referenced[m.hand] = false;
	}
	if (!m.clean.count || (predict(m.clean.keys[0]) && !predict(m.hand)))
		return m.hand;
	m.referenced[m.hand] = true;
	return m.clean.keys[0];
}

static int model_access(int key)
{
	int victim = FILLED;

	m.now++;
	if (has(&m.clean, key) || has(&m.dirty, key)) {
		learn(key, 1);
		m.last[key] = m.now;
		m.count[key]++;
		m.referenced[key] = true;
		return HIT;
	}
	if (take(&m.ghosts, key))
		learn(key, 1);
	if (m.clean.count + m.dirty.count == m.size) {
		victim = choose_victim();
		if (!take(&m.clean, victim))
			leave_dirty(victim);
		if (m.ghosts.count == m.size)
			learn(pop(&m.ghosts), 0);
		push(&m.ghosts, victim);
	}
	m.last[key] = m.now;
	m.count[key] = 1;
	m.referenced[key] = false;
	push(&m.clean, key);
	return victim;
}

static void compare(int size, u32 write_percent)
{
	struct mlc_cache *cache = mlclock_with((u32)size, "0.065536", "-1", "1.5", "1");
	struct workload load = naive_workload(size);

	memset(&m, 0, sizeof(m));
	m.size = size;
	m.hand = -1;
	for (int i = 0; i < 3; i++)
		m.w[i] = *param_of(cache, weight_names[i]);

	for (int n = 0; n < NAIVE_STEPS / 2; n++) {
		bool write = random_below(100) < write_percent;
		u32 key = workload_next(&load);

		expect_decision(cache, n, write ? write_block(cache, key) : read_block(cache, key),
				model_access((int)key));
		if (write && take(&m.clean, (int)key))
			push(&m.dirty, (int)key);
		expect_weights(cache, (s32)m.w[0], (s32)m.w[1], (s32)m.w[2]);

		/* Background writeback, unless all pages are to be dirty. */
		key = random_below(load.keys);
		if (write_percent < 100 && has(&m.dirty, (int)key)) {
			mlc_cache_set_dirty(cache, mlc_cache_find(cache, key), false);
			leave_dirty((int)key);
			push(&m.clean, (int)key);
		}
	}
	mlc_cache_destroy(cache);
}

static void decisions_and_weights_are_those_of_the_model(void **state)
{
	for (int size = 1; size <= 64; size *= 2) {
		compare(size, 0);
		compare(size, 40);
		compare(size, 100);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_papers_example_evicts_page_73),
		cmocka_unit_test(the_papers_example_gives_page_15_a_second_chance),
		cmocka_unit_test(table_2_evicts_the_clean_page_if_neither_will_be_reused),
		cmocka_unit_test(table_2_evicts_the_clean_page_if_only_the_dirty_will_be_reused),
		cmocka_unit_test(table_2_evicts_the_dirty_page_if_only_the_clean_will_be_reused),
		cmocka_unit_test(table_2_evicts_the_clean_page_if_both_will_be_reused),
		cmocka_unit_test(dirty_pages_alone_leave_in_block_order),
		cmocka_unit_test(a_hit_that_was_not_predicted_raises_the_weights),
		cmocka_unit_test(a_ghost_that_returns_raises_the_weights),
		cmocka_unit_test(a_ghost_that_expires_lowers_the_weights),
		cmocka_unit_test(weights_saturate),
		cmocka_unit_test(an_age_is_right_across_the_wrap_of_the_clock),
		cmocka_unit_test(the_error_is_that_of_the_last_thousand_predictions),
		cmocka_unit_test(the_clean_hand_gives_up_at_its_bound),
		cmocka_unit_test(decisions_and_weights_are_those_of_the_model),
	};

	return cmocka_run_group_tests(tests, seeded_setup, NULL);
}
