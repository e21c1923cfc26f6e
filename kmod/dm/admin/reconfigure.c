// SPDX-License-Identifier: GPL-2.0
#include "dm/admin/reconfigure.h"
#include "dm/admin/sysfs.h"
#include "dm/memory/rebuild.h"

static int set_policy(struct mlc_device *dev, const char *text, char *why)
{
	const struct mlc_policy *policy;
	int err = mlc_settings_policy(text, &policy, why);

	if (err || policy == mlc_device_policy(dev))
		return err;
	err = mlc_rebuild(dev, policy, dev->pages, why);
	if (!err)
		mlc_sysfs_update_params(dev);
	return err;
}

static int set_size(struct mlc_device *dev, const char *text, char *why)
{
	u32 pages;
	int err = mlc_settings_size(text, dev->nr_shards, &pages, why);

	if (err || pages == dev->pages)
		return err;
	return mlc_rebuild(dev, mlc_device_policy(dev), pages, why);
}

static int set_mode(struct mlc_device *dev, const char *text, char *why)
{
	bool was_writeback = dev->mode == MLC_WRITEBACK;
	enum mlc_mode mode;
	int err = mlc_settings_mode(text, &mode, why);

	if (err)
		return err;
	WRITE_ONCE(dev->mode, mode);
	if (was_writeback && mode != MLC_WRITEBACK) {
		/* Pages that cannot be written now are reported and retried as ever. */
		mlc_hold_write_through(dev);
		mlc_flush_pages(dev);
		mlc_release_write_through(dev);
	}
	return 0;
}

static int set_limit(struct mlc_device *dev, enum mlc_limit limit, const char *text, char *why)
{
	struct mlc_shard *shard;
	s32 value;
	int err = mlc_settings_value(&mlc_limits[limit], text, &value, why);

	if (!err && limit == MLC_READAHEAD_KB && value)
		err = mlc_rebuild_for_readahead(dev, why);
	if (err)
		return err;
	WRITE_ONCE(dev->limits[limit], value);
	if (limit == MLC_DIRTY_EXPIRE_MS)
		mlc_writeback_reset_timer(dev);
	mlc_for_each_shard(shard, dev)
		mlc_shard_review(shard);
	return 0;
}

static int set_param(struct mlc_device *dev, u32 policy, u32 row, const char *text, char *why)
{
	s32 value;
	int err = mlc_settings_value(&mlc_policies[policy]->params[row], text, &value, why);

	if (!err)
		WRITE_ONCE(dev->params[policy][row], value);
	return err;
}

static int set(struct mlc_device *dev, const char *key, const char *text, char *why)
{
	int row = mlc_settings_find_limit(key);

	if (row >= 0)
		return set_limit(dev, row, text, why);
	if (!strcasecmp(key, "policy"))
		return set_policy(dev, text, why);
	if (!strcasecmp(key, "size"))
		return set_size(dev, text, why);
	if (!strcasecmp(key, "mode"))
		return set_mode(dev, text, why);
	row = mlc_settings_find_param(mlc_device_policy(dev), key, why);
	return row < 0 ? row : set_param(dev, dev->policy, row, text, why);
}

int mlc_reconfigure(struct mlc_device *dev, const char *key, const char *text)
{
	char why[MLC_WHY_BYTES];
	int err;

	if (mutex_lock_killable(&dev->control_lock))
		return -EINTR;
	err = set(dev, key, text, why);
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
