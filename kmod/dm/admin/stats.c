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
			sum += mlc_cache_of(shard)->resident + shard->unmoved;
		else
			sum += mlc_cache_of(shard)->counters[stat - MLC_STAT_SWITCHES] +
			       shard->past_counts[stat - MLC_STAT_SWITCHES];
		spin_unlock(&shard->lock);
	}
	return sum;
}

/* Reads tell most about what a user waits for. It gives 0 for what has not been measured. */
static u64 read_gauge(const struct mlc_gauge *gauge, enum mlc_stat stat)
{
	const struct mlc_speed *reads = &gauge->reads.speed, *writes = &gauge->writes.speed;
	const struct mlc_speed *speed;

	if (stat == MLC_STAT_ORIGIN_KIB_NS) {
		speed = READ_ONCE(reads->knows_bytes) ? reads : writes;
		return READ_ONCE(speed->knows_bytes) ? READ_ONCE(speed->kib_ns) : 0;
	}
	speed = READ_ONCE(reads->knows_latency) ? reads : writes;
	if (!READ_ONCE(speed->knows_latency))
		return 0;
	if (stat == MLC_STAT_ORIGIN_REQUEST_NS)
		return READ_ONCE(speed->latency_ns);
	return max(mlc_speed_depth(reads), mlc_speed_depth(writes));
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
	case MLC_STAT_ORIGIN_REQUEST_NS ... MLC_STAT_ORIGIN_DEPTH:
		return read_gauge(&dev->meter.gauge, stat);
	default:
		for_each_possible_cpu(cpu)
			sum += READ_ONCE(per_cpu_ptr(dev->counters, cpu)->values[stat]);
		return sum;
	}
}
