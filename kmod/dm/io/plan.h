/* SPDX-License-Identifier: GPL-2.0 */
/* Where a read or a write meets the core. */
#ifndef MLC_DM_IO_PLAN_H
#define MLC_DM_IO_PLAN_H

#include "dm/io/io.h"

/*
 * Shows the policy as many of the I/O's blocks as can be dealt with now, sets
 * io->to, and pins the slots that hold those blocks. Needs the shard's lock.
 */
void mlc_plan(struct mlc_io *io);

/* Unpins a slot, and drops it from the cache if the I/O has left nothing valid in it. */
static inline void mlc_plan_release(struct mlc_shard *shard, u32 slot)
{
	if (unlikely(!mlc_page_of(shard, slot)->valid))
		mlc_cache_remove(shard->store.cache, slot);
	mlc_cache_unpin(shard->store.cache, slot);
}

/* Whether the request belongs to a stream that has run for bypass_kb or longer. */
static inline bool mlc_bypasses(const struct mlc_device *dev, const struct mlc_span *span)
{
	u32 kb = mlc_limit(dev, MLC_BYPASS_KB);

	return kb && span->run * (MLC_BLOCK_BYTES / 1024) >= kb;
}

/* To be asked under the shard's lock, so that a change holds for each round that begins after it. */
static inline bool mlc_writes_stay(const struct mlc_device *dev)
{
	return READ_ONCE(dev->mode) == MLC_WRITEBACK && !atomic_read(&dev->write_through);
}

#endif
