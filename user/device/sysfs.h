/* SPDX-License-Identifier: GPL-2.0 */
/* What sysfs says of any block device. These report nothing. */
#ifndef MLC_DEVICE_SYSFS_H
#define MLC_DEVICE_SYSFS_H

#include "device/device.h"

/* @file is relative to the device's directory. Both return 0, or -1 with errno set. */
int sysfs_read(dev_t number, const char *file, char text[DEVICE_TEXT]);
int sysfs_write(dev_t number, const char *file, const char *text);

/* The device number of the disk that the kernel calls @name, such as "dm-0". */
bool sysfs_number(const char *name, dev_t *number);

/* The path of the first device in @directory, which is "slaves" or "holders". */
bool sysfs_neighbour(dev_t number, const char *directory, char path[DEVICE_TEXT]);

#endif
