/* SPDX-License-Identifier: GPL-2.0 */
/* Where a read or a write meets the core. Both functions need the shard's lock. */
#ifndef MLC_TARGET_PLAN_H
#define MLC_TARGET_PLAN_H

#include "target/io.h"

/*
 * Shows the policy as many of the I/O's blocks as can be dealt with now, sets
 * io->to, and pins the slots that hold those blocks.
 */
void mlc_plan(struct mlc_io *io);

/* Unpins a slot, and drops it from the cache if the I/O has left nothing valid in it. */
static inline void mlc_plan_release(struct mlc_shard *shard, u32 slot)
{
	if (unlikely(!mlc_page_of(shard, slot)->valid))
		mlc_cache_remove(shard->store.cache, slot);
	mlc_cache_unpin(shard->store.cache, slot);
}

/* Whether the I/O belongs to a stream that has run for longer than bypass_kb. */
static inline bool mlc_plan_bypasses(const struct mlc_io *io)
{
	u32 kb = mlc_limit(io->dev, MLC_BYPASS_KB);

	return kb && io->span.run * (MLC_BLOCK_BYTES / 1024) >= kb;
}

#endif
