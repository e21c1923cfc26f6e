// SPDX-License-Identifier: GPL-2.0
#include "dm/io/origin.h"
#include "dm/io/writeout.h"
#include "dm/trace.h"

/* The most workers that may wait for room in the origin's queue on behalf of one flush. */
#define MAX_SENDERS 32

/* The range takes in whole pages, so that none gets more dirty sectors while it is written. */
static void writeout_aim(struct mlc_io *io)
{
	mlc_range_set(&io->range, io->start, io->end, MLC_RANGE_SHARED);
}

/*
 * A page may have been cleaned, or taken by another writeback, while this one waited. Being dirty
 * keeps the others in their slots, so nothing is pinned.
 */
static void writeout_plan(struct mlc_io *io)
{
	struct mlc_plan *plan = &io->plan;

	for (u32 i = 0; i < plan->span.blocks; i++) {
		u32 slot = mlc_cache_find(mlc_cache_of(io->shard), plan->span.first + i);
		struct mlc_page *page = mlc_page_of(io->shard, slot);
		bool ours = page->dirty && page->place == MLC_CLAIMED;

		if (ours)
			page->place = MLC_WRITING;
		plan->slots[i] = ours ? slot : MLC_NONE;
		plan->origin[i] = ours ? page->dirty : 0;
		plan->cached[i] = plan->origin[i];
	}
	mlc_plan_count(plan);
}

static bool writeout_issue(struct mlc_io *io)
{
	/* With both flags, blk-wbt lets it pass as it does a direct write. It has been paced. */
	mlc_origin_send(io, REQ_OP_WRITE | REQ_SYNC | REQ_IDLE);
	return mlc_origin_let_go(io);
}

static void writeout_settle(struct mlc_io *io, bool failed)
{
	const struct mlc_plan *plan = &io->plan;
	struct mlc_device *dev = io->dev;

	if (failed) {
		mlc_count(dev, MLC_STAT_WRITEBACK_ERRORS, 1);
	} else {
		mlc_count(dev, MLC_STAT_WRITEBACK_PAGES, plan->origin_blocks);
		WRITE_ONCE(dev->flush.unflushed, true);
		/* Pairs with mlc_flush_needed(). */
		smp_wmb();
	}
	for (u32 i = 0; i < plan->span.blocks; i++) {
		if (!plan->slots[i])
			continue;
		if (failed) {
			mlc_dirty_failed(io->shard, plan->slots[i]);
			continue;
		}
		if (mlc_page_of(io->shard, plan->slots[i])->failed)
			WRITE_ONCE(dev->writeback.backoff_ms, MLC_MIN_BACKOFF_MS);
		mlc_dirty_clear(io->shard, plan->slots[i], U8_MAX);
	}
}

static void report_failure(const struct mlc_io *io)
{
	struct mlc_device *dev = io->dev;
	struct mlc_writeback *wb = &dev->writeback;

	if (__ratelimit(&wb->log_limit))
		DMERR("%s: writeback of %u pages at sector %llu failed (error %d); they stay dirty",
		      dev->name, io->plan.span.blocks, (u64)io->start,
		      blk_status_to_errno(io->status));
	if (queue_delayed_work(dev->io_wq, &wb->retry, msecs_to_jiffies(READ_ONCE(wb->backoff_ms))))
		dm_table_event(dev->ti->table);
}

static void writeout_end(struct mlc_io *io)
{
	const struct mlc_amount written = { io->plan.runs, io->plan.origin_blocks };
	struct mlc_device *dev = io->dev;

	trace_mlcache_writeback(dev, io->plan.span.first, io->plan.span.blocks,
				blk_status_to_errno(io->status));
	if (io->status)
		report_failure(io);
	else
		mlc_owner_earn(&dev->owners, io->owner, written,
			       mlc_limit(dev, MLC_FLUSH_TARGET_MS) / 2);
	mlc_owner_put(&dev->owners, io->owner);
	mlc_meter_end_writeback(&dev->meter, io->end - io->start, io->status != BLK_STS_OK);
	mlc_io_free(dev, io);
}

static const struct mlc_io_ops writeout_ops = {
	.aim = writeout_aim,
	.plan = writeout_plan,
	.issue = writeout_issue,
	.settle = writeout_settle,
	.end = writeout_end,
};

static void send_apart(struct work_struct *work)
{
	struct mlc_io *io = container_of(work, struct mlc_io, work);
	struct mlc_device *dev = io->dev;

	mlc_io_run(io);
	atomic_dec(&dev->writeback.senders);
}

/*
 * A full queue serves the tasks that wait for it in turn. With one task against many writers, a
 * flush would get little of the origin however much it had to send.
 */
static bool needs_own_sender(struct mlc_device *dev)
{
	return mlc_pace_competes(&dev->meter.pace, &dev->meter.gauge) &&
	       atomic_add_unless(&dev->writeback.senders, 1, MAX_SENDERS);
}

void mlc_writeout(struct mlc_device *dev, struct mlc_io *io, const struct mlc_claim *claim,
		  bool early)
{
	io->plan.span = (struct mlc_span){ .first = claim->first, .blocks = claim->blocks };
	mlc_io_init(io, dev, &writeout_ops, NULL);
	io->start = claim->first << MLC_BLOCK_SHIFT;
	io->end = (claim->first + claim->blocks) << MLC_BLOCK_SHIFT;
	io->owner = claim->owner;
	mlc_meter_begin_writeback(&dev->meter, io->end - io->start, early);
	if (needs_own_sender(dev)) {
		INIT_WORK(&io->work, send_apart);
		queue_work(dev->io_wq, &io->work);
	} else {
		mlc_io_run(io);
	}
}
