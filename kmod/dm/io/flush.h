/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Flushes. One writes back the pages that are dirty when its turn comes, and
 * then flushes the origin. Those that arrive meanwhile share the next turn.
 */
#ifndef MLC_DM_IO_FLUSH_H
#define MLC_DM_IO_FLUSH_H

#include <linux/bio.h>
#include <linux/mutex.h>
#include <linux/workqueue.h>

struct mlc_device;

struct mlc_flush {
	struct mutex lock; /* held for a turn */
	spinlock_t queue_lock; /* guards the queue */
	struct bio_list queue;
	struct work_struct work;
	bool unflushed; /* pages have been written back since the origin was last flushed */
};

void mlc_flush_init(struct mlc_device *dev);

/* For an empty flush bio. Returns a DM_MAPIO_* value. */
int mlc_flush_map(struct mlc_device *dev, struct bio *bio);

/*
 * Tries once to write each page that is dirty now, and waits. Returns 0, -EIO,
 * or -EBUSY if there are such pages and the device is suspended or read-only.
 */
int mlc_flush_pages(struct mlc_device *dev);

/* The same, and then flushes the origin. */
int mlc_flush_device(struct mlc_device *dev);

/* Whether a write that the cache has absorbed may not be safe on the origin yet. */
bool mlc_flush_needed(const struct mlc_device *dev);

/*
 * As mlc_flush_device(), for when there may be no later try: pages that fail together are tried again one by
 * one. Unless a flush is needed, it leaves the origin alone.
 */
int mlc_flush_finally(struct mlc_device *dev);

/* When this returns, no page becomes dirty until the matching release. Holds nest. */
void mlc_hold_write_through(struct mlc_device *dev);
void mlc_release_write_through(struct mlc_device *dev);

#endif
