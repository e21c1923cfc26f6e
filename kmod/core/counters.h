/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The table of counters. The status line, the files in sysfs and every format of `mlcache stat`
 * follow from it. Scripts may read the status line by position, so a new counter goes last.
 */
#ifndef MLC_CORE_COUNTERS_H
#define MLC_CORE_COUNTERS_H

#include <linux/types.h>

enum mlc_stat {
	MLC_STAT_READ_HITS,
	MLC_STAT_READ_MISSES,
	MLC_STAT_WRITE_HITS,
	MLC_STAT_WRITE_MISSES,
	MLC_STAT_DIRTY_PAGES,
	MLC_STAT_RESIDENT_PAGES,
	MLC_STAT_ORIGIN_READS,
	MLC_STAT_ORIGIN_WRITES,
	MLC_STAT_ORIGIN_FLUSHES,
	MLC_STAT_EVICTIONS,
	MLC_STAT_WRITEBACK_PAGES,
	MLC_STAT_UNCACHED_PAGES,
	MLC_STAT_BYPASSED_PAGES,
	MLC_STAT_READAHEAD_PAGES,
	MLC_STAT_READAHEAD_HITS,
	MLC_STAT_THROTTLED_WRITES,
	MLC_STAT_READ_ERRORS,
	MLC_STAT_WRITE_ERRORS,
	MLC_STAT_WRITEBACK_ERRORS,
	MLC_STAT_METADATA_BYTES,
	MLC_STAT_SWITCHES, /* this and the next two are in the order of enum mlc_counter */
	MLC_STAT_PREDICTIONS,
	MLC_STAT_MISPREDICTIONS,
	MLC_STAT_SAMPLED_ACCESSES,
	MLC_STAT_SAMPLED_HITS_HALF, /* each of the next three is for twice the size */
	MLC_STAT_SAMPLED_HITS_SAME,
	MLC_STAT_SAMPLED_HITS_DOUBLE,
	MLC_STAT_SAMPLED_HITS_QUADRUPLE,
	MLC_STAT_READ_REQUESTS,
	MLC_STAT_READ_WAITS,
	MLC_STAT_ORIGIN_READ_PAGES,
	MLC_STAT_ORIGIN_WRITE_PAGES,
	MLC_STAT_ORIGIN_REQUEST_NS,
	MLC_STAT_ORIGIN_KIB_NS,
	MLC_STAT_ORIGIN_DEPTH,
	MLC_NR_STATS
};

struct mlc_stat_info {
	const char *name;
	const char *help;
	bool gauge; /* it may fall, whereas the others only count up */
};

extern const struct mlc_stat_info mlc_stats[MLC_NR_STATS];

struct mlc_counters {
	u64 values[MLC_NR_STATS];
};

#endif
