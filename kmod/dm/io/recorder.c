// SPDX-License-Identifier: GPL-2.0
#include "dm/io/recorder.h"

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
	if (kfifo_put(&recorder->ring, event))
		recorder->status.recorded++;
	else
		recorder->status.dropped++;
	spin_unlock(&recorder->lock);
	if (wq_has_sleeper(&recorder->wait))
		wake_up_interruptible(&recorder->wait);
}

void mlc_recorder_add(struct mlc_device *dev, const struct bio *bio)
{
	struct mlc_recorder *recorder;

	rcu_read_lock();
	recorder = rcu_dereference(dev->recorder);
	if (recorder)
		push(recorder, event_of(bio));
	rcu_read_unlock();
}
