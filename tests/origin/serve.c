// SPDX-License-Identifier: GPL-2.0
/*
 * How long each request takes. A read takes its data when it arrives, and a write lands when it
 * completes, so that a caller who lets the two overlap sees old data.
 */
#include "origin.h"

/* Returns when a request that starts now will be complete. */
static u64 schedule_request(struct origin *origin, struct request *rq)
{
	u64 now = ktime_get_ns();
	u64 ready = now + (u64)origin->set.request_us * NSEC_PER_USEC;
	u64 transfer = (u64)blk_rq_bytes(rq) * origin->set.kib_ns >> 10;

	if (req_op(rq) == REQ_OP_FLUSH)
		return now + (u64)origin->set.flush_us * NSEC_PER_USEC;
	if (req_op(rq) == REQ_OP_DISCARD || !transfer)
		return ready;
	origin->link_free_ns = max(ready, origin->link_free_ns) + transfer;
	return origin->link_free_ns;
}

static void start_waiting(struct origin *origin)
{
	lockdep_assert_held(&origin->lock);

	while (!origin->hung && origin->serving < origin->set.depth &&
	       !list_empty(&origin->waiting)) {
		struct origin_command *command =
			list_first_entry(&origin->waiting, struct origin_command, link);
		u64 due = schedule_request(origin, blk_mq_rq_from_pdu(command));

		list_del(&command->link);
		origin->serving++;
		hrtimer_start(&command->timer, ns_to_ktime(due), HRTIMER_MODE_ABS);
	}
}

void origin_set_hung(struct origin *origin, bool hung)
{
	spin_lock_irq(&origin->lock);
	origin->hung = hung;
	start_waiting(origin);
	spin_unlock_irq(&origin->lock);
}

static enum hrtimer_restart request_due(struct hrtimer *timer)
{
	struct request *rq = blk_mq_rq_from_pdu(container_of(timer, struct origin_command, timer));
	struct origin *origin = rq->q->queuedata;
	unsigned long flags;

	if (origin->set.memory && req_op(rq) == REQ_OP_WRITE)
		origin_store_copy(origin, rq);
	else if (req_op(rq) == REQ_OP_DISCARD)
		origin_store_discard(origin, rq);

	spin_lock_irqsave(&origin->lock, flags);
	origin->serving--;
	origin->count.pending--;
	start_waiting(origin);
	spin_unlock_irqrestore(&origin->lock, flags);
	blk_mq_complete_request(rq);
	return HRTIMER_NORESTART;
}

static void count_request(struct origin_counters *count, struct request *rq)
{
	count->pending++;
	count->most_pending = max(count->most_pending, count->pending);
	switch (req_op(rq)) {
	case REQ_OP_READ:
		count->reads++;
		count->read_bytes += blk_rq_bytes(rq);
		break;
	case REQ_OP_WRITE:
		count->writes++;
		count->write_bytes += blk_rq_bytes(rq);
#ifdef HAVE_bi_write_hint
		count->write_hints |= BIT_ULL(rq->bio->bi_write_hint);
#endif
		break;
	case REQ_OP_FLUSH:
		count->flushes++;
		break;
	default:
		count->discards++;
	}
}

static void init_timer(struct hrtimer *timer)
{
#ifdef HAVE_hrtimer_setup
	hrtimer_setup(timer, request_due, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
#else
	hrtimer_init(timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	timer->function = request_due;
#endif
}

static blk_status_t queue_request(struct blk_mq_hw_ctx *hctx, const struct blk_mq_queue_data *data)
{
	struct origin_command *command = blk_mq_rq_to_pdu(data->rq);
	struct origin *origin = hctx->queue->queuedata;
	struct request *rq = data->rq;
	unsigned long flags;

	if (origin->set.memory && req_op(rq) == REQ_OP_WRITE && origin_store_reserve(origin, rq))
		return BLK_STS_RESOURCE;
	if (origin->set.memory && req_op(rq) == REQ_OP_READ)
		origin_store_copy(origin, rq);
	/* blk-mq hands out zeroed commands, and keeps them from one request to the next. */
	if (!command->timer.base)
		init_timer(&command->timer);
	blk_mq_start_request(rq);

	spin_lock_irqsave(&origin->lock, flags);
	count_request(&origin->count, rq);
	list_add_tail(&command->link, &origin->waiting);
	start_waiting(origin);
	spin_unlock_irqrestore(&origin->lock, flags);
	return BLK_STS_OK;
}

static void complete_request(struct request *rq)
{
	blk_mq_end_request(rq, BLK_STS_OK);
}

/* With no handler for timeouts, blk-mq waits for a hung disk for ever. */
const struct blk_mq_ops origin_queue_ops = {
	.queue_rq = queue_request,
	.complete = complete_request,
};
