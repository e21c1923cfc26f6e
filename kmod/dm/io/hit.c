// SPDX-License-Identifier: GPL-2.0
/*
 * What most requests to a warm cache are: whole pages that are all resident,
 * and either valid and to be read, or dirty and to be written again. Nothing
 * changes until it is known that this holds.
 *
 * A short hit is copied under the shard's lock, so it takes that once and needs
 * no range and no pins. A long one is a round, without the planning.
 */
#include "dm/io/plan.h"
#include "dm/trace.h"

/* A database's page. Longer copies would keep the shard's other requests waiting. */
#define SHORT_HIT_BLOCKS 4U

static __always_inline bool find_all(const struct mlc_shard *shard, const struct mlc_span *span,
				     u32 *slots, bool write)
{
	const struct mlc_cache *cache = shard->store.cache;

	for (u32 i = 0; i < span->blocks; i++) {
		u32 slot = mlc_cache_find(cache, span->first + i);
		const struct mlc_page *page = mlc_page_of(shard, slot);

		if (!mlc_slot_resident(cache, slot) ||
		    (write ? page->dirty : page->valid) != U8_MAX)
			return false;
		slots[i] = slot;
	}
	return true;
}

/* If it is a hit that can be served now, finds the slots and tells the policy. */
static __always_inline bool accept(struct mlc_device *dev, struct mlc_shard *shard,
				   const struct mlc_span *span, u32 *slots, bool write)
{
	struct mlc_access access = mlc_access_of(span, 0);

	lockdep_assert_held(&shard->lock);
	if (shard->frozen || (write && !mlc_writes_stay(dev)) ||
	    !mlc_range_free(&shard->ranges, span->first, span->first + span->blocks, write) ||
	    !find_all(shard, span, slots, write))
		return false;

	if (write)
		access.flags |= MLC_DIRTIES;
	for (u32 i = 0; i < span->blocks; i++, access.offset++, access.block++) {
		trace_mlcache_hit(dev, access.block, write);
		mlc_cache_hit(shard->store.cache, slots[i], &access);
	}
	return true;
}

static __always_inline void copy_all(const struct mlc_shard *shard, const u32 *slots, u32 blocks,
				     const struct bio *bio, bool write)
{
	struct bvec_iter iter = bio->bi_iter;

	for (u32 i = 0; i < blocks; i++)
		mlc_copy(bio, &iter, page_address(mlc_page_of(shard, slots[i])->page),
			 MLC_BLOCK_BYTES, write);
}

/* The range and the pins stand in for the lock meanwhile. */
static noinline void copy_unlocked(struct mlc_shard *shard, struct mlc_io *io,
				   const struct bio *bio, bool write) __must_hold(&shard->lock)
{
	struct mlc_cache *cache = shard->store.cache;
	u32 blocks = io->span.blocks;

	mlc_range_take(&shard->ranges, &io->range, io->span.first, io->span.first + blocks, write);
	for (u32 i = 0; i < blocks; i++)
		mlc_cache_pin(cache, io->slots[i]);
	WRITE_ONCE(shard->active, shard->active + 1);
	spin_unlock(&shard->lock);

	copy_all(shard, io->slots, blocks, bio, write);

	spin_lock(&shard->lock);
	for (u32 i = 0; i < blocks; i++)
		mlc_cache_unpin(cache, io->slots[i]);
	mlc_io_leave_shard(io, shard);
}

static __always_inline bool hit(struct mlc_device *dev, struct mlc_io *io, struct bio *bio,
				bool write)
{
	const struct mlc_span span = io->span;
	struct mlc_shard *shard = mlc_shard_for(dev, span.first);

	if (span.flags & (MLC_PARTIAL_HEAD | MLC_PARTIAL_TAIL))
		return false;
	spin_lock(&shard->lock);
	if (!accept(dev, shard, &span, io->slots, write)) {
		spin_unlock(&shard->lock);
		return false;
	}
	if (span.blocks <= SHORT_HIT_BLOCKS)
		copy_all(shard, io->slots, span.blocks, bio, write);
	else
		copy_unlocked(shard, io, bio, write);
	spin_unlock(&shard->lock);

	mlc_count(dev, write ? MLC_STAT_WRITE_HITS : MLC_STAT_READ_HITS, span.blocks);
	bio_endio(bio);
	return true;
}

bool mlc_read_hit(struct mlc_device *dev, struct mlc_io *io, struct bio *bio)
{
	return hit(dev, io, bio, false);
}

bool mlc_write_hit(struct mlc_device *dev, struct mlc_io *io, struct bio *bio)
{
	return !(bio->bi_opf & REQ_FUA) && !mlc_bypasses(dev, &io->span) && hit(dev, io, bio, true);
}
