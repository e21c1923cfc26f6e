/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Writeback: one worker for each device, which sweeps all shards together in block order. It
 * claims runs of dirty pages as fast as the pace allows (engine/pace.h), and has them written.
 */
#ifndef MLC_DM_IO_WRITEBACK_H
#define MLC_DM_IO_WRITEBACK_H

#include <linux/ratelimit.h>
#include <linux/workqueue.h>

struct mlc_device;

/* No lock guards this. Each field is atomic, a hint, or has one writer. */
struct mlc_writeback {
	/* The backlog: what is dirty in all shards together. */
	atomic_t pages;
	atomic_t runs;

	atomic_t senders; /* workers that have a writeback each to submit */
	int running; /* false while suspended, or read-only */
	bool starved; /* the worker has stopped until an I/O ends */
	bool rewind; /* the sweep is to start again from block 0 */
	bool cleaning; /* any page is to be written, until the backlog is down to clean_ns */
	u64 clean_ns;
	u32 backoff_ms;
	struct ratelimit_state log_limit; /* its own, so that no device silences another */

	/* The worker's own. */
	u64 position;
	u32 next_shard;
	bool urgent_turn;

	struct work_struct work;
	struct delayed_work pause;
	struct delayed_work timer;
	struct delayed_work retry;
};

void mlc_writeback_init(struct mlc_device *dev);
void mlc_writeback_start(struct mlc_device *dev);

/* After this no write begins that dev->own_ios does not count already. It does not wait. */
void mlc_writeback_stop(struct mlc_device *dev);

/* For when writeback has stopped and its I/Os have ended. */
void mlc_writeback_cancel_timers(struct mlc_device *dev);

void mlc_writeback_wake(struct mlc_device *dev);
void mlc_writeback_wake_if_starved(struct mlc_device *dev);

/* How long the origin will take to write all that is dirty. */
u64 mlc_writeback_backlog_ns(const struct mlc_device *dev);

/* Starts cleaning if the backlog has passed its watermark. */
void mlc_writeback_review(struct mlc_device *dev);

/* Starts cleaning, unless it has started, and goes on until the backlog is down to @ns. */
void mlc_writeback_clean(struct mlc_device *dev, u64 ns);

/* Starts the expiry timer unless it runs, or sets it anew after a change of dirty_expire_ms. */
void mlc_writeback_start_timer(struct mlc_device *dev);
void mlc_writeback_reset_timer(struct mlc_device *dev);

#endif
