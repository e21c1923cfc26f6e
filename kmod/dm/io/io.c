// SPDX-License-Identifier: GPL-2.0
#include "dm/io/io.h"

/* Returns false if the I/O now waits, and belongs to whoever will wake it. */
static bool begin_round(struct mlc_io *io)
{
	struct mlc_shard *shard = io->shard;
	bool begun;

	spin_lock(&shard->lock);
	io->range.first = io->span.first + io->from;
	io->range.end = io->span.first + io->span.blocks;
	io->range.exclusive = io->ops->exclusive;
	begun = mlc_range_lock(&shard->ranges, &io->range, shard->frozen);
	if (unlikely(!begun))
		goto out;

	io->ops->plan(io);
	begun = io->to > io->from;
	if (likely(begun)) {
		WRITE_ONCE(shard->active, shard->active + 1);
		goto out;
	}

	/* The writeback that it waits for may need its range. */
	mlc_range_unlock(&shard->ranges, &io->range, mlc_io_wake);
	if (io->resumed)
		list_add(&io->range.link, &shard->stalled);
	else
		list_add_tail(&io->range.link, &shard->stalled);
out:
	spin_unlock(&shard->lock);
	return begun;
}

/* Returns false if the I/O has ended. */
static bool end_round(struct mlc_io *io)
{
	struct mlc_shard *shard = io->shard;

	if (io->ops->deliver)
		io->ops->deliver(io);

	spin_lock(&shard->lock);
	if (io->ops->settle)
		io->ops->settle(io);
	mlc_io_leave_shard(io, shard);
	spin_unlock(&shard->lock);

	io->from = io->to;
	if (io->from < io->span.blocks && !io->status)
		return true;
	io->ops->end(io);
	return false;
}

void mlc_io_run(struct mlc_io *io)
{
	do {
		if (!begin_round(io))
			return;
		if (io->ops->issue && !io->ops->issue(io))
			return;
	} while (end_round(io));
}

static void woken(struct work_struct *work)
{
	mlc_io_run(container_of(work, struct mlc_io, work));
}

void mlc_io_wake(struct mlc_range *range)
{
	struct mlc_io *io = container_of(range, struct mlc_io, range);

	INIT_WORK(&io->work, woken);
	queue_work(io->dev->io_wq, &io->work);
}

static void answered(struct work_struct *work)
{
	struct mlc_io *io = container_of(work, struct mlc_io, work);

	if (end_round(io))
		mlc_io_run(io);
}

void mlc_io_answered(struct mlc_io *io)
{
	INIT_WORK(&io->work, answered);
	queue_work(io->dev->io_wq, &io->work);
}

struct mlc_io *mlc_io_alloc(struct mlc_device *dev, bool reserve)
{
	gfp_t gfp = GFP_NOWAIT | __GFP_NOWARN | __GFP_NOMEMALLOC;
	struct mlc_io *io;

	io = reserve ? mempool_alloc(&dev->io_pool, gfp) : kmalloc(sizeof(*io), gfp);
	if (io)
		atomic_inc(&dev->own_ios);
	return io;
}

void mlc_io_free(struct mlc_device *dev, struct mlc_io *io)
{
	mempool_free(io, &dev->io_pool);
	if (atomic_dec_and_test(&dev->own_ios))
		wake_up(&dev->own_ios_done);
	/* Writeback may have stopped for want of this one. */
	mlc_writeback_wake_if_starved(dev);
}
