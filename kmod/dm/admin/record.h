/* SPDX-License-Identifier: GPL-2.0 */
/* Starts and stops the recording of a device, and hands its events to the file that reads them. */
#ifndef MLC_DM_ADMIN_RECORD_H
#define MLC_DM_ADMIN_RECORD_H

#include <linux/poll.h>

#include "dm/device.h"
#include "uapi/mlcache.h"

/* Starts a recording with a ring of @events, a power of two. Returns it, or an error pointer. */
struct mlc_recorder *mlc_record_start(dev_t devt, u32 events);
void mlc_record_stop(struct mlc_recorder *recorder);
void mlc_record_free(struct mlc_recorder *recorder);

ssize_t mlc_record_read(struct mlc_recorder *recorder, char __user *buf, size_t bytes, bool wait);
__poll_t mlc_record_poll(struct mlc_recorder *recorder, struct file *file, poll_table *table);
struct mlcache_record_status mlc_record_status(struct mlc_recorder *recorder);

/*
 * The first ends the recording of @dev. The second passes that of @old to @dev, at a reload. Both
 * need the registry's lock.
 */
void mlc_record_detach(struct mlc_device *dev);
void mlc_record_move(struct mlc_device *dev, struct mlc_device *old);

#endif
