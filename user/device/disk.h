/* SPDX-License-Identifier: GPL-2.0 */
/* Opens a block device for our use alone, or tells the user who has it. */
#ifndef MLC_DEVICE_DISK_H
#define MLC_DEVICE_DISK_H

#include "device/device.h"

#define DISK_SECTOR_BYTES 512 /* the unit of a table line, and the sector of a file */

struct disk {
	int fd;
	dev_t number; /* 0 for a regular file */
	u64 bytes;
	u32 sector_bytes;
	bool read_only;
};

/*
 * Opens a block device or a regular file with @flags. With O_EXCL it refuses a
 * device that is mounted or otherwise claimed. Returns 0, or reports and returns -1.
 */
int disk_open(const char *path, int flags, struct disk *disk);

/* For a message about a busy device: "mounted on /srv", "in use by /dev/md0" or "in use". */
const char *disk_user(dev_t number, char text[DEVICE_TEXT]);

#endif
