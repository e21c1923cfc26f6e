/* SPDX-License-Identifier: GPL-2.0 */
/* All that differs between the kernels that the module is built for. */
#ifndef MLC_DM_COMPAT_H
#define MLC_DM_COMPAT_H

#include <linux/blkdev.h>
#include <linux/device-mapper.h>

/* Linux 6.5 gave block devices open flags of their own. */
#ifdef BLK_OPEN_WRITE
#define MLC_OPEN_WRITE BLK_OPEN_WRITE
#else
#define MLC_OPEN_WRITE FMODE_WRITE
#endif

static inline bool mlc_table_writable(struct dm_table *table)
{
	return dm_table_get_mode(table) & MLC_OPEN_WRITE;
}

#endif
