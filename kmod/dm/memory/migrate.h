/* SPDX-License-Identifier: GPL-2.0 */
/* Moves cached blocks from one store to another. Pages change hands; no data is copied. */
#ifndef MLC_DM_MEMORY_MIGRATE_H
#define MLC_DM_MEMORY_MIGRATE_H

#include "dm/device.h"

/*
 * Makes @store the shard's, with every dirty block of the old one and as many
 * of its most valued clean ones as fit. The dirty blocks must fit in its room,
 * and @pool must make up for what the old store lacks of @backed pages. Pages
 * left over go to @pool, and @store is left zeroed.
 */
void mlc_migrate(struct mlc_shard *shard, struct mlc_store *store, u32 backed,
		 struct mlc_pool *pool);

/* Counts into @need, for each of @dev's shards, the dirty pages of @old that it would take. */
void mlc_migrate_count_dirty(struct mlc_device *dev, struct mlc_device *old, u32 *need);

/* Gives @dev, which has had no I/O, the dirty pages of suspended @old, as far as they fit. */
void mlc_migrate_dirty(struct mlc_device *dev, struct mlc_device *old);

#endif
