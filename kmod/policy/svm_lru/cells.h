/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The features of an access, for training, simulation and the kernel alike.
 *
 * Each feature has a few levels, so an access falls in one cell of a small
 * grid. Recency and frequency come from notes on the blocks accessed lately,
 * resident or not. The notes depend on the accesses alone, never on what was
 * evicted, so a model meets the very features that it was trained on.
 *
 * Time is counted in ticks. The clock ticks each time that a 64th of the
 * capacity has been accessed, leaving out blocks that came straight back, so
 * it runs alike for any size of cache, shard or disk. The caller locks.
 */
#ifndef MLC_POLICY_SVM_LRU_CELLS_H
#define MLC_POLICY_SVM_LRU_CELLS_H

#include "core/access.h"
#include "lib/arena.h"

#define MLC_TICKS_PER_CAPACITY 64U

/* A block that returns within fewer ticks came straight back: it is still the same use. */
#define MLC_REPEAT_TICKS 4U

/* The age of a block of which there is no note. */
#define MLC_NEVER U32_MAX

/* Model files depend on the order of the features and on their levels. */
enum mlc_feature {
	MLC_FEATURE_KIND, /* read, write, metadata, readahead */
	MLC_FEATURE_SIZE, /* of the request: up to 1, 3, 8, 16 blocks, or more */
	MLC_FEATURE_RUN, /* sequential blocks before the request: none, under 64, more */
	MLC_FEATURE_EDGE, /* the request ends inside this block */
	MLC_FEATURE_REPEAT, /* the block came straight back */
	MLC_FEATURE_RECENCY, /* between its last two uses: under 8, 16, ... ticks; or never */
	MLC_FEATURE_FREQUENCY, /* its uses: up to 1, 2, 3, 5, 9, or more */
	MLC_NR_FEATURES
};

#define MLC_NR_LEVELS (4 + 5 + 3 + 2 + 2 + 11 + 6)
#define MLC_NR_CELLS (4 * 5 * 3 * 2 * 2 * 11 * 6)

extern const u32 mlc_feature_levels[MLC_NR_FEATURES];

struct mlc_note {
	u32 tick; /* of the last access */
	u16 tag; /* hash of the block; 0 in an empty note */
	u8 uses;
	u8 recency : 4;
	u8 mark : 4; /* the caller's */
};

struct mlc_features {
	struct mlc_note *notes;
	u32 sets;
	u32 capacity;
	u32 tick;
	u32 progress; /* the clock ticks each time that this reaches the capacity */
};

struct mlc_sighting {
	u32 cell;
	u32 age; /* ticks since the last access to the block, or MLC_NEVER */
	/*
	 * This is the block's note. If the age is MLC_NEVER, the note has just been taken from
	 * another block, and still has that block's mark.
	 */
	struct mlc_note *note;
};

/* Takes 64 bytes for each block of @capacity. Returns 0 or -ENOMEM. */
int mlc_features_init(struct mlc_features *features, struct mlc_arena *arena, u32 capacity);

/* Describes an access and takes note of it. */
struct mlc_sighting mlc_features_observe(struct mlc_features *features,
					 const struct mlc_access *access);

void mlc_cell_levels(u32 cell, u8 levels[MLC_NR_FEATURES]);

#endif
