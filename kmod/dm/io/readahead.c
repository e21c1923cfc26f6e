// SPDX-License-Identifier: GPL-2.0
#include "dm/io/origin.h"
#include "dm/io/readahead.h"
#include "dm/io/visit.h"
#include "engine/stage.h"

/* Only absent blocks are filled, which no other read is filling. So only writes are in the way. */
static void ahead_aim(struct mlc_io *io)
{
	mlc_range_set(&io->range, io->start, io->end, MLC_RANGE_SHARED);
}

static void ahead_plan(struct mlc_io *io)
{
	struct mlc_engine *engine = mlc_engine_of(io->shard);
	struct mlc_plan *plan = &io->plan;
	u64 end = plan->span.first + plan->span.blocks;
	bool any = mlc_stage_look(engine, plan, plan->span.first, end);

	mlc_stage_commit(engine, plan, mlc_sectors_in(end - 1, 0, io->dev->sectors));
	mlc_count(io->dev, MLC_STAT_READAHEAD_PAGES, plan->origin_blocks);
	if (!any)
		return;
	/* The reader is about to need what is here already, so that stays out of the range. */
	io->range.start = plan->span.first << MLC_BLOCK_SHIFT;
	mlc_range_set_kind(&io->shard->ranges, &io->range, MLC_RANGE_FILL);
}

static bool ahead_issue(struct mlc_io *io)
{
	mlc_origin_send(io, REQ_OP_READ);
	/* The request may end before this I/O does. */
	io->bio = NULL;
	return mlc_origin_let_go(io);
}

static void ahead_settle(struct mlc_io *io, bool failed)
{
	mlc_stage_settle(mlc_engine_of(io->shard), &io->plan, failed);
}

static void ahead_end(struct mlc_io *io)
{
	mlc_io_free(io->dev, io);
}

static const struct mlc_io_ops ahead_ops = {
	.aim = ahead_aim,
	.plan = ahead_plan,
	.issue = ahead_issue,
	.settle = ahead_settle,
	.end = ahead_end,
};

/* Blocks @first up to @end lie in one extent. */
static void read_extent(const struct mlc_io *read, u64 first, u64 end)
{
	struct mlc_io *io = mlc_io_alloc(read->dev, false);

	if (!io)
		return;
	io->plan.span = (struct mlc_span){ .first = first, .blocks = end - first };
	mlc_io_init(io, read->dev, &ahead_ops, read->bio);
	io->start = first << MLC_BLOCK_SHIFT;
	io->end = end << MLC_BLOCK_SHIFT;
	io->nowait = read->nowait;
	if (mlc_io_try_begin(io))
		mlc_io_proceed(io);
	else
		ahead_end(io);
}

void mlc_readahead(const struct mlc_io *read)
{
	u64 next = DIV_ROUND_UP_ULL(bio_end_sector(read->bio), MLC_BLOCK_SECTORS);
	u64 end = min(next + read->ahead, DIV_ROUND_UP_ULL(read->dev->sectors, MLC_BLOCK_SECTORS));

	while (next < end) {
		u64 stop = min(end, round_up(next + 1, MLC_EXTENT_BLOCKS));

		read_extent(read, next, stop);
		next = stop;
	}
}
