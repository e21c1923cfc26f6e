// SPDX-License-Identifier: GPL-2.0
/*
 * Writes, in every mode. A cached block is copied in first, and it is that copy which goes to the
 * origin, now or later. The request's own pages may change under way, and cache and origin must
 * not come to differ.
 */
#include "dm/io/absorb.h"
#include "dm/io/origin.h"
#include "dm/io/request.h"

static void write_aim(struct mlc_io *io)
{
	mlc_range_set(&io->range, io->start, io->end, MLC_RANGE_WRITE);
}

static void write_plan(struct mlc_io *io)
{
	bool through = io->through || io->bio->bi_opf & REQ_FUA || !mlc_writes_stay(io->dev);
	struct mlc_plan *plan = &io->plan;

	mlc_plan_init(plan, io->start, io->end - io->start, MLC_BLOCK_SHIFT, false);
	mlc_plan_look(mlc_engine_of(io->shard), plan);
	plan->span.flags |= mlc_device_admission(io->dev, &plan->span, through);
	if (plan->span.flags & MLC_DIRTIES && !mlc_may_absorb(io))
		plan->span.flags &= ~MLC_DIRTIES;
	mlc_request_access(io);
	if (plan->span.flags & MLC_DIRTIES) {
		mlc_dirty_reserve(io->shard, plan->span.blocks);
		return;
	}
	mlc_absorb_note_through(io);
	for (u32 i = 0; io->nowait && i < plan->span.blocks; i++)
		if (mlc_page_of(io->shard, plan->slots[i])->dirty & plan->cached[i])
			io->overwrites_dirty = true;
}

static bool write_issue(struct mlc_io *io)
{
	mlc_request_copy(io);
	if (!io->plan.runs)
		return true;
	mlc_origin_send(io, REQ_OP_WRITE);
	return mlc_origin_let_go(io);
}

static void settle_absorbed(struct mlc_io *io)
{
	const struct mlc_plan *plan = &io->plan;

	for (u32 i = 0; i < plan->span.blocks; i++)
		mlc_dirty_add(io->shard, plan->slots[i], plan->cached[i], io->owner);
	mlc_dirty_unreserve(io->shard, plan->span.blocks);
	mlc_writeback_review(io->dev);
}

static void settle_through(struct mlc_io *io, bool failed)
{
	struct mlc_plan *plan = &io->plan;

	mlc_absorb_note_done(io, failed);
	for (u32 i = 0; i < plan->span.blocks; i++) {
		/* After a failure a dirty sector stays, as the origin has something older still. */
		if (failed)
			plan->cached[i] &= ~mlc_page_of(io->shard, plan->slots[i])->dirty;
		else
			mlc_dirty_clear(io->shard, plan->slots[i], plan->cached[i]);
	}
}

static void write_settle(struct mlc_io *io, bool failed)
{
	if (io->plan.span.flags & MLC_DIRTIES)
		settle_absorbed(io);
	else
		settle_through(io, failed);
	mlc_plan_settle(mlc_engine_of(io->shard), &io->plan, failed);
	mlc_owner_put(&io->dev->owners, io->owner);
}

const struct mlc_io_ops mlc_write_ops = {
	.aim = write_aim,
	.plan = write_plan,
	.issue = write_issue,
	.settle = write_settle,
	.end = mlc_request_end,
};
