/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Finds sequential streams among interleaved requests.
 *
 * Each request leaves a note under the sector at which it ends, and the next
 * request of its stream finds it there. Notes are single words, so callers
 * need no lock: a race or a collision only restarts the count of one run.
 */
#ifndef MLC_ENGINE_STREAM_H
#define MLC_ENGINE_STREAM_H

#include <linux/math64.h>

#include "core/access.h"
#include "lib/hash.h"

#define MLC_STREAM_NOTES 1024U

/* A note is the low 40 bits of the end sector above 24 bits of run, in sectors. */
#define MLC_STREAM_RUN_BITS 24
#define MLC_STREAM_RUN_MAX ((1U << MLC_STREAM_RUN_BITS) - 1)

struct mlc_streams {
	u64 notes[MLC_STREAM_NOTES];
};

static inline u64 *mlc_stream_place(struct mlc_streams *streams, u64 sector)
{
	return &streams->notes[mlc_hash_scale(mlc_hash(sector), MLC_STREAM_NOTES)];
}

/* Notes that a stream of @run sectors has reached @end. */
static inline void mlc_stream_mark(struct mlc_streams *streams, u64 end, u64 run)
{
	WRITE_ONCE(*mlc_stream_place(streams, end),
		   end << MLC_STREAM_RUN_BITS | min_t(u64, run, MLC_STREAM_RUN_MAX));
}

/* Notes a request, and returns how many sectors of its stream came before it. */
static inline u32 mlc_stream_note(struct mlc_streams *streams, u64 sector, u32 sectors)
{
	u64 *found = mlc_stream_place(streams, sector);
	u64 run = READ_ONCE(*found) ^ (sector << MLC_STREAM_RUN_BITS);

	/* A note serves once, or random I/O to a small area would add up to runs. */
	if (run > MLC_STREAM_RUN_MAX)
		run = 0;
	else
		WRITE_ONCE(*found, 0);
	mlc_stream_mark(streams, sector + sectors, run + sectors);
	return (u32)run;
}

/*
 * Describes the first part of a request: as much as lies in one extent. A block is 1 << @shift
 * sectors. Returns the number of sectors described. The span belongs to no stream.
 */
static inline u32 mlc_span_cut(struct mlc_span *span, u64 sector, u32 sectors, u32 shift, u32 flags)
{
	u64 extent = (u64)MLC_EXTENT_BLOCKS << shift;
	u64 inside = (1ULL << shift) - 1;

	sectors = (u32)min_t(u64, sectors, extent - (sector & (extent - 1)));
	span->first = sector >> shift;
	span->blocks = (u32)(((sector + sectors - 1) >> shift) - span->first) + 1;
	span->run = 0;
	span->flags = flags;
	if (sector & inside)
		span->flags |= MLC_PARTIAL_HEAD;
	if ((sector + sectors) & inside)
		span->flags |= MLC_PARTIAL_TAIL;
	return sectors;
}

/* Does the same, and follows the span's stream. */
static inline u32 mlc_span_init(struct mlc_span *span, struct mlc_streams *streams, u64 sector,
				u32 sectors, u32 shift, u32 flags)
{
	sectors = mlc_span_cut(span, sector, sectors, shift, flags);
	span->run = mlc_stream_note(streams, sector, sectors) >> shift;
	return sectors;
}

/*
 * The shard of a block. Each group of @shards extents is dealt round the
 * shards from a hashed start, which spreads both long ranges and strides.
 */
static inline u32 mlc_shard_of(u64 block, u32 shards)
{
	u64 group;
	u32 shard;

	if (shards == 1)
		return 0;
	group = div_u64_rem(block >> MLC_EXTENT_SHIFT, shards, &shard);
	shard += mlc_hash_scale(mlc_hash(group), shards);
	return shard < shards ? shard : shard - shards;
}

#endif
