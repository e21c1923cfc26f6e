/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An I/O: work on neighbouring blocks of one extent, be it a read, a write, a
 * writeback, a readahead or an invalidation.
 *
 * It proceeds in rounds, nearly always one. A round takes the range lock, plans
 * under the shard's lock, moves data without it, and settles under it again.
 * Slot numbers are good for one round. An I/O never sleeps on another: if its
 * range is taken, or it has to wait for writeback, a worker takes it up later.
 */
#ifndef MLC_DM_IO_IO_H
#define MLC_DM_IO_IO_H

#include <linux/bio.h>

#include "dm/device.h"

struct mlc_io;

struct mlc_io_ops {
	bool exclusive;

	/* Locked. Sets io->to and the slots. Leaving io->to at io->from stalls the I/O. */
	void (*plan)(struct mlc_io *io);

	/* Optional. Returns false if the origin has yet to answer. */
	bool (*issue)(struct mlc_io *io);

	/* Optional. The origin has answered, in io->status. */
	void (*deliver)(struct mlc_io *io);

	/* Optional. Locked. It may move io->to back, to have blocks done again. */
	void (*settle)(struct mlc_io *io);

	/* All blocks are done, or one has failed. */
	void (*end)(struct mlc_io *io);
};

struct mlc_io {
	const struct mlc_io_ops *ops;
	struct mlc_device *dev;
	struct mlc_shard *shard;
	struct bio *bio; /* NULL for the cache's own I/O */
	struct mlc_span span;
	struct mlc_range range; /* its link also serves the shard's list of stalled I/Os */

	/* Offsets in the span. */
	u16 from; /* this round */
	u16 to;
	u16 counted; /* the policy has seen the blocks before this */

	blk_status_t status;
	bool throttled; /* it stalled at the dirty limit */
	bool resumed; /* after a stall, so it is ahead of those that are stalled now */
	bool needs_origin; /* in this round */
	bool used_staged;
	bool exact; /* a read fills only the sectors that it was asked for */

	atomic_t pending; /* bios at the origin, plus one while they are being sent */
	struct work_struct work;
	u32 slots[MLC_EXTENT_BLOCKS]; /* by offset; MLC_NONE for a block that is not cached */
};

/* The sectors that a request has in one block. */
struct mlc_part {
	u32 offset; /* bytes */
	u32 bytes;
	u8 mask;
};

/* Sets all but the span, which must be set already. */
static inline void mlc_io_init(struct mlc_io *io, struct mlc_device *dev,
			       const struct mlc_io_ops *ops, struct bio *bio)
{
	io->ops = ops;
	io->dev = dev;
	io->shard = mlc_shard_for(dev, io->span.first);
	io->bio = bio;
	io->range.state = MLC_RANGE_IDLE;
	io->from = 0;
	io->to = 0;
	io->counted = 0;
	io->status = BLK_STS_OK;
	io->throttled = false;
	io->resumed = false;
	io->needs_origin = false;
	io->used_staged = false;
	io->exact = false;
}

/* Takes the I/O as far as it can go now. It may have ended on return. */
void mlc_io_run(struct mlc_io *io);
void mlc_io_wake(struct mlc_range *range);

/* For the last of the origin's answers, in any context. */
void mlc_io_answered(struct mlc_io *io);

/* The cache's own I/Os. Only writeback may use the @reserve. Returns NULL rather than wait. */
struct mlc_io *mlc_io_alloc(struct mlc_device *dev, bool reserve);
void mlc_io_free(struct mlc_device *dev, struct mlc_io *io);

/* The part of sectors @start to @end that lies in @block, which they must touch. */
static inline struct mlc_part mlc_part_of(u64 block, sector_t start, sector_t end)
{
	sector_t base = block << MLC_BLOCK_SHIFT;
	u32 from = start > base ? start - base : 0;
	u32 to = min_t(sector_t, end - base, MLC_BLOCK_SECTORS);

	return (struct mlc_part){
		.offset = from << SECTOR_SHIFT,
		.bytes = (to - from) << SECTOR_SHIFT,
		.mask = (1U << to) - (1U << from),
	};
}

static inline struct mlc_part mlc_io_part(const struct mlc_io *io, u32 offset)
{
	return mlc_part_of(io->span.first + offset, io->bio->bi_iter.bi_sector,
			   bio_end_sector(io->bio));
}

/* Where this round starts in the bio. */
static inline struct bvec_iter mlc_io_iter(const struct mlc_io *io)
{
	struct bvec_iter iter = io->bio->bi_iter;

	if (unlikely(io->from))
		bio_advance_iter(io->bio, &iter,
				 io->from * MLC_BLOCK_BYTES - mlc_io_part(io, 0).offset);
	return iter;
}

static inline struct mlc_page *mlc_io_page(const struct mlc_io *io, u32 offset)
{
	return mlc_page_of(io->shard, io->slots[offset]);
}

/* Copies between the bio, at @iter, and the cache's @data, the way the bio goes. */
static __always_inline void mlc_copy(const struct bio *bio, struct bvec_iter *iter, char *data,
				     u32 bytes, bool write)
{
	do {
		struct bio_vec vec = bio_iter_iovec(bio, *iter);

		vec.bv_len = min(vec.bv_len, bytes);
		if (write)
			memcpy_from_bvec(data, &vec);
		else
			memcpy_to_bvec(&vec, data);
		bio_advance_iter_single(bio, iter, vec.bv_len);
		data += vec.bv_len;
		bytes -= vec.bv_len;
	} while (bytes);
}

static inline void mlc_io_copy(const struct mlc_io *io, struct bvec_iter *iter,
			       const struct mlc_page *page, struct mlc_part part, bool write)
{
	mlc_copy(io->bio, iter, page_address(page->page) + part.offset, part.bytes, write);
}

/* The last step of a round. Needs the shard's lock. */
static inline void mlc_io_leave_shard(struct mlc_io *io, struct mlc_shard *shard)
{
	mlc_range_unlock(&shard->ranges, &io->range, mlc_io_wake);
	WRITE_ONCE(shard->active, shard->active - 1);
	if (unlikely(shard->frozen || !list_empty(&shard->stalled)))
		mlc_shard_wake(shard);
}

/* Given an I/O with only its span set, these end the bio if it is a plain hit. */
bool mlc_read_hit(struct mlc_device *dev, struct mlc_io *io, struct bio *bio);
bool mlc_write_hit(struct mlc_device *dev, struct mlc_io *io, struct bio *bio);

/* These take over any read or write. */
void mlc_read(struct mlc_device *dev, struct mlc_io *io, struct bio *bio);
void mlc_write(struct mlc_device *dev, struct mlc_io *io, struct bio *bio);

#endif
