// SPDX-License-Identifier: GPL-2.0
/*
 * The cost of each policy, as a Markdown table. The arguments are cache sizes in pages.
 *
 * The core is deterministic, so every round makes the same calls. Each figure
 * is the least of the rounds, which leaves out interrupts and page faults.
 */
#include <limits.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#include "core/cache.h"
#include "util/clock.h"

#define ROUNDS 3
#define TIMED_TOGETHER 500000U
#define TIMED_SINGLY 100000U
#define MAX_SIZES 4

struct run {
	struct mlc_cache *cache;
	u64 draws;
};

struct cost {
	double mean_ns;
	double longest_ns;
};

static u32 draw(struct run *run, u32 limit)
{
	return mlc_hash_scale(mlc_hash(++run->draws), limit);
}

static void touch(struct run *run, u64 block, bool write)
{
	struct mlc_access access = {
		.block = block,
		.blocks = 1,
		.flags = write ? mlc_write_flags(MLC_WRITEBACK, false) : 0,
	};
	struct mlc_outcome outcome;

	mlc_cache_access(run->cache, &access, &outcome);
	if (write && outcome.slot)
		mlc_cache_set_dirty(run->cache, outcome.slot, true);
}

/* Single scattered pages, skewed over four times the cache. Three in ten are writes. */
static void touch_random(struct run *run)
{
	u32 rank = draw(run, 1 + draw(run, 4 * run->cache->capacity));

	touch(run, mlc_hash(rank), draw(run, 10) < 3);
}

/* The worst start for a clock hand: no block is cold. */
static void hit_everything(struct run *run)
{
	for (u32 pass = 0; pass < 3; pass++)
		for (u32 slot = 1; slot <= mlc_cache_slots(run->cache); slot++)
			if (mlc_slot_resident(run->cache, slot))
				touch(run, mlc_slot_block(run->cache, slot), false);
}

/* Returns the mean, and lowers each element of @singles to this round's time. */
static double run_round(const struct mlc_config *config, u64 *singles)
{
	struct run run = { .cache = mlc_cache_create(config) };
	u64 start, together;

	if (!run.cache) {
		fprintf(stderr, "no memory for %u pages\n", config->capacity);
		exit(1);
	}
	for (u32 i = 0; i < 2 * config->capacity; i++)
		touch_random(&run);

	start = clock_ns();
	for (u32 i = 0; i < TIMED_TOGETHER; i++)
		touch_random(&run);
	together = clock_ns() - start;

	for (u32 i = 0; i < TIMED_SINGLY; i++) {
		if (i == TIMED_SINGLY / 2)
			hit_everything(&run);
		start = clock_ns();
		touch_random(&run);
		singles[i] = min(singles[i], clock_ns() - start);
	}
	mlc_cache_destroy(run.cache);
	return (double)together / TIMED_TOGETHER;
}

static struct cost measure(const struct mlc_policy *policy, u32 pages)
{
	static u64 singles[TIMED_SINGLY];
	struct mlc_config config = { .policy = policy, .capacity = pages };
	struct cost cost;

	memset(singles, 0xff, sizeof(singles));
	cost = (struct cost){ .mean_ns = run_round(&config, singles) };
	for (u32 round = 1; round < ROUNDS; round++)
		cost.mean_ns = min(cost.mean_ns, run_round(&config, singles));
	for (u32 i = 0; i < TIMED_SINGLY; i++)
		cost.longest_ns = max_t(double, cost.longest_ns, singles[i]);
	return cost;
}

static void print_table(const u32 *sizes, int count)
{
	struct cost lru[MAX_SIZES];

	printf("| policy |");
	for (int i = 0; i < count; i++) {
		printf(" %u pages: ns an access | to `lru` | longest, us |", sizes[i]);
		lru[i] = measure(&mlc_policy_lru, sizes[i]);
	}
	printf("\n|---|");
	for (int i = 0; i < count; i++)
		printf("--:|--:|--:|");
	for (const struct mlc_policy *const *policy = mlc_policies; *policy; policy++) {
		printf("\n| `%s` |", (*policy)->name);
		for (int i = 0; i < count; i++) {
			struct cost cost =
				*policy == &mlc_policy_lru ? lru[i] : measure(*policy, sizes[i]);

			printf(" %.0f | %.1f | %.1f |", cost.mean_ns, cost.mean_ns / lru[i].mean_ns,
			       cost.longest_ns / 1000);
		}
	}
	putchar('\n');
}

static int wrong_usage(void)
{
	fprintf(stderr, "usage: policy-speed PAGES... (up to %d sizes, from 1 to %u)\n", MAX_SIZES,
		MLC_MAX_CAPACITY);
	return 2;
}

int main(int argc, char **argv)
{
	u32 sizes[MAX_SIZES];

	if (argc < 2 || argc > 1 + MAX_SIZES)
		return wrong_usage();
	for (int i = 1; i < argc; i++) {
		char *end;
		unsigned long pages = strtoul(argv[i], &end, 10);

		if (*end || !pages || pages > MLC_MAX_CAPACITY)
			return wrong_usage();
		sizes[i - 1] = (u32)pages;
	}

	/* Later rounds then reuse memory that is already mapped, as the kernel's always is. */
	mallopt(M_MMAP_MAX, 0);
	mallopt(M_TRIM_THRESHOLD, INT_MAX);
	print_table(sizes, argc - 1);
	return 0;
}
