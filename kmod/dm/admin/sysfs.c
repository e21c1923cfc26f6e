// SPDX-License-Identifier: GPL-2.0
#include <linux/blkdev.h>
#include <linux/kobject.h>
#include <linux/sched/mm.h>
#include <linux/slab.h>

#include "dm/admin/reconfigure.h"
#include "dm/admin/stats.h"
#include "dm/admin/sysfs.h"

#define MAX_VALUE_BYTES 64

struct mlc_attribute {
	struct attribute attr;
	ssize_t (*show)(struct mlc_device *dev, const struct mlc_attribute *attribute, char *buf);
	u32 row; /* in the table of settings, of counters or of tunables */
	u32 policy; /* of a tunable */
};

struct mlc_sysfs {
	struct kobject kobj;
	struct mlc_device *dev;
	struct mlc_attribute keys[MLC_NR_KEYS];
	struct mlc_attribute stats[MLC_NR_STATS];

	/* The files in params/, which dev->control_lock guards. */
	struct mlc_attribute params[MLC_MAX_PARAMS];
	u32 nr_params;
};

/* As the block layer does for its schedulers, this lists them all and marks the one in use. */
static ssize_t policy_show(struct mlc_device *dev, const struct mlc_attribute *attribute, char *buf)
{
	u32 current_policy = READ_ONCE(dev->policy);
	int length = 0;

	for (u32 i = 0; i < MLC_NR_POLICIES; i++)
		length +=
			sysfs_emit_at(buf, length, i == current_policy ? "[%s]%c" : "%s%c",
				      mlc_policies[i]->name, i + 1 < MLC_NR_POLICIES ? ' ' : '\n');
	return length;
}

static ssize_t key_show(struct mlc_device *dev, const struct mlc_attribute *attribute, char *buf)
{
	struct mlc_settings settings;
	char text[MLC_PARAM_TEXT];

	mlc_current_settings(dev, &settings);
	mlc_param_format(&mlc_keys[attribute->row], mlc_settings_get(&settings, attribute->row),
			 text);
	return sysfs_emit(buf, "%s\n", text);
}

static ssize_t model_show(struct mlc_device *dev, const struct mlc_attribute *attribute, char *buf)
{
	struct mlc_shard *shard = dev->shards;
	const struct mlc_model *model;
	ssize_t length;

	/* This avoids control_lock, which is held for as long as a stalled origin takes. */
	spin_lock(&shard->lock);
	model = mlc_cache_of(shard)->model;
	if (model && model->file_bytes)
		length = sysfs_emit(buf, "%s crc32=%08x blocks=%llu\n", model->policy->name,
				    model->checksum, model->trained_blocks);
	else
		length = sysfs_emit(buf, "none\n");
	spin_unlock(&shard->lock);
	return length;
}

static ssize_t stat_show(struct mlc_device *dev, const struct mlc_attribute *attribute, char *buf)
{
	return sysfs_emit(buf, "%llu\n", mlc_stat_read(dev, attribute->row));
}

static ssize_t param_show(struct mlc_device *dev, const struct mlc_attribute *attribute, char *buf)
{
	char text[MLC_PARAM_TEXT];

	mlc_param_format(&mlc_policies[attribute->policy]->params[attribute->row],
			 READ_ONCE(dev->params[attribute->policy][attribute->row]), text);
	return sysfs_emit(buf, "%s\n", text);
}

static ssize_t show(struct kobject *kobj, struct attribute *attr, char *buf)
{
	const struct mlc_attribute *attribute = container_of(attr, struct mlc_attribute, attr);

	return attribute->show(container_of(kobj, struct mlc_sysfs, kobj)->dev, attribute, buf);
}

static ssize_t store(struct kobject *kobj, struct attribute *attr, const char *buf, size_t count)
{
	const struct mlc_attribute *attribute = container_of(attr, struct mlc_attribute, attr);
	struct mlc_device *dev = container_of(kobj, struct mlc_sysfs, kobj)->dev;
	char text[MAX_VALUE_BYTES];
	int err;

	if (strscpy(text, buf, sizeof(text)) != count) {
		DMERR("%s: %s '%.32s' is too long, or not text", dev->name, attr->name, buf);
		return -EINVAL;
	}
	/*
	 * A change of policy holds control_lock while it removes the tunables' files, and that
	 * waits for their writers. So a write to a tunable must not take the lock.
	 */
	if (attribute->show == param_show)
		err = mlc_reconfigure_param(dev, attribute->policy, attribute->row, strim(text));
	else
		err = mlc_reconfigure(dev, attr->name, strim(text));
	return err ?: count;
}

static void release(struct kobject *kobj)
{
	kfree(container_of(kobj, struct mlc_sysfs, kobj));
}

static struct mlc_attribute model_attribute = { { "model", 0444 }, model_show };
static struct attribute *top_attributes[] = { &model_attribute.attr, NULL };
static struct attribute *no_attributes[] = { NULL };
static const struct attribute_group top_group = { .attrs = top_attributes };
static const struct attribute_group stats_group = { .name = "stats", .attrs = no_attributes };
static const struct attribute_group params_group = { .name = "params", .attrs = no_attributes };
static const struct attribute_group *groups[] = { &top_group, &stats_group, &params_group, NULL };

static const struct sysfs_ops ops = { .show = show, .store = store };
static const struct kobj_type type = {
	.release = release,
	.sysfs_ops = &ops,
	.default_groups = groups,
};

static int add_settings_and_counters(struct mlc_sysfs *sysfs)
{
	int err = 0;

	for (u32 i = 0; i < MLC_NR_KEYS && !err; i++) {
		sysfs->keys[i] = (struct mlc_attribute){
			.attr = { mlc_keys[i].name, mlc_keys[i].fixed ? 0444 : 0644 },
			.show = i == MLC_KEY_POLICY ? policy_show : key_show,
			.row = i,
		};
		sysfs_attr_init(&sysfs->keys[i].attr);
		err = sysfs_create_file(&sysfs->kobj, &sysfs->keys[i].attr);
	}
	for (u32 i = 0; i < MLC_NR_STATS && !err; i++) {
		sysfs->stats[i] =
			(struct mlc_attribute){ { mlc_stats[i].name, 0444 }, stat_show, i };
		sysfs_attr_init(&sysfs->stats[i].attr);
		err = sysfs_add_file_to_group(&sysfs->kobj, &sysfs->stats[i].attr, "stats");
	}
	return err;
}

static int replace_params(struct mlc_sysfs *sysfs)
{
	u32 policy = sysfs->dev->policy;

	lockdep_assert_held(&sysfs->dev->control_lock);
	while (sysfs->nr_params)
		sysfs_remove_file_from_group(&sysfs->kobj, &sysfs->params[--sysfs->nr_params].attr,
					     "params");
	for (u32 row = 0; row < mlc_policies[policy]->nr_params; row++) {
		struct mlc_attribute *attribute = &sysfs->params[row];
		int err;

		*attribute = (struct mlc_attribute){
			{ mlc_policies[policy]->params[row].name, 0644 }, param_show, row, policy
		};
		sysfs_attr_init(&attribute->attr);
		err = sysfs_add_file_to_group(&sysfs->kobj, &attribute->attr, "params");
		if (err)
			return err;
		sysfs->nr_params++;
	}
	return 0;
}

void mlc_sysfs_update_params(struct mlc_device *dev)
{
	unsigned int noio = memalloc_noio_save();

	if (dev->sysfs && replace_params(dev->sysfs))
		DMWARN("%s: out of memory, so params/ lacks some tunables", dev->name);
	memalloc_noio_restore(noio);
}

int mlc_sysfs_add(struct mlc_device *dev)
{
	struct gendisk *disk = dm_disk(dm_table_get_md(dev->ti->table));
	struct mlc_sysfs *sysfs = kzalloc(sizeof(*sysfs), GFP_KERNEL);
	int err;

	if (!sysfs)
		return -ENOMEM;
	sysfs->dev = dev;
	err = kobject_init_and_add(&sysfs->kobj, &type, &disk_to_dev(disk)->kobj, "mlcache");
	if (err) {
		kobject_put(&sysfs->kobj);
		return err;
	}

	mutex_lock(&dev->control_lock);
	dev->sysfs = sysfs;
	err = add_settings_and_counters(sysfs) ?: replace_params(sysfs);
	mutex_unlock(&dev->control_lock);
	if (err)
		mlc_sysfs_remove(dev);
	return err;
}

void mlc_sysfs_remove(struct mlc_device *dev)
{
	struct mlc_sysfs *sysfs;

	mutex_lock(&dev->control_lock);
	sysfs = dev->sysfs;
	dev->sysfs = NULL;
	mutex_unlock(&dev->control_lock);
	if (!sysfs)
		return;
	kobject_del(&sysfs->kobj);
	kobject_put(&sysfs->kobj);
}
