/* SPDX-License-Identifier: GPL-2.0 */
/* Reads a device's counters, from wherever each is kept. */
#ifndef MLC_DM_ADMIN_STATS_H
#define MLC_DM_ADMIN_STATS_H

#include "dm/device.h"

/* Returns the present value of a counter. It never waits for I/O. */
u64 mlc_stat_read(struct mlc_device *dev, enum mlc_stat stat);

#endif
