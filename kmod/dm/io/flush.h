/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Flushes. One has the pages that are dirty written back (dm/io/turn.h), and then flushes the
 * origin.
 */
#ifndef MLC_DM_IO_FLUSH_H
#define MLC_DM_IO_FLUSH_H

#include <linux/bio.h>
#include <linux/wait.h>

#include "dm/io/turn.h"

struct mlc_device;

struct mlc_flush {
	wait_queue_head_t done; /* for callers who wait for their turn */
	bool unflushed; /* pages have been written back since the origin was last flushed */
};

/* The state of a flush bio. */
struct mlc_flush_request {
	struct mlc_turn_waiter waiter;
	struct bio *bio;
};

void mlc_flush_init(struct mlc_device *dev);

/* For an empty flush bio. Returns a DM_MAPIO_* value. */
int mlc_flush_map(struct mlc_device *dev, struct mlc_flush_request *request, struct bio *bio);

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
