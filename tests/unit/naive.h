/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Runs a policy beside a naive model of it, and compares every decision.
 *
 * A model shares no code with the core: it keeps plain arrays, and searches or
 * sweeps all of them whenever its source says so.
 */
#ifndef MLC_TESTS_NAIVE_H
#define MLC_TESTS_NAIVE_H

#include <string.h>

#include "drive.h"

#define NAIVE_KEYS 512
#define NAIVE_STEPS 12000

/* What a model's step returns, other than the key of its victim. */
enum { HIT = -1, FILLED = -2, DECLINED = -3 };

/* Keys in order, the oldest first. */
struct queue {
	int keys[NAIVE_KEYS];
	int count;
};

static inline int position(const struct queue *queue, int key)
{
	for (int i = 0; i < queue->count; i++)
		if (queue->keys[i] == key)
			return i;
	return -1;
}

static inline bool has(const struct queue *queue, int key)
{
	return position(queue, key) >= 0;
}

static inline void push(struct queue *queue, int key)
{
	queue->keys[queue->count++] = key;
}

/* Returns whether @key was there. */
static inline bool take(struct queue *queue, int key)
{
	int at = position(queue, key);

	if (at < 0)
		return false;
	memmove(queue->keys + at, queue->keys + at + 1,
		sizeof(int) * (size_t)(--queue->count - at));
	return true;
}

static inline int pop(struct queue *queue)
{
	int key = queue->keys[0];

	assert_true(take(queue, key));
	return key;
}

static inline void renew(struct queue *queue, int key)
{
	take(queue, key);
	push(queue, key);
}

/* The first member at or after @key in a ring that is in block order. */
static inline int next_in_block_order(const struct queue *queue, int key)
{
	while (!has(queue, key % NAIVE_KEYS))
		key++;
	return key % NAIVE_KEYS;
}

static inline int decision_of(struct mlc_outcome outcome)
{
	if (outcome.hit)
		return HIT;
	if (outcome.victim)
		return (int)outcome.victim_block;
	return outcome.slot ? FILLED : DECLINED;
}

static inline void expect_decision(const struct mlc_cache *cache, int step,
				   struct mlc_outcome outcome, int expected)
{
	if (decision_of(outcome) != expected)
		fail_msg("%s of %u blocks, step %d: decided %d, and its model %d",
			 cache->policy->name, cache->capacity, step, decision_of(outcome),
			 expected);
}

static inline struct workload naive_workload(int size)
{
	return (struct workload){ .capacity = (u32)size, .keys = 8 * (u32)size };
}

/* @model is @bytes of state, zeroed for each size. */
static inline void compare_reads(const struct mlc_policy *policy, bool exact, void *model,
				 size_t bytes, int (*step)(int key, int size))
{
	static const int sizes[] = { 1, 2, 3, 7, 20, 64 };

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		struct workload load = naive_workload(sizes[i]);
		struct mlc_cache *cache = cache_from((struct mlc_config){
			.policy = policy,
			.capacity = load.capacity,
			.key_range = exact ? load.keys : 0,
		});

		memset(model, 0, bytes);
		for (int n = 0; n < NAIVE_STEPS; n++) {
			u32 key = workload_next(&load);

			expect_decision(cache, n, read_block(cache, key), step((int)key, sizes[i]));
		}
		mlc_cache_destroy(cache);
	}
}

#endif
