// SPDX-License-Identifier: GPL-2.0
#include <linux/blkdev.h>

#include "dm/io/writeout.h"

/* What the shards have for the worker, by their hints. */
struct demand {
	bool urgent;
	bool pressing;
	struct mlc_shard *sweep; /* the one with the next block of the sweep, if any has one */
	bool any; /* the sweep takes pages that are not due */
};

u64 mlc_writeback_backlog_ns(const struct mlc_device *dev)
{
	return mlc_speed_cost(&dev->meter.gauge.writes.speed,
			      max(atomic_read(&dev->writeback.runs), 0),
			      (u64)mlc_dirty_pages(dev) * MLC_BLOCK_SECTORS);
}

void mlc_writeback_clean(struct mlc_device *dev, u64 ns)
{
	struct mlc_writeback *wb = &dev->writeback;

	if (READ_ONCE(wb->cleaning))
		return;
	WRITE_ONCE(wb->clean_ns, ns);
	WRITE_ONCE(wb->cleaning, true);
	mlc_writeback_wake(dev);
}

/* The watermark is to the budget as dirty_background_ratio is to dirty_ratio. */
void mlc_writeback_review(struct mlc_device *dev)
{
	u32 background = mlc_limit(dev, MLC_DIRTY_BACKGROUND_RATIO);
	u32 ratio = max(mlc_limit(dev, MLC_DIRTY_RATIO), 1U);
	u64 budget = READ_ONCE(dev->meter.pace.target_ns) / 2, watermark;

	if (!budget || background == 100 || READ_ONCE(dev->writeback.cleaning))
		return;
	watermark = div_u64(budget * min(background, ratio), ratio);
	if (mlc_writeback_backlog_ns(dev) >= watermark)
		mlc_writeback_clean(dev, watermark / 2);
}

static void rewind_sweep(struct mlc_device *dev)
{
	struct mlc_shard *shard;

	WRITE_ONCE(dev->writeback.rewind, false);
	dev->writeback.position = 0;
	mlc_for_each_shard(shard, dev)
		shard->sweep = 0;
}

static struct demand find_demand(struct mlc_device *dev)
{
	struct mlc_writeback *wb = &dev->writeback;
	struct demand demand = {};
	struct mlc_shard *shard;

	if (READ_ONCE(wb->rewind))
		rewind_sweep(dev);
	if (READ_ONCE(wb->cleaning) && mlc_writeback_backlog_ns(dev) <= READ_ONCE(wb->clean_ns))
		WRITE_ONCE(wb->cleaning, false);
	/* A flush is not to wait for pages that came after it. */
	demand.any = READ_ONCE(wb->cleaning) && !READ_ONCE(dev->meter.pace.flush_ns);
	mlc_for_each_shard(shard, dev) {
		const struct mlc_dirty *dirty = &shard->dirty;

		demand.urgent |= READ_ONCE(dirty->urgent);
		demand.pressing |= READ_ONCE(dirty->pressing);
		if (!(demand.any ? READ_ONCE(dirty->available) : READ_ONCE(dirty->wanted)))
			continue;
		shard->sweep = max(shard->sweep, wb->position);
		if (!demand.sweep || shard->sweep < demand.sweep->sweep)
			demand.sweep = shard;
	}
	return demand;
}

/* Takes from each shard in turn, and first from those whose pages are @pressing. */
static bool claim_urgent(struct mlc_device *dev, bool pressing, struct mlc_claim *claim)
{
	struct mlc_writeback *wb = &dev->writeback;

	for (u32 i = 0; i < dev->nr_shards; i++) {
		struct mlc_shard *shard = &dev->shards[wb->next_shard];
		bool claimed;

		if (++wb->next_shard == dev->nr_shards)
			wb->next_shard = 0;
		if (!(pressing ? READ_ONCE(shard->dirty.pressing) : READ_ONCE(shard->dirty.urgent)))
			continue;
		spin_lock(&shard->lock);
		claimed = mlc_claim_urgent(shard, claim);
		spin_unlock(&shard->lock);
		return claimed;
	}
	return false;
}

static bool claim_in_sweep(struct mlc_device *dev, const struct demand *demand,
			   struct mlc_claim *claim)
{
	struct mlc_shard *shard = demand->sweep;
	bool claimed;

	if (shard->sweep == U64_MAX) {
		rewind_sweep(dev);
		return false;
	}
	dev->writeback.position = shard->sweep;
	spin_lock(&shard->lock);
	claimed = mlc_claim_at(shard, &shard->sweep, demand->any, claim);
	spin_unlock(&shard->lock);
	return claimed;
}

/*
 * Returns whether the pace allows a write now, and sets @early if only one that is pressing may go.
 * If it does not, the worker is woken when it may.
 */
static bool may_write(struct mlc_device *dev, bool pressing, bool *early)
{
	u64 delay = mlc_meter_delay(&dev->meter, false);

	*early = delay && pressing && !mlc_meter_delay(&dev->meter, true);
	if (!delay || *early)
		return true;
	if (delay != MLC_PACE_FULL)
		mod_delayed_work(dev->io_wq, &dev->writeback.pause, nsecs_to_jiffies(delay) + 1);
	return false;
}

/* Returns false if there is no more to do for now. It may take or use up the spare @io. */
static bool step(struct mlc_device *dev, struct mlc_io **io)
{
	struct mlc_writeback *wb = &dev->writeback;
	struct demand demand = find_demand(dev);
	struct mlc_claim claim;
	bool early, claimed;

	if (!demand.urgent && !demand.sweep)
		return false;
	/* Pairs with mlc_writeback_wake_if_starved(). */
	smp_store_mb(wb->starved, true);
	if (!may_write(dev, demand.pressing, &early))
		return false;
	*io = *io ?: mlc_io_alloc(dev, true);
	if (!*io)
		return false;
	/* The I/O is counted before running is read. Pairs with mlc_writeback_stop(). */
	smp_store_mb(wb->starved, false);
	if (!READ_ONCE(wb->running))
		return false;

	/* The two kinds of claim alternate, so that evictions do not starve a flush. */
	wb->urgent_turn = early || !demand.sweep || (demand.urgent && !wb->urgent_turn);
	if (wb->urgent_turn)
		claimed = claim_urgent(dev, demand.pressing, &claim);
	else
		claimed = claim_in_sweep(dev, &demand, &claim);
	if (claimed) {
		mlc_writeout(dev, *io, &claim, early);
		*io = NULL;
	}
	return true;
}

static void writeback_work(struct work_struct *work)
{
	struct mlc_device *dev = container_of(work, struct mlc_device, writeback.work);
	struct mlc_io *io = NULL;
	struct blk_plug plug;

	blk_start_plug(&plug);
	while (READ_ONCE(dev->writeback.running) && step(dev, &io))
		cond_resched();
	blk_finish_plug(&plug);
	if (io)
		mlc_io_free(dev, io);
}

static void pause_work(struct work_struct *work)
{
	mlc_writeback_wake(container_of(work, struct mlc_device, writeback.pause.work));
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
	struct mlc_writeback *wb = &dev->writeback;
	struct mlc_shard *shard;
	bool begun = true;

	mlc_for_each_shard(shard, dev) {
		spin_lock(&shard->lock);
		begun &= mlc_dirty_retry(shard);
		spin_unlock(&shard->lock);
	}
	if (!begun && READ_ONCE(wb->running))
		queue_delayed_work(dev->io_wq, &wb->retry,
				   msecs_to_jiffies(READ_ONCE(wb->backoff_ms)));
}

static void retry_work(struct work_struct *work)
{
	struct mlc_device *dev = container_of(work, struct mlc_device, writeback.retry.work);
	struct mlc_writeback *wb = &dev->writeback;

	WRITE_ONCE(wb->backoff_ms, min(2 * READ_ONCE(wb->backoff_ms), MLC_MAX_BACKOFF_MS));
	retry_parked(dev);
}

void mlc_writeback_init(struct mlc_device *dev)
{
	struct mlc_writeback *wb = &dev->writeback;

	wb->backoff_ms = MLC_MIN_BACKOFF_MS;
	ratelimit_default_init(&wb->log_limit);
	INIT_WORK(&wb->work, writeback_work);
	INIT_DELAYED_WORK(&wb->pause, pause_work);
	INIT_DELAYED_WORK(&wb->timer, timer_work);
	INIT_DELAYED_WORK(&wb->retry, retry_work);
}

void mlc_writeback_start(struct mlc_device *dev)
{
	WRITE_ONCE(dev->writeback.running, !dev->read_only);
	retry_parked(dev);
	/* A suspend that gave up on the origin has left pages that have yet to expire. */
	if (mlc_dirty_pages(dev))
		mlc_writeback_start_timer(dev);
	mlc_writeback_wake(dev);
}

void mlc_writeback_stop(struct mlc_device *dev)
{
	/* This is a barrier: the worker sees it, or our caller sees its I/O. Pairs with step(). */
	if (xchg(&dev->writeback.running, false))
		mlc_turns_abort(dev);
}

void mlc_writeback_cancel_timers(struct mlc_device *dev)
{
	struct mlc_writeback *wb = &dev->writeback;

	cancel_work_sync(&wb->work);
	cancel_delayed_work_sync(&wb->pause);
	cancel_delayed_work_sync(&wb->timer);
	cancel_delayed_work_sync(&wb->retry);
}
