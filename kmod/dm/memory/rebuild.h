/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Changes of a device's memory, under load. All that can fail is done first;
 * then one shard at a time pauses. These need dev->control_lock. If one fails,
 * it has changed nothing, and gives the cause in @why.
 */
#ifndef MLC_DM_MEMORY_REBUILD_H
#define MLC_DM_MEMORY_REBUILD_H

#include "dm/device.h"

/* Gives the device this policy and size, keeping what it has cached. Also builds a new one. */
int mlc_rebuild(struct mlc_device *dev, const struct mlc_policy *policy, u32 pages, char *why);

/* Provides the buffers that readahead needs. After a failure, some shards may have theirs. */
int mlc_rebuild_for_readahead(struct mlc_device *dev, char *why);

#endif
