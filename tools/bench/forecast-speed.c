// SPDX-License-Identifier: GPL-2.0
/*
 * The simulator's processor time for an access under forecast and under lru,
 * as a Markdown table: on made traces at both sizes, and at the smaller size
 * on the traces named as arguments. Reading the trace's file is not counted.
 */
#include <math.h>
#include <string.h>
#include <time.h>

#include "sim/sim.h"

#define ROUNDS 3
#define SMALL 10000U
#define LARGE 1000000U
#define MADE_ACCESSES 8000000U

/* Requests of @pages, skewed over four times the cache. */
static struct trace *make_trace(u32 blocks, u32 pages)
{
	struct trace *trace = trace_create("made", TRACE_DEFAULT_BLOCK_SIZE);
	u32 sectors = pages * (TRACE_DEFAULT_BLOCK_SIZE / TRACE_SECTOR);

	if (!trace)
		return NULL;
	for (u32 i = 0; i < MADE_ACCESSES / pages; i++) {
		u32 rank = (u32)(4.0 * blocks / pages * pow(mlc_hash(i) / (double)U32_MAX, 4));
		struct trace_request request = {
			.sector = (u64)mlc_hash(rank) * sectors,
			.sectors = sectors,
			.op = MLCACHE_OP_READ,
		};

		trace_append(trace, &request);
	}
	trace_finish(trace);
	return trace;
}

/* Takes @trace, which may be NULL. Returns 0 or -1. */
static int compare(const char *name, struct trace *trace, u32 blocks)
{
	const struct mlc_policy *policies[] = { &mlc_policy_lru, &mlc_policy_forecast };
	double least[] = { INFINITY, INFINITY };
	struct sim_result result;

	if (!trace)
		return -1;
	for (u32 run = 0; run < 2 * ROUNDS; run++) {
		struct sim_config config = { .policy = policies[run % 2], .blocks = blocks };
		clock_t start = clock();

		if (sim_run(trace, &config, &result)) {
			trace_free(trace);
			return -1;
		}
		least[run % 2] =
			fmin(least[run % 2], (double)(clock() - start) * 1e9 / CLOCKS_PER_SEC /
						     (double)result.accesses);
	}
	printf("| %s | %u | %.0f%% | %.0f | %.0f | %.1f |\n", name, blocks,
	       100 * sim_miss_ratio(&result), least[0], least[1], least[1] / least[0]);
	fflush(stdout);
	trace_free(trace);
	return 0;
}

int main(int argc, char **argv)
{
	const struct trace_options options = {};

	puts("| trace | pages | misses | `lru`, ns | `forecast`, ns | ratio |");
	puts("|---|--:|--:|--:|--:|--:|");
	for (int i = 1; i < argc; i++)
		if (compare(basename(argv[i]), trace_load(argv[i], &options), SMALL))
			return 1;
	return compare("skewed, 4 KiB", make_trace(SMALL, 1), SMALL) ||
	       compare("skewed, 64 KiB", make_trace(SMALL, 16), SMALL) ||
	       compare("skewed, 4 KiB", make_trace(LARGE, 1), LARGE) ||
	       compare("skewed, 64 KiB", make_trace(LARGE, 16), LARGE);
}
