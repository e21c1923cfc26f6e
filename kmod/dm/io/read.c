// SPDX-License-Identifier: GPL-2.0
/*
 * Reads. A cached block is filled from the origin and then copied out: the
 * request's own pages may be shared or changing, so they never feed the cache.
 */
#include "dm/io/origin.h"
#include "dm/io/plan.h"
#include "dm/io/readahead.h"

/* The sectors to fetch into a cached block: none, or usually all that it lacks. */
static u8 sectors_to_fill(const struct mlc_io *io, u32 offset)
{
	u8 missing = ~mlc_io_page(io, offset)->valid;
	u8 asked;

	if (likely(!missing))
		return 0;
	asked = mlc_io_part(io, offset).mask & missing;
	if (!asked || io->exact)
		return asked;
	return mlc_part_of(io->span.first + offset, 0, io->dev->sectors).mask & missing;
}

static void read_plan(struct mlc_io *io)
{
	bool cached = false;

	mlc_plan(io);
	io->needs_origin = false;
	for (u32 i = io->from; i < io->to; i++) {
		cached |= io->slots[i];
		io->needs_origin |= !io->slots[i] || sectors_to_fill(io, i);
	}
	/* Later readers of these blocks wait for this fill instead of repeating it. */
	io->range.exclusive = io->needs_origin && cached;
}

static bool read_issue(struct mlc_io *io)
{
	struct mlc_batch batch;
	struct bvec_iter iter;

	if (likely(!io->needs_origin)) {
		if (unlikely(io->used_staged))
			mlc_readahead(io);
		return true;
	}

	iter = mlc_io_iter(io);
	mlc_batch_begin(&batch, io, REQ_OP_READ);
	for (u32 i = io->from; i < io->to; i++) {
		if (io->slots[i]) {
			mlc_batch_add_cached(&batch, i, sectors_to_fill(io, i));
			bio_advance_iter(io->bio, &iter, mlc_io_part(io, i).bytes);
		} else {
			mlc_batch_add_uncached(&batch, i, &iter);
		}
	}
	mlc_batch_submit(&batch);
	mlc_readahead(io);
	return mlc_batch_end(&batch);
}

static void read_deliver(struct mlc_io *io)
{
	struct bvec_iter iter = mlc_io_iter(io);

	if (unlikely(io->status))
		return;
	for (u32 i = io->from; i < io->to; i++) {
		struct mlc_part part = mlc_io_part(io, i);

		if (io->slots[i])
			mlc_io_copy(io, &iter, mlc_io_page(io, i), part, false);
		else
			bio_advance_iter(io->bio, &iter, part.bytes);
	}
}

static void read_settle(struct mlc_io *io)
{
	for (u32 i = io->from; i < io->to; i++) {
		if (!io->slots[i])
			continue;
		if (io->needs_origin && !io->status)
			mlc_io_page(io, i)->valid |= sectors_to_fill(io, i);
		mlc_plan_release(io->shard, io->slots[i]);
	}

	/* The bad sector may be one that the request did not ask for. */
	if (unlikely(io->status) && !io->exact &&
	    io->span.flags & (MLC_PARTIAL_HEAD | MLC_PARTIAL_TAIL)) {
		io->exact = true;
		io->status = BLK_STS_OK;
		io->to = io->from;
	}
}

static void read_end(struct mlc_io *io)
{
	if (unlikely(io->status))
		mlc_count(io->dev, MLC_STAT_READ_ERRORS, 1);
	io->bio->bi_status = io->status;
	bio_endio(io->bio);
}

static const struct mlc_io_ops read_ops = {
	.plan = read_plan,
	.issue = read_issue,
	.deliver = read_deliver,
	.settle = read_settle,
	.end = read_end,
};

void mlc_read(struct mlc_device *dev, struct mlc_io *io, struct bio *bio)
{
	mlc_io_init(io, dev, &read_ops, bio);
	if (mlc_bypasses(io->dev, &io->span))
		io->span.flags |= MLC_NO_ADMIT;
	mlc_io_run(io);
}
