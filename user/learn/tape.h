/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The accesses of a training job with their features worked out, so that many
 * candidate models can be replayed without a hash table.
 *
 * A long trace for a large cache is thinned to a hashed share of its blocks,
 * and the cache with it (Waldspurger et al., "Cache Modeling and Optimization
 * using Miniature Simulations"). Ticks and features are the same at any scale.
 */
#ifndef MLC_LEARN_TAPE_H
#define MLC_LEARN_TAPE_H

#include "learn/trainer.h"
#include "policy/svm_lru/model.h"

#define TAPE_MAX_STEPS (1U << 28)

/* In place of a cell: an access that goes around the cache, which is not classed. */
#define TAPE_AROUND U16_MAX

struct tape_step {
	u32 id; /* of the block, from 1 */
	u16 cell; /* index into the tape's cells */
	u16 ticks; /* by which the clock moved on */
};

struct tape {
	struct tape_step *steps;
	u32 count;
	u32 split; /* the first step of the later part */
	u32 ids;
	u32 thinning; /* one block in this many is kept */
	u32 capacity;
	u32 nr_cells;
	u16 cells[MLC_NR_CELLS]; /* those of the grid that occur */
};

/* The later part follows @early accesses. Reports and returns NULL past TAPE_MAX_STEPS. */
struct tape *tape_create(const struct train_job *job, u64 early);
void tape_free(struct tape *tape);

/* The misses of svm-lru in the later part. Discards are left out. */
u32 tape_replay(const struct tape *tape, const struct svm_lru_model *model);

#endif
