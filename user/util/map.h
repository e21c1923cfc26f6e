/* SPDX-License-Identifier: GPL-2.0 */
/* A growing hash table from numbers to numbers. A zeroed one is empty; keys stay for good. */
#ifndef MLC_UTIL_MAP_H
#define MLC_UTIL_MAP_H

#include <linux/types.h>

struct map_entry {
	u64 key;
	u64 value; /* 0 in a free entry */
};

struct map {
	struct map_entry *entries;
	size_t size; /* 0 or a power of two */
	size_t count;
};

/* The value of @key, or NULL. It lasts until the next map_put(). */
u64 *map_find(const struct map *map, u64 key);

/* Likewise, but adds @key if need be. A new value is 0, and the caller must make it another. */
u64 *map_put(struct map *map, u64 key);

void map_free(struct map *map);

#endif
