/* SPDX-License-Identifier: GPL-2.0 */
/* /sys/block/dm-N/mlcache, as Documentation/ABI/testing/sysfs-block-mlcache describes it. */
#ifndef MLC_DM_ADMIN_SYSFS_H
#define MLC_DM_ADMIN_SYSFS_H

#include "dm/device.h"

int mlc_sysfs_add(struct mlc_device *dev);

/* Waits for reads and writes that are under way, so the caller must not hold control_lock. */
void mlc_sysfs_remove(struct mlc_device *dev);

/* Replaces the files in params/ after a change of policy. Needs control_lock. */
void mlc_sysfs_update_params(struct mlc_device *dev);

#endif
