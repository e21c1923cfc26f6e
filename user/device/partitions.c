// SPDX-License-Identifier: GPL-2.0
#include <blkid/blkid.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/sysmacros.h>

#include "device/partitions.h"
#include "device/sysfs.h"
#include "device/task.h"
#include "util/report.h"

void partitions_read(const char *path, struct partitions *partitions)
{
	blkid_probe probe = blkid_new_probe_from_filename(path);
	blkid_partlist list = NULL;

	partitions->count = 0;
	if (!probe)
		return;
	if (blkid_do_safeprobe(probe) > 0)
		list = blkid_probe_get_partitions(probe);
	for (int i = 0; list && i < blkid_partlist_numof_partitions(list); i++) {
		blkid_partition found = blkid_partlist_get_partition(list, i);

		if (blkid_partition_is_extended(found))
			continue;
		if (partitions->count == PARTITIONS_MAX) {
			report_note("warning: only the first %d partitions of %s are shown",
				    PARTITIONS_MAX, path);
			break;
		}
		partitions->items[partitions->count++] = (struct partition){
			.number = blkid_partition_get_partno(found),
			.start = (u64)blkid_partition_get_start(found),
			.sectors = (u64)blkid_partition_get_size(found),
		};
	}
	blkid_free_probe(probe);
}

static int add(const struct device *cache, const struct partition *partition, bool read_only)
{
	char name[DEVICE_TEXT], uuid[DEVICE_TEXT], table[DEVICE_TEXT];
	const struct mapping mapping = {
		.name = name,
		.uuid = uuid,
		.target = "linear",
		.table = table,
		.sectors = partition->sectors,
		.read_only = read_only,
	};

	snprintf(name, sizeof(name), "%s-part%d", cache->name, partition->number);
	snprintf(uuid, sizeof(uuid), "part%d-" DEVICE_UUID_PREFIX "%s", partition->number,
		 cache->name);
	snprintf(table, sizeof(table), "%u:%u %llu", major(cache->number), minor(cache->number),
		 (unsigned long long)partition->start);
	return task_create(&mapping);
}

void partitions_add(const struct device *cache, const struct disk *origin,
		    const struct partitions *partitions)
{
	size_t added = 0;

	for (size_t i = 0; i < partitions->count; i++) {
		const struct partition *partition = &partitions->items[i];

		if (partition->start + partition->sectors > origin->bytes / DISK_SECTOR_BYTES)
			report_note("warning: partition %d ends beyond the disk, and is not shown",
				    partition->number);
		else if (add(cache, partition, origin->read_only))
			report_note("warning: partition %d is not shown", partition->number);
		else
			added++;
	}
	if (added)
		report_note("the origin's partitions are at /dev/mapper/%s-part*", cache->name);
}

bool partition_is_of_a_cache(dev_t number)
{
	char uuid[DEVICE_TEXT];

	return !sysfs_read(number, "dm/uuid", uuid) &&
	       !fnmatch("part[0-9]*-" DEVICE_UUID_PREFIX "*", uuid, 0);
}

/* Returns the number of partitions, or -1 as soon as @action does not return 0. */
static int for_each(const struct device *cache, int (*action)(const char *name, dev_t number))
{
	char name[DEVICE_TEXT];
	dev_t *holders;
	size_t count = sysfs_neighbours(cache->number, "holders", &holders);
	int done = 0;

	for (size_t i = 0; i < count && done >= 0; i++)
		if (partition_is_of_a_cache(holders[i]) && !sysfs_read(holders[i], "dm/name", name))
			done = action(name, holders[i]) ? -1 : done + 1;
	free(holders);
	return done;
}

static int expect_idle(const char *name, dev_t number)
{
	int in_use = task_is_open(name, 0);
	char user[DEVICE_TEXT];

	return in_use > 0 ? report_error("%s is %s", name, disk_user(number, user)) : in_use;
}

int partitions_count_idle(const struct device *cache)
{
	return for_each(cache, expect_idle);
}

static int remove_one(const char *name, dev_t number)
{
	return task_remove(name);
}

int partitions_remove(const struct device *cache)
{
	return for_each(cache, remove_one) < 0 ? -1 : 0;
}
