// SPDX-License-Identifier: GPL-2.0
#include "dm/io/discard.h"
#include "dm/io/forget.h"
#include "dm/io/visit.h"

static void await_page(struct mlc_shard *shard, u32 slot, u8 sectors, void *found)
{
	if (mlc_page_of(shard, slot)->dirty & sectors) {
		mlc_dirty_await(shard, slot);
		*(bool *)found = true;
	}
}

static void find_failure(struct mlc_shard *shard, u32 slot, u8 sectors, void *found)
{
	const struct mlc_page *page = mlc_page_of(shard, slot);

	if (page->dirty & sectors && page->failed)
		*(bool *)found = true;
}

/* Returns false if one of them could not be written. */
static bool write_dirty_pages(struct mlc_device *dev, sector_t start, sector_t end)
{
	bool found = false;
	struct mlc_visit visit = { .start = start, .end = end, .context = &found };
	struct mlc_shard *shard;

	if (!mlc_dirty_pages(dev))
		return true;
	visit.visit = await_page;
	mlc_visit(dev, &visit);
	if (!found)
		return true;

	mlc_for_each_shard(shard, dev)
		wait_event_idle(shard->wait, !READ_ONCE(shard->dirty.awaited));
	found = false;
	visit.visit = find_failure;
	mlc_visit(dev, &visit);
	return !found;
}

static void end_discard(struct mlc_discard *discard)
{
	mlc_meter_end_discard(&discard->dev->meter);
	bio_endio(discard->bio);
}

/* This is also done after a failure, since the origin may have done a part of the request. */
static void after_origin(struct work_struct *work)
{
	struct mlc_discard *discard = container_of(work, struct mlc_discard, work);
	struct bio *bio = discard->bio;

	mlc_forget_clean(discard->dev, bio->bi_iter.bi_sector, bio_end_sector(bio));
	end_discard(discard);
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
	struct bio *bio = discard->bio, *clone = NULL;

	if (write_dirty_pages(dev, bio->bi_iter.bi_sector, bio_end_sector(bio)))
		clone = bio_alloc_clone(dev->origin->bdev, bio, GFP_NOIO, &dev->bios);
	if (!clone) {
		bio->bi_status = BLK_STS_IOERR;
		end_discard(discard);
		return;
	}
	clone->bi_opf &= ~REQ_NOWAIT;
	clone->bi_end_io = discard_endio;
	clone->bi_private = discard;
	dm_submit_bio_remap(bio, clone);
}

void mlc_discard(struct mlc_device *dev, struct mlc_discard *discard, struct bio *bio)
{
	/* After a failure, device-mapper asks this device whether it still has the operation. */
	bio_set_dev(bio, dev->origin->bdev);
	discard->dev = dev;
	discard->bio = bio;
	mlc_meter_begin_discard(&dev->meter);
	INIT_WORK(&discard->work, before_origin);
	queue_work(dev->waiting_wq, &discard->work);
}
