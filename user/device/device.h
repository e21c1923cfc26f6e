/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The caches of the running kernel.
 *
 * Finding a cache and reading its state go through sysfs and need no privilege.
 * A function that fails has reported why, in the kernel's words where it gave
 * any, and returns -1.
 */
#ifndef MLC_DEVICE_DEVICE_H
#define MLC_DEVICE_DEVICE_H

#include <sys/types.h>

#include "core/settings.h"

#define DEVICE_PAGE_BYTES MLC_BLOCK_BYTES
#define DEVICE_NAME_BYTES 128 /* device-mapper's limit, with the NUL */
#define DEVICE_TEXT 256 /* room for any sysfs value */
#define DEVICE_UUID_PREFIX "MLCACHE-" /* lsblk shows this as the type */

struct device {
	char name[DEVICE_NAME_BYTES];
	dev_t number;
};

/* @name may also be the path of the cache's block device. */
int device_find(const char *name, struct device *device);

/* The same for a name only, without a message if there is no such cache. */
bool device_exists(const char *name, struct device *device);

/* Every cache, in order of name. Returns how many; the caller frees @devices. */
int device_list(struct device **devices);

/* A file of the cache's sysfs directory, such as "mode", "size" or "params/NAME". */
int device_get(const struct device *device, const char *file, char text[DEVICE_TEXT]);
int device_get_count(const struct device *device, const char *file, u64 *count);
int device_set(const struct device *device, const char *file, const char *text);

/* Whether the cache is there but has no such file, as with a module of an earlier version. */
bool device_lacks(const struct device *device, const char *file);

/* The current policy, or NULL. If @params is not NULL it receives the tunables. */
const struct mlc_policy *device_policy(const struct device *device, s32 params[MLC_MAX_PARAMS]);

/* The path of the origin, or "-" while the cache has none. */
void device_origin(const struct device *device, char path[DEVICE_TEXT]);

#endif
