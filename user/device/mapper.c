// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "device/disk.h"
#include "device/mapper.h"
#include "device/origin.h"
#include "device/partitions.h"
#include "device/task.h"
#include "util/report.h"
#include "util/units.h"

#define TARGET "mlcache"
#define NAME_MAX_LENGTH 100
#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.-"
#define TABLE_TEXT (SETTINGS_MAX * 2 * SETTING_TEXT + 64)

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

static int create_cache(const char *name, const struct disk *origin,
			const struct settings *settings)
{
	char table[TABLE_TEXT], uuid[DEVICE_NAME_BYTES];
	const struct mapping mapping = {
		.name = name,
		.uuid = uuid,
		.target = TARGET,
		.table = table,
		.sectors = origin->bytes / DISK_SECTOR_BYTES,
		.read_only = origin->read_only,
	};

	snprintf(uuid, sizeof(uuid), DEVICE_UUID_PREFIX "%s", name);
	format_table(origin, settings, table);
	return task_create(&mapping);
}

int mapper_create(const char *name, const char *origin, const struct settings *settings,
		  unsigned int flags)
{
	struct partitions partitions = {};
	char path[PATH_MAX];
	struct dm_info info;
	struct device cache;
	struct disk disk;

	if (origin_find(origin, path) || inspect_origin(path, &disk) || task_get_info(name, &info))
		return -1;
	if (info.exists)
		return report_error("/dev/mapper/%s exists already", name);
	disk.read_only |= flags & MAPPER_READ_ONLY;
	if (flags & MAPPER_PARTITIONS)
		partitions_read(path, &partitions);
	if (create_cache(name, &disk, settings) || device_find(name, &cache))
		return -1;
	partitions_add(&cache, &disk, &partitions);
	return 0;
}

/* Returns -1 if it could not ask, and otherwise sets @cause to NULL or to why it was refused. */
static int send_message(const struct device *device, const char *message, struct kernel_log *log,
			const char **cause)
{
	struct dm_task *task = task_new(DM_DEVICE_TARGET_MSG, device->name);

	if (!task)
		return -1;
	if (dm_task_set_sector(task, 0) && dm_task_set_message(task, message))
		*cause = task_run(task, log);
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

int mapper_flush_if_dirty(const struct device *device)
{
	u64 dirty;

	if (device_get_count(device, "stats/dirty_pages", &dirty))
		return -1;
	return dirty ? mapper_flush(device) : 0;
}

/* A cache without dirty data has nothing to lose, so its origin may be dead or asleep. */
static int empty_cache(const struct device *device, bool force)
{
	char amount[UNITS_TEXT];
	struct kernel_log log;
	const char *cause;
	u64 dirty;

	if (device_get_count(device, "stats/dirty_pages", &dirty))
		return -1;
	if (!dirty)
		return 0;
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
	int partitions = partitions_count_idle(device);
	int in_use = partitions < 0 ? -1 : task_is_open(device->name, partitions);
	char user[DEVICE_TEXT];

	if (in_use > 0)
		report_error("%s is %s", device->name,
			     partitions ? "in use" : disk_user(device->number, user));
	if (in_use || empty_cache(device, force) || partitions_remove(device))
		return -1;
	return task_remove(device->name);
}
