// SPDX-License-Identifier: GPL-2.0
#include <linux/bitops.h>
#include <stdlib.h>

#include "learn/labels.h"
#include "util/report.h"

struct wait {
	u32 since; /* tick */
	u16 cell;
	bool open;
};

/* The highest rung that is not above @age. */
static u32 rung_of(u32 age)
{
	u32 bits = (u32)fls(age);

	if (age < 2)
		return age;
	return min(2 * (bits - 1) + (age >> (bits - 2) & 1), LABEL_RUNGS - 1);
}

/* Until accumulate(), a rung counts the waits that ended between it and the next. */
static void end_wait(struct labels *labels, const struct wait *wait, u32 now, bool returned)
{
	struct outcome *ended = &labels->cells[wait->cell][rung_of(now - wait->since)];

	ended->returned += returned;
	ended->waiting += !returned;
}

static void accumulate(struct outcome rungs[LABEL_RUNGS])
{
	struct outcome sum = {};
	double watched;

	for (u32 rung = 0; rung < LABEL_RUNGS; rung++)
		sum.waiting += rungs[rung].returned + rungs[rung].waiting;
	watched = sum.waiting;
	for (u32 rung = 0; rung < LABEL_RUNGS; rung++) {
		struct outcome ended = rungs[rung];
		double width = label_age(rung + 1) - label_age(rung);
		/* The extra one keeps a lone access from proving anything. */
		double back = sum.waiting * ended.returned / (watched - ended.waiting / 2 + 1);

		rungs[rung] = sum;
		watched -= ended.returned + ended.waiting;
		sum.returned += back;
		sum.waiting -= back;
		sum.held += sum.waiting * width + back * (width - 1) / 2;
	}
}

struct labels *labels_create(const struct tape *tape, u32 from, u32 to)
{
	struct labels *labels =
		xcalloc(1, sizeof(*labels) + tape->nr_cells * sizeof(labels->cells[0]));
	struct wait *waits = xcalloc(tape->ids + 1, sizeof(*waits));
	u32 now = 0;

	for (u32 i = from; i < to; i++) {
		struct tape_step step = tape->steps[i];

		if (step.cell == TAPE_AROUND)
			continue;
		now += step.ticks;
		if (waits[step.id].open)
			end_wait(labels, &waits[step.id], now, true);
		waits[step.id] = (struct wait){ now, step.cell, true };
	}
	for (u32 id = 1; id <= tape->ids; id++)
		if (waits[id].open)
			end_wait(labels, &waits[id], now, false);
	free(waits);

	labels->room = (double)tape->capacity * now;
	labels->nr_cells = tape->nr_cells;
	for (u32 cell = 0; cell < labels->nr_cells; cell++)
		accumulate(labels->cells[cell]);
	return labels;
}
