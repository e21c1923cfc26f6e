// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "device/task.h"
#include "util/report.h"

/* udev opens a device for a moment after each writer closes it. */
#define BUSY_TRIES 20
#define BUSY_PAUSE_US 100000

/* The library's messages only repeat the errno; the cause is in the kernel's log. */
static void ignore_message(int level, const char *file, int line, int error, const char *format,
			   ...)
{
}

struct dm_task *task_new(int type, const char *name)
{
	struct dm_task *task;

	if (geteuid()) {
		report_error("%s: permission denied (this needs root)", name);
		return NULL;
	}
	dm_log_with_errno_init(ignore_message);
	task = dm_task_create(type);
	if (task && dm_task_set_name(task, name))
		return task;
	if (task)
		dm_task_destroy(task);
	report_error("%s: cannot reach device-mapper; is the module dm-mod loaded?", name);
	return NULL;
}

const char *task_run(struct dm_task *task, struct kernel_log *log)
{
	kernel_log_begin(log);
	return kernel_log_end(log, dm_task_run(task) ? 0 : dm_task_get_errno(task) ?: EIO);
}

const char *task_run_on_node(struct dm_task *task, struct kernel_log *log)
{
	uint32_t cookie = 0;
	const char *cause;

	if (!dm_task_set_cookie(task, &cookie, 0))
		return "cannot get a semaphore to wait for udev";
	cause = task_run(task, log);
	dm_udev_wait(cookie);
	return cause;
}

int task_get_info(const char *name, struct dm_info *info)
{
	struct dm_task *task = task_new(DM_DEVICE_INFO, name);
	struct kernel_log log;
	const char *cause;

	*info = (struct dm_info){};
	if (!task)
		return -1;
	cause = task_run(task, &log);
	if (!cause)
		dm_task_get_info(task, info);
	dm_task_destroy(task);
	return cause ? report_error("%s: %s", name, cause) : 0;
}

int task_is_open(const char *name, int expected)
{
	struct dm_info info;

	for (int tries = 1;; tries++) {
		if (task_get_info(name, &info))
			return -1;
		if (info.open_count <= expected || tries == BUSY_TRIES)
			return info.open_count > expected;
		usleep(BUSY_PAUSE_US);
	}
}

int task_create(const struct mapping *mapping)
{
	struct dm_task *task = task_new(DM_DEVICE_CREATE, mapping->name);
	const char *cause = strerror(ENOMEM);
	struct kernel_log log;

	if (!task)
		return -1;
	if (dm_task_set_uuid(task, mapping->uuid) &&
	    (!mapping->read_only || dm_task_set_ro(task)) &&
	    dm_task_add_target(task, 0, mapping->sectors, mapping->target, mapping->table))
		cause = task_run_on_node(task, &log);
	dm_task_destroy(task);
	if (cause && strstr(cause, "unknown target type"))
		cause = "the module dm-mlcache is not loaded; 'modprobe dm-mlcache' tells why";
	return cause ? report_error("cannot create %s: %s", mapping->name, cause) : 0;
}

int task_remove(const char *name)
{
	struct dm_task *task = task_new(DM_DEVICE_REMOVE, name);
	struct kernel_log log;
	const char *cause;

	if (!task)
		return -1;
	dm_task_retry_remove(task);
	cause = task_run_on_node(task, &log);
	dm_task_destroy(task);
	return cause ? report_error("cannot remove %s: %s", name, cause) : 0;
}
