/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The partitions of a cached disk. The kernel finds none on a mapped device, so
 * each becomes a linear mapping over the cache, named and marked as kpartx does
 * it: /dev/mapper/NAME-partN, with "partN-" before the cache's UUID.
 */
#ifndef MLC_DEVICE_PARTITIONS_H
#define MLC_DEVICE_PARTITIONS_H

#include "device/disk.h"

#define PARTITIONS_MAX 256 /* the kernel's limit too */

struct partitions {
	size_t count;
	struct partition {
		int number;
		u64 start, sectors;
	} items[PARTITIONS_MAX];
};

/* Finds none on a device that cannot be read, or that a file system or the like takes whole. */
void partitions_read(const char *path, struct partitions *partitions);

/* A partition that cannot be added gets a warning, as the cache works without it. */
void partitions_add(const struct device *cache, const struct disk *origin,
		    const struct partitions *partitions);

bool partition_is_of_a_cache(dev_t number);

/* Returns how many the cache has. If one is in use, reports that and returns -1. */
int partitions_count_idle(const struct device *cache);

/* Returns 0, or reports and returns -1. */
int partitions_remove(const struct device *cache);

#endif
