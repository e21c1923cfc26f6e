/* SPDX-License-Identifier: GPL-2.0 */
/* Takes data out of the cache. These may sleep, until I/O on the same sectors has ended. */
#ifndef MLC_DM_IO_FORGET_H
#define MLC_DM_IO_FORGET_H

#include "dm/device.h"

/* Forgets the clean sectors from @start up to @end. */
void mlc_forget_clean(struct mlc_device *dev, sector_t start, sector_t end);

/* Forgets every dirty page, whose data is then lost. */
void mlc_forget_dirty(struct mlc_device *dev);

#endif
