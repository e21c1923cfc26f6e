/* SPDX-License-Identifier: GPL-2.0 */
/* All that differs between the kernels that the module is built for. */
#ifndef MLC_DM_COMPAT_H
#define MLC_DM_COMPAT_H

#include <linux/blkdev.h>
#include <linux/device-mapper.h>
#include <linux/workqueue.h>

/* Newer kernels warn of a workqueue that is neither this nor WQ_UNBOUND. It was the default. */
#ifndef MLC_HAVE_WQ_PERCPU
#define WQ_PERCPU 0
#endif

/* Linux 6.5 gave block devices open flags of their own. */
#ifdef BLK_OPEN_WRITE
#define MLC_OPEN_WRITE BLK_OPEN_WRITE
#else
#define MLC_OPEN_WRITE FMODE_WRITE
#endif

/* Bios have carried a write hint again since Linux 6.9. */
#ifdef MLC_HAVE_bi_write_hint
static inline u8 mlc_write_hint(const struct bio *bio)
{
	return bio->bi_write_hint;
}

static inline void mlc_set_write_hint(struct bio *bio, u8 hint)
{
	bio->bi_write_hint = hint;
}
#else
static inline u8 mlc_write_hint(const struct bio *bio)
{
	return 0;
}

static inline void mlc_set_write_hint(struct bio *bio, u8 hint)
{
}
#endif

/* Before Linux 6.11 a table takes REQ_NOWAIT only if the devices beneath it do. */
static inline void mlc_offer_nowait(struct queue_limits *limits)
{
#ifdef BLK_FEAT_NOWAIT
	limits->features |= BLK_FEAT_NOWAIT;
#endif
}

static inline bool mlc_table_writable(struct dm_table *table)
{
	return dm_table_get_mode(table) & MLC_OPEN_WRITE;
}

#endif
