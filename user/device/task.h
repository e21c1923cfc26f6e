/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Requests to device-mapper, which libdevmapper calls tasks, for any mapped
 * device. A function that returns -1 or no task has reported why.
 */
#ifndef MLC_DEVICE_TASK_H
#define MLC_DEVICE_TASK_H

#include <libdevmapper.h>

#include "device/device.h"
#include "device/kernel_log.h"

/* A device whose table has one line. */
struct mapping {
	const char *name;
	const char *uuid;
	const char *target;
	const char *table; /* the target's arguments */
	u64 sectors;
	bool read_only;
};

struct dm_task *task_new(int type, const char *name);

/* Returns NULL, or why the task failed. That text may lie in @log. */
const char *task_run(struct dm_task *task, struct kernel_log *log);

/* The same for a task that adds or removes a node. Without udev, the library does that itself. */
const char *task_run_on_node(struct dm_task *task, struct kernel_log *log);

int task_get_info(const char *name, struct dm_info *info);

/* Whether the device is open more than @expected times, after a short wait for that to end. */
int task_is_open(const char *name, int expected);

int task_create(const struct mapping *mapping);
int task_remove(const char *name);

#endif
