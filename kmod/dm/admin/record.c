// SPDX-License-Identifier: GPL-2.0
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "dm/admin/record.h"
#include "dm/admin/registry.h"

struct mlc_recorder {
	struct mlc_device *dev; /* NULL once stopped; changes under the registry's lock */
	u64 start_ns;
	u32 size;
	wait_queue_head_t wait;
	struct mutex read_lock; /* one reader at a time */

	spinlock_t lock; /* guards these; nests with no other */
	u64 recorded;
	u64 taken; /* events from here to recorded are the reader's */
	u64 dropped;
	bool stopped;
	struct mlcache_event ring[];
};

static struct mlc_recorder *recorder_of(struct mlc_device *dev)
{
	return rcu_dereference_protected(dev->recorder, lockdep_is_held(&mlc_registry_lock));
}

static struct mlcache_event event_of(const struct bio *bio)
{
	struct mlcache_event event = { .sectors = bio_sectors(bio), .op = MLCACHE_OP_DISCARD };

	if (bio->bi_opf & REQ_PREFLUSH)
		return (struct mlcache_event){ .op = MLCACHE_OP_FLUSH };
	if (bio_op(bio) == REQ_OP_READ)
		event.op = MLCACHE_OP_READ;
	else if (bio_op(bio) == REQ_OP_WRITE)
		event.op = MLCACHE_OP_WRITE;
	event.sector = bio->bi_iter.bi_sector;
	if (bio->bi_opf & REQ_META)
		event.flags |= MLCACHE_EVENT_META;
	if (bio->bi_opf & REQ_RAHEAD)
		event.flags |= MLCACHE_EVENT_READAHEAD;
	if (bio->bi_opf & REQ_SYNC && event.op == MLCACHE_OP_WRITE)
		event.flags |= MLCACHE_EVENT_SYNC;
	if (bio->bi_opf & REQ_FUA)
		event.flags |= MLCACHE_EVENT_FUA;
	return event;
}

static void push(struct mlc_recorder *recorder, struct mlcache_event event)
{
	spin_lock(&recorder->lock);
	event.time_ns = ktime_get_ns() - recorder->start_ns;
	if (recorder->recorded - recorder->taken < recorder->size)
		recorder->ring[recorder->recorded++ & (recorder->size - 1)] = event;
	else
		recorder->dropped++;
	spin_unlock(&recorder->lock);
	if (wq_has_sleeper(&recorder->wait))
		wake_up_interruptible(&recorder->wait);
}

void mlc_record_bio(struct mlc_device *dev, const struct bio *bio)
{
	struct mlc_recorder *recorder;

	rcu_read_lock();
	recorder = rcu_dereference(dev->recorder);
	if (recorder)
		push(recorder, event_of(bio));
	rcu_read_unlock();
}

struct mlc_recorder *mlc_record_start(dev_t devt, u32 events)
{
	struct mlc_recorder *recorder;
	size_t bytes = struct_size(recorder, ring, events);
	struct mlc_device *dev;
	int err = 0;

	recorder = mlc_zalloc(bytes);
	if (!recorder)
		return ERR_PTR(-ENOMEM);
	recorder->size = events;
	init_waitqueue_head(&recorder->wait);
	mutex_init(&recorder->read_lock);
	spin_lock_init(&recorder->lock);

	mutex_lock(&mlc_registry_lock);
	dev = mlc_registry_find(devt);
	if (!dev) {
		err = -ENODEV;
	} else if (recorder_of(dev)) {
		err = -EBUSY;
	} else {
		recorder->dev = dev;
		recorder->start_ns = ktime_get_ns();
		rcu_assign_pointer(dev->recorder, recorder);
	}
	mutex_unlock(&mlc_registry_lock);
	if (!err)
		return recorder;
	kvfree(recorder);
	return ERR_PTR(err);
}

void mlc_record_detach(struct mlc_device *dev)
{
	struct mlc_recorder *recorder = recorder_of(dev);

	if (!recorder)
		return;
	RCU_INIT_POINTER(dev->recorder, NULL);
	synchronize_rcu();
	recorder->dev = NULL;
	spin_lock(&recorder->lock);
	recorder->stopped = true;
	spin_unlock(&recorder->lock);
	wake_up_interruptible(&recorder->wait);
}

void mlc_record_move(struct mlc_device *dev, struct mlc_device *old)
{
	struct mlc_recorder *recorder = recorder_of(old);

	if (!recorder)
		return;
	RCU_INIT_POINTER(old->recorder, NULL);
	recorder->dev = dev;
	rcu_assign_pointer(dev->recorder, recorder);
}

void mlc_record_stop(struct mlc_recorder *recorder)
{
	mutex_lock(&mlc_registry_lock);
	if (recorder->dev)
		mlc_record_detach(recorder->dev);
	mutex_unlock(&mlc_registry_lock);
}

void mlc_record_free(struct mlc_recorder *recorder)
{
	mlc_record_stop(recorder);
	kvfree(recorder);
}

/* Whether a read would return now, and with how many events at most. */
static bool readable(struct mlc_recorder *recorder, u32 *events)
{
	bool stopped;

	spin_lock(&recorder->lock);
	*events = recorder->recorded - recorder->taken;
	stopped = recorder->stopped;
	spin_unlock(&recorder->lock);
	return *events || stopped;
}

static ssize_t take(struct mlc_recorder *recorder, char __user *buf, size_t most)
{
	u32 first = recorder->taken & (recorder->size - 1);
	u32 events;

	if (!readable(recorder, &events))
		return -EAGAIN;
	events = min_t(size_t, min(events, recorder->size - first), most);
	if (copy_to_user(buf, &recorder->ring[first], events * sizeof(*recorder->ring)))
		return -EFAULT;
	spin_lock(&recorder->lock);
	recorder->taken += events;
	spin_unlock(&recorder->lock);
	return events * sizeof(*recorder->ring);
}

ssize_t mlc_record_read(struct mlc_recorder *recorder, char __user *buf, size_t bytes, bool wait)
{
	ssize_t result;
	u32 events;

	if (bytes < sizeof(*recorder->ring))
		return -EINVAL;
	do {
		if (wait && wait_event_interruptible(recorder->wait, readable(recorder, &events)))
			return -ERESTARTSYS;
		if (mutex_lock_interruptible(&recorder->read_lock))
			return -ERESTARTSYS;
		result = take(recorder, buf, bytes / sizeof(*recorder->ring));
		mutex_unlock(&recorder->read_lock);
	} while (wait && result == -EAGAIN);
	return result;
}

__poll_t mlc_record_poll(struct mlc_recorder *recorder, struct file *file, poll_table *table)
{
	u32 events;

	poll_wait(file, &recorder->wait, table);
	if (!readable(recorder, &events))
		return 0;
	return EPOLLIN | EPOLLRDNORM | (events ? 0 : EPOLLHUP);
}

struct mlcache_record_status mlc_record_status(struct mlc_recorder *recorder)
{
	struct mlcache_record_status status;

	spin_lock(&recorder->lock);
	status.recorded = recorder->recorded;
	status.dropped = recorder->dropped;
	spin_unlock(&recorder->lock);
	return status;
}
