// SPDX-License-Identifier: GPL-2.0
#include <linux/blkdev.h>

#include "dm/device.h"

static int write_owed_pages(struct mlc_device *dev)
{
	struct mlc_shard *shard;
	int err = 0;

	lockdep_assert_held(&dev->flush.lock);
	if (!mlc_dirty_pages(dev))
		return 0;
	if (!READ_ONCE(dev->writeback.running))
		return -EBUSY;

	mlc_meter_begin_flush(&dev->meter);
	WRITE_ONCE(dev->writeback.rewind, true);
	mlc_for_each_shard(shard, dev) {
		spin_lock(&shard->lock);
		mlc_dirty_begin_flush(shard);
		spin_unlock(&shard->lock);
	}
	/* Pages that were waiting for their turn need not wait now. */
	mlc_writeback_wake(dev);
	mlc_for_each_shard(shard, dev) {
		/* With no flush_target_ms this may take minutes, and is not hung. */
		wait_event_idle(shard->wait, !READ_ONCE(shard->dirty.owed) ||
						     !READ_ONCE(dev->writeback.running));
		spin_lock(&shard->lock);
		if (shard->dirty.flush_failed)
			err = -EIO;
		else if (shard->dirty.owed)
			err = -EBUSY;
		spin_unlock(&shard->lock);
	}
	mlc_meter_end_flush(&dev->meter, mlc_dirty_pages(dev));
	/* Cleaning has stood back for the flush. */
	if (READ_ONCE(dev->writeback.cleaning))
		mlc_writeback_wake(dev);
	return err;
}

int mlc_flush_pages(struct mlc_device *dev)
{
	int err;

	mutex_lock(&dev->flush.lock);
	err = write_owed_pages(dev);
	mutex_unlock(&dev->flush.lock);
	return err;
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
	int err, origin_err = 0;

	mutex_lock(&dev->flush.lock);
	err = write_owed_pages(dev);
	/* Even after a failure, the pages that did get there should stay. */
	if (READ_ONCE(dev->writeback.running)) {
		note_origin_flush(dev);
		origin_err = blkdev_issue_flush(dev->origin->bdev);
		if (origin_err)
			WRITE_ONCE(dev->flush.unflushed, true);
	}
	mutex_unlock(&dev->flush.lock);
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

static void flush_work_fn(struct work_struct *work)
{
	struct mlc_device *dev = container_of(work, struct mlc_device, flush.work);
	struct bio *bio, *next;
	int err;

	spin_lock(&dev->flush.queue_lock);
	bio = bio_list_get(&dev->flush.queue);
	spin_unlock(&dev->flush.queue_lock);
	if (!bio)
		return;

	err = mlc_flush_pages(dev);
	for (; bio; bio = next) {
		next = bio->bi_next;
		bio->bi_next = NULL;
		if (err) {
			bio_io_error(bio);
		} else {
			remap(dev, bio);
			dm_submit_bio_remap(bio, NULL);
		}
	}
}

int mlc_flush_map(struct mlc_device *dev, struct bio *bio)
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
	spin_lock(&dev->flush.queue_lock);
	bio_list_add(&dev->flush.queue, bio);
	spin_unlock(&dev->flush.queue_lock);
	queue_work(dev->waiting_wq, &dev->flush.work);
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
	mutex_init(&dev->flush.lock);
	spin_lock_init(&dev->flush.queue_lock);
	bio_list_init(&dev->flush.queue);
	INIT_WORK(&dev->flush.work, flush_work_fn);
}
