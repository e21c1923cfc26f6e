// SPDX-License-Identifier: GPL-2.0
#include "dm/admin/reconfigure.h"
#include "dm/admin/sysfs.h"
#include "dm/memory/rebuild.h"

void mlc_current_settings(const struct mlc_device *dev, struct mlc_settings *settings)
{
	u32 policy = READ_ONCE(dev->policy);

	settings->pages = READ_ONCE(dev->pages);
	settings->shards = dev->nr_shards;
	settings->mode = READ_ONCE(dev->mode);
	settings->policy = mlc_policies[policy];
	for (u32 limit = 0; limit < MLC_NR_LIMITS; limit++)
		settings->limits[limit] = mlc_limit(dev, limit);
	for (u32 row = 0; row < MLC_MAX_PARAMS; row++)
		settings->params[row] = READ_ONCE(dev->params[policy][row]);
}

static int set_policy(struct mlc_device *dev, const struct mlc_policy *policy, char *why)
{
	int err;

	if (policy == mlc_device_policy(dev))
		return 0;
	err = mlc_rebuild(dev, policy, dev->pages, why);
	if (!err)
		mlc_sysfs_update_params(dev);
	return err;
}

static int set_size(struct mlc_device *dev, u32 pages, char *why)
{
	int err = mlc_settings_check_size(pages, dev->nr_shards, why);

	if (err || pages == dev->pages)
		return err;
	return mlc_rebuild(dev, mlc_device_policy(dev), pages, why);
}

static int set_mode(struct mlc_device *dev, enum mlc_mode mode)
{
	bool was_writeback = dev->mode == MLC_WRITEBACK;

	WRITE_ONCE(dev->mode, mode);
	if (was_writeback && mode != MLC_WRITEBACK) {
		/* Pages that cannot be written now stay dirty, and writeback retries them. */
		mlc_hold_write_through(dev);
		mlc_flush_pages(dev);
		mlc_release_write_through(dev);
	}
	return 0;
}

static int set_limit(struct mlc_device *dev, enum mlc_limit limit, s32 value, char *why)
{
	struct mlc_shard *shard;
	int err = 0;

	if (limit == MLC_READAHEAD_KB && value)
		err = mlc_rebuild_for_readahead(dev, why);
	if (err)
		return err;
	WRITE_ONCE(dev->limits[limit], value);
	if (limit == MLC_FLUSH_TARGET_MS)
		mlc_meter_set_target(&dev->meter, value);
	mlc_writeback_review(dev);
	if (limit == MLC_DIRTY_EXPIRE_MS)
		mlc_writeback_reset_timer(dev);
	mlc_for_each_shard(shard, dev)
		mlc_shard_review(shard);
	return 0;
}

static int set_key(struct mlc_device *dev, enum mlc_key key, const char *text, char *why)
{
	s32 value;
	int err;

	if (mlc_keys[key].fixed) {
		snprintf(why, MLC_WHY_BYTES, "%s is fixed by the table", mlc_keys[key].name);
		return -EINVAL;
	}
	err = mlc_settings_value(&mlc_keys[key], text, &value, why);
	if (err)
		return err;

	switch (key) {
	case MLC_KEY_SIZE:
		return set_size(dev, value, why);
	case MLC_KEY_MODE:
		return set_mode(dev, value);
	case MLC_KEY_POLICY:
		return set_policy(dev, mlc_policies[value], why);
	default:
		return set_limit(dev, key - MLC_KEY_LIMITS, value, why);
	}
}

static int set_param(struct mlc_device *dev, u32 policy, u32 row, const char *text, char *why)
{
	s32 value;
	int err = mlc_settings_value(&mlc_policies[policy]->params[row], text, &value, why);

	if (!err)
		WRITE_ONCE(dev->params[policy][row], value);
	return err;
}

static int set(struct mlc_device *dev, const char *name, const char *text, char *why)
{
	int key = mlc_key_find(name), row;

	if (key >= 0)
		return set_key(dev, key, text, why);
	row = mlc_settings_find_param(mlc_device_policy(dev), name, why);
	return row < 0 ? row : set_param(dev, dev->policy, row, text, why);
}

int mlc_reconfigure(struct mlc_device *dev, const char *name, const char *text)
{
	char why[MLC_WHY_BYTES];
	int err;

	if (mutex_lock_killable(&dev->control_lock))
		return -EINTR;
	err = set(dev, name, text, why);
	mutex_unlock(&dev->control_lock);
	if (err)
		DMERR("%s: %s", dev->name, why);
	return err;
}

int mlc_reconfigure_param(struct mlc_device *dev, u32 policy, u32 row, const char *text)
{
	char why[MLC_WHY_BYTES];
	int err = set_param(dev, policy, row, text, why);

	if (err)
		DMERR("%s: %s", dev->name, why);
	return err;
}
