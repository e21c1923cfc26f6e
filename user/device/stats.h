/* SPDX-License-Identifier: GPL-2.0 */
/* The state and the counters of a cache, read together. */
#ifndef MLC_DEVICE_STATS_H
#define MLC_DEVICE_STATS_H

#include "device/device.h"

enum stat_id {
	STAT_READ_HITS,
	STAT_READ_MISSES,
	STAT_WRITE_HITS,
	STAT_WRITE_MISSES,
	STAT_RESIDENT_PAGES,
	STAT_DIRTY_PAGES,
	STAT_ORIGIN_READS,
	STAT_ORIGIN_WRITES,
	STAT_ORIGIN_FLUSHES,
	STAT_EVICTIONS,
	STAT_WRITEBACK_PAGES,
	STAT_UNCACHED_PAGES,
	STAT_BYPASSED_PAGES,
	STAT_READAHEAD_PAGES,
	STAT_READAHEAD_HITS,
	STAT_THROTTLED_WRITES,
	STAT_READ_ERRORS,
	STAT_WRITE_ERRORS,
	STAT_WRITEBACK_ERRORS,
	STAT_METADATA_BYTES,
	STAT_SWITCHES,
	STAT_PREDICTIONS,
	STAT_MISPREDICTIONS,
	STAT_SAMPLED_ACCESSES,
	STAT_SAMPLED_HITS_HALF, /* each of the next is for twice the size */
	STAT_SAMPLED_HITS_SAME,
	STAT_SAMPLED_HITS_DOUBLE,
	STAT_SAMPLED_HITS_QUADRUPLE,
	NR_STATS
};

struct stat_info {
	const char *name; /* of its file under stats/ */
	const char *help;
	bool gauge; /* it may fall; the others only count up */
};

extern const struct stat_info stat_infos[NR_STATS];

struct stats {
	struct device device;
	const struct mlc_policy *policy;
	s32 params[MLC_MAX_PARAMS];
	char origin[DEVICE_TEXT];
	char mode[DEVICE_TEXT];
	char model[DEVICE_TEXT];
	u64 size; /* in bytes */
	u64 shards;
	u64 values[NR_STATS];
};

/* Returns 0, or reports and returns -1. */
int stats_read(const struct device *device, struct stats *stats);

/* Of every cache, in order of name. Returns how many, or -1. The caller frees @caches. */
int stats_read_all(struct stats **caches);

static inline u64 stats_hits(const struct stats *stats)
{
	return stats->values[STAT_READ_HITS] + stats->values[STAT_WRITE_HITS];
}

static inline u64 stats_misses(const struct stats *stats)
{
	return stats->values[STAT_READ_MISSES] + stats->values[STAT_WRITE_MISSES];
}

/* Turns the counters of @now into their growth since @before. */
void stats_subtract(struct stats *now, const struct stats *before);

#endif
