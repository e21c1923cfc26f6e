// SPDX-License-Identifier: GPL-2.0
#include "dm/io/origin.h"

/* What the origin is told of a request. It is never polled, and may always wait. */
#define INHERITED_FLAGS                                                                      \
	(REQ_SYNC | REQ_META | REQ_PRIO | REQ_IDLE | REQ_FUA | REQ_RAHEAD | REQ_BACKGROUND | \
	 REQ_SWAP | REQ_FAILFAST_MASK)

static void origin_endio(struct bio *bio)
{
	struct mlc_io *io = bio->bi_private;

	if (unlikely(bio->bi_status))
		WRITE_ONCE(io->status, bio->bi_status);
	bio_put(bio);
	if (atomic_dec_and_test(&io->pending))
		mlc_io_answered(io);
}

void mlc_batch_begin(struct mlc_batch *batch, struct mlc_io *io, blk_opf_t opf)
{
	*batch = (struct mlc_batch){ .io = io, .opf = opf };
	if (io->bio)
		batch->opf |= io->bio->bi_opf & INHERITED_FLAGS;
	atomic_set(&io->pending, 1);
}

void mlc_batch_submit(struct mlc_batch *batch)
{
	struct mlc_io *io = batch->io;

	if (!batch->bio)
		return;
	mlc_count(io->dev, op_is_write(batch->opf) ? MLC_STAT_ORIGIN_WRITES : MLC_STAT_ORIGIN_READS,
		  1);
	atomic_inc(&io->pending);
	submit_bio_noacct(batch->bio);
	batch->bio = NULL;
}

/* Leaves batch->bio ending at @sector, with room for @vecs more. */
static void make_room(struct mlc_batch *batch, u32 offset, sector_t sector, u32 vecs)
{
	struct mlc_io *io = batch->io;
	struct bio *bio = batch->bio;

	if (bio && bio_end_sector(bio) == sector && bio->bi_vcnt + vecs <= bio->bi_max_vecs)
		return;
	mlc_batch_submit(batch);

	/* A request's own data may cross a page boundary in each block. */
	vecs = bio_max_segs(vecs + 2 * (io->to - offset - 1));
	bio = bio_alloc_bioset(io->dev->origin->bdev, vecs, batch->opf, GFP_NOIO, &io->dev->bios);
	bio->bi_iter.bi_sector = sector;
	bio->bi_end_io = origin_endio;
	bio->bi_private = io;
	if (io->bio)
		bio->bi_ioprio = io->bio->bi_ioprio;
	batch->bio = bio;
}

static void add_page(struct mlc_batch *batch, struct page *page, u32 bytes, u32 offset)
{
	if (WARN_ON_ONCE(bio_add_page(batch->bio, page, bytes, offset) != bytes))
		WRITE_ONCE(batch->io->status, BLK_STS_IOERR);
}

void mlc_batch_add_cached(struct mlc_batch *batch, u32 offset, u8 sectors)
{
	sector_t base = (batch->io->span.first + offset) << MLC_BLOCK_SHIFT;
	struct page *page = mlc_io_page(batch->io, offset)->page;
	unsigned long left = sectors;

	while (left) {
		u32 from = __ffs(left);
		u32 count = ffz(left >> from);

		make_room(batch, offset, base + from, 1);
		add_page(batch, page, count << SECTOR_SHIFT, from << SECTOR_SHIFT);
		left &= ~0UL << (from + count);
	}
}

void mlc_batch_add_uncached(struct mlc_batch *batch, u32 offset, struct bvec_iter *iter)
{
	/* Not the iterator's sector, which drifts over segments that end inside one. */
	sector_t base = (batch->io->span.first + offset) << MLC_BLOCK_SHIFT;
	struct mlc_part part = mlc_io_part(batch->io, offset);
	struct bio *request = batch->io->bio;
	struct bvec_iter data = *iter, at;
	struct bio_vec vec;
	u32 vecs = 0;

	/* A bio has to end between two of the origin's blocks, so ours goes into one. */
	data.bi_size = part.bytes;
	__bio_for_each_segment(vec, request, at, data)
		vecs++;
	make_room(batch, offset, base + (part.offset >> SECTOR_SHIFT), vecs);
	__bio_for_each_segment(vec, request, at, data)
		add_page(batch, vec.bv_page, vec.bv_len, vec.bv_offset);
	bio_advance_iter(request, iter, part.bytes);
}

bool mlc_batch_end(struct mlc_batch *batch)
{
	mlc_batch_submit(batch);
	return atomic_dec_and_test(&batch->io->pending);
}
