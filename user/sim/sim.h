/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Runs the module's cache core over a trace, and counts. All counts are in blocks.
 *
 * A dirty block is written when it is evicted and when the trace flushes; the
 * module's background writeback depends on time, and is left out.
 */
#ifndef MLC_SIM_SIM_H
#define MLC_SIM_SIM_H

#include "core/cache.h"
#include "trace/trace.h"

/* Evicts the block whose next use is the furthest. Only sim_run() can drive it. */
extern const struct mlc_policy sim_belady;

struct sim_config {
	const struct mlc_policy *policy;
	u64 blocks;
	u32 shards; /* 0 means 1 */
	enum mlc_mode mode; /* note that 0 is write-through */
	const s32 *params; /* MLC_MAX_PARAMS of them, or NULL for the defaults */
	const struct mlc_model *model; /* the run learns on a copy; NULL for a blank one */
	u64 warmup; /* accesses to run without counting */
	u64 until; /* accesses after which to stop, warm-up included; 0 for all */
	struct sim_timeline *timeline; /* optional and zeroed; see sim/timeline.h */
};

struct sim_result {
	u64 accesses;
	u64 misses;
	u64 read_hits;
	u64 read_misses; /* each is read from the origin */
	u64 sequential_reads; /* from the origin, of the block after the one read before */
	u64 write_hits;
	u64 write_misses;
	u64 evictions;
	u64 writebacks; /* dirty blocks that were evicted or flushed */
	u64 sequential_writebacks; /* of the block after the one written before */
	u64 direct_writes; /* written through or around, or not admitted */
	u64 seeks; /* origin reads, and origin writes, that did not follow on from the last */
	u64 dirty_at_end;
	u64 counters[MLC_NR_COUNTERS];
};

/* Both return 0, or report and return -1. Threads may each call sim_run() on one trace. */
int sim_run(const struct trace *trace, const struct sim_config *config, struct sim_result *result);

/* Runs them in parallel, showing progress on a terminal. */
int sim_run_all(const struct trace *trace, const struct sim_config *configs,
		struct sim_result *results, size_t count);

/* What the origin would see with no cache at all. Only the warm-up of @config counts. */
void sim_run_uncached(const struct trace *trace, const struct sim_config *config,
		      struct sim_result *result);

static inline double sim_miss_ratio(const struct sim_result *result)
{
	return result->accesses ? (double)result->misses / (double)result->accesses : 0;
}

/* A cache size as the user gave it: "1000" blocks, "64M", or "5%" of the distinct blocks. */
struct sim_size {
	enum { SIM_BLOCKS, SIM_BYTES, SIM_SHARE } unit;
	u64 value;
	const char *text; /* borrowed */
};

/* Both return 0, or report and return -1, which is a usage error. */
int sim_size_parse(const char *text, struct sim_size *size);
int sim_size_blocks(const struct sim_size *size, struct trace *trace, u64 *blocks);

/* The first part of a trace, for @option --warmup or --until: "50%" or a count of accesses. */
int sim_part_parse(const char *option, const char *text, struct sim_size *part);
u64 sim_part_accesses(const struct sim_size *part, const struct trace *trace);

/* Seconds for each block, in the latency model of the ML-CLOCK paper. */
struct sim_costs {
	double read;
	double write;
	double memory;
	double seek; /* ours: added where the origin is not accessed in order */
};

extern const struct sim_costs sim_ssd_costs;

/* "ssd", "hdd", "read=80us,write=1ms" or "hdd,seek=4ms". Returns 0, or reports and returns -1. */
int sim_costs_parse(const char *text, struct sim_costs *costs);

/* Blocks that are dirty at the end are charged as written. */
double sim_seconds(const struct sim_result *result, const struct sim_costs *costs);

#endif
