// SPDX-License-Identifier: GPL-2.0
#include <linux/blkdev.h>

#include "dm/admin/reconfigure.h"
#include "dm/admin/stats.h"
#include "dm/admin/table_line.h"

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

int mlc_table_line_parse(struct dm_target *ti, unsigned int argc, char **argv,
			 struct mlc_settings *settings, struct dm_dev **origin, char *why)
{
	const char *unfit;
	int err;

	if (argc < 2) {
		snprintf(why, MLC_WHY_BYTES, "expected <origin> <cache sectors> [<#args> ...]");
		return -EINVAL;
	}
	err = mlc_settings_parse(settings, argc - 1, argv + 1, why);
	if (err)
		return err;
	err = dm_get_device(ti, argv[0], dm_table_get_mode(ti->table), origin);
	if (err) {
		snprintf(why, MLC_WHY_BYTES, "cannot open origin '%.64s' (error %d)", argv[0], err);
		return err;
	}
	unfit = unfit_origin(ti, (*origin)->bdev);
	if (unfit) {
		snprintf(why, MLC_WHY_BYTES, "origin '%.64s' %s", argv[0], unfit);
		dm_put_device(ti, *origin);
		return -EINVAL;
	}
	return 0;
}

static void emit_table(struct mlc_device *dev, char *result, unsigned int maxlen)
{
	const struct mlc_policy *policy;
	struct mlc_settings settings;
	u32 pairs = MLC_NR_KEYS - 1; /* the size has a place of its own */
	char text[MLC_PARAM_TEXT];
	unsigned int sz = 0;

	mlc_current_settings(dev, &settings);
	policy = settings.policy;
	for (u32 row = 0; row < policy->nr_params; row++)
		pairs += !policy->params[row].learned;
	DMEMIT("%s %llu %u", dev->origin->name, (u64)settings.pages * MLC_BLOCK_SECTORS, 2 * pairs);
	for (enum mlc_key key = 0; key < MLC_NR_KEYS; key++) {
		if (key == MLC_KEY_SIZE)
			continue;
		mlc_param_format(&mlc_keys[key], mlc_settings_get(&settings, key), text);
		DMEMIT(" %s %s", mlc_keys[key].name, text);
	}
	for (u32 row = 0; row < policy->nr_params; row++) {
		if (policy->params[row].learned)
			continue;
		mlc_param_format(&policy->params[row], settings.params[row], text);
		DMEMIT(" %s %s", policy->params[row].name, text);
	}
}

void mlc_status(struct dm_target *ti, status_type_t type, unsigned int flags, char *result,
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
			DMEMIT(" %s %llu", mlc_stats[stat].name, mlc_stat_read(dev, stat));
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
