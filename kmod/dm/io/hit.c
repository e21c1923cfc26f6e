// SPDX-License-Identifier: GPL-2.0
/*
 * Most requests to a warm cache are for whole pages that are all resident, and either valid and to
 * be read, or dirty and to be written again. Nothing changes until it is known that this holds.
 *
 * A short hit is copied under the shard's lock, so it takes that once and needs no range and no
 * pins. A long one is an I/O without the planning.
 */
#include "dm/io/hit.h"
#include "dm/trace.h"

/* This is a database's page. Longer copies would keep the shard's other requests waiting. */
#define SHORT_HIT_BLOCKS 4U

static __always_inline bool find_all(const struct mlc_shard *shard, const struct mlc_span *span,
				     u32 *slots, bool write)
{
	const struct mlc_cache *cache = mlc_cache_of(shard);

	for (u32 i = 0; i < span->blocks; i++) {
		u32 slot = mlc_cache_find(cache, span->first + i);

		if (!mlc_slot_resident(cache, slot) ||
		    (write ? mlc_page_of(shard, slot)->dirty : mlc_slot_valid(cache, slot)) !=
			    U8_MAX)
			return false;
		slots[i] = slot;
	}
	return true;
}

static __always_inline enum mlc_range_kind kind_of(bool write)
{
	return write ? MLC_RANGE_WRITE : MLC_RANGE_SHARED;
}

/* If it is a hit that can be served now, finds the slots and tells the policy. */
static __always_inline bool accept(struct mlc_device *dev, struct mlc_shard *shard,
				   const struct mlc_span *span, u32 *slots, bool write)
{
	struct mlc_access access = mlc_access_of(span, 0);

	lockdep_assert_held(&shard->lock);
	if (shard->frozen || (write && !mlc_writes_stay(dev)) ||
	    !find_all(shard, span, slots, write) ||
	    !mlc_range_free(&shard->ranges, span->first << MLC_BLOCK_SHIFT,
			    (span->first + span->blocks) << MLC_BLOCK_SHIFT, kind_of(write)))
		return false;

	if (write)
		access.flags |= MLC_DIRTIES;
	for (u32 i = 0; i < span->blocks; i++, access.offset++, access.block++) {
		trace_mlcache_hit(dev, access.block, write);
		mlc_cache_hit(mlc_cache_of(shard), slots[i], &access);
	}
	return true;
}

/* The range and the pins stand in for the lock meanwhile. */
static noinline void copy_unlocked(struct mlc_shard *shard, struct mlc_io *io,
				   const struct bio *bio, bool write) __must_hold(&shard->lock)
{
	const struct mlc_span *span = &io->plan.span;
	struct bvec_iter iter = bio->bi_iter;

	io->shard = shard;
	io->range.state = MLC_RANGE_IDLE;
	mlc_range_set(&io->range, span->first << MLC_BLOCK_SHIFT,
		      (span->first + span->blocks) << MLC_BLOCK_SHIFT, kind_of(write));
	mlc_range_take(&shard->ranges, &io->range);
	for (u32 i = 0; i < span->blocks; i++)
		mlc_cache_pin(mlc_cache_of(shard), io->plan.slots[i]);
	mlc_io_enter(io);
	spin_unlock(&shard->lock);

	for (u32 i = 0; i < span->blocks; i++)
		mlc_copy(bio, &iter, io->buffers[i]->data, MLC_BLOCK_BYTES, write);

	mlc_io_lock(io);
	for (u32 i = 0; i < span->blocks; i++)
		mlc_cache_unpin(mlc_cache_of(shard), io->plan.slots[i]);
	mlc_io_leave(io);
}

static __always_inline bool hit(struct mlc_device *dev, struct mlc_io *io, struct bio *bio,
				bool write)
{
	const struct mlc_span span = io->plan.span;
	struct mlc_shard *shard = mlc_shard_for(dev, span.first);
	struct bvec_iter iter = bio->bi_iter;
	u32 *slots = io->plan.slots;

	if (span.flags & (MLC_PARTIAL_HEAD | MLC_PARTIAL_TAIL))
		return false;
	spin_lock(&shard->lock);
	if (!accept(dev, shard, &span, slots, write)) {
		spin_unlock(&shard->lock);
		return false;
	}
	if (span.blocks > SHORT_HIT_BLOCKS)
		copy_unlocked(shard, io, bio, write);
	else
		for (u32 i = 0; i < span.blocks; i++)
			mlc_copy(bio, &iter, mlc_page_of(shard, slots[i])->buffer->data,
				 MLC_BLOCK_BYTES, write);
	spin_unlock(&shard->lock);

	mlc_count(dev, write ? MLC_STAT_WRITE_HITS : MLC_STAT_READ_HITS, span.blocks);
	return true;
}

bool mlc_read_hit(struct mlc_device *dev, struct mlc_io *io, struct bio *bio)
{
	return hit(dev, io, bio, false);
}

bool mlc_write_hit(struct mlc_device *dev, struct mlc_io *io, struct bio *bio)
{
	return !(bio->bi_opf & REQ_FUA) &&
	       !mlc_bypasses(&io->plan.span, mlc_limit_blocks(dev, MLC_BYPASS_KB)) &&
	       hit(dev, io, bio, true);
}
