// SPDX-License-Identifier: GPL-2.0
#include <linux/blkdev.h>

#include "dm/device.h"

static int write_owed_pages(struct mlc_device *dev)
{
	struct mlc_shard *shard;
	bool failed = false;

	lockdep_assert_held(&dev->flush.lock);
	if (!mlc_dirty_pages(dev))
		return 0;
	if (!dev->writeback.running)
		return -EBUSY;

	WRITE_ONCE(dev->writeback.rewind, true);
	mlc_for_each_shard(shard, dev) {
		spin_lock(&shard->lock);
		mlc_dirty_begin_flush(shard);
		spin_unlock(&shard->lock);
	}
	mlc_for_each_shard(shard, dev) {
		/* A large cache on a slow origin may take minutes, and is not hung. */
		wait_event_idle(shard->wait, !READ_ONCE(shard->dirty.owed));
		spin_lock(&shard->lock);
		failed |= shard->dirty.flush_failed;
		spin_unlock(&shard->lock);
	}
	return failed ? -EIO : 0;
}

int mlc_flush_pages(struct mlc_device *dev)
{
	int err;

	mutex_lock(&dev->flush.lock);
	err = write_owed_pages(dev);
	mutex_unlock(&dev->flush.lock);
	return err;
}

int mlc_flush_device(struct mlc_device *dev)
{
	int err, origin_err = 0;

	mutex_lock(&dev->flush.lock);
	err = write_owed_pages(dev);
	/* Even after a failure, the pages that did get there should stay. */
	if (dev->writeback.running) {
		mlc_count(dev, MLC_STAT_ORIGIN_FLUSHES, 1);
		origin_err = blkdev_issue_flush(dev->origin->bdev);
	}
	mutex_unlock(&dev->flush.lock);
	return err ?: origin_err;
}

int mlc_flush_finally(struct mlc_device *dev)
{
	mlc_flush_pages(dev);
	return mlc_flush_device(dev);
}

static void remap(struct mlc_device *dev, struct bio *bio)
{
	mlc_count(dev, MLC_STAT_ORIGIN_FLUSHES, 1);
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
			submit_bio_noacct(bio);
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
	/* Lets the rounds end that began before. */
	mlc_for_each_shard(shard, dev) {
		mlc_shard_freeze(shard);
		mlc_shard_thaw(shard);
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
