// SPDX-License-Identifier: GPL-2.0
#include "dm/device.h"

void mlc_turn_join(struct mlc_device *dev, u8 open)
{
	atomic_inc(&dev->turns.pages[open]);
}

void mlc_turn_leave(struct mlc_device *dev, u8 turn)
{
	if (atomic_dec_and_test(&dev->turns.pages[turn]))
		queue_work(dev->io_wq, &dev->turns.work);
}

void mlc_turn_fail(struct mlc_device *dev, u8 turn, u8 open)
{
	for (u8 closed = turn; closed != open; closed++)
		WRITE_ONCE(dev->turns.failed[closed], true);
	mlc_turn_join(dev, open);
	mlc_turn_leave(dev, turn);
}

/* The pace follows the flush that has waited longest. */
static void time_oldest(struct mlc_device *dev)
{
	const struct mlc_turn_waiter *oldest =
		list_first_entry_or_null(&dev->turns.waiting, struct mlc_turn_waiter, link);

	if (oldest)
		mlc_meter_begin_flush(&dev->meter, oldest->since_ns);
	/* Either pages need not wait for their pace now, or cleaning may go on again. */
	mlc_writeback_wake(dev);
}

/* With the ring full, those who arrive wait for a place in it, and then share a turn. */
static void close_turn(struct mlc_device *dev)
{
	struct mlc_turns *turns = &dev->turns;
	bool first = list_empty(&turns->waiting);
	struct mlc_turn_waiter *waiter;
	struct mlc_shard *shard;
	u8 next = turns->open + 1;
	LIST_HEAD(arrived);

	if (next == turns->oldest)
		return;
	spin_lock(&turns->lock);
	list_splice_init(&turns->arrived, &arrived);
	spin_unlock(&turns->lock);
	if (list_empty(&arrived))
		return;
	list_for_each_entry(waiter, &arrived, link)
		waiter->turn = turns->open;
	list_splice_tail(&arrived, &turns->waiting);

	turns->failed[next] = false;
	atomic_set(&turns->pages[next], 1);
	/* Starting the sweep again for each of many flushes would starve the highest blocks. */
	if (first)
		WRITE_ONCE(dev->writeback.rewind, true);
	mlc_for_each_shard(shard, dev) {
		spin_lock(&shard->lock);
		mlc_dirty_open_turn(shard, next);
		spin_unlock(&shard->lock);
	}
	mlc_turn_leave(dev, turns->open);
	turns->open = next;
	if (first)
		time_oldest(dev);
}

/* Answers the waiters of @turn, or all of them if @err is -EBUSY. */
static void answer(struct mlc_device *dev, u8 turn, int err)
{
	struct mlc_turn_waiter *waiter, *next;
	LIST_HEAD(answered);

	list_for_each_entry_safe(waiter, next, &dev->turns.waiting, link) {
		if (waiter->turn != turn && err != -EBUSY)
			break;
		list_move_tail(&waiter->link, &answered);
	}
	if (list_empty(&answered))
		return;
	mlc_meter_end_flush(&dev->meter, mlc_dirty_pages(dev));
	time_oldest(dev);
	list_for_each_entry_safe(waiter, next, &answered, link)
		waiter->done(dev, waiter, err);
}

static void turns_work(struct work_struct *work)
{
	struct mlc_device *dev = container_of(work, struct mlc_device, turns.work);
	struct mlc_turns *turns = &dev->turns;

	/* The count is read before the flag, which mlc_turn_fail() sets first. */
	while (turns->oldest != turns->open && !atomic_read_acquire(&turns->pages[turns->oldest])) {
		answer(dev, turns->oldest, READ_ONCE(turns->failed[turns->oldest]) ? -EIO : 0);
		turns->oldest++;
	}
	if (READ_ONCE(dev->writeback.running)) {
		close_turn(dev);
		return;
	}
	spin_lock(&turns->lock);
	list_splice_tail_init(&turns->arrived, &turns->waiting);
	spin_unlock(&turns->lock);
	answer(dev, 0, -EBUSY);
}

void mlc_turns_wait(struct mlc_device *dev, struct mlc_turn_waiter *waiter)
{
	waiter->since_ns = ktime_get_ns();
	waiter->turn = 0;
	spin_lock(&dev->turns.lock);
	list_add_tail(&waiter->link, &dev->turns.arrived);
	spin_unlock(&dev->turns.lock);
	queue_work(dev->io_wq, &dev->turns.work);
}

void mlc_turns_abort(struct mlc_device *dev)
{
	queue_work(dev->io_wq, &dev->turns.work);
}

void mlc_turns_init(struct mlc_device *dev)
{
	struct mlc_turns *turns = &dev->turns;

	spin_lock_init(&turns->lock);
	INIT_LIST_HEAD(&turns->arrived);
	INIT_LIST_HEAD(&turns->waiting);
	INIT_WORK(&turns->work, turns_work);
	atomic_set(&turns->pages[turns->open], 1);
}
