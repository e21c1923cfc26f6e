// SPDX-License-Identifier: GPL-2.0
#include "dm/io/origin.h"
#include "dm/trace.h"

#define MAX_IN_FLIGHT 128
#define MIN_BACKOFF_MS 100U
#define MAX_BACKOFF_MS 5000U

/* A page may have been cleaned, or taken by another writeback, while this one waited. */
static void writeback_plan(struct mlc_io *io)
{
	for (io->to = 0; io->to < io->span.blocks; io->to++) {
		u32 slot = mlc_cache_find(io->shard->store.cache, io->span.first + io->to);
		struct mlc_page *page = mlc_page_of(io->shard, slot);

		if (page->dirty && page->place == MLC_CLAIMED)
			page->place = MLC_WRITING;
		else
			slot = MLC_NONE;
		io->slots[io->to] = slot;
	}
}

/* Being dirty keeps the slots, and the range keeps writers out, so nothing is pinned. */
static bool writeback_issue(struct mlc_io *io)
{
	struct mlc_batch batch;

	/* Somebody may be waiting, so the origin should not hold it back as it may others. */
	mlc_batch_begin(&batch, io, REQ_OP_WRITE | REQ_SYNC);
	for (u32 i = 0; i < io->to; i++)
		mlc_batch_add_cached(&batch, i, mlc_io_page(io, i)->dirty);
	return mlc_batch_end(&batch);
}

static void writeback_settle(struct mlc_io *io)
{
	for (u32 i = 0; i < io->to; i++) {
		if (!io->slots[i])
			continue;
		if (io->status) {
			mlc_dirty_failed(io->shard, io->slots[i]);
			continue;
		}
		if (mlc_io_page(io, i)->failed)
			WRITE_ONCE(io->dev->writeback.backoff_ms, MIN_BACKOFF_MS);
		mlc_dirty_clear(io->shard, io->slots[i], U8_MAX);
		mlc_count(io->dev, MLC_STAT_WRITEBACK_PAGES, 1);
	}
	if (io->status)
		mlc_count(io->dev, MLC_STAT_WRITEBACK_ERRORS, 1);
}

static void report_failure(const struct mlc_io *io)
{
	struct mlc_device *dev = io->dev;
	struct mlc_writeback *wb = &dev->writeback;

	if (__ratelimit(&wb->log_limit))
		DMERR("%s: writeback of %u pages at sector %llu failed (error %d); they stay dirty",
		      dev->name, io->span.blocks, io->span.first << MLC_BLOCK_SHIFT,
		      blk_status_to_errno(io->status));
	if (queue_delayed_work(dev->io_wq, &wb->retry, msecs_to_jiffies(READ_ONCE(wb->backoff_ms))))
		dm_table_event(dev->ti->table);
}

static void writeback_end(struct mlc_io *io)
{
	trace_mlcache_writeback(io->dev, io->span.first, io->span.blocks,
				blk_status_to_errno(io->status));
	if (io->status)
		report_failure(io);
	atomic_dec(&io->dev->writeback.in_flight);
	mlc_io_free(io->dev, io);
}

static const struct mlc_io_ops writeback_ops = {
	.plan = writeback_plan,
	.issue = writeback_issue,
	.settle = writeback_settle,
	.end = writeback_end,
};

enum step { NO_WORK, NO_RUN, GOT_RUN };

/* Pages that are evicted or to be retried, from each shard in turn. */
static enum step step_urgent(struct mlc_device *dev, struct mlc_run *run)
{
	struct mlc_writeback *wb = &dev->writeback;

	for (u32 i = 0; i < dev->nr_shards; i++) {
		struct mlc_shard *shard = &dev->shards[wb->next_shard];
		bool claimed;

		if (++wb->next_shard == dev->nr_shards)
			wb->next_shard = 0;
		if (!READ_ONCE(shard->dirty.urgent))
			continue;
		spin_lock(&shard->lock);
		claimed = mlc_dirty_claim_urgent(shard, run);
		spin_unlock(&shard->lock);
		return claimed ? GOT_RUN : NO_RUN;
	}
	return NO_WORK;
}

static void rewind_sweep(struct mlc_device *dev)
{
	struct mlc_shard *shard;

	WRITE_ONCE(dev->writeback.rewind, false);
	dev->writeback.position = 0;
	mlc_for_each_shard(shard, dev)
		shard->sweep = 0;
}

/* Pages that are due or too many, from whichever shard has the next block. */
static enum step step_sweep(struct mlc_device *dev, struct mlc_run *run)
{
	struct mlc_writeback *wb = &dev->writeback;
	struct mlc_shard *shard, *next = NULL;
	bool claimed;

	if (READ_ONCE(wb->rewind))
		rewind_sweep(dev);
	mlc_for_each_shard(shard, dev) {
		if (!READ_ONCE(shard->dirty.wanted))
			continue;
		shard->sweep = max(shard->sweep, wb->position);
		if (!next || shard->sweep < next->sweep)
			next = shard;
	}
	if (!next)
		return NO_WORK;
	if (next->sweep == U64_MAX) {
		rewind_sweep(dev);
		return NO_RUN;
	}

	wb->position = next->sweep;
	spin_lock(&next->lock);
	claimed = mlc_dirty_claim_at(next, &next->sweep, run);
	spin_unlock(&next->lock);
	return claimed ? GOT_RUN : NO_RUN;
}

/* If there is none to be had, the next that is freed wakes the worker. */
static struct mlc_io *get_io(struct mlc_device *dev)
{
	struct mlc_writeback *wb = &dev->writeback;
	struct mlc_io *io = NULL;

	/* Pairs with mlc_writeback_wake_if_starved(). */
	smp_store_mb(wb->starved, true);
	if (atomic_read(&wb->in_flight) < MAX_IN_FLIGHT)
		io = mlc_io_alloc(dev, true);
	if (io)
		WRITE_ONCE(wb->starved, false);
	return io;
}

static void writeback_work(struct work_struct *work)
{
	struct mlc_device *dev = container_of(work, struct mlc_device, writeback.work);
	struct mlc_io *io = NULL;
	struct blk_plug plug;
	u32 idle = 0;

	blk_start_plug(&plug);
	/* The two kinds of step alternate, so that evictions do not starve a flush. */
	for (u32 turn = 0; idle < 2 && READ_ONCE(dev->writeback.running); turn++) {
		struct mlc_run run;
		enum step step;

		io = io ?: get_io(dev);
		if (!io)
			break;
		step = turn & 1 ? step_sweep(dev, &run) : step_urgent(dev, &run);
		idle = step == NO_WORK ? idle + 1 : 0;
		if (step == GOT_RUN) {
			io->span = (struct mlc_span){ .first = run.first, .blocks = run.blocks };
			mlc_io_init(io, dev, &writeback_ops, NULL);
			atomic_inc(&dev->writeback.in_flight);
			mlc_io_run(io);
			io = NULL;
		}
		cond_resched();
	}
	blk_finish_plug(&plug);
	if (io)
		mlc_io_free(dev, io);
}

void mlc_writeback_wake(struct mlc_device *dev)
{
	queue_work(dev->io_wq, &dev->writeback.work);
}

void mlc_writeback_wake_if_starved(struct mlc_device *dev)
{
	/* Either the worker sees what the caller has freed, or we see that it gave up. */
	smp_mb();
	if (READ_ONCE(dev->writeback.starved))
		mlc_writeback_wake(dev);
}

/* A page is due at its second tick, so between half of dirty_expire_ms and all of it. */
static unsigned long tick_jiffies(const struct mlc_device *dev)
{
	return msecs_to_jiffies(DIV_ROUND_UP(mlc_limit(dev, MLC_DIRTY_EXPIRE_MS), 2));
}

void mlc_writeback_start_timer(struct mlc_device *dev)
{
	unsigned long delay = tick_jiffies(dev);

	if (delay && READ_ONCE(dev->writeback.running))
		queue_delayed_work(dev->io_wq, &dev->writeback.timer, delay);
}

void mlc_writeback_reset_timer(struct mlc_device *dev)
{
	cancel_delayed_work_sync(&dev->writeback.timer);
	mlc_writeback_start_timer(dev);
}

static void timer_work(struct work_struct *work)
{
	struct mlc_device *dev = container_of(work, struct mlc_device, writeback.timer.work);
	struct mlc_shard *shard;
	bool again = false;

	mlc_for_each_shard(shard, dev) {
		spin_lock(&shard->lock);
		again |= shard->dirty.young;
		mlc_dirty_tick(shard);
		spin_unlock(&shard->lock);
	}
	if (again)
		mlc_writeback_start_timer(dev);
}

static void retry_parked(struct mlc_device *dev)
{
	struct mlc_shard *shard;

	mlc_for_each_shard(shard, dev) {
		spin_lock(&shard->lock);
		mlc_dirty_retry(shard);
		spin_unlock(&shard->lock);
	}
}

static void retry_work(struct work_struct *work)
{
	struct mlc_device *dev = container_of(work, struct mlc_device, writeback.retry.work);
	struct mlc_writeback *wb = &dev->writeback;

	WRITE_ONCE(wb->backoff_ms, min(2 * READ_ONCE(wb->backoff_ms), MAX_BACKOFF_MS));
	retry_parked(dev);
}

void mlc_writeback_init(struct mlc_device *dev)
{
	struct mlc_writeback *wb = &dev->writeback;

	wb->backoff_ms = MIN_BACKOFF_MS;
	ratelimit_default_init(&wb->log_limit);
	INIT_WORK(&wb->work, writeback_work);
	INIT_DELAYED_WORK(&wb->timer, timer_work);
	INIT_DELAYED_WORK(&wb->retry, retry_work);
}

void mlc_writeback_start(struct mlc_device *dev)
{
	mutex_lock(&dev->flush.lock);
	WRITE_ONCE(dev->writeback.running, !dev->read_only);
	mutex_unlock(&dev->flush.lock);
	retry_parked(dev);
	mlc_writeback_wake(dev);
}

void mlc_writeback_stop(struct mlc_device *dev)
{
	struct mlc_writeback *wb = &dev->writeback;

	mutex_lock(&dev->flush.lock);
	WRITE_ONCE(wb->running, false);
	mutex_unlock(&dev->flush.lock);
	flush_work(&wb->work);
	wait_event(dev->own_ios_done, !atomic_read(&dev->own_ios));
	cancel_delayed_work_sync(&wb->timer);
	cancel_delayed_work_sync(&wb->retry);
}
