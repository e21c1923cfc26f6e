// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <libdevmapper.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "device/disk.h"
#include "device/kernel_log.h"
#include "device/mapper.h"
#include "util/report.h"
#include "util/units.h"

#define TARGET "mlcache"
#define UUID_PREFIX "MLCACHE-" /* lsblk shows this as the type */
#define NAME_MAX_LENGTH 100
#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.-"
#define TABLE_TEXT (SETTINGS_MAX * 2 * SETTING_TEXT + 64)

/* udev opens a device for a moment after each writer closes it. */
#define BUSY_TRIES 20
#define BUSY_PAUSE_US 100000

int mapper_check_name(const char *name)
{
	size_t length = strlen(name);

	if (!length || length > NAME_MAX_LENGTH || strspn(name, NAME_LETTERS) != length ||
	    strchr(".-", name[0]) || !strcmp(name, "control"))
		return report_error(
			"'%s' cannot name a cache: use up to %d letters, digits, '_', '.' and '-'",
			name, NAME_MAX_LENGTH);
	return 0;
}

/* The library's messages only repeat the errno; the cause is in the kernel's log. */
static void ignore_message(int level, const char *file, int line, int error, const char *format,
			   ...)
{
}

static struct dm_task *new_task(int type, const char *name)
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

/* Returns NULL, or why the task failed. */
static const char *run_task(struct dm_task *task, struct kernel_log *log)
{
	kernel_log_begin(log);
	return kernel_log_end(log, dm_task_run(task) ? 0 : dm_task_get_errno(task) ?: EIO);
}

/* For a task that adds or removes a node. Without udev, the library does that itself. */
static const char *run_node_task(struct dm_task *task, struct kernel_log *log)
{
	uint32_t cookie = 0;
	const char *cause;

	if (!dm_task_set_cookie(task, &cookie, 0))
		return "cannot get a semaphore to wait for udev";
	cause = run_task(task, log);
	dm_udev_wait(cookie);
	return cause;
}

static int get_info(const char *name, struct dm_info *info)
{
	struct dm_task *task = new_task(DM_DEVICE_INFO, name);
	struct kernel_log log;
	const char *cause;

	*info = (struct dm_info){};
	if (!task)
		return -1;
	cause = run_task(task, &log);
	if (!cause)
		dm_task_get_info(task, info);
	dm_task_destroy(task);
	return cause ? report_error("%s: %s", name, cause) : 0;
}

static void format_table(const struct disk *origin, const struct settings *settings,
			 char table[TABLE_TEXT])
{
	unsigned long long bytes = strtoull(settings_get(settings, "size"), NULL, 10);
	int used = snprintf(table, TABLE_TEXT, "%u:%u %llu %zu", major(origin->number),
			    minor(origin->number), bytes / DISK_SECTOR_BYTES,
			    2 * (settings->count - 1));

	for (size_t i = 0; i < settings->count; i++)
		if (strcmp(settings->items[i].key, "size") != 0)
			used += snprintf(table + used, TABLE_TEXT - (size_t)used, " %s %s",
					 settings->items[i].key, settings->items[i].value);
}

/*
 * The kernel lets two mapped devices share an origin, and so we look first.
 * It does refuse an origin that gets mounted after we have let go.
 */
static int inspect_origin(const char *path, struct disk *origin)
{
	if (disk_open(path, O_RDONLY | O_EXCL, origin))
		return -1;
	close(origin->fd);
	if (!origin->number)
		return report_error("%s is not a block device; losetup makes one of a file", path);
	if (!origin->bytes)
		return report_error("%s is empty", path);
	return 0;
}

static int create_mapping(const char *name, const struct disk *origin, const char *table)
{
	struct dm_task *task = new_task(DM_DEVICE_CREATE, name);
	const char *cause = strerror(ENOMEM);
	char uuid[DEVICE_NAME_BYTES];
	struct kernel_log log;

	if (!task)
		return -1;
	snprintf(uuid, sizeof(uuid), UUID_PREFIX "%s", name);
	if (dm_task_set_uuid(task, uuid) && (!origin->read_only || dm_task_set_ro(task)) &&
	    dm_task_add_target(task, 0, origin->bytes / DISK_SECTOR_BYTES, TARGET, table))
		cause = run_node_task(task, &log);
	dm_task_destroy(task);
	if (cause && strstr(cause, "unknown target type"))
		cause = "the module dm-mlcache is not loaded; 'modprobe dm-mlcache' tells why";
	return cause ? report_error("cannot create %s: %s", name, cause) : 0;
}

int mapper_create(const char *name, const char *origin, const struct settings *settings,
		  bool read_only)
{
	char table[TABLE_TEXT];
	struct dm_info info;
	struct disk disk;

	if (inspect_origin(origin, &disk) || get_info(name, &info))
		return -1;
	if (info.exists)
		return report_error("/dev/mapper/%s exists already", name);
	disk.read_only |= read_only;
	format_table(&disk, settings, table);
	return create_mapping(name, &disk, table);
}

/* Returns -1 if it could not ask, and otherwise sets @cause to NULL or to why it was refused. */
static int send_message(const struct device *device, const char *message, struct kernel_log *log,
			const char **cause)
{
	struct dm_task *task = new_task(DM_DEVICE_TARGET_MSG, device->name);

	if (!task)
		return -1;
	if (dm_task_set_sector(task, 0) && dm_task_set_message(task, message))
		*cause = run_task(task, log);
	else
		*cause = strerror(ENOMEM);
	dm_task_destroy(task);
	return 0;
}

/* Reports a flush that fails, and sets @dirty to the bytes that it left. */
static int write_back(const struct device *device, u64 *dirty)
{
	char amount[UNITS_TEXT];
	struct kernel_log log;
	const char *cause;

	*dirty = 0;
	if (send_message(device, "flush", &log, &cause))
		return -1;
	if (!cause)
		return 0;
	if (device_get_count(device, "stats/dirty_pages", dirty))
		return -1;
	*dirty *= DEVICE_PAGE_BYTES;
	if (!*dirty)
		return report_error("%s: cannot flush the origin: %s", device->name, cause);
	return report_error("%s: %s of dirty data cannot be written to the origin: %s",
			    device->name, format_bytes(*dirty, amount), cause);
}

int mapper_flush(const struct device *device)
{
	u64 dirty;

	return write_back(device, &dirty);
}

/* Whether something has the cache open, after a short wait for it to let go. Or -1. */
static int is_open(const struct device *device)
{
	struct dm_info info;

	for (int tries = 1;; tries++) {
		if (get_info(device->name, &info))
			return -1;
		if (!info.open_count || tries == BUSY_TRIES)
			return info.open_count > 0;
		usleep(BUSY_PAUSE_US);
	}
}

/* A cache without dirty data may go even if its origin is dead: it has nothing to lose. */
static int empty_cache(const struct device *device, bool force)
{
	char amount[UNITS_TEXT];
	struct kernel_log log;
	const char *cause;
	u64 dirty;

	if (!write_back(device, &dirty) || !dirty)
		return 0;
	if (!force)
		return report_error("%s is kept; repair the origin, or lose that data with --force",
				    device->name);
	if (send_message(device, "drop_dirty", &log, &cause))
		return -1;
	if (cause)
		return report_error("%s: cannot drop dirty data: %s", device->name, cause);
	report_note("%s: dropped %s of dirty data", device->name, format_bytes(dirty, amount));
	return 0;
}

int mapper_remove(const struct device *device, bool force)
{
	int in_use = is_open(device);
	char user[DEVICE_TEXT];
	struct kernel_log log;
	struct dm_task *task;
	const char *cause;

	if (in_use > 0)
		report_error("%s is %s", device->name, disk_user(device->number, user));
	if (in_use || empty_cache(device, force))
		return -1;
	task = new_task(DM_DEVICE_REMOVE, device->name);
	if (!task)
		return -1;
	dm_task_retry_remove(task);
	cause = run_node_task(task, &log);
	dm_task_destroy(task);
	return cause ? report_error("cannot remove %s: %s", device->name, cause) : 0;
}
