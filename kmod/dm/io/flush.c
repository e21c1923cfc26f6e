// SPDX-License-Identifier: GPL-2.0
#include <linux/blkdev.h>

#include "dm/device.h"

struct caller {
	struct mlc_turn_waiter waiter;
	int result; /* positive until it is known */
};

static void wake_caller(struct mlc_device *dev, struct mlc_turn_waiter *waiter, int err)
{
	/* The caller may return as soon as it sees this. Pairs with mlc_flush_pages(). */
	smp_store_release(&container_of(waiter, struct caller, waiter)->result, err);
	wake_up(&dev->flush.done);
}

int mlc_flush_pages(struct mlc_device *dev)
{
	struct caller caller = { .waiter.done = wake_caller, .result = 1 };

	if (!mlc_dirty_pages(dev))
		return 0;
	mlc_turns_wait(dev, &caller.waiter);
	/* With no flush_target_ms this may take minutes, and is not hung. */
	wait_event_idle(dev->flush.done, smp_load_acquire(&caller.result) <= 0);
	return caller.result;
}

/* The flush that is about to be sent covers every writeback that has completed. */
static void note_origin_flush(struct mlc_device *dev)
{
	mlc_count(dev, MLC_STAT_ORIGIN_FLUSHES, 1);
	if (READ_ONCE(dev->flush.unflushed))
		smp_store_mb(dev->flush.unflushed, false); /* before the flush is sent */
}

bool mlc_flush_needed(const struct mlc_device *dev)
{
	if (mlc_dirty_pages(dev))
		return true;
	/* Pairs with writeout_settle(), which sets the flag before the count falls. */
	smp_rmb();
	return READ_ONCE(dev->flush.unflushed);
}

int mlc_flush_device(struct mlc_device *dev)
{
	int err = mlc_flush_pages(dev), origin_err = 0;

	/* Even after a failure, the pages that did get there should stay. */
	if (READ_ONCE(dev->writeback.running)) {
		note_origin_flush(dev);
		origin_err = blkdev_issue_flush(dev->origin->bdev);
		if (origin_err)
			WRITE_ONCE(dev->flush.unflushed, true);
	}
	return err ?: origin_err;
}

int mlc_flush_finally(struct mlc_device *dev)
{
	if (!mlc_flush_needed(dev))
		return 0;
	mlc_flush_pages(dev);
	return mlc_flush_device(dev);
}

static void remap(struct mlc_device *dev, struct bio *bio)
{
	note_origin_flush(dev);
	bio_set_dev(bio, dev->origin->bdev);
}

static void pass_on(struct mlc_device *dev, struct mlc_turn_waiter *waiter, int err)
{
	struct bio *bio = container_of(waiter, struct mlc_flush_request, waiter)->bio;

	if (err) {
		bio_io_error(bio);
		return;
	}
	remap(dev, bio);
	dm_submit_bio_remap(bio, NULL);
}

int mlc_flush_map(struct mlc_device *dev, struct mlc_flush_request *request, struct bio *bio)
{
	if (dev->read_only) {
		bio_endio(bio);
		return DM_MAPIO_SUBMITTED;
	}
	/* A page counts as dirty from before its write ends until the origin has it. */
	if (!mlc_dirty_pages(dev)) {
		remap(dev, bio);
		return DM_MAPIO_REMAPPED;
	}
	request->bio = bio;
	request->waiter.done = pass_on;
	mlc_turns_wait(dev, &request->waiter);
	return DM_MAPIO_SUBMITTED;
}

void mlc_hold_write_through(struct mlc_device *dev)
{
	struct mlc_shard *shard;

	atomic_inc(&dev->write_through);
	mlc_for_each_shard(shard, dev) {
		/* A write that takes the lock after this sees the hold. The others have reserved. */
		spin_lock(&shard->lock);
		spin_unlock(&shard->lock);
		wait_event(shard->wait, !READ_ONCE(shard->dirty.reserved));
	}
}

void mlc_release_write_through(struct mlc_device *dev)
{
	atomic_dec(&dev->write_through);
}

void mlc_flush_init(struct mlc_device *dev)
{
	init_waitqueue_head(&dev->flush.done);
	mlc_turns_init(dev);
}
