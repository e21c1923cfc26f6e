// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <mntent.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "device/disk.h"
#include "device/sysfs.h"
#include "util/report.h"

/* Finds the device in the first column of @table, and copies the second. */
static bool find_in_table(const char *table, dev_t number, char second[DEVICE_TEXT])
{
	FILE *rows = setmntent(table, "re");
	const struct mntent *row;
	bool found = false;

	if (!rows)
		return false;
	while (!found && (row = getmntent(rows))) {
		struct stat node;

		found = row->mnt_fsname[0] == '/' && !stat(row->mnt_fsname, &node) &&
			S_ISBLK(node.st_mode) && node.st_rdev == number;
		if (found)
			snprintf(second, DEVICE_TEXT, "%s", row->mnt_dir);
	}
	endmntent(rows);
	return found;
}

const char *disk_user(dev_t number, char text[DEVICE_TEXT])
{
	const int room = DEVICE_TEXT - sizeof("mounted on ");
	char path[DEVICE_TEXT];

	if (find_in_table("/proc/self/mounts", number, path))
		snprintf(text, DEVICE_TEXT, "mounted on %.*s", room, path);
	else if (sysfs_neighbour(number, "holders", path))
		snprintf(text, DEVICE_TEXT, "in use by %.*s", room, path);
	else if (find_in_table("/proc/swaps", number, path))
		return "in use as swap";
	else
		return "in use";
	return text;
}

static int measure(struct disk *disk)
{
	int sector_bytes, read_only;

	if (ioctl(disk->fd, BLKGETSIZE64, &disk->bytes) ||
	    ioctl(disk->fd, BLKSSZGET, &sector_bytes) || ioctl(disk->fd, BLKROGET, &read_only))
		return -1;
	disk->sector_bytes = (u32)sector_bytes;
	disk->read_only = read_only;
	return 0;
}

int disk_open(const char *path, int flags, struct disk *disk)
{
	char user[DEVICE_TEXT];
	struct stat node;

	if (stat(path, &node))
		return report_error("%s: %s", path, strerror(errno));
	if (!S_ISBLK(node.st_mode) && !S_ISREG(node.st_mode))
		return report_error("%s is not a block device", path);

	*disk = (struct disk){
		.fd = open(path, flags | O_CLOEXEC),
		.number = S_ISBLK(node.st_mode) ? node.st_rdev : 0,
		.bytes = (u64)node.st_size,
		.sector_bytes = DISK_SECTOR_BYTES,
	};
	if (disk->fd < 0 && errno == EBUSY)
		return report_error("%s is %s", path, disk_user(disk->number, user));
	if (disk->fd < 0 && errno == EINVAL && (flags & O_DIRECT))
		return report_error("%s is on a file system without direct I/O", path);
	if (disk->fd < 0)
		return report_error("cannot open %s: %s", path, strerror(errno));
	if (disk->number && measure(disk)) {
		report_error("cannot find the size of %s: %s", path, strerror(errno));
		close(disk->fd);
		return -1;
	}
	return 0;
}
