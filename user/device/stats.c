// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <stdlib.h>

#include "device/stats.h"
#include "util/report.h"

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
	for (int i = 0; i < MLC_NR_STATS; i++) {
		snprintf(file, sizeof(file), "stats/%s", mlc_stats[i].name);
		/* The module that is loaded may be older than this program, and lack the counter. */
		if (device_lacks(device, file))
			stats->values[i] = 0;
		else if (device_get_count(device, file, &stats->values[i]))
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
	for (int i = 0; i < MLC_NR_STATS; i++)
		if (!mlc_stats[i].gauge && now->values[i] >= before->values[i])
			now->values[i] -= before->values[i];
}
