/* SPDX-License-Identifier: GPL-2.0 */
/* Gives up buffers in whole pages of memory. Where a page has several, that means moving data. */
#ifndef MLC_DM_MEMORY_SHED_H
#define MLC_DM_MEMORY_SHED_H

#include "dm/io/store.h"

/*
 * Moves buffers to @surplus until the store is down to @buffers, or as near to that as the blocks
 * in use allow. Its shard must be frozen. It may sleep.
 */
void mlc_shed(struct mlc_store *store, u32 buffers, struct mlc_pool *surplus);

#endif
