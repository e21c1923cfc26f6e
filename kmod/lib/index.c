// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>

#include "lib/index.h"

int mlc_index_init(struct mlc_index *index, struct mlc_arena *arena, u32 size)
{
	*index = (struct mlc_index){ .size = size };
	index->entries = mlc_arena_alloc(arena, (size_t)size + 1, sizeof(*index->entries));
	index->buckets = mlc_arena_alloc(arena, (size_t)size + 8, sizeof(*index->buckets));
	return arena->failed ? -ENOMEM : 0;
}

u32 mlc_index_add(struct mlc_index *index, u64 block)
{
	u32 *bucket = mlc_index_bucket(index, block);
	u32 id = index->free;

	if (id)
		index->free = index->entries[id].next;
	else
		id = ++index->high;
	index->entries[id] = (struct mlc_entry){ .block = block, .next = *bucket };
	*bucket = id;
	index->count++;
	return id;
}

void mlc_index_del(struct mlc_index *index, u32 id)
{
	struct mlc_entry *entry = &index->entries[id];
	u32 *link = mlc_index_bucket(index, entry->block);

	while (*link != id)
		link = &index->entries[*link].next;
	*link = entry->next;
	*entry = (struct mlc_entry){ .next = index->free };
	index->free = id;
	index->count--;
}
