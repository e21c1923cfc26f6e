/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What "reused" is to mean, and what each class weighs.
 *
 * Under a guard, any block stays for a short while and a reused one for guard
 * times as long, which is the horizon. A return within the short while is a hit
 * in either class, so it has no label. A later one within the horizon is reused.
 * Against those hits stands the room that the blocks take meanwhile, and the
 * class weight is the price of room at which the reused ones just fill the cache.
 */
#ifndef MLC_LEARN_CLASSES_H
#define MLC_LEARN_CLASSES_H

#include "learn/labels.h"

struct plan {
	u32 guard;
	u32 soon; /* the rung of the short while */
	u32 horizon; /* likewise */
	double weight; /* of a reused access, where an unused one has 1 */
};

/* The accesses of one cell of the grid, merged. */
struct sample {
	u32 cell;
	double weight; /* what the reused ones weigh, less the unused: the sign is the class */
};

/* Finds the horizon that promises the most hits under @guard, which is not 1. */
struct plan plan_create(const struct labels *labels, u32 guard);

/* Fills a sample for each of the tape's cells, the heaviest first. */
void plan_samples(const struct plan *plan, const struct labels *labels, const struct tape *tape,
		  struct sample *samples);

struct scores {
	double precision;
	double recall;
	double f1;
};

/* How well @model finds the reused accesses among @labels. */
struct scores plan_score(const struct plan *plan, const struct labels *labels,
			 const struct tape *tape, const struct svm_lru_model *model);

#endif
