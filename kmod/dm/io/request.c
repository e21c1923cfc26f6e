// SPDX-License-Identifier: GPL-2.0
#include "dm/io/absorb.h"
#include "dm/io/recorder.h"
#include "dm/io/request.h"
#include "dm/io/sample.h"
#include "dm/trace.h"

static void count_accesses(const struct mlc_io *io)
{
	bool write = io->plan.span.flags & MLC_WRITE;

	mlc_count(io->dev, write ? MLC_STAT_WRITE_HITS : MLC_STAT_READ_HITS, io->plan.hits);
	mlc_count(io->dev, write ? MLC_STAT_WRITE_MISSES : MLC_STAT_READ_MISSES,
		  io->plan.span.blocks - io->plan.hits);
}

static void note_miss(struct mlc_io *io, const struct mlc_outcome *outcome)
{
	struct mlc_device *dev = io->dev;

	if (outcome->victim) {
		mlc_count(dev, MLC_STAT_EVICTIONS, 1);
		trace_mlcache_evict(dev, outcome->victim_block, outcome->victim_dirty);
		if (outcome->victim_dirty)
			mlc_dirty_evicted(io->shard, outcome->victim);
	}
	if (outcome->slot)
		return;
	if (mlc_bypasses(&io->plan.span, mlc_limit_blocks(dev, MLC_BYPASS_KB)))
		mlc_count(dev, MLC_STAT_BYPASSED_PAGES, 1);
	else
		mlc_count(dev, MLC_STAT_UNCACHED_PAGES, 1);
}

/* The first part of the request, if its slots are in the engine that @io is about to use. */
static struct mlc_io *leader_in_shard(const struct mlc_io *io)
{
	struct mlc_io *leader = io->leader;

	if (leader && leader->shard == io->shard && leader->generation == io->shard->generation)
		return leader;
	return NULL;
}

static void repin(struct mlc_io *leader)
{
	mlc_plan_repin(mlc_engine_of(leader->shard), &leader->plan);
	for (u32 i = 0; i < leader->plan.span.blocks; i++)
		if (!leader->plan.slots[i])
			leader->buffers[i] = NULL;
}

void mlc_request_access(struct mlc_io *io)
{
	struct mlc_io *leader = leader_in_shard(io);
	struct mlc_engine *engine = mlc_engine_of(io->shard);
	struct mlc_plan *plan = &io->plan;
	bool write = plan->span.flags & MLC_WRITE;

	lockdep_assert_held(&io->shard->lock);
	if (unlikely(leader))
		mlc_plan_unpin(engine, &leader->plan);
	for (u32 i = 0; i < plan->span.blocks; i++) {
		struct mlc_outcome outcome;

		mlc_plan_access(engine, plan, i, &outcome);
		if (outcome.hit) {
			trace_mlcache_hit(io->dev, plan->span.first + i, write);
		} else {
			trace_mlcache_miss(io->dev, plan->span.first + i, write);
			note_miss(io, &outcome);
		}
	}
	if (plan->span.flags & MLC_DIRTIES)
		mlc_absorb_declined(io);
	if (unlikely(leader))
		repin(leader);
	mlc_plan_commit(engine, plan);
	/* A request that the origin may turn away is counted once it is known that it did not. */
	if (!(io->bio->bi_opf & REQ_NOWAIT))
		count_accesses(io);
}

void mlc_request_copy(const struct mlc_io *io)
{
	bool write = io->plan.span.flags & MLC_WRITE;
	struct bvec_iter iter = io->bio->bi_iter;
	const struct mlc_io *part;

	mlc_for_each_part(part, io) {
		for (u32 i = 0; i < part->plan.span.blocks; i++) {
			u8 asked = mlc_plan_asked(&part->plan, i);
			u32 offset = __ffs(asked) << SECTOR_SHIFT;
			u32 bytes = (fls(asked) << SECTOR_SHIFT) - offset;

			if (part->buffers[i])
				mlc_copy(io->bio, &iter, part->buffers[i]->data + offset, bytes,
					 write);
			else
				bio_advance_iter(io->bio, &iter, bytes);
		}
	}
}

static void count_request(const struct mlc_io *io)
{
	bool write = io->plan.span.flags & MLC_WRITE;
	const struct mlc_io *part;

	mlc_for_each_part(part, io) {
		if (io->bio->bi_opf & REQ_NOWAIT)
			count_accesses(part);
	}
	if (unlikely(io->status))
		mlc_count(io->dev, write ? MLC_STAT_WRITE_ERRORS : MLC_STAT_READ_ERRORS, 1);
	if (write)
		return;
	/* A read that is cut counts at its last part, and at each earlier one that waits. */
	if (io->last || io->plan.runs)
		mlc_count(io->dev, MLC_STAT_READ_REQUESTS, 1);
	if (io->plan.runs)
		mlc_count(io->dev, MLC_STAT_READ_WAITS, 1);
}

void mlc_request_end(struct mlc_io *io)
{
	if (io->status != BLK_STS_AGAIN)
		count_request(io);
	kfree(io->partner);
	io->bio->bi_status = io->status;
	bio_endio(io->bio);
}

static void init_request(struct mlc_device *dev, struct mlc_io *io, struct bio *bio, sector_t start,
			 u32 sectors)
{
	mlc_io_init(io, dev, bio_op(bio) == REQ_OP_READ ? &mlc_read_ops : &mlc_write_ops, bio);
	io->start = start;
	io->end = start + sectors;
	io->last = io->end == bio_end_sector(bio);
	/* A kernel thread that passes the bio on is not its submitter, and may well block. */
	if (bio->bi_opf & REQ_NOWAIT && !(current->flags & PF_KTHREAD))
		io->nowait = current;
}

/* Begins an I/O for the rest of the request, if memory and the range are there at once. */
static void add_partner(struct mlc_io *io, u32 flags)
{
	u32 sectors = bio_end_sector(io->bio) - io->end;
	struct mlc_device *dev = io->dev;
	struct mlc_io *partner;

	if (!mlc_plan_pairs(&io->plan, sectors, MLC_BLOCK_SHIFT))
		return;
	partner = kmalloc(sizeof(*partner), GFP_NOWAIT | __GFP_NOWARN | __GFP_NOMEMALLOC);
	if (!partner)
		return;
	mlc_span_init(&partner->plan.span, &dev->streams, io->end, sectors, MLC_BLOCK_SHIFT, flags);
	init_request(dev, partner, io->bio, io->end, sectors);
	partner->leader = io;
	partner->through = true;
	if (!mlc_io_try_begin(partner)) {
		/* The rest will come again, and has to find its stream. */
		mlc_stream_mark(&dev->streams, io->end, partner->plan.span.run << MLC_BLOCK_SHIFT);
		kfree(partner);
		return;
	}
	mlc_estimate_note(dev, &partner->plan.span);
	io->partner = partner;
	io->last = true;
	io->ahead = partner->ahead;
	io->joined = mlc_plan_join(&io->plan, &partner->plan);
}

/*
 * If a request with REQ_NOWAIT were cut, and a later part refused while an earlier one is at the
 * origin, the refusal would come too late (see mlc_io_answered()). So it is refused whole, as the
 * block layer does with one that it would have to split.
 */
static void cross_extents(struct mlc_io *io)
{
	u32 flags = io->plan.span.flags & ~(MLC_PARTIAL_HEAD | MLC_PARTIAL_TAIL);
	bool begun = mlc_io_try_begin(io);
	struct bio *bio = io->bio;

	if (begun)
		add_partner(io, flags);
	if (io->nowait && !begun) {
		bio_wouldblock_error(bio);
		return;
	}
	if (io->nowait && !io->last && io->plan.runs) {
		mlc_io_refuse(io);
		return;
	}

	if (!io->last)
		dm_accept_partial_bio(bio, io->end - io->start);
	mlc_record_bio(io->dev, bio);
	if (begun)
		mlc_io_proceed(io);
	else
		mlc_io_run(io);
}

void mlc_request(struct mlc_device *dev, struct mlc_io *io, struct bio *bio, u32 sectors)
{
	init_request(dev, io, bio, bio->bi_iter.bi_sector, sectors);
	if (unlikely(!io->last)) {
		cross_extents(io);
		return;
	}
	mlc_record_bio(dev, bio);
	mlc_io_run(io);
}
