// SPDX-License-Identifier: GPL-2.0
#include <linux/sched/mm.h>
#include <linux/slab.h>

#include "dm/memory/migrate.h"
#include "dm/memory/pool.h"
#include "dm/memory/provide.h"
#include "dm/memory/rebuild.h"

struct rebuild {
	struct mlc_device *dev;
	const struct mlc_policy *policy;
	u32 pages;
	struct mlc_shadows shadows;
	struct mlc_store stores[];
};

static u32 buffers_for(const struct mlc_device *dev, const struct mlc_store *store)
{
	return mlc_store_needs(store, mlc_limit(dev, MLC_READAHEAD_KB));
}

static int make_stores(struct rebuild *rebuild)
{
	struct mlc_device *dev = rebuild->dev;
	u32 index = mlc_policy_index(rebuild->policy);
	struct mlc_config config = {
		.policy = rebuild->policy,
		.shards = dev->nr_shards,
		.params = dev->params[index],
	};

	if (config.policy->model && !dev->models[index]) {
		dev->models[index] = mlc_model_create(config.policy);
		if (!dev->models[index])
			return -ENOMEM;
	}
	config.model = dev->models[index];
	for (u32 i = 0; i < dev->nr_shards; i++) {
		config.capacity =
			rebuild->pages / dev->nr_shards + (i < rebuild->pages % dev->nr_shards);
		if (mlc_store_init(&rebuild->stores[i], &config, &dev->readahead_waste))
			return -ENOMEM;
		cond_resched();
	}
	return mlc_shadows_init(&rebuild->shadows, config.policy, rebuild->pages);
}

static int gather_memory(struct rebuild *rebuild)
{
	struct mlc_device *dev = rebuild->dev;
	int err;

	if (!mlc_memory_available(max(rebuild->pages, dev->pages) - dev->pages))
		return -ENOMEM;
	err = make_stores(rebuild);
	for (u32 i = 0; !err && i < dev->nr_shards; i++) {
		struct mlc_store *store = &rebuild->stores[i];
		u32 have = dev->shards[i].store.buffers;

		err = mlc_pool_fill(&store->unused, max(buffers_for(dev, store), have) - have);
		store->buffers = store->unused.count;
	}
	return err;
}

static bool dirty_pages_fit(const struct rebuild *rebuild)
{
	for (u32 i = 0; i < rebuild->dev->nr_shards; i++)
		if (READ_ONCE(rebuild->dev->shards[i].dirty.pages) > rebuild->stores[i].room)
			return false;
	return true;
}

/* No page may become dirty meanwhile. */
static int make_dirty_pages_fit(const struct rebuild *rebuild, char *why)
{
	struct mlc_device *dev = rebuild->dev;

	/* Dirty pages are kept before any others, however cold they are. */
	if (!dirty_pages_fit(rebuild) ||
	    (rebuild->pages < dev->pages && mlc_dirty_pages(dev) > rebuild->pages / 2))
		mlc_flush_pages(dev);
	if (dirty_pages_fit(rebuild))
		return 0;
	snprintf(why, MLC_WHY_BYTES, "cache size %llu is too small for %u unwritable dirty pages",
		 (u64)rebuild->pages * MLC_BLOCK_BYTES, mlc_dirty_pages(dev));
	return -EIO;
}

static void commit(struct rebuild *rebuild)
{
	struct mlc_device *dev = rebuild->dev;
	size_t bytes = sizeof(*dev) + rebuild->shadows.bytes;

	if (rebuild->policy->model)
		bytes += rebuild->policy->model->data_size;
	for (u32 i = 0; i < dev->nr_shards; i++) {
		struct mlc_store *store = &rebuild->stores[i];

		bytes += sizeof(*dev->shards) + sizeof(struct mlc_cache) +
			 store->engine.cache->arena.bytes;
		mlc_migrate(&dev->shards[i], store, buffers_for(dev, store));
	}
	mlc_estimate_swap(&dev->estimate, &rebuild->shadows);
	WRITE_ONCE(dev->metadata_bytes, bytes);
	WRITE_ONCE(dev->pages, rebuild->pages);
	WRITE_ONCE(dev->policy, mlc_policy_index(rebuild->policy));
}

static int commit_under_load(struct rebuild *rebuild, char *why)
{
	int err;

	mlc_hold_write_through(rebuild->dev);
	err = make_dirty_pages_fit(rebuild, why);
	if (!err)
		commit(rebuild);
	mlc_release_write_through(rebuild->dev);
	return err;
}

int mlc_rebuild(struct mlc_device *dev, const struct mlc_policy *policy, u32 pages, char *why)
{
	/* The device may be suspended, and reclaim must not wait for it with our lock held. */
	unsigned int noio = memalloc_noio_save();
	struct rebuild *rebuild;
	int err = -ENOMEM;

	lockdep_assert_held(&dev->control_lock);
	snprintf(why, MLC_WHY_BYTES, "not enough memory for cache size %llu with policy %s",
		 (u64)pages * MLC_BLOCK_BYTES, policy->name);
	rebuild = mlc_zalloc(struct_size(rebuild, stores, dev->nr_shards));
	if (!rebuild)
		goto out;
	rebuild->dev = dev;
	rebuild->policy = policy;
	rebuild->pages = pages;

	err = gather_memory(rebuild);
	if (!err && dev->pages)
		err = commit_under_load(rebuild, why);
	else if (!err)
		commit(rebuild);

	for (u32 i = 0; i < dev->nr_shards; i++)
		mlc_store_free(&rebuild->stores[i]);
	mlc_shadows_free(&rebuild->shadows);
	kvfree(rebuild);
out:
	memalloc_noio_restore(noio);
	return err;
}

static int add_buffers_for_readahead(struct mlc_shard *shard)
{
	struct mlc_store *store = &shard->store;
	u32 needed = max(mlc_store_needs(store, true), store->buffers) - store->buffers;
	struct mlc_pool more = {};
	int err = mlc_pool_fill(&more, needed);

	if (err) {
		mlc_pool_free(&more);
		return err;
	}
	spin_lock(&shard->lock);
	store->buffers += more.count;
	while (more.count)
		mlc_pool_put(&store->unused, mlc_pool_take(&more));
	spin_unlock(&shard->lock);
	return 0;
}

int mlc_rebuild_for_readahead(struct mlc_device *dev, char *why)
{
	unsigned int noio = memalloc_noio_save();
	int err = 0;

	lockdep_assert_held(&dev->control_lock);
	for (u32 i = 0; !err && i < dev->nr_shards; i++)
		err = add_buffers_for_readahead(&dev->shards[i]);
	if (err)
		snprintf(why, MLC_WHY_BYTES, "not enough memory for readahead_kb");
	memalloc_noio_restore(noio);
	return err;
}
