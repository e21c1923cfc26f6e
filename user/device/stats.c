// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <stdlib.h>

#include "device/stats.h"
#include "util/report.h"

const struct stat_info stat_infos[NR_STATS] = {
	[STAT_READ_HITS] = { "read_hits", "Pages read that were resident", false },
	[STAT_READ_MISSES] = { "read_misses", "Pages read that were not resident", false },
	[STAT_WRITE_HITS] = { "write_hits", "Pages written that were resident", false },
	[STAT_WRITE_MISSES] = { "write_misses", "Pages written that were not resident", false },
	[STAT_RESIDENT_PAGES] = { "resident_pages", "Pages in the cache", true },
	[STAT_DIRTY_PAGES] = { "dirty_pages", "Pages that are newer than the origin", true },
	[STAT_ORIGIN_READS] = { "origin_reads", "Read requests sent to the origin", false },
	[STAT_ORIGIN_WRITES] = { "origin_writes", "Write requests sent to the origin", false },
	[STAT_ORIGIN_FLUSHES] = { "origin_flushes", "Flushes sent to the origin", false },
	[STAT_EVICTIONS] = { "evictions", "Pages evicted to make room", false },
	[STAT_WRITEBACK_PAGES] = { "writeback_pages", "Dirty pages written to the origin", false },
	[STAT_UNCACHED_PAGES] = { "uncached_pages", "Pages that missed and were not admitted",
				  false },
	[STAT_BYPASSED_PAGES] = { "bypassed_pages", "Pages of sequential I/O kept out", false },
	[STAT_READAHEAD_PAGES] = { "readahead_pages", "Pages read ahead", false },
	[STAT_READAHEAD_HITS] = { "readahead_hits", "Pages read ahead and then used", false },
	[STAT_THROTTLED_WRITES] = { "throttled_writes", "Writes that waited at the dirty limit",
				    false },
	[STAT_READ_ERRORS] = { "read_errors", "Reads that the origin failed", false },
	[STAT_WRITE_ERRORS] = { "write_errors", "Writes that the origin failed", false },
	[STAT_WRITEBACK_ERRORS] = { "writeback_errors", "Writebacks that the origin failed",
				    false },
	[STAT_METADATA_BYTES] = { "metadata_bytes", "Memory used besides the pages", true },
	[STAT_SWITCHES] = { "switches", "Times that the policy changed its strategy", false },
	[STAT_PREDICTIONS] = { "predictions", "Predictions whose outcome is known", false },
	[STAT_MISPREDICTIONS] = { "mispredictions", "Predictions that proved wrong", false },
	[STAT_SAMPLED_ACCESSES] = { "sampled_accesses", "Page accesses sampled for estimates",
				    false },
	[STAT_SAMPLED_HITS_HALF] = { "sampled_hits_half", "Sampled hits at half the size", false },
	[STAT_SAMPLED_HITS_SAME] = { "sampled_hits_same", "Sampled hits at the same size", false },
	[STAT_SAMPLED_HITS_DOUBLE] = { "sampled_hits_double", "Sampled hits at twice the size",
				       false },
	[STAT_SAMPLED_HITS_QUADRUPLE] = { "sampled_hits_quadruple",
					  "Sampled hits at four times the size", false },
};

int stats_read(const struct device *device, struct stats *stats)
{
	char file[DEVICE_TEXT];

	stats->device = *device;
	stats->policy = device_policy(device, stats->params);
	if (!stats->policy || device_get(device, "mode", stats->mode) ||
	    device_get(device, "model", stats->model) ||
	    device_get_count(device, "size", &stats->size) ||
	    device_get_count(device, "shards", &stats->shards))
		return -1;
	device_origin(device, stats->origin);
	for (int i = 0; i < NR_STATS; i++) {
		snprintf(file, sizeof(file), "stats/%s", stat_infos[i].name);
		if (device_get_count(device, file, &stats->values[i]))
			return -1;
	}
	return 0;
}

int stats_read_all(struct stats **caches)
{
	struct device *devices;
	int count = device_list(&devices);

	*caches = xcalloc((size_t)count, sizeof(**caches));
	for (int i = 0; i < count; i++)
		if (stats_read(&devices[i], &(*caches)[i]))
			count = -1;
	free(devices);
	return count;
}

void stats_subtract(struct stats *now, const struct stats *before)
{
	/* A counter that fell began again from zero, with a new table. */
	for (int i = 0; i < NR_STATS; i++)
		if (!stat_infos[i].gauge && now->values[i] >= before->values[i])
			now->values[i] -= before->values[i];
}
