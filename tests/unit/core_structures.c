// SPDX-License-Identifier: GPL-2.0
/* The containers of kmod/lib, each against a plain array. */
#include "lib/heap.h"
#include "lib/ledger.h"
#include "lib/sorted.h"
#include "lib/tally.h"
#include "naive.h"

#define SIZE 100
#define STEPS 20000

/* Keys spread over all 64 bits, in runs of neighbours, and in the same order. */
static u64 block_of(u32 key)
{
	return key == NAIVE_KEYS - 1 ? U64_MAX : (u64)(key / 16) << 58 | key % 16;
}

static void an_arena_refuses_a_size_that_overflows_and_stays_failed(void **state)
{
	struct mlc_arena arena = {};

	assert_non_null(mlc_arena_alloc(&arena, 10, 10));
	assert_in_range(arena.bytes, 100, 200);
	assert_null(mlc_arena_alloc(&arena, SIZE_MAX / 2 + 1, 2));
	assert_null(mlc_arena_alloc(&arena, 1, 1));
	mlc_arena_free(&arena);
	assert_int_equal(arena.bytes, 0);
}

static void exercise_index(u32 size)
{
	u32 ids[NAIVE_KEYS] = {};
	struct mlc_arena arena = {};
	struct mlc_index index;
	u32 count = 0;

	assert_int_equal(mlc_index_init(&index, &arena, size), 0);
	for (u32 step = 0; step < STEPS; step++) {
		u32 key = random_below(NAIVE_KEYS);

		assert_int_equal(mlc_index_find(&index, block_of(key)), ids[key]);
		assert_int_equal(mlc_index_full(&index), count == size);
		if (ids[key]) {
			mlc_index_del(&index, ids[key]);
			ids[key] = MLC_NONE;
			count--;
		} else if (count < size) {
			ids[key] = mlc_index_add(&index, block_of(key));
			assert_in_range(ids[key], 1, size);
			count++;
		}
	}
	mlc_arena_free(&arena);
}

static void an_index_finds_what_was_added_and_nothing_else(void **state)
{
	exercise_index(1);
	exercise_index(7);
	exercise_index(SIZE);
}

static void an_index_has_short_chains_for_any_stride(void **state)
{
	for (u32 shift = 0; shift <= 48; shift += 3) {
		struct mlc_arena arena = {};
		struct mlc_index index;
		u32 links = 0;

		assert_int_equal(mlc_index_init(&index, &arena, 4096), 0);
		for (u64 i = 0; i < 4096; i++)
			mlc_index_add(&index, i << shift);
		for (u32 id = 1; id <= 4096; id++)
			for (u32 at = index.entries[id].next; at; at = index.entries[at].next)
				links++;
		/* Chance gives half a link an entry. */
		assert_in_range(links, 0, 4096);
		mlc_arena_free(&arena);
	}
}

static void expect_list(const struct mlc_list *list, const struct mlc_link *links,
			const struct queue *queue)
{
	u32 prev = MLC_NONE;
	u32 id = list->head;

	assert_int_equal(list->count, queue->count);
	for (int i = 0; i < queue->count; i++, prev = id, id = links[id].next) {
		assert_int_equal(id, queue->keys[i]);
		assert_int_equal(links[id].prev, prev);
	}
	assert_int_equal(id, MLC_NONE);
	assert_int_equal(list->tail, prev);
}

static void a_list_keeps_its_order(void **state)
{
	struct mlc_link links[6];
	struct mlc_list list = {};
	struct queue queue = {};

	for (u32 step = 0; step < STEPS; step++) {
		u32 id = 1 + random_below(5);

		if (!take(&queue, (int)id)) {
			mlc_list_add_tail(&list, links, id);
			push(&queue, (int)id);
		} else if (one_in(2)) {
			mlc_list_move_tail(&list, links, id);
			push(&queue, (int)id);
		} else {
			mlc_list_del(&list, links, id);
		}
		expect_list(&list, links, &queue);
	}
}

static void a_history_forgets_its_oldest_block(void **state)
{
	struct mlc_arena arena = {};
	struct mlc_history history;
	struct queue queue = {};

	assert_int_equal(mlc_history_init(&history, &arena, SIZE), 0);
	for (u32 step = 0; step < STEPS; step++) {
		u32 key = random_below(2 * SIZE);
		u32 id = mlc_history_find(&history, key);

		assert_int_equal(id != MLC_NONE, take(&queue, (int)key));
		if (id && one_in(4)) {
			mlc_history_del(&history, id);
			continue;
		}
		if (id)
			mlc_history_touch(&history, id);
		else
			assert_in_range(mlc_history_add(&history, key), 1, SIZE);
		push(&queue, (int)key);
		if (queue.count > SIZE)
			pop(&queue);
		assert_int_equal(mlc_history_count(&history), queue.count);
		assert_int_equal(mlc_history_block(&history, mlc_history_oldest(&history)),
				 queue.keys[0]);
	}
	mlc_arena_free(&arena);
}

static void a_ledger_is_exact_only_with_a_key_range(void **state)
{
	for (u32 key_range = 0; key_range <= SIZE; key_range += SIZE) {
		struct mlc_cache *cache = cache_from((struct mlc_config){
			.policy = &mlc_policy_lru, .capacity = 1, .key_range = key_range });
		struct mlc_ledger ledger;

		assert_int_equal(
			mlc_ledger_init(&ledger, &cache->arena, cache->capacity, cache->key_range),
			0);
		for (u64 block = 0; block <= MLC_LEDGER_MULTIPLE; block++)
			*mlc_ledger_note(&ledger, block) = 10 + block;
		assert_int_equal(*mlc_ledger_note(&ledger, 1), 11);
		assert_int_equal(*mlc_ledger_note(&ledger, 0), key_range ? 10 : 0);
		mlc_ledger_forget(&ledger, 1);
		assert_int_equal(*mlc_ledger_note(&ledger, 1), 0);
		mlc_cache_destroy(cache);
	}
}

/* A cache whose slot i + 1 holds block_of(i). */
static struct mlc_cache *full_cache(u32 capacity)
{
	struct mlc_cache *cache = cache_of(&mlc_policy_lru, capacity);

	for (u32 key = 0; key < capacity; key++)
		assert_int_equal(read_block(cache, block_of(key)).slot, key + 1);
	return cache;
}

static void a_tree_and_its_list_are_in_block_order(void **state)
{
	struct mlc_cache *cache = full_cache(NAIVE_KEYS);
	bool member[NAIVE_KEYS + 1] = {};
	struct mlc_sorted sorted;

	assert_int_equal(mlc_sorted_init(&sorted, &cache->arena, &cache->index), 0);
	for (u32 step = 0; step < STEPS / 10; step++) {
		u32 slot = 1 + random_below(NAIVE_KEYS);
		u32 probe = random_below(NAIVE_KEYS);
		struct queue queue = {};
		u32 ceiling = MLC_NONE;

		member[slot] = !member[slot];
		(member[slot] ? mlc_sorted_add : mlc_sorted_del)(&sorted, slot);
		for (slot = 1; slot <= NAIVE_KEYS; slot++) {
			if (member[slot])
				push(&queue, (int)slot);
			if (member[slot] && slot > probe && !ceiling)
				ceiling = slot;
		}
		expect_list(&sorted.order, sorted.links, &queue);
		assert_int_equal(sorted.tree.count, queue.count);
		assert_int_equal(mlc_tree_ceiling(&sorted.tree, block_of(probe)), ceiling);
	}
	mlc_cache_destroy(cache);
}

static u32 height_of(const struct mlc_tree *tree, u32 id)
{
	if (!id)
		return 0;
	return 1 +
	       max(height_of(tree, tree->nodes[id].left), height_of(tree, tree->nodes[id].right));
}

static void a_tree_stays_shallow_under_a_sequential_scan(void **state)
{
	const u32 size = 1 << 15;
	struct mlc_arena arena = {};
	struct mlc_index index;
	struct mlc_tree tree;

	assert_int_equal(mlc_index_init(&index, &arena, size), 0);
	assert_int_equal(mlc_tree_init(&tree, &arena, &index), 0);
	for (u64 block = 0; block < 3 * size; block++) {
		if (mlc_index_full(&index)) {
			u32 lowest = mlc_tree_ceiling(&tree, 0);

			mlc_tree_del(&tree, lowest);
			mlc_index_del(&index, lowest);
		}
		mlc_tree_add(&tree, mlc_index_add(&index, block));
	}
	assert_in_range(height_of(&tree, tree.root), 16, 3 * 15);
	mlc_arena_free(&arena);
}

/* The idle slot with the least rank; a rank of 0 marks one that is no member. */
static u32 least_idle(const struct mlc_cache *cache, const u64 *ranks)
{
	u32 best = MLC_NONE;

	for (u32 slot = 1; slot <= SIZE; slot++)
		if (ranks[slot] && !mlc_slot_busy(cache, slot) &&
		    (!best || ranks[slot] < ranks[best]))
			best = slot;
	return best;
}

static void a_heap_gives_the_least_idle_key_across_a_wrap(void **state)
{
	const u64 origin = U64_MAX - 1000;
	struct mlc_cache *cache = full_cache(SIZE);
	u64 ranks[SIZE + 1] = {};
	struct mlc_heap heap;

	assert_int_equal(mlc_heap_init(&heap, &cache->arena, &cache->index, cache->capacity), 0);
	for (u32 slot = 1; slot <= SIZE; slot += 2)
		mlc_cache_pin(cache, slot);
	for (u32 step = 0; step < STEPS; step++) {
		u32 slot = 1 + random_below(SIZE);

		if (!ranks[slot]) {
			ranks[slot] = 1 + random_below(2000);
			mlc_heap_add(&heap, slot, origin + ranks[slot]);
		} else if (one_in(2)) {
			ranks[slot] += random_below(500);
			mlc_heap_raise(&heap, slot, origin + ranks[slot]);
		} else {
			ranks[slot] = 0;
			mlc_heap_del(&heap, slot);
		}
		slot = least_idle(cache, ranks);
		if (slot)
			assert_int_equal(ranks[mlc_heap_lowest(&heap, &cache->index)], ranks[slot]);
	}
	mlc_cache_destroy(cache);
}

static void a_tally_gives_the_lowest_count_and_then_the_oldest(void **state)
{
	struct mlc_cache *cache = full_cache(SIZE);
	struct mlc_tally *tally = mlc_arena_alloc(&cache->arena, 1, sizeof(*tally));
	u64 ranks[SIZE + 1] = {};

	assert_int_equal(mlc_tally_init(tally, &cache->arena, &cache->index), 0);
	mlc_cache_pin(cache, 1);
	for (u32 step = 1; step < STEPS; step++) {
		u32 slot = 1 + random_below(8);
		u64 count = ranks[slot] >> 32;

		if (!ranks[slot]) {
			count = min(random_below(70) * 64 + 62 * random_below(2), MLC_TALLY_MAX);
			mlc_tally_add(tally, slot, (u32)count);
		} else if (!one_in(4)) {
			count = min(count + 1, MLC_TALLY_MAX);
			mlc_tally_raise(tally, slot);
		} else {
			ranks[slot] = 0;
			mlc_tally_del(tally, slot);
			continue;
		}
		ranks[slot] = count << 32 | step;
		slot = least_idle(cache, ranks);
		if (slot)
			assert_int_equal(mlc_tally_lowest(tally, &cache->index), slot);
	}
	mlc_cache_destroy(cache);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_arena_refuses_a_size_that_overflows_and_stays_failed),
		cmocka_unit_test(an_index_finds_what_was_added_and_nothing_else),
		cmocka_unit_test(an_index_has_short_chains_for_any_stride),
		cmocka_unit_test(a_list_keeps_its_order),
		cmocka_unit_test(a_history_forgets_its_oldest_block),
		cmocka_unit_test(a_ledger_is_exact_only_with_a_key_range),
		cmocka_unit_test(a_tree_and_its_list_are_in_block_order),
		cmocka_unit_test(a_tree_stays_shallow_under_a_sequential_scan),
		cmocka_unit_test(a_heap_gives_the_least_idle_key_across_a_wrap),
		cmocka_unit_test(a_tally_gives_the_lowest_count_and_then_the_oldest),
	};

	return cmocka_run_group_tests(tests, seeded_setup, NULL);
}
