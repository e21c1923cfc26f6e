// SPDX-License-Identifier: GPL-2.0
/*
 * Writes, in every mode. A cached block is copied in first, and it is that copy
 * which goes to the origin, now or later: the request's own pages may change
 * under way, and cache and origin must not come to differ.
 */
#include "dm/io/origin.h"
#include "dm/io/plan.h"

static u32 mode_flags(const struct mlc_io *io)
{
	bool through = io->bio->bi_opf & REQ_FUA || !mlc_writes_stay(io->dev) ||
		       mlc_dirty_stuck(&io->shard->dirty);

	if (mlc_bypasses(io->dev, &io->span))
		return mlc_write_flags(MLC_WRITEAROUND, through);
	return mlc_write_flags(READ_ONCE(io->dev->mode), through);
}

static void write_plan(struct mlc_io *io)
{
	io->span.flags &= ~(MLC_DIRTIES | MLC_NO_ADMIT);
	io->span.flags |= mode_flags(io);
	mlc_plan(io);
}

static bool write_issue(struct mlc_io *io)
{
	bool stays = io->span.flags & MLC_DIRTIES;
	struct bvec_iter iter = mlc_io_iter(io);
	struct mlc_batch batch;

	mlc_batch_begin(&batch, io, REQ_OP_WRITE);
	for (u32 i = io->from; i < io->to; i++) {
		struct mlc_part part = mlc_io_part(io, i);

		if (!io->slots[i]) {
			mlc_batch_add_uncached(&batch, i, &iter);
			continue;
		}
		mlc_io_copy(io, &iter, mlc_io_page(io, i), part, true);
		if (!stays)
			mlc_batch_add_cached(&batch, i, part.mask);
	}
	return !batch.bio || mlc_batch_end(&batch);
}

static void write_settle(struct mlc_io *io)
{
	for (u32 i = io->from; i < io->to; i++) {
		struct mlc_page *page = mlc_io_page(io, i);
		u8 sectors = mlc_io_part(io, i).mask;
		u32 slot = io->slots[i];

		if (!slot)
			continue;
		if (io->span.flags & MLC_DIRTIES) {
			mlc_dirty_add(io->shard, slot, sectors);
		} else if (!io->status) {
			page->valid |= sectors;
			mlc_dirty_clear(io->shard, slot, sectors);
		} else {
			/* A dirty sector stays: the origin has something older than both writes. */
			page->valid &= ~sectors | page->dirty;
		}
		mlc_plan_release(io->shard, slot);
	}
}

static void write_end(struct mlc_io *io)
{
	if (unlikely(io->status))
		mlc_count(io->dev, MLC_STAT_WRITE_ERRORS, 1);
	io->bio->bi_status = io->status;
	bio_endio(io->bio);
}

static const struct mlc_io_ops write_ops = {
	.exclusive = true,
	.plan = write_plan,
	.issue = write_issue,
	.settle = write_settle,
	.end = write_end,
};

void mlc_write(struct mlc_device *dev, struct mlc_io *io, struct bio *bio)
{
	mlc_io_init(io, dev, &write_ops, bio);
	mlc_io_run(io);
}
