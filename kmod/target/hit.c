// SPDX-License-Identifier: GPL-2.0
/*
 * The short way through a round, for what most requests to a warm cache are:
 * whole pages that are all resident, and either valid and to be read, or dirty
 * and to be written again. It changes nothing until it knows that this holds.
 */
#include "target/plan.h"
#include "target/trace.h"

static __always_inline bool find_all(struct mlc_io *io, struct mlc_shard *shard, bool write)
{
	const struct mlc_cache *cache = shard->store.cache;

	for (u32 i = 0; i < io->span.blocks; i++) {
		u32 slot = mlc_cache_find(cache, io->span.first + i);
		const struct mlc_page *page = mlc_page_of(shard, slot);

		if (!mlc_slot_resident(cache, slot) ||
		    (write ? page->dirty : page->valid) != U8_MAX)
			return false;
		io->slots[i] = slot;
	}
	return true;
}

static __always_inline bool begin_hit(struct mlc_device *dev, struct mlc_shard *shard,
				      struct mlc_io *io, bool write)
{
	struct mlc_cache *cache = shard->store.cache;
	struct mlc_access access;

	io->range.first = io->span.first;
	io->range.end = io->span.first + io->span.blocks;
	io->range.exclusive = write;
	if (shard->frozen || (write && !mlc_writes_stay(dev)) || !find_all(io, shard, write) ||
	    !mlc_range_trylock(&shard->ranges, &io->range))
		return false;

	access = mlc_access_of(&io->span, 0);
	if (write)
		access.flags |= MLC_DIRTIES;
	for (; access.offset < access.blocks; access.offset++, access.block++) {
		trace_mlcache_hit(dev, access.block, write);
		mlc_cache_hit(cache, io->slots[access.offset], &access);
		mlc_cache_pin(cache, io->slots[access.offset]);
	}
	WRITE_ONCE(shard->active, shard->active + 1);
	return true;
}

static __always_inline bool hit(struct mlc_device *dev, struct mlc_io *io, struct bio *bio,
				bool write)
{
	struct mlc_shard *shard = mlc_shard_for(dev, io->span.first);
	struct bvec_iter iter = bio->bi_iter;
	bool begun;

	if (io->span.flags & (MLC_PARTIAL_HEAD | MLC_PARTIAL_TAIL))
		return false;
	spin_lock(&shard->lock);
	begun = begin_hit(dev, shard, io, write);
	spin_unlock(&shard->lock);
	if (!begun)
		return false;

	for (u32 i = 0; i < io->span.blocks; i++)
		mlc_copy(bio, &iter, page_address(mlc_page_of(shard, io->slots[i])->page),
			 MLC_BLOCK_BYTES, write);

	spin_lock(&shard->lock);
	for (u32 i = 0; i < io->span.blocks; i++)
		mlc_cache_unpin(shard->store.cache, io->slots[i]);
	mlc_io_leave_shard(io, shard);
	spin_unlock(&shard->lock);

	mlc_count(dev, write ? MLC_STAT_WRITE_HITS : MLC_STAT_READ_HITS, io->span.blocks);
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
