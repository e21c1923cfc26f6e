// SPDX-License-Identifier: GPL-2.0
#include "dm/admin/models.h"
#include "dm/admin/reload.h"
#include "dm/memory/migrate.h"
#include "dm/memory/rebuild.h"

static void inherit_dirty_pages(struct mlc_device *dev, struct mlc_device *old)
{
	u32 need[MLC_MAX_SHARDS] = {};
	char why[MLC_WHY_BYTES];
	u64 pages = 0;

	mlc_migrate_count_dirty(dev, old, need);
	for (u32 i = 0; i < dev->nr_shards; i++)
		if (need[i] > dev->shards[i].store.room)
			pages = max(pages, (u64)need[i] * dev->nr_shards);
	if (pages) {
		DMWARN("%s: growing the cache to %llu pages, to hold those that are dirty",
		       dev->name, pages);
		if (mlc_rebuild(dev, mlc_device_policy(dev), min_t(u64, pages, MLC_MAX_PAGES), why))
			DMERR("%s: %s", dev->name, why);
	}
	mlc_migrate_dirty(dev, old);
}

void mlc_reload_inherit(struct mlc_device *dev, struct mlc_device *old)
{
	if (mlc_dirty_pages(old)) {
		mutex_lock(&dev->control_lock);
		inherit_dirty_pages(dev, old);
		mutex_unlock(&dev->control_lock);
	}

	/* The old device is suspended and out of sight, so nothing runs its policy again. */
	for (u32 i = 0; i < MLC_NR_POLICIES; i++)
		if (old->models[i])
			old->models[i] = mlc_device_swap_model(dev, old->models[i]);
}
