/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Writeback: one worker for each device, which sweeps all shards together in
 * block order, and turns runs of dirty pages into I/Os.
 */
#ifndef MLC_DM_IO_WRITEBACK_H
#define MLC_DM_IO_WRITEBACK_H

#include <linux/ratelimit.h>
#include <linux/workqueue.h>

struct mlc_device;

struct mlc_writeback {
	bool running; /* changes under the flush lock; not while suspended, or read-only */
	bool starved; /* the worker stopped for want of an I/O */
	bool rewind; /* the sweep is to start again from block 0 */
	u32 backoff_ms;
	atomic_t in_flight;
	struct ratelimit_state log_limit; /* its own, so that no device silences another */

	/* The worker's own. */
	u64 position;
	u32 next_shard;

	struct work_struct work;
	struct delayed_work timer;
	struct delayed_work retry;
};

void mlc_writeback_init(struct mlc_device *dev);
void mlc_writeback_start(struct mlc_device *dev);

/* Waits for the cache's own I/Os. No request may be under way. */
void mlc_writeback_stop(struct mlc_device *dev);

void mlc_writeback_wake(struct mlc_device *dev);
void mlc_writeback_wake_if_starved(struct mlc_device *dev);

/* Starts the expiry timer unless it runs, or sets it anew after a change of dirty_expire_ms. */
void mlc_writeback_start_timer(struct mlc_device *dev);
void mlc_writeback_reset_timer(struct mlc_device *dev);

#endif
