// SPDX-License-Identifier: GPL-2.0
#include "dm/device.h"

const char *const mlc_stat_names[MLC_NR_STATS] = {
	[MLC_STAT_READ_HITS] = "read_hits",
	[MLC_STAT_READ_MISSES] = "read_misses",
	[MLC_STAT_WRITE_HITS] = "write_hits",
	[MLC_STAT_WRITE_MISSES] = "write_misses",
	[MLC_STAT_DIRTY_PAGES] = "dirty_pages",
	[MLC_STAT_RESIDENT_PAGES] = "resident_pages",
	[MLC_STAT_ORIGIN_READS] = "origin_reads",
	[MLC_STAT_ORIGIN_WRITES] = "origin_writes",
	[MLC_STAT_ORIGIN_FLUSHES] = "origin_flushes",
	[MLC_STAT_EVICTIONS] = "evictions",
	[MLC_STAT_WRITEBACK_PAGES] = "writeback_pages",
	[MLC_STAT_UNCACHED_PAGES] = "uncached_pages",
	[MLC_STAT_BYPASSED_PAGES] = "bypassed_pages",
	[MLC_STAT_READAHEAD_PAGES] = "readahead_pages",
	[MLC_STAT_READAHEAD_HITS] = "readahead_hits",
	[MLC_STAT_THROTTLED_WRITES] = "throttled_writes",
	[MLC_STAT_READ_ERRORS] = "read_errors",
	[MLC_STAT_WRITE_ERRORS] = "write_errors",
	[MLC_STAT_WRITEBACK_ERRORS] = "writeback_errors",
	[MLC_STAT_METADATA_BYTES] = "metadata_bytes",
	[MLC_STAT_SWITCHES] = "switches",
	[MLC_STAT_PREDICTIONS] = "predictions",
	[MLC_STAT_MISPREDICTIONS] = "mispredictions",
	[MLC_STAT_SAMPLED_ACCESSES] = "sampled_accesses",
	[MLC_STAT_SAMPLED_HITS_HALF] = "sampled_hits_half",
	[MLC_STAT_SAMPLED_HITS_SAME] = "sampled_hits_same",
	[MLC_STAT_SAMPLED_HITS_DOUBLE] = "sampled_hits_double",
	[MLC_STAT_SAMPLED_HITS_QUADRUPLE] = "sampled_hits_quadruple",
};

static u64 sum_over_shards(struct mlc_device *dev, enum mlc_stat stat)
{
	struct mlc_shard *shard;
	u64 sum = 0;

	mlc_for_each_shard(shard, dev) {
		spin_lock(&shard->lock);
		if (stat == MLC_STAT_RESIDENT_PAGES)
			sum += shard->store.cache->resident + shard->migrating;
		else
			sum += shard->store.cache->counters[stat - MLC_STAT_SWITCHES] +
			       shard->past_counts[stat - MLC_STAT_SWITCHES];
		spin_unlock(&shard->lock);
	}
	return sum;
}

u64 mlc_stat_read(struct mlc_device *dev, enum mlc_stat stat)
{
	u64 sum = 0;
	int cpu;

	switch (stat) {
	case MLC_STAT_DIRTY_PAGES:
		return mlc_dirty_pages(dev);
	case MLC_STAT_METADATA_BYTES:
		return READ_ONCE(dev->metadata_bytes);
	case MLC_STAT_RESIDENT_PAGES:
	case MLC_STAT_SWITCHES:
	case MLC_STAT_PREDICTIONS:
	case MLC_STAT_MISPREDICTIONS:
		return sum_over_shards(dev, stat);
	case MLC_STAT_SAMPLED_ACCESSES ... MLC_STAT_SAMPLED_HITS_QUADRUPLE:
		return mlc_estimate_count(&dev->estimate, stat - MLC_STAT_SAMPLED_ACCESSES);
	default:
		for_each_possible_cpu(cpu)
			sum += READ_ONCE(per_cpu_ptr(dev->counters, cpu)->values[stat]);
		return sum;
	}
}
