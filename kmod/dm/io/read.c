// SPDX-License-Identifier: GPL-2.0
/*
 * Reads. A cached block is filled from the origin and then copied out. The request's own pages may
 * be shared or changing, so they never feed the cache.
 */
#include "dm/io/origin.h"
#include "dm/io/readahead.h"
#include "dm/io/request.h"
#include "dm/io/visit.h"
#include "engine/stage.h"

/* A fill takes in whole blocks, unless it would then have to wait for a neighbour. */
static void read_aim(struct mlc_io *io)
{
	struct mlc_plan *plan = &io->plan;
	struct mlc_device *dev = io->dev;
	struct mlc_shard *shard = io->shard;

	mlc_plan_init(plan, io->start, io->end - io->start, MLC_BLOCK_SHIFT,
		      mlc_bridges(mlc_limit(dev, MLC_FETCH), mlc_cache_of(shard)->policy));
	mlc_plan_look(mlc_engine_of(shard), plan);
	if (plan->complete) {
		mlc_range_set(&io->range, io->start, io->end, MLC_RANGE_SHARED);
		return;
	}

	plan->after &= mlc_sectors_in(plan->span.first + plan->span.blocks - 1, 0, dev->sectors);
	if (plan->before || plan->after) {
		mlc_range_set(&io->range, io->start - hweight8(plan->before),
			      io->end + hweight8(plan->after), MLC_RANGE_FILL);
		if (!shard->frozen && !mlc_range_blocked(&shard->ranges, &io->range))
			return;
		plan->before = 0;
		plan->after = 0;
	}
	mlc_range_set(&io->range, io->start, io->end, MLC_RANGE_FILL);
}

static void read_plan(struct mlc_io *io)
{
	struct mlc_plan *plan = &io->plan;
	struct mlc_device *dev = io->dev;

	plan->span.flags |= mlc_device_admission(dev, &plan->span, false);
	mlc_request_access(io);
	mlc_count(dev, MLC_STAT_READAHEAD_HITS, plan->stage_hits);
	/* Later readers of the same sectors wait for a fill, rather than repeat it. */
	mlc_range_set_kind(&io->shard->ranges, &io->range,
			   plan->fills ? MLC_RANGE_FILL : MLC_RANGE_SHARED);
	if (io->last)
		io->ahead = mlc_stage_reach(mlc_engine_of(io->shard), plan,
					    mlc_limit_blocks(dev, MLC_READAHEAD_KB));
}

static bool read_issue(struct mlc_io *io)
{
	mlc_origin_send(io, REQ_OP_READ);
	if (unlikely(io->ahead))
		mlc_readahead(io);
	return mlc_origin_let_go(io);
}

/* The origin may have failed on a sector that the request does not need. */
static bool worth_a_second_try(struct mlc_io *io)
{
	bool narrowed = false;
	struct mlc_io *part;

	if (io->status == BLK_STS_AGAIN)
		return false;
	mlc_for_each_part(part, io)
		narrowed |= mlc_plan_narrow(&part->plan);
	return narrowed;
}

static bool read_deliver(struct mlc_io *io)
{
	if (unlikely(io->status) && worth_a_second_try(io)) {
		io->status = BLK_STS_OK;
		io->joined = false;
		mlc_origin_send(io, REQ_OP_READ);
		if (!mlc_origin_let_go(io))
			return false;
	}
	if (likely(!io->status))
		mlc_request_copy(io);
	return true;
}

static void read_settle(struct mlc_io *io, bool failed)
{
	mlc_plan_settle(mlc_engine_of(io->shard), &io->plan, failed);
}

const struct mlc_io_ops mlc_read_ops = {
	.aim = read_aim,
	.plan = read_plan,
	.issue = read_issue,
	.deliver = read_deliver,
	.settle = read_settle,
	.end = mlc_request_end,
};
