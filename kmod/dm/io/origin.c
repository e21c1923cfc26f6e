// SPDX-License-Identifier: GPL-2.0
#include <linux/uio.h>

#include "dm/compat.h"
#include "dm/io/origin.h"

/* What the origin is told of a request. It is never polled. */
#define INHERITED_FLAGS                                                                      \
	(REQ_SYNC | REQ_META | REQ_PRIO | REQ_IDLE | REQ_FUA | REQ_RAHEAD | REQ_BACKGROUND | \
	 REQ_SWAP | REQ_FAILFAST_MASK)

/* What the origin's bios can count on when there is no free memory. */
#define RESERVED_BIOS 16

struct timed_bio {
	struct mlc_ticket ticket;
	struct bio bio;
};

/* A place in the request's data. The iterator's own sector drifts if segments end inside one. */
struct cursor {
	struct bvec_iter iter;
	sector_t sector;
};

struct batch {
	struct mlc_io *io;
	blk_opf_t opf;
	struct bio *bio; /* being filled */
	u32 vecs; /* that the rest of this run needs */
	struct cursor cursor;
};

/* Neighbouring sectors of one block that all lie in its buffer, or all in the request. */
struct piece {
	sector_t sector;
	u32 sectors;
	char *data; /* NULL for the request */
};

int mlc_origin_init_bios(struct bio_set *bios)
{
	/* Bios submitted from within map() wait on its task until it returns, hence the rescuer. */
	return bioset_init(bios, RESERVED_BIOS, offsetof(struct timed_bio, bio),
			   BIOSET_NEED_BVECS | BIOSET_NEED_RESCUER);
}

static void origin_endio(struct bio *bio)
{
	struct timed_bio *timed = container_of(bio, struct timed_bio, bio);
	struct mlc_io *io = bio->bi_private;

	mlc_meter_answered(&io->dev->meter, &timed->ticket, bio->bi_status != BLK_STS_OK);
	if (unlikely(bio->bi_status))
		WRITE_ONCE(io->status, bio->bi_status);
	if (bio->bi_pool) {
		bio_put(bio);
	} else {
		bio_uninit(bio);
		kfree(timed);
	}
	if (mlc_origin_let_go(io))
		mlc_io_answered(io);
}

static void submit(struct batch *batch)
{
	struct bio *bio = batch->bio;
	struct mlc_io *io = batch->io;
	struct mlc_ticket *ticket;

	if (!bio)
		return;
	ticket = &container_of(bio, struct timed_bio, bio)->ticket;
	ticket->sectors = bio_sectors(bio);
	ticket->write = op_is_write(batch->opf);
	/* A throttled write gains from writeback, which makes room for the next. */
	ticket->urgent = io->bio && !io->throttled;
	mlc_meter_sent(&io->dev->meter, ticket, bio->bi_iter.bi_sector);
	mlc_count(io->dev, ticket->write ? MLC_STAT_ORIGIN_WRITES : MLC_STAT_ORIGIN_READS, 1);

	batch->bio = NULL;
	atomic_inc(&io->pending);
	if (io->bio) {
		bio->bi_ioprio = io->bio->bi_ioprio;
		mlc_set_write_hint(bio, mlc_write_hint(io->bio));
		/* This charges it to the request's cgroup. */
		dm_submit_bio_remap(io->bio, bio);
	} else {
		mlc_owner_mark(&io->dev->owners, io->owner, bio);
		submit_bio_noacct(bio);
	}
}

/* A megabyte that is not aligned has more segments than a bio set offers. */
static struct bio *alloc_long_bio(const struct batch *batch)
{
	u32 vecs = min_t(u32, batch->vecs, UIO_MAXIOV);
	struct timed_bio *timed = kmalloc(sizeof(*timed) + vecs * sizeof(struct bio_vec),
					  GFP_NOWAIT | __GFP_NOWARN | __GFP_NOMEMALLOC);

	if (!timed)
		return NULL;
	bio_init(&timed->bio, batch->io->dev->origin->bdev, (void *)(timed + 1), vecs, batch->opf);
	return &timed->bio;
}

/* Makes batch->bio one with room for @vecs more at @sector. It fails only if it may not wait. */
static bool make_room(struct batch *batch, sector_t sector, u32 vecs)
{
	struct mlc_device *dev = batch->io->dev;
	struct bio *bio = batch->bio;

	if (bio && bio->bi_vcnt + vecs <= bio->bi_max_vecs)
		return true;
	submit(batch);

	bio = batch->vecs > BIO_MAX_VECS ? alloc_long_bio(batch) : NULL;
	if (!bio)
		bio = bio_alloc_bioset(
			dev->origin->bdev, bio_max_segs(batch->vecs), batch->opf,
			batch->opf & REQ_NOWAIT ? GFP_NOWAIT | __GFP_NOWARN : GFP_NOIO, &dev->bios);
	if (!bio)
		return false;
	bio->bi_iter.bi_sector = sector;
	bio->bi_end_io = origin_endio;
	bio->bi_private = batch->io;
	batch->bio = bio;
	return true;
}

/* Takes the first piece off @run. */
static struct piece take_piece(const struct mlc_io *part, struct mlc_run *run)
{
	u32 offset = run->start >> MLC_BLOCK_SHIFT, from = run->start % MLC_BLOCK_SECTORS;
	unsigned long cached = part->plan.cached[offset] >> from;
	struct piece piece = { .sector = (part->plan.span.first << MLC_BLOCK_SHIFT) + run->start };

	if (cached & 1) {
		piece.data = part->buffers[offset]->data + (from << SECTOR_SHIFT);
		piece.sectors = ffz(cached);
	} else {
		piece.sectors = __ffs(cached | BIT(MLC_BLOCK_SECTORS - from));
	}
	piece.sectors = min(piece.sectors, run->end - run->start);
	run->start += piece.sectors;
	return piece;
}

/* Moves the cursor on to a piece of the request, and returns an iterator over just that. */
static struct bvec_iter seek(const struct bio *request, struct cursor *cursor,
			     const struct piece *piece)
{
	struct bvec_iter data;

	bio_advance_iter(request, &cursor->iter, (piece->sector - cursor->sector) << SECTOR_SHIFT);
	cursor->sector = piece->sector;
	data = cursor->iter;
	data.bi_size = piece->sectors << SECTOR_SHIFT;
	return data;
}

static u32 count_segments(struct bio *request, struct bvec_iter data)
{
	struct bvec_iter at;
	struct bio_vec vec;
	u32 vecs = 0;

	__bio_for_each_segment(vec, request, at, data)
		vecs++;
	return vecs;
}

static u32 count_vecs(const struct mlc_io *part, struct mlc_run run, struct cursor cursor)
{
	u32 vecs = 0;

	while (run.start < run.end) {
		struct piece piece = take_piece(part, &run);

		vecs += piece.data ? 1 :
				     count_segments(part->bio, seek(part->bio, &cursor, &piece));
	}
	return vecs;
}

static void add_page(struct batch *batch, struct page *page, u32 bytes, u32 offset)
{
	batch->vecs--;
	if (WARN_ON_ONCE(bio_add_page(batch->bio, page, bytes, offset) != bytes))
		WRITE_ONCE(batch->io->status, BLK_STS_IOERR);
}

/* A bio has to end between two of the origin's blocks, so a piece goes into one bio whole. */
static bool add_piece(struct batch *batch, const struct piece *piece)
{
	struct bio *request = batch->io->bio;
	struct bvec_iter data, at;
	struct bio_vec vec;

	if (piece->data) {
		if (!make_room(batch, piece->sector, 1))
			return false;
		add_page(batch, virt_to_page(piece->data), piece->sectors << SECTOR_SHIFT,
			 offset_in_page(piece->data));
		return true;
	}
	data = seek(request, &batch->cursor, piece);
	if (!make_room(batch, piece->sector, count_segments(request, data)))
		return false;
	__bio_for_each_segment(vec, request, at, data)
		add_page(batch, vec.bv_page, vec.bv_len, vec.bv_offset);
	return true;
}

/* Returns false if there was no memory. A run that goes on in the partner is not submitted yet. */
static bool send_part(struct batch *batch, const struct mlc_io *part)
{
	struct mlc_run run = {}, first = {};

	mlc_count(part->dev,
		  op_is_write(batch->opf) ? MLC_STAT_ORIGIN_WRITE_PAGES :
					    MLC_STAT_ORIGIN_READ_PAGES,
		  part->plan.origin_blocks);
	while (mlc_plan_next_run(&part->plan, &run)) {
		batch->vecs = count_vecs(part, run, batch->cursor);
		if (part->joined && mlc_plan_next_run(&part->partner->plan, &first))
			batch->vecs += count_vecs(part->partner, first, batch->cursor);
		while (run.start < run.end) {
			struct piece piece = take_piece(part, &run);

			if (!add_piece(batch, &piece))
				return false;
		}
		if (!part->joined)
			submit(batch);
	}
	return true;
}

void mlc_origin_send(struct mlc_io *io, blk_opf_t opf)
{
	struct batch batch = { .io = io, .opf = opf };
	const struct mlc_io *part;

	atomic_set(&io->pending, 1);
	if (!io->plan.runs && !io->partner)
		return;
	if (io->bio) {
		batch.opf |= io->bio->bi_opf & INHERITED_FLAGS;
		batch.cursor = (struct cursor){ io->bio->bi_iter, io->bio->bi_iter.bi_sector };
	}
	if (io->nowait)
		batch.opf |= REQ_NOWAIT;
	mlc_for_each_part(part, io) {
		if (!send_part(&batch, part)) {
			WRITE_ONCE(io->status, BLK_STS_AGAIN);
			return;
		}
	}
}
