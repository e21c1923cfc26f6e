/* SPDX-License-Identifier: GPL-2.0 */
/* What the values in a table's sample say about its columns. Columns count from 1. */
#ifndef MLC_TRACE_EVIDENCE_H
#define MLC_TRACE_EVIDENCE_H

#include "trace/sheet.h"

/* Most members count cells of one column. */
struct evidence {
	u32 filled;
	u32 distinct;
	u32 integers;
	u32 unaligned; /* integers that are no multiple of 512 */
	u32 fractions; /* other numbers */
	u32 falls; /* numbers that are less than the one before */
	u32 ops; /* words or letters that name an operation */
	u32 transfers; /* those of them that are reads or writes */
	u32 events; /* blktrace's actions, in any spelling */
	u32 stages; /* a bit for each stage among those */
	u64 greatest; /* of the integers */
};

struct evidence evidence_of(const struct sheet *sheet, u32 column);

/* Whether there are integers, and all are multiples of 512. */
static inline bool evidence_is_aligned(const struct evidence *evidence)
{
	return evidence->integers && !evidence->unaligned;
}

/* A column of numbers, and how many bytes its unit is taken to have. */
struct scaled {
	u32 column;
	u32 bytes;
};

/*
 * How many requests begin where one of the few before them ended, if the units
 * are these. Nearly every trace has such runs, and wrong units break them.
 * With no column for the @size, each request is one unit long.
 */
u32 evidence_of_runs(const struct sheet *sheet, struct scaled offset, struct scaled size);

/* Of the distinct offsets other than 0, the most that leave one remainder when divided by 8. */
struct stride {
	u32 offsets;
	u32 alike;
	bool multiples; /* that remainder is 0 */
};

struct stride evidence_of_stride(const struct sheet *sheet, u32 column);

/* Whether they are so alike that they must count something smaller than a block. */
bool evidence_is_strided(struct stride stride, u32 least_offsets);

/* Whether two rows differ in @column, yet have one offset, as the stages of a request do. */
bool evidence_of_repeats(const struct sheet *sheet, u32 column, u32 offset_column);

#endif
