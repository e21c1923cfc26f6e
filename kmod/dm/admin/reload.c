// SPDX-License-Identifier: GPL-2.0
#include <linux/blkdev.h>
#include <linux/slab.h>

#include "dm/admin/models.h"
#include "dm/admin/registry.h"
#include "dm/admin/reload.h"
#include "dm/io/forget.h"
#include "dm/memory/handover.h"
#include "dm/memory/rebuild.h"

/*
 * Says which sectors an origin stands for. A device number would not do, since it passes to the
 * next disk that is plugged in. Nor would a serial number, which many USB enclosures share.
 */
struct disk_id {
	u64 diskseq;
	sector_t start;
};

struct held_cache {
	struct list_head link;
	struct mlc_device *old;
	struct disk_id home; /* where its dirty pages belong */
	bool table_gone; /* so it is ours to destroy */
};

/*
 * There is at most one for each mapped device. The registry's lock guards them. A change to the
 * list also takes held_lock, for the readers in sysfs, who may not wait for the registry.
 */
static LIST_HEAD(held_caches);
static DEFINE_SPINLOCK(held_lock);

static struct disk_id origin_id(const struct mlc_device *dev)
{
	struct block_device *bdev = dev->origin->bdev;

	return (struct disk_id){ bdev->bd_disk->diskseq, get_start_sect(bdev) };
}

static bool may_inherit(const struct mlc_device *dev, const struct mlc_device *old,
			struct disk_id home)
{
	struct disk_id here = origin_id(dev);

	return !mlc_dirty_pages(old) || (here.diskseq == home.diskseq && here.start == home.start);
}

static struct held_cache *find_held(const struct mlc_device *dev)
{
	struct held_cache *held;

	list_for_each_entry(held, &held_caches, link)
		if (held->old->devt == dev->devt)
			return held;
	return NULL;
}

static void hold(struct mlc_device *old)
{
	/* It is small, and the only alternative is to lose the pages. */
	struct held_cache *held = kzalloc(sizeof(*held), GFP_NOIO | __GFP_NOFAIL);

	held->old = old;
	held->home = origin_id(old);
	spin_lock(&held_lock);
	list_add(&held->link, &held_caches);
	spin_unlock(&held_lock);
}

static void release(struct held_cache *held)
{
	spin_lock(&held_lock);
	list_del(&held->link);
	spin_unlock(&held_lock);
	if (held->table_gone)
		mlc_device_destroy(held->old);
	kfree(held);
}

static void inherit_dirty_pages(struct mlc_device *dev, struct mlc_device *old)
{
	u32 dirty = mlc_dirty_pages(old);
	u32 need[MLC_MAX_SHARDS] = {};
	char why[MLC_WHY_BYTES];
	u64 pages = 0;

	mlc_handover_count(dev, old, need);
	for (u32 i = 0; i < dev->nr_shards; i++)
		if (need[i] > dev->shards[i].store.room)
			pages = max(pages, (u64)need[i] * dev->nr_shards);
	if (pages) {
		DMWARN("%s: growing the cache to %llu pages, to hold those that are dirty",
		       dev->name, pages);
		if (mlc_rebuild(dev, mlc_device_policy(dev), min_t(u64, pages, MLC_MAX_PAGES), why))
			DMERR("%s: %s", dev->name, why);
	}
	mlc_handover(dev, old);

	/* Any that are still in the old cache are reported when that is destroyed. */
	dirty -= mlc_dirty_pages(dev) + mlc_dirty_pages(old);
	if (dirty)
		DMCRIT("%s: %u dirty pages lie past the end of the new table, and are lost",
		       dev->name, dirty);
}

static void inherit(struct mlc_device *dev, struct mlc_device *old)
{
	if (mlc_dirty_pages(old)) {
		mutex_lock(&dev->control_lock);
		inherit_dirty_pages(dev, old);
		mutex_unlock(&dev->control_lock);
	}

	/* Nothing runs the old policy after this, so it can do without its model. */
	for (u32 i = 0; i < MLC_NR_POLICIES; i++)
		if (old->models[i])
			old->models[i] = mlc_device_swap_model(dev, old->models[i]);
}

int mlc_reload_inherit(struct mlc_device *dev, struct mlc_device *old)
{
	struct held_cache *held;

	lockdep_assert_held(&mlc_registry_lock);
	if (old && may_inherit(dev, old, origin_id(old)))
		inherit(dev, old);
	else if (old)
		hold(old);

	held = find_held(dev);
	if (!held)
		return 0;
	if (!may_inherit(dev, held->old, held->home)) {
		DMERR("%s: not resuming, as %u dirty pages belong on a disk other than %s",
		      dev->name, mlc_dirty_pages(held->old), dev->origin->name);
		DMERR("%s: load a table with that disk, or send the message same_disk or drop_dirty",
		      dev->name);
		return -EBUSY;
	}
	inherit(dev, held->old);
	release(held);
	return 0;
}

void mlc_reload_abandon(struct mlc_device *dev)
{
	struct held_cache *held = find_held(dev);

	lockdep_assert_held(&mlc_registry_lock);
	if (held)
		release(held);
}

void mlc_reload_retire(struct mlc_device *dev)
{
	struct held_cache *held;
	bool keep;

	mutex_lock(&mlc_registry_lock);
	held = find_held(dev);
	keep = held && held->old == dev;
	if (keep) {
		held->table_gone = true;
		dev->origin = NULL;
		dev->ti = NULL;
	}
	mutex_unlock(&mlc_registry_lock);
	if (!keep)
		mlc_device_destroy(dev);
}

int mlc_reload_same_disk(struct mlc_device *dev)
{
	struct held_cache *held;

	mutex_lock(&mlc_registry_lock);
	held = find_held(dev);
	if (held) {
		held->home = origin_id(dev);
		DMWARN("%s: %u dirty pages will go to %s, as told", dev->name,
		       mlc_dirty_pages(held->old), dev->origin->name);
	} else {
		DMERR("%s: same_disk applies only after a resume that was refused", dev->name);
	}
	mutex_unlock(&mlc_registry_lock);
	return held ? 0 : -EINVAL;
}

void mlc_reload_drop_held(struct mlc_device *dev)
{
	struct held_cache *held;

	mutex_lock(&mlc_registry_lock);
	held = find_held(dev);
	if (held)
		mlc_forget_dirty(held->old);
	mutex_unlock(&mlc_registry_lock);
}

u32 mlc_reload_held_pages(const struct mlc_device *dev)
{
	struct held_cache *held;
	u32 pages;

	spin_lock(&held_lock);
	held = find_held(dev);
	pages = held ? mlc_dirty_pages(held->old) : 0;
	spin_unlock(&held_lock);
	return pages;
}
