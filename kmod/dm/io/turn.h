/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Turns tell a flush when the pages that it must wait for have been written.
 *
 * One turn is open, and a page that becomes dirty joins it. A flush closes that turn, which makes
 * its pages due, and waits until it and all earlier turns have no pages left. So a flush waits for
 * no page that came after it, and not for an earlier flush either: their writes overlap.
 *
 * A page that cannot be written fails the closed turns from its own on, and joins the open one.
 */
#ifndef MLC_DM_IO_TURN_H
#define MLC_DM_IO_TURN_H

#include <linux/list.h>
#include <linux/spinlock.h>
#include <linux/workqueue.h>

#define MLC_NR_TURNS (U8_MAX + 1)

struct mlc_device;

struct mlc_turn_waiter {
	struct list_head link;
	u64 since_ns;
	u8 turn;

	/* A worker calls this with 0, -EIO, or -EBUSY if writeback has been stopped. */
	void (*done)(struct mlc_device *dev, struct mlc_turn_waiter *waiter, int err);
};

struct mlc_turns {
	spinlock_t lock; /* guards the next list, and nests with no other */
	struct list_head arrived;

	/* The worker's own. Turns are numbered round a ring. */
	struct list_head waiting; /* oldest first */
	u8 oldest;
	u8 open;
	struct work_struct work;

	atomic_t pages[MLC_NR_TURNS]; /* plus one while the turn is open */
	bool failed[MLC_NR_TURNS];
};

void mlc_turns_init(struct mlc_device *dev);

/* Has each page that is dirty now tried once, and then calls waiter->done. It does not sleep. */
void mlc_turns_wait(struct mlc_device *dev, struct mlc_turn_waiter *waiter);

/* For after writeback has been stopped. Those who wait are told so. */
void mlc_turns_abort(struct mlc_device *dev);

/* These are for a dirty page, under its shard's lock. @open is the turn that is open there. */
void mlc_turn_join(struct mlc_device *dev, u8 open);
void mlc_turn_leave(struct mlc_device *dev, u8 turn);
void mlc_turn_fail(struct mlc_device *dev, u8 turn, u8 open);

#endif
