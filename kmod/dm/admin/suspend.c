// SPDX-License-Identifier: GPL-2.0
#include "dm/admin/suspend.h"

/* The origin is taken for dead after this long without an answer, or after a few latencies. */
#define PATIENCE_MS 2000U
#define PATIENCE_LATENCIES 4U

/* This runs in a worker, so that the suspend can leave it behind. */
static void flush_for_suspend(struct work_struct *work)
{
	struct mlc_device *dev = container_of(work, struct mlc_device, suspend_work);

	if (mlc_flush_finally(dev))
		DMERR("%s: flush failed on suspend, and %u pages stay dirty", dev->name,
		      mlc_dirty_pages(dev));
	atomic_dec(&dev->suspend_flushes);
	wake_up(&dev->own_ios_done);
}

void mlc_suspend_init(struct mlc_device *dev)
{
	INIT_WORK(&dev->suspend_work, flush_for_suspend);
}

/* Returns false if it has given up. */
static bool wait_for_zero(struct mlc_device *dev, const atomic_t *count, bool may_give_up)
{
	const struct mlc_gauge *gauge = &dev->meter.gauge;

	for (;;) {
		u32 latency_ms = READ_ONCE(gauge->writes.speed.latency_ns) / NSEC_PER_MSEC;
		u32 patience_ms = max(PATIENCE_MS, PATIENCE_LATENCIES * latency_ms);
		u32 answers = READ_ONCE(gauge->answers);

		if (wait_event_idle_timeout(dev->own_ios_done, !atomic_read(count),
					    msecs_to_jiffies(patience_ms)))
			return true;
		if (may_give_up && READ_ONCE(gauge->answers) == answers)
			return false;
	}
}

void mlc_suspend(struct mlc_device *dev, bool noflush)
{
	bool flushed;

	if (mlc_flush_needed(dev)) {
		atomic_inc(&dev->suspend_flushes);
		if (!queue_work(dev->waiting_wq, &dev->suspend_work))
			atomic_dec(&dev->suspend_flushes);
	}
	flushed = wait_for_zero(dev, &dev->suspend_flushes, noflush);
	/* Pages that have failed would be retried without end. */
	mlc_writeback_stop(dev);
	dev->gave_up = !flushed || !wait_for_zero(dev, &dev->own_ios, noflush);
	if (dev->gave_up)
		DMWARN("%s: the origin does not answer; suspending with %u dirty pages", dev->name,
		       mlc_dirty_pages(dev));
}

void mlc_quiesce(struct mlc_device *dev)
{
	mlc_writeback_stop(dev);
	wait_for_zero(dev, &dev->suspend_flushes, false);
	wait_for_zero(dev, &dev->own_ios, false);
	mlc_writeback_cancel_timers(dev);
}
