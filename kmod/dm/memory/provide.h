/* SPDX-License-Identifier: GPL-2.0 */
/* Makes a store (dm/io/store.h), provides its slots with buffers, and frees it. */
#ifndef MLC_DM_MEMORY_PROVIDE_H
#define MLC_DM_MEMORY_PROVIDE_H

#include "dm/io/store.h"

/* Makes all but the buffers. @config's spare is ignored. Returns 0 or -ENOMEM. */
int mlc_store_init(struct mlc_store *store, const struct mlc_config *config, int *waste);

/* Accepts a zeroed store, and leaves one. */
void mlc_store_free(struct mlc_store *store);

/* Exchanges two stores. The first may be zeroed. */
void mlc_store_swap(struct mlc_store *a, struct mlc_store *b);

/* How many buffers the store should have. They make whole pages of memory. */
static inline u32 mlc_store_needs(const struct mlc_store *store, bool readahead)
{
	return round_up(store->room + (readahead ? store->engine.stage_size : 0),
			MLC_BUFFERS_PER_PAGE);
}

#endif
