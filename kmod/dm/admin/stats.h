/* SPDX-License-Identifier: GPL-2.0 */
/* What a device counts, in the order in which `dmsetup status` lists it. */
#ifndef MLC_DM_ADMIN_STATS_H
#define MLC_DM_ADMIN_STATS_H

#include <linux/types.h>

struct mlc_device;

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
	MLC_STAT_SWITCHES, /* these three as in enum mlc_counter */
	MLC_STAT_PREDICTIONS,
	MLC_STAT_MISPREDICTIONS,
	MLC_STAT_SAMPLED_ACCESSES,
	MLC_STAT_SAMPLED_HITS_HALF, /* one for each shadow, smallest first */
	MLC_STAT_SAMPLED_HITS_SAME,
	MLC_STAT_SAMPLED_HITS_DOUBLE,
	MLC_STAT_SAMPLED_HITS_QUADRUPLE,
	MLC_NR_STATS
};

struct mlc_counters {
	u64 values[MLC_NR_STATS];
};

extern const char *const mlc_stat_names[MLC_NR_STATS];

/* Never waits for I/O. */
u64 mlc_stat_read(struct mlc_device *dev, enum mlc_stat stat);

#endif
