// SPDX-License-Identifier: GPL-2.0
#include "dm/device.h"
#include "dm/io/io.h"

#define STEPS_PER_BREATH 64

/* The oldest stalled I/O, if what it waits for has come. */
static struct mlc_io *resumable(struct mlc_shard *shard)
{
	struct mlc_io *io = list_first_entry_or_null(&shard->stalled, struct mlc_io, range.link);

	if (!io || shard->frozen || mlc_shard_short_of_room(shard))
		return NULL;
	if (io->throttled && mlc_dirty_at_limit(&shard->dirty) && !mlc_dirty_stuck(&shard->dirty))
		return NULL;
	return io;
}

static void resume_stalled(struct work_struct *work)
{
	struct mlc_shard *shard = container_of(work, struct mlc_shard, resume_work);
	struct mlc_io *io;

	spin_lock(&shard->lock);
	io = resumable(shard);
	if (io) {
		list_del(&io->range.link);
		io->resumed = true;
	}
	spin_unlock(&shard->lock);
	if (!io)
		return;

	mlc_io_run(io);
	/* One at a time, so that a rescuer thread also gets to the completions. */
	spin_lock(&shard->lock);
	mlc_shard_wake(shard);
	spin_unlock(&shard->lock);
}

void mlc_shard_init(struct mlc_shard *shard, struct mlc_device *dev)
{
	spin_lock_init(&shard->lock);
	INIT_LIST_HEAD(&shard->stalled);
	mlc_ranges_init(&shard->ranges);
	shard->dirty.retry_from = U64_MAX;
	shard->dev = dev;
	mutex_init(&shard->freeze_lock);
	init_waitqueue_head(&shard->wait);
	INIT_WORK(&shard->resume_work, resume_stalled);
}

void mlc_shard_wake(struct mlc_shard *shard)
{
	lockdep_assert_held(&shard->lock);
	if (shard->frozen && !shard->active)
		wake_up(&shard->wait);
	if (resumable(shard))
		queue_work(shard->dev->io_wq, &shard->resume_work);
}

void mlc_shard_review(struct mlc_shard *shard)
{
	spin_lock(&shard->lock);
	mlc_dirty_review(shard);
	mlc_shard_wake(shard);
	spin_unlock(&shard->lock);
}

void mlc_shard_freeze(struct mlc_shard *shard)
{
	mutex_lock(&shard->freeze_lock);
	spin_lock(&shard->lock);
	shard->frozen = true;
	mlc_dirty_review(shard);
	spin_unlock(&shard->lock);
	wait_event(shard->wait, !READ_ONCE(shard->active));
}

void mlc_shard_thaw(struct mlc_shard *shard)
{
	spin_lock(&shard->lock);
	shard->frozen = false;
	mlc_ranges_wake_all(&shard->ranges, mlc_io_wake);
	mlc_dirty_review(shard);
	mlc_shard_wake(shard);
	spin_unlock(&shard->lock);
	mutex_unlock(&shard->freeze_lock);
}

void mlc_shard_breathe(struct mlc_shard *shard, u32 step) __must_hold(&shard->lock)
{
	if (step % STEPS_PER_BREATH)
		return;
	spin_unlock(&shard->lock);
	cond_resched();
	spin_lock(&shard->lock);
}

void mlc_shard_scan(struct mlc_shard *shard, mlc_visit_fn *visit, void *context)
{
	const struct mlc_cache *cache;

	mlc_shard_freeze(shard);
	spin_lock(&shard->lock);
	cache = shard->store.cache;
	for (u32 slot = 1; slot <= cache->index.high; slot++) {
		if (mlc_slot_resident(cache, slot) || mlc_slot_dirty(cache, slot) ||
		    mlc_slot_busy(cache, slot))
			visit(shard, slot, context);
		mlc_shard_breathe(shard, slot);
	}
	spin_unlock(&shard->lock);
	mlc_shard_thaw(shard);
}
