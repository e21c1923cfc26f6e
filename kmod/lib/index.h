/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A hash table from block numbers to small ids, 20 bytes an entry.
 *
 * Ids run from 1 to the size, so that zeroed memory is an empty structure and
 * arrays beside the index need size + 1 elements. The id freed last is reused
 * first, and otherwise the lowest unused one. The caller locks.
 */
#ifndef MLC_LIB_INDEX_H
#define MLC_LIB_INDEX_H

#include "lib/arena.h"
#include "lib/hash.h"

#define MLC_NONE 0U

/* How many entries one search for a victim may step over, which bounds the time under a lock. */
#define MLC_SCAN_LIMIT 1024U

struct mlc_entry {
	u64 block;
	u32 next; /* in the bucket, or among the free entries */

	/* These belong to the user of the index, and are zero in a new or free entry. */
	u16 pins;
	u8 flags;
	u8 valid;
};

struct mlc_index {
	struct mlc_entry *entries;
	u32 *buckets;
	u32 size;
	u32 count;
	u32 high; /* the highest id ever given out */
	u32 free;
};

/* Returns 0 or -ENOMEM. */
int mlc_index_init(struct mlc_index *index, struct mlc_arena *arena, u32 size);

/* @block must be absent and the index not full. Returns its id. */
u32 mlc_index_add(struct mlc_index *index, u64 block);
void mlc_index_del(struct mlc_index *index, u32 id);

/* Requests span several blocks, so eight neighbouring blocks get buckets that lie together. */
static inline u32 *mlc_index_bucket(const struct mlc_index *index, u64 block)
{
	return &index->buckets[mlc_hash_scale(mlc_hash(block >> 3), index->size) + (block & 7)];
}

static inline u32 mlc_index_find(const struct mlc_index *index, u64 block)
{
	u32 id = *mlc_index_bucket(index, block);

	while (id && index->entries[id].block != block)
		id = index->entries[id].next;
	return id;
}

/* Returns a zeroed array with an element for each id of @index, or NULL. */
static inline void *mlc_alloc_per_id(const struct mlc_index *index, struct mlc_arena *arena,
				     size_t size)
{
	return mlc_arena_alloc(arena, (size_t)index->size + 1, size);
}

static inline bool mlc_index_pinned(const struct mlc_index *index, u32 id)
{
	return index->entries[id].pins;
}

static inline bool mlc_index_full(const struct mlc_index *index)
{
	return index->count == index->size;
}

#endif
