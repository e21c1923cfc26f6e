/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Labels from looking ahead: how long after each access its block came back.
 *
 * Accesses with equal features are merged, and their waits are counted at a
 * ladder of ages, so one pass gives the labels for every horizon. Waits that
 * are still open at the end are taken to go on like the others of their cell
 * (the Kaplan-Meier estimate), or blocks would look cheap to keep for ever.
 */
#ifndef MLC_LEARN_LABELS_H
#define MLC_LEARN_LABELS_H

#include "learn/tape.h"

/* The ages, in ticks, are 0, 1, 2, 3, 4, 6, 8, 12, 16, 24 and so on. */
#define LABEL_RUNGS 36U

/* What became of the accesses of one cell, up to one age. */
struct outcome {
	double returned; /* came back sooner */
	double waiting; /* were still waiting at that age */
	double held; /* ticks for which a cache would have held them until then */
};

struct labels {
	double room; /* the capacity times the ticks that passed: all that can be held */
	u32 nr_cells;
	struct outcome cells[][LABEL_RUNGS]; /* in the order of the tape's */
};

static inline u32 label_age(u32 rung)
{
	return rung < 2 ? rung : (2 + rung % 2) << (rung / 2 - 1);
}

/* Of the steps from @from up to @to, looking no further. Release with free(). */
struct labels *labels_create(const struct tape *tape, u32 from, u32 to);

#endif
