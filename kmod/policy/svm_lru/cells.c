// SPDX-License-Identifier: GPL-2.0
#include <linux/bitops.h>
#include <linux/errno.h>

#include "lib/hash.h"
#include "policy/svm_lru/cells.h"

/* A set of notes is one cache line. There is a set for each block of capacity. */
#define WAYS 8U

#define FIRST_USE 10U /* the level of recency of a block that was not used before */

const u32 mlc_feature_levels[MLC_NR_FEATURES] = {
	[MLC_FEATURE_KIND] = 4,	     [MLC_FEATURE_SIZE] = 5,
	[MLC_FEATURE_RUN] = 3,	     [MLC_FEATURE_EDGE] = 2,
	[MLC_FEATURE_REPEAT] = 2,    [MLC_FEATURE_RECENCY] = FIRST_USE + 1,
	[MLC_FEATURE_FREQUENCY] = 6,
};

int mlc_features_init(struct mlc_features *features, struct mlc_arena *arena, u32 capacity)
{
	*features = (struct mlc_features){ .sets = capacity, .capacity = capacity };
	features->notes = mlc_arena_alloc(arena, capacity, WAYS * sizeof(struct mlc_note));
	return features->notes ? 0 : -ENOMEM;
}

static u32 kind_level(u32 flags)
{
	if (flags & MLC_META)
		return 2;
	if (flags & (MLC_READAHEAD | MLC_PREFETCH))
		return 3;
	return flags & MLC_WRITE ? 1 : 0;
}

static u32 size_level(u32 blocks)
{
	return (u32)((blocks > 1) + (blocks > 3) + (blocks > 8) + (blocks > 16));
}

static u32 frequency_level(u32 uses)
{
	return (u32)((uses > 1) + (uses > 2) + (uses > 3) + (uses > 5) + (uses > 9));
}

static u32 cell_of(const struct mlc_access *access, const struct mlc_note *note, bool repeat)
{
	const u32 levels[MLC_NR_FEATURES] = {
		[MLC_FEATURE_KIND] = kind_level(access->flags),
		[MLC_FEATURE_SIZE] = size_level(access->blocks),
		[MLC_FEATURE_RUN] = (u32)((access->run > 0) + (access->run >= 64)),
		[MLC_FEATURE_EDGE] = !!(access->flags & MLC_PARTIAL_TAIL),
		[MLC_FEATURE_REPEAT] = repeat,
		[MLC_FEATURE_RECENCY] = note->recency,
		[MLC_FEATURE_FREQUENCY] = frequency_level(note->uses),
	};
	u32 cell = 0;

	for (u32 i = 0; i < MLC_NR_FEATURES; i++)
		cell = cell * mlc_feature_levels[i] + levels[i];
	return cell;
}

void mlc_cell_levels(u32 cell, u8 levels[MLC_NR_FEATURES])
{
	for (u32 i = MLC_NR_FEATURES; i--; cell /= mlc_feature_levels[i])
		levels[i] = (u8)(cell % mlc_feature_levels[i]);
}

/* Returns the note with @tag, or else an empty one, or else the oldest. */
static struct mlc_note *search_set(struct mlc_note *set, u16 tag, u32 now)
{
	struct mlc_note *oldest = set;

	for (u32 way = 0; way < WAYS; way++)
		if (set[way].tag == tag || !set[way].tag)
			return &set[way];
	for (u32 way = 1; way < WAYS; way++)
		if (now - set[way].tick > now - oldest->tick)
			oldest = &set[way];
	return oldest;
}

static void advance_clock(struct mlc_features *features)
{
	features->progress += MLC_TICKS_PER_CAPACITY;
	if (features->progress >= features->capacity) {
		features->tick += features->progress / features->capacity;
		features->progress %= features->capacity;
	}
}

struct mlc_sighting mlc_features_observe(struct mlc_features *features,
					 const struct mlc_access *access)
{
	size_t set = mlc_hash_scale(mlc_hash(access->block), features->sets);
	u16 tag = (u16)max(mlc_hash(~access->block) >> 16, 1U);
	struct mlc_note *note = search_set(&features->notes[set * WAYS], tag, features->tick);
	u32 age = note->tag == tag ? features->tick - note->tick : MLC_NEVER;
	bool repeat = age < MLC_REPEAT_TICKS;

	if (age == MLC_NEVER) {
		note->tag = tag;
		note->uses = 1;
		note->recency = FIRST_USE;
	} else if (!repeat) {
		note->uses += note->uses < U8_MAX;
		note->recency = min((u32)fls(age / (2 * MLC_REPEAT_TICKS)), FIRST_USE - 1);
	}
	if (!repeat)
		advance_clock(features);
	note->tick = features->tick;
	return (struct mlc_sighting){ cell_of(access, note, repeat), age, note };
}
