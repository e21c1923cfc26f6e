// SPDX-License-Identifier: GPL-2.0
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "dm/admin/record.h"
#include "dm/admin/registry.h"
#include "dm/io/recorder.h"

static struct mlc_recorder *recorder_of(struct mlc_device *dev)
{
	return rcu_dereference_protected(dev->recorder, lockdep_is_held(&mlc_registry_lock));
}

struct mlc_recorder *mlc_record_start(dev_t devt, u32 events)
{
	struct mlc_recorder *recorder;
	struct mlc_device *dev;
	int err;

	/* A kfifo holds at least two elements. */
	events = max(events, 2U);
	recorder = mlc_zalloc(struct_size(recorder, storage, events));
	if (!recorder)
		return ERR_PTR(-ENOMEM);
	err = kfifo_init(&recorder->ring, recorder->storage, events * sizeof(*recorder->storage));
	if (err)
		goto fail;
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
	if (err)
		goto fail;
	return recorder;

fail:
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

/* Says whether a read would return at once, and sets @events to the number in the ring. */
static bool readable(struct mlc_recorder *recorder, u32 *events)
{
	bool stopped;

	spin_lock(&recorder->lock);
	*events = kfifo_len(&recorder->ring);
	stopped = recorder->stopped;
	spin_unlock(&recorder->lock);
	return *events || stopped;
}

static ssize_t take(struct mlc_recorder *recorder, char __user *buf, size_t bytes)
{
	unsigned int copied;
	u32 events;
	int err;

	if (!readable(recorder, &events))
		return -EAGAIN;
	/* Only the events that were counted under the lock are sure to be visible to this CPU. */
	bytes = min(bytes, events * sizeof(struct mlcache_event));
	err = kfifo_to_user(&recorder->ring, buf, bytes, &copied);
	if (copied)
		return copied;
	return err;
}

ssize_t mlc_record_read(struct mlc_recorder *recorder, char __user *buf, size_t bytes, bool wait)
{
	ssize_t result;
	u32 events;

	if (bytes < sizeof(struct mlcache_event))
		return -EINVAL;
	do {
		if (wait && wait_event_interruptible(recorder->wait, readable(recorder, &events)))
			return -ERESTARTSYS;
		if (mutex_lock_interruptible(&recorder->read_lock))
			return -ERESTARTSYS;
		result = take(recorder, buf, bytes);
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
	status = recorder->status;
	spin_unlock(&recorder->lock);
	return status;
}
