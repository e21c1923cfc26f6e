/* SPDX-License-Identifier: GPL-2.0 */
/* The state and the counters of a cache, read together. */
#ifndef MLC_DEVICE_STATS_H
#define MLC_DEVICE_STATS_H

#include "core/counters.h"
#include "device/device.h"

struct stats {
	struct device device;
	const struct mlc_policy *policy;
	s32 params[MLC_MAX_PARAMS];
	char origin[DEVICE_TEXT];
	char mode[DEVICE_TEXT];
	char model[DEVICE_TEXT];
	u64 size; /* in bytes */
	u64 shards;
	u64 values[MLC_NR_STATS];
};

/* Returns 0, or reports and returns -1. */
int stats_read(const struct device *device, struct stats *stats);

/* Of every cache, in order of name. Returns how many, or -1. The caller frees @caches. */
int stats_read_all(struct stats **caches);

static inline u64 stats_hits(const struct stats *stats)
{
	return stats->values[MLC_STAT_READ_HITS] + stats->values[MLC_STAT_WRITE_HITS];
}

static inline u64 stats_misses(const struct stats *stats)
{
	return stats->values[MLC_STAT_READ_MISSES] + stats->values[MLC_STAT_WRITE_MISSES];
}

/* Turns the counters of @now into their growth since @before. */
void stats_subtract(struct stats *now, const struct stats *before);

#endif
