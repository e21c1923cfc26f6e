/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A shard's memory: a cache core, and a page of data for each of its slots.
 *
 * Beyond its capacity a store has slots for dirty victims, which linger until
 * they are written, and for blocks that were read ahead. The latter get their
 * pages only once readahead is switched on. The shard's lock guards it all.
 */
#ifndef MLC_DM_IO_STORE_H
#define MLC_DM_IO_STORE_H

#include <linux/list.h>
#include <linux/mm.h>

#include "core/cache.h"
#include "lib/tree.h"

/* Where a page is on its way to the origin. The first few are trees in block order. */
enum mlc_place {
	MLC_QUEUED, /* dirty */
	MLC_EVICTED, /* dirty, and its slot is wanted */
	MLC_PARKED, /* its writeback failed, and it waits to be tried again */
	MLC_NR_TREES,
	MLC_CLAIMED = MLC_NR_TREES, /* by a writeback that waits for its range */
	MLC_WRITING,
};

struct mlc_page {
	struct page *page;
	union {
		u32 epoch; /* if dirty: the shard's, when it became so */
		u32 stage_index; /* if staged */
	};
	u8 valid; /* a bit for each sector */
	u8 dirty; /* likewise, and a subset of valid */
	u8 place; /* enum mlc_place, if dirty */
	u8 failed : 1; /* dirty, and a writeback of it has failed */
	u8 staged : 1; /* read ahead, and not yet asked for */
};

struct mlc_store {
	struct mlc_cache *cache;
	struct mlc_page *pages; /* by slot */
	u32 room; /* slots for resident and lingering blocks */
	u32 backed; /* slots from 1 to this have pages */
	struct mlc_tree trees[MLC_NR_TREES];

	u32 *stage; /* a ring of staged slots and MLC_NONE */
	u32 stage_size;
	u32 stage_next;
	u32 staged;
};

/* Pages that belong to no store yet, or no longer. */
struct mlc_pool {
	struct list_head pages;
};

/* Makes all but the pages. @config's spare is ignored. Returns 0 or -ENOMEM. */
int mlc_store_init(struct mlc_store *store, const struct mlc_config *config);

/* Accepts a zeroed store. */
void mlc_store_free(struct mlc_store *store, struct mlc_pool *pool);

/* Gives a page to each of the first @slots that lacks one. The pool must have enough. */
void mlc_store_back(struct mlc_store *store, u32 slots, struct mlc_pool *pool);

/* Whether the machine can give this many more pages and keep running. */
bool mlc_memory_available(unsigned long pages);

void mlc_pool_init(struct mlc_pool *pool);

/* Returns 0, -ENOMEM or -EINTR. It never wakes the OOM killer. */
int mlc_pool_fill(struct mlc_pool *pool, unsigned long pages);
void mlc_pool_free(struct mlc_pool *pool);

/* Whether a slot is free for a miss, even if its victim should have to linger. */
static inline bool mlc_store_has_room(const struct mlc_store *store)
{
	const struct mlc_index *index = &store->cache->index;

	return index->count - store->staged < store->room && !mlc_index_full(index);
}

/* For a slot that was just given to a block. */
static inline void mlc_page_reset(struct mlc_page *page)
{
	*page = (struct mlc_page){ .page = page->page };
}

#endif
