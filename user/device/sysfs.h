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

/*
 * The devices in @directory of device @number, which is "slaves" or "holders".
 * Both return how many there are, and the caller frees @numbers.
 */
size_t sysfs_neighbours(dev_t number, const char *directory, dev_t **numbers);
size_t sysfs_all_devices(dev_t **numbers);

/* The device's path: in /dev/mapper for a mapped device, and otherwise in /dev. */
bool sysfs_node(dev_t number, char path[DEVICE_TEXT]);

/* The path of the first of sysfs_neighbours(). */
bool sysfs_neighbour(dev_t number, const char *directory, char path[DEVICE_TEXT]);

#endif
