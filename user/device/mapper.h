/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Creates, flushes and removes caches through libdevmapper, with or without
 * udev. Each returns 0, or reports and returns -1.
 */
#ifndef MLC_DEVICE_MAPPER_H
#define MLC_DEVICE_MAPPER_H

#include "device/settings.h"

/* Names that udev, systemd and the shell all leave alone. */
int mapper_check_name(const char *name);

enum mapper_flag {
	MAPPER_READ_ONLY = 1,
	MAPPER_PARTITIONS = 2, /* show the origin's as /dev/mapper/NAME-partN */
};

/*
 * @origin is a path or a tag, as in origin.h. @settings are checked and include
 * a size. /dev/mapper/@name exists on return.
 */
int mapper_create(const char *name, const char *origin, const struct settings *settings,
		  unsigned int flags);

/* Writes every dirty page to the origin, and flushes that. */
int mapper_flush(const struct device *device);

/* The same, but it leaves the origin of a clean cache alone. */
int mapper_flush_if_dirty(const struct device *device);

/* Refuses a cache that is in use, and without @force one whose dirty data cannot be written. */
int mapper_remove(const struct device *device, bool force);

#endif
