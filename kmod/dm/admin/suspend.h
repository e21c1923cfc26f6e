/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Suspending a device writes its dirty pages, and waits for the cache's own I/O to end. A clean
 * cache leaves its origin alone.
 *
 * An administrator who suspends with --noflush may have an origin that no longer answers. Such a
 * suspend tries the same, but gives up when the origin has been silent for a while. The pages then
 * stay dirty, and writes of them may still be at the origin.
 */
#ifndef MLC_DM_ADMIN_SUSPEND_H
#define MLC_DM_ADMIN_SUSPEND_H

#include "dm/device.h"

void mlc_suspend_init(struct mlc_device *dev);

/* No request may be under way. */
void mlc_suspend(struct mlc_device *dev, bool noflush);

/* Stops writeback, and waits for the cache's own I/O however long it takes. */
void mlc_quiesce(struct mlc_device *dev);

#endif
