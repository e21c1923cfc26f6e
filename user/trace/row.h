/* SPDX-License-Identifier: GPL-2.0 */
/* Reads the values of one line of a table, by a layout. */
#ifndef MLC_TRACE_ROW_H
#define MLC_TRACE_ROW_H

#include "trace/layout.h"
#include "trace/operation.h"

struct row {
	u64 offset; /* in bytes, or a hash */
	u64 bytes;
	u64 time_ns;
	struct operation operation;
	enum stage stage; /* with NO_STAGE the row is no request, and the rest is not read */
	bool hashed; /* the object has no number that could be its block */
};

/* The text in a @column, counted from 1, which is empty behind the end of the line. */
static inline const char *row_cell(const struct fields *fields, u32 column)
{
	return column - 1 < fields->count ? fields->at[column - 1] : "";
}

/* Reads all but the volume. A block is @block_size bytes. */
bool row_read(struct row *row, const struct layout *layout, const struct fields *fields,
	      u32 block_size, char why[LAYOUT_WHY]);

bool row_read_time(const char *text, enum unit unit, u64 *ns);

#endif
