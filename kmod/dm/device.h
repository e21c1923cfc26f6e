/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A cache in front of one origin: the state behind one table line.
 *
 * Locks, outermost first: the registry's, dev->control_lock, a shard's freeze_lock, a shard's
 * spinlock, the owners' lock. A hit takes only the shard's spinlock.
 */
#ifndef MLC_DM_DEVICE_H
#define MLC_DM_DEVICE_H

#include <linux/device-mapper.h>
#include <linux/mempool.h>

#include "core/counters.h"
#include "core/model.h"
#include "core/settings.h"
#include "dm/io/estimate.h"
#include "dm/io/flush.h"
#include "dm/io/meter.h"
#include "dm/io/owner.h"
#include "dm/io/shard.h"
#include "dm/io/writeback.h"
#include "engine/stream.h"

#define DM_MSG_PREFIX "mlcache"

#define MLC_THROUGH_NOTE_BITS 6

struct mlc_recorder;
struct mlc_sysfs;

struct mlc_device {
	/* Fixed at construction. */
	struct dm_target *ti;
	struct dm_dev *origin;
	const char *name; /* for the log */
	dev_t devt;
	sector_t sectors;
	bool read_only;
	u32 nr_shards;
	struct mlc_shard *shards;
	struct mlc_counters __percpu *counters;
	struct workqueue_struct *io_wq; /* its work waits for the origin at most */
	struct workqueue_struct *waiting_wq; /* its work may wait for io_wq's */

	/* Written under control_lock, and read by I/O without it. */
	enum mlc_mode mode;
	s32 limits[MLC_NR_LIMITS];
	u32 pages;
	u32 policy; /* index in mlc_policies[] */

	atomic_t write_through; /* see mlc_hold_write_through() */
	struct mlc_recorder __rcu *recorder; /* changes under the registry's lock */
	struct mlc_estimate estimate;
	struct mlc_streams streams ____cacheline_aligned_in_smp;
	int readahead_waste;
	sector_t through_ends[1 << MLC_THROUGH_NOTE_BITS]; /* of writes that are going through */
	struct mlc_meter meter ____cacheline_aligned_in_smp;
	struct mlc_owners owners ____cacheline_aligned_in_smp;

	struct bio_set bios;
	mempool_t io_pool;
	atomic_t own_ios; /* work at the origin that device-mapper does not know of */
	wait_queue_head_t own_ios_done;
	struct mlc_writeback writeback;
	struct mlc_flush flush;
	struct mlc_turns turns;

	/* Device-mapper serialises the calls that use these. */
	struct work_struct suspend_work;
	atomic_t suspend_flushes; /* runs of that work that have yet to end */
	bool noflush; /* of the suspend that is under way */
	bool gave_up; /* the last suspend did not wait for the origin */

	/* Serialises changes of settings. I/O never waits for it. */
	struct mutex control_lock;
	s32 params[MLC_NR_POLICIES][MLC_MAX_PARAMS]; /* single words: no lock */
	struct mlc_model *models[MLC_NR_POLICIES];
	struct mlc_sysfs *sysfs;
	size_t metadata_bytes;

	/* Guarded by the registry's lock. */
	struct list_head link;
	bool held_for_power;
	atomic_t users; /* rises under that lock, and falls without it */
};

/* Returns an error pointer, and the cause in @why, if it fails. */
struct mlc_device *mlc_device_create(struct dm_target *ti, struct dm_dev *origin,
				     const struct mlc_settings *settings, char *why);
void mlc_device_destroy(struct mlc_device *dev);

#define mlc_for_each_shard(shard, dev) \
	for (shard = (dev)->shards; shard < (dev)->shards + (dev)->nr_shards; shard++)

static inline struct mlc_shard *mlc_shard_for(const struct mlc_device *dev, u64 block)
{
	return &dev->shards[mlc_shard_of(block, dev->nr_shards)];
}

static inline u32 mlc_limit(const struct mlc_device *dev, enum mlc_limit limit)
{
	return READ_ONCE(dev->limits[limit]);
}

static inline const struct mlc_policy *mlc_device_policy(const struct mlc_device *dev)
{
	return mlc_policies[READ_ONCE(dev->policy)];
}

static inline void mlc_count(const struct mlc_device *dev, enum mlc_stat stat, u32 count)
{
	this_cpu_add(dev->counters->values[stat], count);
}

/* A limit that is set in KiB. */
static inline u32 mlc_limit_blocks(const struct mlc_device *dev, enum mlc_limit limit)
{
	return mlc_kb_to_blocks(mlc_limit(dev, limit), MLC_BLOCK_SHIFT, limit == MLC_BYPASS_KB);
}

static inline u32 mlc_dirty_pages(const struct mlc_device *dev)
{
	return atomic_read(&dev->writeback.pages);
}

/* Ask this under the shard's lock, so that a change holds for each I/O that begins after it. */
static inline bool mlc_writes_stay(const struct mlc_device *dev)
{
	return READ_ONCE(dev->mode) == MLC_WRITEBACK && !atomic_read(&dev->write_through);
}

static inline u32 mlc_device_admission(const struct mlc_device *dev, const struct mlc_span *span,
				       bool through)
{
	return mlc_admission(span, READ_ONCE(dev->mode), through,
			     mlc_limit_blocks(dev, MLC_BYPASS_KB));
}

static inline void mlc_own_io_begin(struct mlc_device *dev)
{
	atomic_inc(&dev->own_ios);
}

static inline void mlc_own_io_end(struct mlc_device *dev)
{
	if (atomic_dec_and_test(&dev->own_ios))
		wake_up(&dev->own_ios_done);
}

#endif
