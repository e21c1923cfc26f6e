/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The live devices: for each mapped device, the cache of its active table.
 *
 * During a reload two caches exist for one mapped device. The new one is resumed
 * before the old one is destroyed, and takes its place here at that point.
 */
#ifndef MLC_DM_ADMIN_REGISTRY_H
#define MLC_DM_ADMIN_REGISTRY_H

#include "dm/device.h"

/*
 * This lock guards the list, and a device in the list is not destroyed while it is held. Every
 * resume takes it, so its holder must never wait for I/O, nor for a lock of a device that is not
 * suspended.
 */
extern struct mutex mlc_registry_lock;
extern struct list_head mlc_registry;

/*
 * Makes @dev the live cache of its mapped device, if it is not yet. Returns an error if it must
 * not resume, as reload.h explains. It is live even then, so that it can be inspected.
 */
int mlc_registry_add(struct mlc_device *dev);

/* May also be called for a device that is not live. */
void mlc_registry_remove(struct mlc_device *dev);

/* Returns the live cache of the mapped device @devt, or NULL. Needs the registry's lock. */
struct mlc_device *mlc_registry_find(dev_t devt);

/*
 * Finds a cache as mlc_registry_find() does, but takes the lock itself, and returns a reference.
 * The cache is neither replaced nor destroyed until mlc_registry_put().
 */
struct mlc_device *mlc_registry_get(dev_t devt);
void mlc_registry_put(struct mlc_device *dev);

#endif
