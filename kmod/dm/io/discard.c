// SPDX-License-Identifier: GPL-2.0
#include "dm/io/discard.h"
#include "dm/io/readahead.h"

/* Returns true if some of @sectors are dirty, and therefore stay. */
static bool forget_sectors(struct mlc_shard *shard, u32 slot, u8 sectors)
{
	struct mlc_page *page = mlc_page_of(shard, slot);

	page->valid &= ~sectors | page->dirty;
	if (page->staged)
		mlc_readahead_drop(shard, slot);
	else if (sectors == U8_MAX && !page->dirty)
		mlc_cache_remove(shard->store.cache, slot);
	return page->dirty & sectors;
}

static void forget_slot(struct mlc_shard *shard, u32 slot, void *context)
{
	struct mlc_discard *discard = context;
	u64 block = mlc_slot_block(shard->store.cache, slot);
	sector_t base = block << MLC_BLOCK_SHIFT;

	if (base < discard->end && base + MLC_BLOCK_SECTORS > discard->start &&
	    forget_sectors(shard, slot, mlc_part_of(block, discard->start, discard->end).mask))
		discard->found_dirty = true;
}

static void forget_plan(struct mlc_io *io)
{
	for (io->to = 0; io->to < io->span.blocks; io->to++) {
		u32 slot = mlc_cache_find(io->shard->store.cache, io->span.first + io->to);

		if (slot)
			forget_slot(io->shard, slot, container_of(io, struct mlc_discard, io));
	}
}

static void forget_end(struct mlc_io *io)
{
	complete(&container_of(io, struct mlc_discard, io)->extent_done);
}

static const struct mlc_io_ops forget_ops = {
	.exclusive = true,
	.plan = forget_plan,
	.end = forget_end,
};

/* Visits the range or the cache, whichever is smaller. */
static void forget_range(struct mlc_discard *discard)
{
	u64 end = DIV_ROUND_UP_ULL(discard->end, MLC_BLOCK_SECTORS);
	u64 block = discard->start >> MLC_BLOCK_SHIFT;
	struct mlc_device *dev = discard->dev;
	struct mlc_io *io = &discard->io;
	struct mlc_shard *shard;

	if (end - block > max(READ_ONCE(dev->pages), 64 * MLC_EXTENT_BLOCKS)) {
		mlc_for_each_shard(shard, dev)
			mlc_shard_scan(shard, forget_slot, discard);
		return;
	}
	while (block < end) {
		u64 stop = min(end, round_up(block + 1, MLC_EXTENT_BLOCKS));

		io->span = (struct mlc_span){ .first = block, .blocks = stop - block };
		mlc_io_init(io, dev, &forget_ops, NULL);
		mlc_io_run(io);
		wait_for_completion(&discard->extent_done);
		block = stop;
		cond_resched();
	}
}

/* Also after a failure, since the origin may have done part of it. */
static void after_origin(struct work_struct *work)
{
	struct mlc_discard *discard = container_of(work, struct mlc_discard, work);

	forget_range(discard);
	bio_endio(discard->bio);
}

static void discard_endio(struct bio *clone)
{
	struct mlc_discard *discard = clone->bi_private;

	discard->bio->bi_status = clone->bi_status;
	bio_put(clone);
	INIT_WORK(&discard->work, after_origin);
	queue_work(discard->dev->waiting_wq, &discard->work);
}

static void before_origin(struct work_struct *work)
{
	struct mlc_discard *discard = container_of(work, struct mlc_discard, work);
	struct mlc_device *dev = discard->dev;
	struct bio *clone;

	if (mlc_dirty_pages(dev))
		forget_range(discard);
	/* File systems flush before they discard, so this is rare. */
	if (discard->found_dirty && mlc_flush_pages(dev)) {
		/* The pages that failed may all lie elsewhere. */
		discard->found_dirty = false;
		forget_range(discard);
		if (discard->found_dirty) {
			bio_io_error(discard->bio);
			return;
		}
	}
	clone = bio_alloc_clone(dev->origin->bdev, discard->bio, GFP_NOIO, &dev->bios);
	if (!clone) {
		bio_io_error(discard->bio);
		return;
	}
	clone->bi_end_io = discard_endio;
	clone->bi_private = discard;
	submit_bio_noacct(clone);
}

void mlc_discard(struct mlc_device *dev, struct mlc_discard *discard, struct bio *bio)
{
	/* By this, device-mapper learns from a failure that the origin has withdrawn the operation. */
	bio_set_dev(bio, dev->origin->bdev);
	discard->dev = dev;
	discard->bio = bio;
	discard->start = bio->bi_iter.bi_sector;
	discard->end = bio_end_sector(bio);
	discard->found_dirty = false;
	init_completion(&discard->extent_done);
	INIT_WORK(&discard->work, before_origin);
	queue_work(dev->waiting_wq, &discard->work);
}

static void forget_clean(struct mlc_shard *shard, u32 slot, void *unused)
{
	forget_sectors(shard, slot, U8_MAX);
}

void mlc_discard_clean(struct mlc_device *dev)
{
	struct mlc_shard *shard;

	mlc_for_each_shard(shard, dev)
		mlc_shard_scan(shard, forget_clean, NULL);
}

static void forget_dirty(struct mlc_shard *shard, u32 slot, void *unused)
{
	struct mlc_page *page = mlc_page_of(shard, slot);

	if (!page->dirty)
		return;
	/* A flush that waits for this page must not report success. */
	mlc_dirty_failed(shard, slot);
	mlc_cache_pin(shard->store.cache, slot);
	mlc_dirty_clear(shard, slot, U8_MAX);
	page->valid = 0;
	mlc_cache_remove(shard->store.cache, slot);
	mlc_cache_unpin(shard->store.cache, slot);
}

void mlc_discard_dirty(struct mlc_device *dev)
{
	struct mlc_shard *shard;

	mlc_for_each_shard(shard, dev)
		mlc_shard_scan(shard, forget_dirty, NULL);
}
