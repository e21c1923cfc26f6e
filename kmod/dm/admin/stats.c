// SPDX-License-Identifier: GPL-2.0
#include "dm/admin/reload.h"
#include "dm/admin/stats.h"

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
		return mlc_unwritten_pages(dev);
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
