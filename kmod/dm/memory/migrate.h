/* SPDX-License-Identifier: GPL-2.0 */
/* Moves a shard's blocks from one store to another. Their buffers change hands. */
#ifndef MLC_DM_MEMORY_MIGRATE_H
#define MLC_DM_MEMORY_MIGRATE_H

#include "dm/device.h"

/*
 * Makes @store the shard's. It gets the old one's buffers on top of its own, and keeps about
 * @buffers of them. It gets every block that is dirty or in use, and as many of the most valued
 * others as fit. The dirty blocks must fit in its room. @store is left zeroed.
 */
void mlc_migrate(struct mlc_shard *shard, struct mlc_store *store, u32 buffers);

#endif
