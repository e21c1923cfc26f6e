/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The live devices: for each mapped device, the cache of its active table.
 *
 * During a reload two caches exist for one mapped device. The new one is resumed
 * before the old one is destroyed, and takes its place here at that point.
 */
#ifndef MLC_TARGET_REGISTRY_H
#define MLC_TARGET_REGISTRY_H

#include "target/device.h"

/* Keeps the devices in the list alive. Its holder must not allocate in a way that starts I/O. */
extern struct mutex mlc_registry_lock;
extern struct list_head mlc_registry;

/* Both do nothing if it has been done. */
void mlc_registry_add(struct mlc_device *dev);
void mlc_registry_remove(struct mlc_device *dev);

/* Needs the lock. Returns NULL if that is no live cache. */
struct mlc_device *mlc_registry_find(dev_t devt);

#endif
