// SPDX-License-Identifier: GPL-2.0
#include "dm/device.h"

#define STEPS_PER_BREATH 64

void mlc_shard_init(struct mlc_shard *shard, struct mlc_device *dev)
{
	spin_lock_init(&shard->lock);
	mlc_ranges_init(&shard->ranges);
	shard->dirty.retry_from = U64_MAX;
	shard->dev = dev;
	init_rwsem(&shard->freeze_lock);
	init_waitqueue_head(&shard->wait);
}

void mlc_shard_review(struct mlc_shard *shard)
{
	spin_lock(&shard->lock);
	mlc_dirty_review(shard);
	spin_unlock(&shard->lock);
}

static bool begin_migration(struct mlc_shard *shard, u32 room)
{
	bool fits;

	spin_lock(&shard->lock);
	fits = !shard->held || shard->held + shard->dirty.pages <= room;
	WRITE_ONCE(shard->migrating, fits);
	spin_unlock(&shard->lock);
	return fits;
}

void mlc_shard_freeze(struct mlc_shard *shard, u32 room)
{
	down_write(&shard->freeze_lock);
	spin_lock(&shard->lock);
	shard->frozen = true;
	mlc_dirty_review(shard);
	spin_unlock(&shard->lock);
	wait_event(shard->wait, begin_migration(shard, room));
}

void mlc_shard_thaw(struct mlc_shard *shard)
{
	spin_lock(&shard->lock);
	shard->generation++;
	shard->frozen = false;
	WRITE_ONCE(shard->migrating, false);
	mlc_ranges_wake_all(&shard->ranges);
	mlc_dirty_review(shard);
	spin_unlock(&shard->lock);
	wake_up(&shard->wait);
	up_write(&shard->freeze_lock);
}

void mlc_shard_breathe(struct mlc_shard *shard, u32 step) __must_hold(&shard->lock)
{
	if (step % STEPS_PER_BREATH)
		return;
	spin_unlock(&shard->lock);
	cond_resched();
	spin_lock(&shard->lock);
}
