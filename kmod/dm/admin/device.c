// SPDX-License-Identifier: GPL-2.0
#include <linux/slab.h>

#include "dm/admin/suspend.h"
#include "dm/compat.h"
#include "dm/io/forget.h"
#include "dm/io/origin.h"
#include "dm/memory/provide.h"
#include "dm/memory/rebuild.h"

/* What writeback can count on when there is no free memory. */
#define RESERVED_IOS 8

static void set_up(struct mlc_device *dev, const struct mlc_settings *settings)
{
	struct mapped_device *md = dm_table_get_md(dev->ti->table);

	dev->name = dm_device_name(md);
	dev->devt = disk_devt(dm_disk(md));
	dev->sectors = dev->ti->len;
	dev->read_only = !mlc_table_writable(dev->ti->table);
	dev->mode = settings->mode;
	dev->policy = mlc_policy_index(settings->policy);
	memcpy(dev->limits, settings->limits, sizeof(dev->limits));
	for (u32 i = 0; i < MLC_NR_POLICIES; i++)
		mlc_policy_defaults(mlc_policies[i], dev->params[i]);
	memcpy(dev->params[dev->policy], settings->params, sizeof(settings->params));

	mutex_init(&dev->control_lock);
	init_waitqueue_head(&dev->own_ios_done);
	INIT_LIST_HEAD(&dev->link);
	mlc_estimate_init(&dev->estimate);
	mlc_meter_init(&dev->meter, queue_max_sectors(bdev_get_queue(dev->origin->bdev)),
		       mlc_limit(dev, MLC_FLUSH_TARGET_MS));
	mlc_owners_init(&dev->owners);
	mlc_flush_init(dev);
	mlc_suspend_init(dev);
	mlc_writeback_init(dev);
}

static int allocate(struct mlc_device *dev, u32 shards)
{
	dev->shards = mlc_zalloc(shards * sizeof(*dev->shards));
	if (!dev->shards)
		return -ENOMEM;
	for (; dev->nr_shards < shards; dev->nr_shards++)
		mlc_shard_init(&dev->shards[dev->nr_shards], dev);

	dev->counters = alloc_percpu(struct mlc_counters);
	dev->io_wq = alloc_workqueue("mlcache-io/%s", WQ_MEM_RECLAIM | WQ_HIGHPRI | WQ_PERCPU, 0,
				     dev->name);
	dev->waiting_wq = alloc_workqueue("mlcache/%s", WQ_MEM_RECLAIM | WQ_PERCPU, 0, dev->name);
	if (!dev->counters || !dev->io_wq || !dev->waiting_wq)
		return -ENOMEM;
	if (mempool_init_kmalloc_pool(&dev->io_pool, RESERVED_IOS, sizeof(struct mlc_io)))
		return -ENOMEM;
	return mlc_origin_init_bios(&dev->bios);
}

struct mlc_device *mlc_device_create(struct dm_target *ti, struct dm_dev *origin,
				     const struct mlc_settings *settings, char *why)
{
	struct mlc_device *dev = mlc_zalloc(sizeof(*dev));
	int err;

	snprintf(why, MLC_WHY_BYTES, "out of memory");
	if (!dev)
		return ERR_PTR(-ENOMEM);
	dev->ti = ti;
	dev->origin = origin;
	set_up(dev, settings);
	err = allocate(dev, settings->shards);
	if (err)
		goto fail;

	mutex_lock(&dev->control_lock);
	err = mlc_rebuild(dev, settings->policy, settings->pages, why);
	mutex_unlock(&dev->control_lock);
	if (err)
		goto fail;
	return dev;

fail:
	mlc_device_destroy(dev);
	return ERR_PTR(err);
}

void mlc_device_destroy(struct mlc_device *dev)
{
	struct mlc_shard *shard;

	mlc_quiesce(dev);
	if (mlc_dirty_pages(dev)) {
		DMCRIT("%s: %u dirty pages could not be written, and are lost", dev->name,
		       mlc_dirty_pages(dev));
		/* They hold references to cgroups. */
		mlc_forget_dirty(dev);
	}
	if (dev->waiting_wq)
		destroy_workqueue(dev->waiting_wq);
	if (dev->io_wq)
		destroy_workqueue(dev->io_wq);

	mlc_for_each_shard(shard, dev)
		mlc_store_free(&shard->store);
	mlc_shadows_free(&dev->estimate.shadows);
	for (u32 i = 0; i < MLC_NR_POLICIES; i++)
		mlc_model_destroy(dev->models[i]);
	bioset_exit(&dev->bios);
	mempool_exit(&dev->io_pool);
	free_percpu(dev->counters);
	kvfree(dev->shards);
	kvfree(dev);
}
