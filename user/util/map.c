// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "util/map.h"
#include "util/report.h"

#define FIRST_SIZE 1024

/* The entry of @key, or the free one where it belongs. */
static struct map_entry *probe(const struct map *map, u64 key)
{
	size_t at = (size_t)((key ^ key >> 29) * 0x9e3779b97f4a7c15ULL >>
			     (64 - __builtin_ctzll(map->size)));

	while (map->entries[at].value && map->entries[at].key != key)
		at = (at + 1) & (map->size - 1);
	return &map->entries[at];
}

static void grow(struct map *map)
{
	struct map old = *map;

	map->size = old.size ? 2 * old.size : FIRST_SIZE;
	map->entries = xcalloc(map->size, sizeof(*map->entries));
	for (size_t i = 0; i < old.size; i++)
		if (old.entries[i].value)
			*probe(map, old.entries[i].key) = old.entries[i];
	free(old.entries);
}

u64 *map_find(const struct map *map, u64 key)
{
	struct map_entry *entry = map->size ? probe(map, key) : NULL;

	return entry && entry->value ? &entry->value : NULL;
}

u64 *map_put(struct map *map, u64 key)
{
	struct map_entry *entry;

	if (map->count >= map->size / 4 * 3)
		grow(map);
	entry = probe(map, key);
	map->count += !entry->value;
	entry->key = key;
	return &entry->value;
}

void map_free(struct map *map)
{
	free(map->entries);
	*map = (struct map){ 0 };
}
