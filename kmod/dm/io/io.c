// SPDX-License-Identifier: GPL-2.0
#include <linux/blkdev.h>

#include "dm/io/io.h"

static void run_again(struct work_struct *work)
{
	struct mlc_io *io = container_of(work, struct mlc_io, work);

	io->nowait = NULL;
	mlc_io_run(io);
}

static void queue(struct mlc_io *io, work_func_t step)
{
	INIT_WORK(&io->work, step);
	queue_work(io->dev->io_wq, &io->work);
}

static void wake(struct mlc_range *range)
{
	queue(container_of(range, struct mlc_io, range), run_again);
}

void mlc_io_init(struct mlc_io *io, struct mlc_device *dev, const struct mlc_io_ops *ops,
		 struct bio *bio)
{
	memset(io, 0, offsetof(struct mlc_io, work));
	io->ops = ops;
	io->dev = dev;
	io->shard = mlc_shard_for(dev, io->plan.span.first);
	io->bio = bio;
	io->range.wake = wake;
}

void mlc_io_enter(struct mlc_io *io)
{
	struct mlc_shard *shard = io->shard;

	lockdep_assert_held(&shard->lock);
	for (u32 i = 0; i < io->plan.span.blocks; i++)
		io->buffers[i] = mlc_page_of(shard, io->plan.slots[i])->buffer;
	io->generation = shard->generation;
	shard->held += io->plan.span.blocks;
}

/* If the I/O is left waiting, it belongs to whoever will wake it. */
static bool begin(struct mlc_io *io, bool wait)
{
	struct mlc_shard *shard = io->shard;
	bool free;

	spin_lock(&shard->lock);
	io->ops->aim(io);
	free = !shard->frozen && !mlc_range_blocked(&shard->ranges, &io->range);
	if (likely(free)) {
		mlc_range_take(&shard->ranges, &io->range);
		io->ops->plan(io);
		mlc_io_enter(io);
	} else if (wait) {
		mlc_range_wait(&shard->ranges, &io->range);
	}
	spin_unlock(&shard->lock);
	return free;
}

bool mlc_io_try_begin(struct mlc_io *io)
{
	return begin(io, false);
}

/* A migration waits for neither I/O nor memory, so it is safe to sleep until it ends. */
void mlc_io_lock(struct mlc_io *io) __acquires(&io->shard->lock)
{
	struct mlc_shard *shard = io->shard;
	struct mlc_plan *plan = &io->plan;

	spin_lock(&shard->lock);
	while (unlikely(shard->migrating)) {
		spin_unlock(&shard->lock);
		wait_event(shard->wait, !READ_ONCE(shard->migrating));
		spin_lock(&shard->lock);
	}
	if (likely(io->generation == shard->generation))
		return;
	for (u32 i = 0; i < plan->span.blocks; i++)
		if (plan->slots[i])
			plan->slots[i] = mlc_cache_find(mlc_cache_of(shard), plan->span.first + i);
}

void mlc_io_leave(struct mlc_io *io)
{
	struct mlc_shard *shard = io->shard;

	lockdep_assert_held(&shard->lock);
	mlc_range_unlock(&shard->ranges, &io->range);
	shard->held -= io->plan.span.blocks;
	if (unlikely(shard->frozen))
		wake_up(&shard->wait);
}

static void finish(struct mlc_io *io)
{
	struct mlc_io *part;

	if (io->ops->deliver && !io->ops->deliver(io))
		return;
	mlc_for_each_part(part, io) {
		mlc_io_lock(part);
		io->ops->settle(part, io->status != BLK_STS_OK);
		mlc_io_leave(part);
		spin_unlock(&part->shard->lock);
	}
	io->ops->end(io);
}

static void proceed_later(struct work_struct *work)
{
	struct mlc_io *io = container_of(work, struct mlc_io, work);

	io->nowait = NULL;
	mlc_io_proceed(io);
}

void mlc_io_proceed(struct mlc_io *io)
{
	/* Some origins cannot be told not to block. Then a worker waits in the submitter's place. */
	if (io->nowait && (io->plan.runs || io->ahead) && !bdev_nowait(io->dev->origin->bdev)) {
		queue(io, proceed_later);
		return;
	}
	if (!io->ops->issue(io))
		return;
	if (unlikely(io->status == BLK_STS_AGAIN))
		mlc_io_answered(io);
	else
		finish(io);
}

void mlc_io_run(struct mlc_io *io)
{
	if (begin(io, true))
		mlc_io_proceed(io);
}

void mlc_io_refuse(struct mlc_io *io)
{
	io->status = BLK_STS_AGAIN;
	finish(io);
}

static void answered(struct work_struct *work)
{
	struct mlc_io *io = container_of(work, struct mlc_io, work);
	bool again = io->status == BLK_STS_AGAIN && io->nowait && io->bio;

	io->nowait = NULL;
	if (again) {
		io->status = BLK_STS_OK;
		mlc_io_proceed(io);
	} else {
		finish(io);
	}
}

/* A refused write must leave no trace, and dirty sectors cannot be given their old data back. */
static bool may_refuse(const struct mlc_io *io)
{
	return io->bio && !io->overwrites_dirty &&
	       !(io->partner && io->partner->overwrites_dirty) && in_task() &&
	       io->nowait == current;
}

/*
 * io_uring tries a request again only if it is refused in the submitter's own context. Otherwise
 * the program would get EAGAIN without having asked for RWF_NOWAIT, so a worker tries again.
 */
void mlc_io_answered(struct mlc_io *io)
{
	if (unlikely(io->status == BLK_STS_AGAIN) && may_refuse(io))
		finish(io);
	else
		queue(io, answered);
}

struct mlc_io *mlc_io_alloc(struct mlc_device *dev, bool reserve)
{
	gfp_t gfp = GFP_NOWAIT | __GFP_NOWARN | __GFP_NOMEMALLOC;
	struct mlc_io *io;

	io = reserve ? mempool_alloc(&dev->io_pool, gfp) : kmalloc(sizeof(*io), gfp);
	if (io)
		mlc_own_io_begin(dev);
	return io;
}

void mlc_io_free(struct mlc_device *dev, struct mlc_io *io)
{
	mempool_free(io, &dev->io_pool);
	mlc_own_io_end(dev);
	/* Writeback may have stopped for want of this one. */
	mlc_writeback_wake_if_starved(dev);
}
