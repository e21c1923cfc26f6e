/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Runs the module's request engine over a trace, one request at a time, and counts.
 *
 * A dirty block is written when it is evicted or discarded, and when the trace flushes. The
 * module's background writeback depends on time, and is left out.
 */
#ifndef MLC_SIM_SIM_H
#define MLC_SIM_SIM_H

#include "core/cache.h"
#include "core/settings.h"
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
	struct mlc_model *learned; /* optional; receives that copy at the end, and may be @model */
	const s32 *limits; /* MLC_NR_LIMITS of them, or NULL for the defaults */
	u64 sectors; /* of the origin, where reading ahead stops; 0 if it is not known */
	u64 warmup; /* accesses to run without counting */
	u64 until; /* accesses after which to stop, warm-up included; 0 for all */
	struct sim_timeline *timeline; /* optional and zeroed; see sim/timeline.h */
};

/* What went to the origin in one direction. */
struct sim_traffic {
	u64 requests;
	u64 pages; /* blocks that the requests touch */
	u64 bytes;
};

struct sim_result {
	u64 read_requests;
	u64 read_waits; /* those of them that needed the origin */
	struct sim_traffic reads;
	struct sim_traffic writes; /* without what is still dirty at the end */
	struct sim_traffic last_writes; /* which would write that */
	u64 seeks; /* requests of those three that did not follow on from the last of their kind */

	/* The rest count blocks. */
	u64 accesses;
	u64 misses;
	u64 read_hits;
	u64 read_misses;
	u64 sequential_reads; /* read misses of the block after the one that missed before */
	u64 write_hits;
	u64 write_misses;
	u64 evictions;
	u64 writebacks; /* dirty blocks that were evicted, discarded or flushed */
	u64 sequential_writebacks; /* of the block after the one written before */
	u64 direct_writes; /* written through or around, or not admitted */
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

static inline struct sim_traffic sim_all_writes(const struct sim_result *result)
{
	return (struct sim_traffic){ result->writes.requests + result->last_writes.requests,
				     result->writes.pages + result->last_writes.pages,
				     result->writes.bytes + result->last_writes.bytes };
}

static inline double sim_wait_ratio(const struct sim_result *result)
{
	return result->read_waits ? (double)result->read_waits / (double)result->read_requests : 0;
}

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

#define SIM_BREAKEVEN_KB 256
#define SIM_MAX_BREAKEVEN_KB (1 << 20)

/* The time model. All but the last are seconds. */
struct sim_costs {
	double read; /* for a request to the origin, without its data */
	double write;
	double seek; /* added for a request that does not follow on from the last */
	double wait; /* for a read that waits for the origin, on top of the origin's own time */
	double memory; /* for an access */
	u32 breakeven_kb; /* this much data costs as much as one more request */
};

extern const struct sim_costs sim_ssd_costs;

/* "ssd", "hdd", "read=80us,write=1ms" or "hdd,seek=4ms". Returns 0, or reports and returns -1. */
int sim_costs_parse(const char *text, struct sim_costs *costs);

/* Blocks that are dirty at the end are charged as written. */
double sim_seconds(const struct sim_result *result, const struct sim_costs *costs);

#endif
