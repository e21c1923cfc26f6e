/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A recorder is a ring of requests between a device and the open file that reads them.
 * A request that finds the ring full is counted and dropped, so I/O never waits.
 * This is the side that fills the ring. dm/admin/record.c creates and drains it.
 */
#ifndef MLC_DM_IO_RECORDER_H
#define MLC_DM_IO_RECORDER_H

#include <linux/kfifo.h>

#include "dm/device.h"
#include "uapi/mlcache.h"

struct mlc_recorder {
	struct mlc_device *dev; /* NULL once stopped; changes under the registry's lock */
	u64 start_ns;
	wait_queue_head_t wait;
	struct mutex read_lock; /* is held to take events from the ring */

	/* Is held to add events to the ring, and guards the rest. It nests with no other lock. */
	spinlock_t lock;
	DECLARE_KFIFO_PTR(ring, struct mlcache_event);
	struct mlcache_record_status status;
	bool stopped;
	struct mlcache_event storage[];
};

void mlc_recorder_add(struct mlc_device *dev, const struct bio *bio);

/* Records the request if the device is being recorded. */
static inline void mlc_record_bio(struct mlc_device *dev, const struct bio *bio)
{
	if (unlikely(rcu_access_pointer(dev->recorder)))
		mlc_recorder_add(dev, bio);
}

#endif
