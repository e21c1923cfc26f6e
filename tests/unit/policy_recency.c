// SPDX-License-Identifier: GPL-2.0
/* The policies built on queues and rings, decision by decision against naive models. */
#include "naive.h"

static struct {
	struct queue cached;
	struct queue t1, t2, b1, b2; /* arc */
	struct queue stack, hir, absent; /* lirs */
	struct queue small, main, ghosts; /* s3fifo */
	bool lir[NAIVE_KEYS];
	int hits[NAIVE_KEYS];
	int hand;
	int lirs;
	double p;
} m;

static void compare(const struct mlc_policy *policy, int (*step)(int key, int size))
{
	compare_reads(policy, false, &m, sizeof(m), step);
}

static int fifo(int key, int size)
{
	if (has(&m.cached, key))
		return HIT;
	push(&m.cached, key);
	return m.cached.count > size ? pop(&m.cached) : FILLED;
}

static int lru(int key, int size)
{
	if (has(&m.cached, key))
		renew(&m.cached, key);
	return fifo(key, size);
}

static int second_chance(int key, int size)
{
	m.hits[key] = has(&m.cached, key);
	while (!m.hits[key] && m.cached.count == size && m.hits[m.cached.keys[0]]) {
		m.hits[m.cached.keys[0]] = 0;
		push(&m.cached, pop(&m.cached));
	}
	return fifo(key, size);
}

static int lat(int key, int size)
{
	int victim = FILLED;

	if (has(&m.cached, key))
		return HIT;
	if (m.cached.count == size) {
		victim = next_in_block_order(&m.cached, 0);
		take(&m.cached, victim);
	}
	push(&m.cached, key);
	return victim;
}

static int spclock(int key, int size)
{
	int victim = FILLED;

	m.hits[key] = 1;
	if (has(&m.cached, key))
		return HIT;
	if (m.cached.count == size) {
		victim = next_in_block_order(&m.cached, m.hand);
		for (; m.hits[victim]; victim = next_in_block_order(&m.cached, victim + 1))
			m.hits[victim] = 0;
		m.hand = next_in_block_order(&m.cached, victim + 1);
		if (m.hand <= victim)
			m.hand = 0;
		take(&m.cached, victim);
	}
	push(&m.cached, key);
	return victim;
}

static int arc_replace(bool in_b2)
{
	bool from_t1 = m.t1.count && (m.t1.count > m.p || (in_b2 && m.t1.count == m.p));
	int victim = pop(from_t1 ? &m.t1 : &m.t2);

	push(from_t1 ? &m.b1 : &m.b2, victim);
	return victim;
}

/* To 16 binary places, like the policy's: the tests of equality depend on rounding. */
static double arc_delta(const struct queue *own, const struct queue *other)
{
	return other->count > own->count ? (other->count * 65536 / own->count) / 65536.0 : 1;
}

/* The paper's four cases. */
static int arc(int key, int size)
{
	int total = m.t1.count + m.t2.count + m.b1.count + m.b2.count;
	int victim = FILLED;

	if (take(&m.t1, key) || take(&m.t2, key)) {
		victim = HIT;
	} else if (has(&m.b1, key)) {
		m.p = min(m.p + arc_delta(&m.b1, &m.b2), size);
		victim = arc_replace(false);
		take(&m.b1, key);
	} else if (has(&m.b2, key)) {
		m.p = max(m.p - arc_delta(&m.b2, &m.b1), 0);
		victim = arc_replace(true);
		take(&m.b2, key);
	} else {
		if (m.t1.count == size) {
			victim = pop(&m.t1);
		} else if (total >= size) {
			if (m.t1.count + m.b1.count == size)
				pop(&m.b1);
			else if (total == 2 * size)
				pop(&m.b2);
			victim = arc_replace(false);
		}
		push(&m.t1, key);
		return victim;
	}
	push(&m.t2, key);
	return victim;
}

static void lirs_prune(void)
{
	while (m.stack.count && !m.lir[m.stack.keys[0]])
		take(&m.absent, pop(&m.stack));
}

/* With the paper's stack and its pruning. These sizes have one resident HIR block. */
static int lirs(int key, int size)
{
	int victim = m.lir[key] || take(&m.hir, key) ? HIT : FILLED;
	bool promote;

	take(&m.absent, key);
	promote = has(&m.stack, key) || m.lirs < size - 1;
	if (victim != HIT && m.lirs + m.hir.count == size) {
		victim = pop(&m.hir);
		if (has(&m.stack, victim))
			push(&m.absent, victim);
		if (m.absent.count > size)
			take(&m.stack, pop(&m.absent));
	}
	renew(&m.stack, key);
	if (!promote) {
		push(&m.hir, key);
	} else if (!m.lir[key]) {
		m.lir[key] = true;
		m.lirs++;
	}
	if (m.lirs == size) {
		m.lir[m.stack.keys[0]] = false;
		m.lirs--;
		push(&m.hir, pop(&m.stack));
	}
	lirs_prune();
	return victim;
}

static int s3fifo_evict(int size)
{
	bool from_small = m.small.count >= size / 10;

	while (from_small && m.small.count) {
		int key = pop(&m.small);

		if (m.hits[key] < 2) {
			push(&m.ghosts, key);
			if (m.ghosts.count > size * 9 / 10)
				pop(&m.ghosts);
			return key;
		}
		m.hits[key] = 0;
		push(&m.main, key);
	}
	while (m.hits[m.main.keys[0]]) {
		m.hits[m.main.keys[0]]--;
		push(&m.main, pop(&m.main));
	}
	return pop(&m.main);
}

static int s3fifo(int key, int size)
{
	bool was_ghost = take(&m.ghosts, key);
	int victim;

	if (has(&m.small, key) || has(&m.main, key)) {
		m.hits[key] = min(m.hits[key] + 1, 3);
		return HIT;
	}
	victim = m.small.count + m.main.count == size ? s3fifo_evict(size) : FILLED;
	m.hits[key] = 0;
	push(was_ghost ? &m.main : &m.small, key);
	return victim;
}

static void fifo_decides_as_its_model(void **state)
{
	compare(&mlc_policy_fifo, fifo);
}

static void lru_decides_as_its_model(void **state)
{
	compare(&mlc_policy_lru, lru);
}

static void clock_decides_as_its_model(void **state)
{
	compare(&mlc_policy_clock, second_chance);
}

static void lat_decides_as_its_model(void **state)
{
	compare(&mlc_policy_lat, lat);
}

static void spclock_decides_as_its_model(void **state)
{
	compare(&mlc_policy_spclock, spclock);
}

static void arc_decides_as_its_model(void **state)
{
	compare(&mlc_policy_arc, arc);
}

static void lirs_decides_as_its_model(void **state)
{
	compare(&mlc_policy_lirs, lirs);
}

static void s3fifo_decides_as_its_model(void **state)
{
	compare(&mlc_policy_s3fifo, s3fifo);
}

static void clock_passes_thousands_of_referenced_frames_exactly(void **state)
{
	struct mlc_cache *cache = cache_of(&mlc_policy_clock, 10000);

	read_range(cache, 0, 9999);
	read_range(cache, 0, 9000);
	assert_int_equal(read_block(cache, 20000).victim_block, 9001);
	mlc_cache_destroy(cache);
}

/* Unbounded, each would go on to the one block that was not hit, or once round the ring. */
static void a_hand_gives_up_at_its_bound(void **state)
{
	struct mlc_cache *cache = cache_of(&mlc_policy_clock, 70000);

	read_range(cache, 0, 69999);
	read_range(cache, 0, 69998);
	assert_int_equal(read_block(cache, 80000).victim_block, 0);
	mlc_cache_destroy(cache);

	cache = cache_of(&mlc_policy_spclock, 3000);
	read_range(cache, 0, 2999);
	assert_int_equal(read_block(cache, 5000).victim_block, 0);
	assert_int_equal(read_block(cache, 5001).victim_block, MLC_SCAN_LIMIT);
	mlc_cache_destroy(cache);

	cache = cache_of(&mlc_policy_s3fifo, 3000);
	read_range(cache, 0, 2999);
	read_range(cache, 0, 2998);
	read_range(cache, 0, 2998);
	assert_int_equal(read_block(cache, 5000).victim_block, MLC_SCAN_LIMIT);
	mlc_cache_destroy(cache);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(fifo_decides_as_its_model),
		cmocka_unit_test(lru_decides_as_its_model),
		cmocka_unit_test(clock_decides_as_its_model),
		cmocka_unit_test(lat_decides_as_its_model),
		cmocka_unit_test(spclock_decides_as_its_model),
		cmocka_unit_test(arc_decides_as_its_model),
		cmocka_unit_test(lirs_decides_as_its_model),
		cmocka_unit_test(s3fifo_decides_as_its_model),
		cmocka_unit_test(clock_passes_thousands_of_referenced_frames_exactly),
		cmocka_unit_test(a_hand_gives_up_at_its_bound),
	};

	return cmocka_run_group_tests(tests, seeded_setup, NULL);
}
