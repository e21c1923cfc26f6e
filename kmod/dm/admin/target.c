// SPDX-License-Identifier: GPL-2.0
#include <linux/blkdev.h>
#include <linux/module.h>

#include "dm/admin/control.h"
#include "dm/admin/record.h"
#include "dm/admin/registry.h"
#include "dm/admin/target.h"
#include "dm/io/discard.h"

union mlc_per_bio {
	struct mlc_io io;
	struct mlc_discard discard;
};

static const char *unfit_origin(const struct dm_target *ti, struct block_device *bdev)
{
	if (bdev_is_zoned(bdev))
		return "is zoned, and writeback would break the order of its writes";
	if (bdev_logical_block_size(bdev) > MLC_BLOCK_BYTES)
		return "has blocks larger than 4 KiB";
	if (ti->len > bdev_nr_sectors(bdev))
		return "is shorter than the table";
	if (ti->len << SECTOR_SHIFT & (bdev_logical_block_size(bdev) - 1))
		return "has blocks that do not divide the table's length";
	return NULL;
}

static int construct(struct dm_target *ti, unsigned int argc, char **argv, char *why)
{
	struct mlc_settings settings;
	struct mlc_device *dev;
	struct dm_dev *origin;
	const char *unfit;
	int err;

	if (argc < 2) {
		snprintf(why, MLC_WHY_BYTES, "expected <origin> <cache sectors> [<#args> ...]");
		return -EINVAL;
	}
	err = mlc_settings_parse(&settings, argc - 1, argv + 1, why);
	if (err)
		return err;
	err = dm_get_device(ti, argv[0], dm_table_get_mode(ti->table), &origin);
	if (err) {
		snprintf(why, MLC_WHY_BYTES, "cannot open origin '%.64s' (error %d)", argv[0], err);
		return err;
	}

	unfit = unfit_origin(ti, origin->bdev);
	if (unfit) {
		snprintf(why, MLC_WHY_BYTES, "origin '%.64s' %s", argv[0], unfit);
		err = -EINVAL;
		goto put_origin;
	}
	dev = mlc_device_create(ti, origin, &settings, why);
	if (IS_ERR(dev)) {
		err = PTR_ERR(dev);
		goto put_origin;
	}
	ti->private = dev;
	return 0;

put_origin:
	dm_put_device(ti, origin);
	return err;
}

static int mlc_ctr(struct dm_target *ti, unsigned int argc, char **argv)
{
	char why[MLC_WHY_BYTES];
	int err = construct(ti, argc, argv, why);

	if (err) {
		/* ti->error outlives this call, so it cannot hold the value. */
		DMERR("%s: %s", dm_table_device_name(ti->table), why);
		ti->error = err == -ENOMEM ? "Not enough memory" : "Invalid table line";
		return err;
	}
	/* A volatile write cache, whether or not the origin has one. */
	ti->flush_supported = true;
	ti->num_flush_bios = 1;
	ti->num_discard_bios = 1;
	ti->num_write_zeroes_bios = 1;
	ti->per_io_data_size = sizeof(union mlc_per_bio);
	return 0;
}

static void mlc_dtr(struct dm_target *ti)
{
	struct mlc_device *dev = ti->private;
	struct dm_dev *origin = dev->origin;

	mlc_registry_remove(dev);
	mlc_device_destroy(dev);
	dm_put_device(ti, origin);
}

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

static void record(struct mlc_device *dev, const struct bio *bio)
{
	if (unlikely(rcu_access_pointer(dev->recorder)))
		mlc_record_bio(dev, bio);
}

/* Takes the part of a read or write that lies in its first extent. The rest comes back. */
static void map_data(struct mlc_device *dev, struct mlc_io *io, struct bio *bio)
{
	u32 sectors = mlc_span_init(&io->span, &dev->streams, bio->bi_iter.bi_sector,
				    bio_sectors(bio), MLC_BLOCK_SHIFT, access_flags(bio));

	if (sectors < bio_sectors(bio))
		dm_accept_partial_bio(bio, sectors);
	record(dev, bio);
	mlc_estimate_note(&dev->estimate, &io->span);
	if (bio_op(bio) == REQ_OP_READ) {
		if (!mlc_read_hit(dev, io, bio))
			mlc_read(dev, io, bio);
	} else if (!mlc_write_hit(dev, io, bio)) {
		mlc_write(dev, io, bio);
	}
}

/* The target is alone in its table, so its sectors are the origin's. */
static int mlc_map(struct dm_target *ti, struct bio *bio)
{
	union mlc_per_bio *data = dm_per_bio_data(bio, sizeof(*data));
	struct mlc_device *dev = ti->private;

	if (unlikely(bio->bi_opf & REQ_PREFLUSH)) {
		record(dev, bio);
		return mlc_flush_map(dev, bio);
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
		record(dev, bio);
		mlc_discard(dev, &data->discard, bio);
		return DM_MAPIO_SUBMITTED;
	default:
		return DM_MAPIO_KILL;
	}
}

/* Removal comes this way too. No request is under way. */
static void mlc_postsuspend(struct dm_target *ti)
{
	struct mlc_device *dev = ti->private;

	if (mlc_flush_finally(dev))
		DMERR("%s: flush failed on suspend, and %u pages stay dirty", dev->name,
		      mlc_dirty_pages(dev));
	mlc_writeback_stop(dev);
}

static int mlc_preresume(struct dm_target *ti)
{
	mlc_registry_add(ti->private);
	return 0;
}

static void mlc_resume(struct dm_target *ti)
{
	mlc_writeback_start(ti->private);
}

static void emit_table(struct mlc_device *dev, char *result, unsigned int maxlen)
{
	u32 index = READ_ONCE(dev->policy);
	const struct mlc_policy *policy = mlc_policies[index];
	u32 pairs = 3 + MLC_NR_LIMITS;
	char text[MLC_PARAM_TEXT];
	unsigned int sz = 0;

	for (u32 row = 0; row < policy->nr_params; row++)
		pairs += !policy->params[row].learned;
	DMEMIT("%s %llu %u mode %s policy %s shards %u", dev->origin->name,
	       (u64)READ_ONCE(dev->pages) * MLC_BLOCK_SECTORS, 2 * pairs,
	       mlc_mode_names[READ_ONCE(dev->mode)], policy->name, dev->nr_shards);
	for (u32 limit = 0; limit < MLC_NR_LIMITS; limit++)
		DMEMIT(" %s %u", mlc_limits[limit].name, mlc_limit(dev, limit));
	for (u32 row = 0; row < policy->nr_params; row++) {
		if (policy->params[row].learned)
			continue;
		mlc_param_format(&policy->params[row], READ_ONCE(dev->params[index][row]), text);
		DMEMIT(" %s %s", policy->params[row].name, text);
	}
}

static void mlc_status(struct dm_target *ti, status_type_t type, unsigned int flags, char *result,
		       unsigned int maxlen)
{
	struct mlc_device *dev = ti->private;
	const char *mode = mlc_mode_names[READ_ONCE(dev->mode)];
	unsigned int sz = 0;

	switch (type) {
	case STATUSTYPE_INFO:
		DMEMIT("mode %s policy %s pages %u", mode, mlc_device_policy(dev)->name,
		       READ_ONCE(dev->pages));
		for (u32 stat = 0; stat < MLC_NR_STATS; stat++)
			DMEMIT(" %s %llu", mlc_stat_names[stat], mlc_stat_read(dev, stat));
		break;
	case STATUSTYPE_TABLE:
		emit_table(dev, result, maxlen);
		break;
	case STATUSTYPE_IMA:
		DMEMIT_TARGET_NAME_VERSION(ti->type);
		DMEMIT(",origin=%s,mode=%s;", dev->origin->name, mode);
		break;
	}
}

static int mlc_message(struct dm_target *ti, unsigned int argc, char **argv, char *result,
		       unsigned int maxlen)
{
	struct mlc_device *dev = ti->private;
	int err;

	if (argc == 3 && !strcasecmp(argv[0], "set"))
		return mlc_control_set(dev, argv[1], argv[2]);
	if (argc == 1 && !strcasecmp(argv[0], "flush")) {
		err = mlc_flush_device(dev);
		if (err)
			DMERR("%s: flush failed (error %d), and %u pages are dirty", dev->name, err,
			      mlc_dirty_pages(dev));
		return err;
	}
	if (argc == 1 && !strcasecmp(argv[0], "drop_dirty")) {
		DMWARN("%s: dropping %u dirty pages, as told", dev->name, mlc_dirty_pages(dev));
		mlc_discard_dirty(dev);
		return 0;
	}
	DMERR("%s: message '%.32s' is not flush, drop_dirty or set KEY VALUE", dev->name, argv[0]);
	return -EINVAL;
}

static int mlc_iterate_devices(struct dm_target *ti, iterate_devices_callout_fn fn, void *data)
{
	struct mlc_device *dev = ti->private;

	return fn(ti, dev->origin, 0, ti->len, data);
}

struct target_type mlc_target = {
	.name = "mlcache",
	.version = { 1, 0, 0 },
	.features = DM_TARGET_SINGLETON,
	.module = THIS_MODULE,
	.ctr = mlc_ctr,
	.dtr = mlc_dtr,
	.map = mlc_map,
	.postsuspend = mlc_postsuspend,
	.preresume = mlc_preresume,
	.resume = mlc_resume,
	.status = mlc_status,
	.message = mlc_message,
	.iterate_devices = mlc_iterate_devices,
};
