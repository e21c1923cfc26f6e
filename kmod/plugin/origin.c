// SPDX-License-Identifier: GPL-2.0
#include <linux/blkdev.h>
#include <linux/device-mapper.h>
#include <linux/file.h>
#include <linux/module.h>
#include <linux/slab.h>

#include "core/settings.h"
#include "plugin/origin.h"

#define DM_MSG_PREFIX "cache-mlcache"

struct mlc_origin {
	struct file *file;
	struct block_device *bdev;
	struct work_struct work;
	wait_queue_head_t idle;

	spinlock_t lock; /* guards the rest; taken last */
	struct mlc_flushes flushes;
	u64 wanted; /* the epoch of the latest request */
	bool abandoned; /* the worker is to close it */
};

static struct workqueue_struct *workqueue;

/* The module's exit waits for the worker, so the worker may drop the last reference to it. */
static void release(struct mlc_origin *origin)
{
	fput(origin->file);
	kfree(origin);
	module_put(THIS_MODULE);
}

static void flush_origin(struct work_struct *work)
{
	struct mlc_origin *origin = container_of(work, struct mlc_origin, work);
	bool abandoned;
	u64 epoch;
	int err;

	spin_lock_irq(&origin->lock);
	do {
		epoch = origin->wanted;
		spin_unlock_irq(&origin->lock);
		err = blkdev_issue_flush(origin->bdev);
		if (err)
			DMERR_LIMIT("cannot flush %pg (error %d); written-back chunks stay cached",
				    origin->bdev, err);
		spin_lock_irq(&origin->lock);
		if (!err) {
			origin->flushes.epoch = epoch;
			origin->flushes.count++;
		}
	} while (epoch != origin->wanted);
	origin->flushes.busy = false;
	abandoned = origin->abandoned;
	spin_unlock_irq(&origin->lock);

	if (abandoned)
		release(origin);
	else
		wake_up(&origin->idle);
}

/*
 * Read-only, which is enough for a flush, and without a claim, which is dm-cache's.
 * The lookup refuses other kinds of file, on which opening alone can have effects.
 */
static struct file *open_device(const char *path)
{
	dev_t number;
	int err = lookup_bdev(path, &number);

	return err ? ERR_PTR(err) : filp_open(path, O_RDONLY | O_NONBLOCK, 0);
}

/* A policy cannot see its table, so this is all that it can check. */
static const char *objection(struct file *file, sector_t sectors)
{
	if (!S_ISBLK(file_inode(file)->i_mode))
		return "it is not a block device";
	if (bdev_nr_sectors(I_BDEV(file->f_mapping->host)) < sectors)
		return "it is smaller than the volume";
	if (!READ_ONCE(I_BDEV(file->f_mapping->host)->bd_holder))
		return "no table uses it";
	return NULL;
}

struct mlc_origin *mlc_origin_open(const char *path, sector_t sectors, char *why)
{
	struct file *file = open_device(path);
	struct mlc_origin *origin;
	const char *cause;
	int err = -EINVAL;

	if (IS_ERR(file)) {
		snprintf(why, MLC_WHY_BYTES, "cannot open '%.64s' as a block device: error %ld",
			 path, PTR_ERR(file));
		return ERR_CAST(file);
	}
	cause = objection(file, sectors);
	if (cause)
		goto refuse;
	origin = kzalloc(sizeof(*origin), GFP_NOIO);
	if (!origin) {
		cause = "there is no memory";
		err = -ENOMEM;
		goto refuse;
	}
	origin->file = file;
	origin->bdev = I_BDEV(file->f_mapping->host);
	INIT_WORK(&origin->work, flush_origin);
	init_waitqueue_head(&origin->idle);
	spin_lock_init(&origin->lock);
	__module_get(THIS_MODULE);
	return origin;

refuse:
	snprintf(why, MLC_WHY_BYTES, "cannot take '%.64s' as the origin: %s", path, cause);
	fput(file);
	return ERR_PTR(err);
}

void mlc_origin_close(struct mlc_origin *origin)
{
	bool busy;

	if (!origin)
		return;
	mlc_origin_wait(origin, HZ);
	spin_lock_irq(&origin->lock);
	busy = origin->flushes.busy;
	origin->abandoned = busy;
	spin_unlock_irq(&origin->lock);
	if (busy)
		return;

	/* The worker may still be on its way out. */
	flush_work(&origin->work);
	release(origin);
}

dev_t mlc_origin_number(const struct mlc_origin *origin)
{
	return origin->bdev->bd_dev;
}

void mlc_origin_flush(struct mlc_origin *origin, u64 epoch)
{
	unsigned long flags;

	spin_lock_irqsave(&origin->lock, flags);
	origin->wanted = epoch;
	if (!origin->flushes.busy)
		queue_work(workqueue, &origin->work);
	origin->flushes.busy = true;
	spin_unlock_irqrestore(&origin->lock, flags);
}

struct mlc_flushes mlc_origin_flushes(struct mlc_origin *origin)
{
	struct mlc_flushes flushes;
	unsigned long flags;

	spin_lock_irqsave(&origin->lock, flags);
	flushes = origin->flushes;
	spin_unlock_irqrestore(&origin->lock, flags);
	return flushes;
}

void mlc_origin_wait(struct mlc_origin *origin, long timeout)
{
	wait_event_timeout(origin->idle, !mlc_origin_flushes(origin).busy, timeout);
}

int __init mlc_origin_init(void)
{
	workqueue = alloc_workqueue("dm-cache-mlcache", WQ_UNBOUND | WQ_MEM_RECLAIM, 0);
	return workqueue ? 0 : -ENOMEM;
}

void mlc_origin_exit(void)
{
	destroy_workqueue(workqueue);
}
