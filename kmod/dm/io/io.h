/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An I/O carries out one plan of the engine: a read, a write, a writeback or a readahead, on
 * neighbouring blocks of one extent.
 *
 * It begins under the shard's lock, where it takes its range and makes its plan. It moves data
 * without the lock, and then takes the lock again to settle. An I/O never sleeps on another: if
 * its range is taken, a worker takes it up later.
 *
 * A request that crosses into a second extent may get a second I/O, its partner. The first does
 * all but the planning for both, so that the origin gets one request.
 */
#ifndef MLC_DM_IO_IO_H
#define MLC_DM_IO_IO_H

#include <linux/bio.h>

#include "dm/device.h"
#include "engine/plan.h"

struct mlc_io;

struct mlc_io_ops {
	/* Under the shard's lock, each time that the I/O tries to begin. It sets io->range. */
	void (*aim)(struct mlc_io *io);

	/* Under the same hold of the lock, with the range taken. It commits io->plan. */
	void (*plan)(struct mlc_io *io);

	/* Starts moving the data. Returns false if the origin has yet to answer. */
	bool (*issue)(struct mlc_io *io);

	/* Optional. The answer is in io->status. Returns false if it has asked the origin again. */
	bool (*deliver)(struct mlc_io *io);

	/* Under the shard's lock, for the I/O and then for its partner. */
	void (*settle)(struct mlc_io *io, bool failed);

	void (*end)(struct mlc_io *io);
};

struct mlc_io {
	const struct mlc_io_ops *ops;
	struct mlc_device *dev;
	struct mlc_shard *shard;
	struct bio *bio; /* the request, or the one that a readahead is for; NULL for writeback */
	struct mlc_io *partner;
	struct mlc_io *leader; /* the I/O whose partner this is */
	const struct task_struct *nowait; /* the submitter, if it must not block */
	struct mlc_range range;
	sector_t start; /* of the request's sectors in this extent */
	sector_t end;
	u32 generation; /* the shard's, when the plan's slots were found */
	u32 ahead; /* blocks to read ahead of it */
	u8 owner; /* of which it is a user */

	blk_status_t status;
	bool last; /* it and its partner reach the end of the request */
	bool joined; /* its last run and its partner's first are one */
	bool through; /* a write that may not stay in the cache */
	bool overwrites_dirty; /* a write that goes through, to sectors that are dirty */
	bool throttled; /* a write that goes through because too much is dirty */

	atomic_t pending; /* bios at the origin, plus one while they are being sent */
	struct work_struct work;
	struct mlc_plan plan;

	/* Those of the plan's slots. Unlike slots, they stay the same through a migration. */
	struct mlc_buffer *buffers[MLC_EXTENT_BLOCKS];
};

#define mlc_for_each_part(part, io) for (part = (io); part; part = part->partner)

/* Sets all but the plan, whose span must be set already. */
void mlc_io_init(struct mlc_io *io, struct mlc_device *dev, const struct mlc_io_ops *ops,
		 struct bio *bio);

/* Takes the range and plans, if that can be done at once. */
bool mlc_io_try_begin(struct mlc_io *io);

/* Takes an I/O that has begun as far as it can go now. It may have ended on return. */
void mlc_io_proceed(struct mlc_io *io);

/* Ends an I/O that has begun with BLK_STS_AGAIN, without moving any data. */
void mlc_io_refuse(struct mlc_io *io);

/* Begins an I/O, now or later, and proceeds with it. */
void mlc_io_run(struct mlc_io *io);

/* For the last of the origin's answers, in any context. */
void mlc_io_answered(struct mlc_io *io);

/* The I/O holds its range and has its slots. This notes their buffers. Needs the shard's lock. */
void mlc_io_enter(struct mlc_io *io);

/* Takes the shard's lock for settling, and brings the plan's slots up to date. It may sleep. */
void mlc_io_lock(struct mlc_io *io) __acquires(&io->shard->lock);

/* Frees the range. Needs the shard's lock. */
void mlc_io_leave(struct mlc_io *io);

/* Only writeback may use the @reserve. Returns NULL rather than wait. */
struct mlc_io *mlc_io_alloc(struct mlc_device *dev, bool reserve);
void mlc_io_free(struct mlc_device *dev, struct mlc_io *io);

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

#endif
