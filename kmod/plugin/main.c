// SPDX-License-Identifier: GPL-2.0
/* The dm-cache policy "mlcache": registration, and the locks around a volume. */
#include <linux/device-mapper.h>
#include <linux/module.h>
#include <linux/slab.h>

#include "plugin/dm_policy.h"
#include "plugin/origin.h"
#include "plugin/volume.h"

#define DM_MSG_PREFIX "cache-mlcache"

/* How long a suspend waits for the origin's flush. */
#define SUSPEND_WAIT (10 * HZ)

struct plugin {
	struct dm_cache_policy ops;
	sector_t origin_sectors;

	struct mutex settings_lock; /* keeps changes of settings and the start apart; taken first */
	spinlock_t lock; /* guards the rest, but for the volume's options */
	u64 next_tick; /* in jiffies */
	struct mlc_volume *volume;
	struct mlc_origin *origin; /* or NULL; changed under both locks */
};

static struct plugin *plugin_of(struct dm_cache_policy *ops)
{
	return container_of(ops, struct plugin, ops);
}

/*
 * Takes note of the flushes that have ended, and starts one if it is wanted. A
 * policy can wake dm-cache only from a lookup, so there is no use in a callback.
 */
static void tend_origin(struct plugin *plugin)
{
	struct mlc_volume *volume = plugin->volume;
	struct mlc_flushes flushes;

	lockdep_assert_held(&plugin->lock);
	if (!plugin->origin || mlc_all_settled(&volume->settling))
		return;
	flushes = mlc_origin_flushes(plugin->origin);
	mlc_settling_flushed(&volume->settling, flushes.epoch);
	if (!flushes.busy && mlc_volume_wants_flush(volume))
		mlc_origin_flush(plugin->origin, mlc_volume_begin_flush(volume));
}

static int plugin_lookup(struct dm_cache_policy *ops, u64 oblock, u32 *cblock, int direction,
			 bool no_copy, bool *wake)
{
	struct plugin *plugin = plugin_of(ops);
	unsigned long flags;
	int err;

	spin_lock_irqsave(&plugin->lock, flags);
	err = mlc_volume_lookup(plugin->volume, oblock, direction == WRITE, NULL, cblock);
	tend_origin(plugin);
	*wake = mlc_volume_has_work(plugin->volume);
	spin_unlock_irqrestore(&plugin->lock, flags);
	return err;
}

/*
 * Reads of discarded chunks come here too. Work for one would have dm-cache read
 * whatever the free chunk last held, and then call it dirty.
 */
static int plugin_lookup_with_work(struct dm_cache_policy *ops, u64 oblock, u32 *cblock,
				   int direction, bool no_copy, struct policy_work **work)
{
	struct plugin *plugin = plugin_of(ops);
	bool write = direction == WRITE;
	unsigned long flags;
	int err;

	*work = NULL;
	spin_lock_irqsave(&plugin->lock, flags);
	err = mlc_volume_lookup(plugin->volume, oblock, write, write && no_copy ? work : NULL,
				cblock);
	spin_unlock_irqrestore(&plugin->lock, flags);
	return err;
}

/* @idle also means that the copies under way are within dm-cache's migration_threshold. */
static int plugin_get_work(struct dm_cache_policy *ops, bool idle, struct policy_work **work)
{
	struct plugin *plugin = plugin_of(ops);
	unsigned long flags;

	spin_lock_irqsave(&plugin->lock, flags);
	tend_origin(plugin);
	*work = mlc_volume_next_work(plugin->volume, idle);
	spin_unlock_irqrestore(&plugin->lock, flags);
	return *work ? 0 : -ENODATA;
}

static void plugin_complete_work(struct dm_cache_policy *ops, struct policy_work *work, bool done)
{
	struct plugin *plugin = plugin_of(ops);
	unsigned long flags;

	spin_lock_irqsave(&plugin->lock, flags);
	mlc_volume_complete(plugin->volume, work, done);
	spin_unlock_irqrestore(&plugin->lock, flags);
}

static void mark(struct plugin *plugin, u32 cblock, bool dirty)
{
	unsigned long flags;

	spin_lock_irqsave(&plugin->lock, flags);
	mlc_volume_set_dirty(plugin->volume, cblock, dirty);
	spin_unlock_irqrestore(&plugin->lock, flags);
}

static void plugin_set_dirty(struct dm_cache_policy *ops, u32 cblock)
{
	mark(plugin_of(ops), cblock, true);
}

static void plugin_clear_dirty(struct dm_cache_policy *ops, u32 cblock)
{
	mark(plugin_of(ops), cblock, false);
}

static int plugin_load(struct dm_cache_policy *ops, u64 oblock, u32 cblock, bool dirty, u32 hint,
		       bool hinted)
{
	struct plugin *plugin = plugin_of(ops);
	int err;

	spin_lock_irq(&plugin->lock);
	err = mlc_volume_load(plugin->volume, oblock, cblock, dirty, hinted ? hint : 0);
	spin_unlock_irq(&plugin->lock);
	if (err)
		DMERR("the metadata's mapping of chunk %llu to %u clashes with another", oblock,
		      cblock);
	return err;
}

static int plugin_invalidate(struct dm_cache_policy *ops, u32 cblock)
{
	struct plugin *plugin = plugin_of(ops);
	unsigned long flags;
	int err;

	spin_lock_irqsave(&plugin->lock, flags);
	err = mlc_volume_invalidate(plugin->volume, cblock);
	spin_unlock_irqrestore(&plugin->lock, flags);
	return err;
}

/* Returns whether every write-back has settled. */
static bool flush_and_wait(struct plugin *plugin)
{
	struct mlc_volume *volume = plugin->volume;
	bool settled;

	spin_lock_irq(&plugin->lock);
	mlc_settling_flushed(&volume->settling, mlc_origin_flushes(plugin->origin).epoch);
	if (!mlc_all_settled(&volume->settling))
		mlc_origin_flush(plugin->origin, mlc_volume_begin_flush(volume));
	spin_unlock_irq(&plugin->lock);

	mlc_origin_wait(plugin->origin, SUSPEND_WAIT);

	spin_lock_irq(&plugin->lock);
	mlc_settling_flushed(&volume->settling, mlc_origin_flushes(plugin->origin).epoch);
	settled = mlc_all_settled(&volume->settling);
	spin_unlock_irq(&plugin->lock);
	return settled;
}

/*
 * dm-cache asks for the hints, from the first on, at the end of each suspend,
 * when nothing else moves and it may sleep. It then commits which chunks are
 * clean, and whatever table or policy comes next will believe that.
 */
static u32 plugin_hint(struct dm_cache_policy *ops, u32 cblock)
{
	struct plugin *plugin = plugin_of(ops);

	if (!cblock) {
		mutex_lock(&plugin->settings_lock);
		if (plugin->origin && !flush_and_wait(plugin))
			DMWARN("suspending with write-backs that the origin has not flushed");
		mutex_unlock(&plugin->settings_lock);
	}
	return mlc_volume_hint(plugin->volume, cblock);
}

static u32 plugin_residency(struct dm_cache_policy *ops)
{
	struct plugin *plugin = plugin_of(ops);
	unsigned long flags;
	u32 chunks;

	spin_lock_irqsave(&plugin->lock, flags);
	chunks = mlc_volume_residency(plugin->volume);
	spin_unlock_irqrestore(&plugin->lock, flags);
	return chunks;
}

/* The ticks that may sleep come at each resume, before any bio, and then once a second. */
static void plugin_tick(struct dm_cache_policy *ops, bool may_sleep)
{
	struct plugin *plugin = plugin_of(ops);
	bool more;

	if (!may_sleep)
		return;
	mutex_lock(&plugin->settings_lock);
	do {
		spin_lock_irq(&plugin->lock);
		more = mlc_volume_start(plugin->volume);
		spin_unlock_irq(&plugin->lock);
		cond_resched();
	} while (more);

	/* Resumes in quick succession must not shorten a hold. */
	spin_lock_irq(&plugin->lock);
	if (time_after_eq64(get_jiffies_64(), plugin->next_tick)) {
		plugin->next_tick = get_jiffies_64() + HZ;
		mlc_volume_tick(plugin->volume);
		tend_origin(plugin);
	}
	spin_unlock_irq(&plugin->lock);
	mutex_unlock(&plugin->settings_lock);
}

static int plugin_emit(struct dm_cache_policy *ops, char *result, unsigned int maxlen,
		       ssize_t *used)
{
	struct plugin *plugin = plugin_of(ops);
	char origin[sizeof("4095:1048575")] = "none";
	unsigned long flags;
	u64 flushes = 0;

	spin_lock_irqsave(&plugin->lock, flags);
	if (plugin->origin) {
		format_dev_t(origin, mlc_origin_number(plugin->origin));
		flushes = mlc_origin_flushes(plugin->origin).count;
	}
	spin_unlock_irqrestore(&plugin->lock, flags);

	*used += mlc_options_format(&plugin->volume->options, 4, result + *used, maxlen - *used);
	*used += scnprintf(result + *used, maxlen - *used, "origin %s origin_flushes %llu ", origin,
			   flushes);
	return 0;
}

static dev_t number_or_zero(const struct mlc_origin *origin)
{
	return origin ? mlc_origin_number(origin) : 0;
}

/* udev names the origin again at each event, which must change nothing. */
static int name_origin(struct plugin *plugin, const char *text, char *why)
{
	struct mlc_origin *origin = NULL;

	/* A table may have been stored since before a reboot, when devices had other names. */
	if (!READ_ONCE(plugin->volume->started)) {
		snprintf(why, MLC_WHY_BYTES, "the origin is named by a message, not in the table");
		return -EINVAL;
	}
	if (strcasecmp(text, "none") != 0)
		origin = mlc_origin_open(text, plugin->origin_sectors, why);
	if (IS_ERR(origin))
		return PTR_ERR(origin);

	mutex_lock(&plugin->settings_lock);
	spin_lock_irq(&plugin->lock);
	if (number_or_zero(origin) != number_or_zero(plugin->origin)) {
		swap(origin, plugin->origin);
		mlc_settling_restart(&plugin->volume->settling, plugin->origin);
		tend_origin(plugin);
	}
	spin_unlock_irq(&plugin->lock);
	mutex_unlock(&plugin->settings_lock);
	mlc_origin_close(origin);
	return 0;
}

static int plugin_set(struct dm_cache_policy *ops, const char *key, const char *text)
{
	struct plugin *plugin = plugin_of(ops);
	char why[MLC_WHY_BYTES];
	int err;

	if (!strcasecmp(key, "origin")) {
		err = name_origin(plugin, text, why);
	} else {
		mutex_lock(&plugin->settings_lock);
		err = mlc_volume_set(plugin->volume, key, text, why);
		mutex_unlock(&plugin->settings_lock);
	}
	if (err)
		DMERR("%s", why);
	return err;
}

/* Only while the table is being made. */
static void plugin_allow(struct dm_cache_policy *ops, bool allow)
{
	plugin_of(ops)->volume->frozen = !allow;
}

static void plugin_destroy(struct dm_cache_policy *ops)
{
	struct plugin *plugin = plugin_of(ops);

	mlc_origin_close(plugin->origin);
	mlc_volume_destroy(plugin->volume);
	mutex_destroy(&plugin->settings_lock);
	kfree(plugin);
}

static const struct dm_cache_policy plugin_ops = {
	.destroy = plugin_destroy,
	.lookup = plugin_lookup,
	.lookup_with_work = plugin_lookup_with_work,
	.get_background_work = plugin_get_work,
	.complete_background_work = plugin_complete_work,
	.set_dirty = plugin_set_dirty,
	.clear_dirty = plugin_clear_dirty,
	.load_mapping = plugin_load,
	.invalidate_mapping = plugin_invalidate,
	.get_hint = plugin_hint,
	.residency = plugin_residency,
	.tick = plugin_tick,
	.emit_config_values = plugin_emit,
	.set_config_value = plugin_set,
	.allow_migrations = plugin_allow,
};

static struct dm_cache_policy *plugin_create(u32 chunks, sector_t origin_sectors,
					     sector_t chunk_sectors)
{
	struct plugin *plugin = kzalloc(sizeof(*plugin), GFP_KERNEL);

	if (!plugin)
		return NULL;
	plugin->volume = mlc_volume_create(chunks, div64_u64(origin_sectors, chunk_sectors));
	if (!plugin->volume) {
		DMERR("cannot manage %u chunks: the range is 1 to %u, memory permitting", chunks,
		      MLC_MAX_CHUNKS);
		kfree(plugin);
		return NULL;
	}
	plugin->ops = plugin_ops;
	plugin->origin_sectors = origin_sectors;
	plugin->next_tick = get_jiffies_64();
	mutex_init(&plugin->settings_lock);
	spin_lock_init(&plugin->lock);
	return &plugin->ops;
}

static struct dm_cache_policy_type plugin_type = {
	.name = "mlcache",
	.version = { MLC_HINT_VERSION, 0, 0 },
	.hint_size = sizeof(u32),
	.owner = THIS_MODULE,
	.create = plugin_create,
};

static int __init plugin_init(void)
{
	int err = mlc_origin_init();

	if (err)
		return err;
	err = dm_cache_policy_register(&plugin_type);
	if (err)
		mlc_origin_exit();
	return err;
}

static void __exit plugin_exit(void)
{
	dm_cache_policy_unregister(&plugin_type);
	mlc_origin_exit();
}

module_init(plugin_init);
module_exit(plugin_exit);

MODULE_DESCRIPTION("mlcache's policies for dm-cache");
MODULE_LICENSE("GPL");
