// SPDX-License-Identifier: GPL-2.0
#include <linux/module.h>

#include "dm/admin/message.h"
#include "dm/admin/registry.h"
#include "dm/admin/reload.h"
#include "dm/admin/suspend.h"
#include "dm/admin/table_line.h"
#include "dm/admin/target.h"
#include "dm/compat.h"
#include "dm/io/map.h"

static int construct(struct dm_target *ti, unsigned int argc, char **argv, char *why)
{
	struct mlc_settings settings;
	struct mlc_device *dev;
	struct dm_dev *origin;
	int err;

	err = mlc_table_line_parse(ti, argc, argv, &settings, &origin, why);
	if (err)
		return err;
	dev = mlc_device_create(ti, origin, &settings, why);
	if (IS_ERR(dev)) {
		dm_put_device(ti, origin);
		return PTR_ERR(dev);
	}
	ti->private = dev;
	return 0;
}

static int mlc_ctr(struct dm_target *ti, unsigned int argc, char **argv)
{
	char why[MLC_WHY_BYTES];
	int err = construct(ti, argc, argv, why);

	if (err) {
		/* ti->error must be a constant string, so the details go to the log. */
		DMERR("%s: %s", dm_table_device_name(ti->table), why);
		ti->error = err == -ENOMEM ? "Not enough memory" : "Invalid table line";
		return err;
	}
	/* The device is a volatile write cache, so it needs flushes even if its origin does not. */
	ti->flush_supported = true;
	ti->num_flush_bios = 1;
	ti->num_discard_bios = 1;
	ti->num_write_zeroes_bios = 1;
	ti->accounts_remapped_io = true;
	ti->per_io_data_size = sizeof(union mlc_per_bio);
	return 0;
}

static void mlc_dtr(struct dm_target *ti)
{
	struct mlc_device *dev = ti->private;
	struct dm_dev *origin = dev->origin;

	/* If the device is still suspended, no other table has written to the origin since. */
	if (dev->gave_up && dm_suspended(ti)) {
		mlc_writeback_start(dev);
		mlc_suspend(dev, false);
	}
	mlc_quiesce(dev);
	mlc_registry_remove(dev);
	mlc_reload_retire(dev);
	dm_put_device(ti, origin);
}

/* Device-mapper has forgotten what kind of suspend it is by the time that it has finished. */
static void mlc_presuspend(struct dm_target *ti)
{
	struct mlc_device *dev = ti->private;

	dev->noflush = dm_noflush_suspending(ti);
}

/* Device-mapper also calls this before it removes the device. No request is under way. */
static void mlc_postsuspend(struct dm_target *ti)
{
	struct mlc_device *dev = ti->private;

	mlc_suspend(dev, dev->noflush);
}

static int mlc_preresume(struct dm_target *ti)
{
	struct mlc_device *dev = ti->private;
	struct mlc_device *old = mlc_registry_get(dev->devt);

	/* A write that the old table left at the origin must not land after one of ours. */
	if (old && old != dev) {
		mlc_quiesce(old);
		/* Its pages are handed over or held now, so its destructor must not write them. */
		old->gave_up = false;
	}
	if (old)
		mlc_registry_put(old);
	return mlc_registry_add(dev);
}

static void mlc_resume(struct dm_target *ti)
{
	mlc_writeback_start(ti->private);
}

static int mlc_iterate_devices(struct dm_target *ti, iterate_devices_callout_fn fn, void *data)
{
	struct mlc_device *dev = ti->private;

	return fn(ti, dev->origin, 0, ti->len, data);
}

static void mlc_io_hints(struct dm_target *ti, struct queue_limits *limits)
{
	mlc_offer_nowait(limits);
}

struct target_type mlc_target = {
	.name = "mlcache",
	.version = { 1, 1, 0 },
	.features = DM_TARGET_SINGLETON | DM_TARGET_NOWAIT,
	.module = THIS_MODULE,
	.ctr = mlc_ctr,
	.dtr = mlc_dtr,
	.map = mlc_map,
	.presuspend = mlc_presuspend,
	.postsuspend = mlc_postsuspend,
	.preresume = mlc_preresume,
	.resume = mlc_resume,
	.status = mlc_status,
	.message = mlc_message,
	.iterate_devices = mlc_iterate_devices,
	.io_hints = mlc_io_hints,
};
