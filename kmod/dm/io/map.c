// SPDX-License-Identifier: GPL-2.0
#include "dm/io/hit.h"
#include "dm/io/map.h"
#include "dm/io/recorder.h"
#include "dm/io/request.h"
#include "dm/io/sample.h"

static u32 access_flags(const struct bio *bio)
{
	u32 flags = 0;

	if (bio_op(bio) == REQ_OP_WRITE)
		flags = bio->bi_opf & REQ_SYNC ? MLC_WRITE | MLC_SYNC : MLC_WRITE;
	if (bio->bi_opf & REQ_META)
		flags |= MLC_META;
	if (bio->bi_opf & REQ_RAHEAD)
		flags |= MLC_READAHEAD;
	return flags;
}

static void map_data(struct mlc_device *dev, struct mlc_io *io, struct bio *bio)
{
	u32 sectors = mlc_span_init(&io->plan.span, &dev->streams, bio->bi_iter.bi_sector,
				    bio_sectors(bio), MLC_BLOCK_SHIFT, access_flags(bio));
	bool read = bio_op(bio) == REQ_OP_READ;

	mlc_estimate_note(dev, &io->plan.span);
	if (!(read ? mlc_read_hit(dev, io, bio) : mlc_write_hit(dev, io, bio))) {
		mlc_request(dev, io, bio, sectors);
		return;
	}
	/* What lies in the next extent comes back as a bio of its own. */
	if (unlikely(sectors < bio_sectors(bio)))
		dm_accept_partial_bio(bio, sectors);
	else if (read)
		mlc_count(dev, MLC_STAT_READ_REQUESTS, 1);
	mlc_record_bio(dev, bio);
	bio_endio(bio);
}

/* The target is alone in its table, so its sectors are the origin's. */
int mlc_map(struct dm_target *ti, struct bio *bio)
{
	union mlc_per_bio *data = dm_per_bio_data(bio, sizeof(*data));
	struct mlc_device *dev = ti->private;

	if (unlikely(bio->bi_opf & REQ_PREFLUSH)) {
		mlc_record_bio(dev, bio);
		return mlc_flush_map(dev, &data->flush, bio);
	}
	/* The block layer only warns of a write to a read-only disk. */
	if (unlikely(dev->read_only) && op_is_write(bio_op(bio)))
		return DM_MAPIO_KILL;
	if (unlikely(!bio_sectors(bio))) {
		bio_endio(bio);
		return DM_MAPIO_SUBMITTED;
	}

	switch (bio_op(bio)) {
	case REQ_OP_READ:
	case REQ_OP_WRITE:
		map_data(dev, &data->io, bio);
		return DM_MAPIO_SUBMITTED;
	case REQ_OP_DISCARD:
	case REQ_OP_WRITE_ZEROES:
		mlc_record_bio(dev, bio);
		mlc_discard(dev, &data->discard, bio);
		return DM_MAPIO_SUBMITTED;
	default:
		return DM_MAPIO_KILL;
	}
}
