// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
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

/* The task is for the device with the numbers in @info, or for @name if that is NULL. */
static struct dm_task *new_task_for(int type, const char *name, const struct dm_info *info)
{
	struct dm_task *task;

	if (geteuid()) {
		report_error("%s: permission denied (this needs root)", name);
		return NULL;
	}
	dm_log_with_errno_init(ignore_message);
	task = dm_task_create(type);
	if (task && (info ? dm_task_set_major_minor(task, (int)info->major, (int)info->minor, 0) :
			    dm_task_set_name(task, name)))
		return task;
	if (task)
		dm_task_destroy(task);
	report_error("%s: cannot reach device-mapper; is the module dm-mod loaded?", name);
	return NULL;
}

struct dm_task *task_new(int type, const char *name)
{
	return new_task_for(type, name, NULL);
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

static bool stat_node(const char *name, struct stat *node)
{
	char path[sizeof("/dev/mapper/") + DEVICE_NAME_BYTES];

	snprintf(path, sizeof(path), "/dev/mapper/%s", name);
	return !stat(path, node);
}

/*
 * Whether something that is no block device has the node's place, such as the file
 * that a write to a removed cache makes. Neither udev nor the library replaces it.
 */
static bool node_is_taken(const char *name)
{
	struct stat node;

	return stat_node(name, &node) && !S_ISBLK(node.st_mode);
}

static bool node_leads_to(const char *name, const struct dm_info *info)
{
	struct stat node;

	return stat_node(name, &node) && S_ISBLK(node.st_mode) &&
	       node.st_rdev == makedev(info->major, info->minor);
}

static int create_mapping(const struct mapping *mapping)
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

int task_create(const struct mapping *mapping)
{
	const char *name = mapping->name;
	struct dm_info info;

	if (node_is_taken(name))
		return report_error("/dev/mapper/%s is not a block device; move it out of the way",
				    name);
	if (create_mapping(mapping) || task_get_info(name, &info))
		return -1;

	/* The library does not report a node that it failed to make. */
	if (node_leads_to(name, &info))
		return 0;
	task_remove(name);
	return report_error("cannot create %s: its node in /dev/mapper could not be made", name);
}

/* Given a name, the library deletes whatever is in the node's place. Given numbers, it cannot. */
int task_remove(const char *name)
{
	struct kernel_log log;
	struct dm_task *task;
	struct dm_info info;
	const char *cause;

	if (task_get_info(name, &info))
		return -1;
	task = new_task_for(DM_DEVICE_REMOVE, name,
			    info.exists && !node_leads_to(name, &info) ? &info : NULL);
	if (!task)
		return -1;
	dm_task_retry_remove(task);
	cause = task_run_on_node(task, &log);
	dm_task_destroy(task);
	if (cause)
		return report_error("cannot remove %s: %s", name, cause);
	if (node_is_taken(name))
		report_note("/dev/mapper/%s was not the device's node, and is kept", name);
	return 0;
}
