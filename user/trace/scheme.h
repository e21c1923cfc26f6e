/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How a table is to be read, as decided from its sample.
 *
 * A guess needs evidence from the values, evidence against it is a refusal, and
 * whatever is guessed or left unused is noted. Making a scheme prints nothing, so
 * that several can be tried.
 */
#ifndef MLC_TRACE_SCHEME_H
#define MLC_TRACE_SCHEME_H

#include "trace/dialects.h"

#define SCHEME_NOTES 8

struct scheme {
	struct sheet *sheet;
	const struct dialect *dialect;
	struct layout layout;
	u32 block_size;
	bool from_kernel; /* the rows are the kernel's requests, of any kind */

	bool sound; /* or else @why and @line say what is wrong */
	char why[LAYOUT_WHY];
	u64 line;

	u32 nr_notes;
	char notes[SCHEME_NOTES][LAYOUT_WHY];
};

/* Makes one for the format of this @name, or finds out which it is if that is NULL. */
struct scheme *scheme_create(const struct reader *reader, const char *name);
void scheme_free(struct scheme *scheme);

void scheme_note(struct scheme *scheme, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* Whether the row has no op, in a format that allows it. */
static inline bool scheme_leaves_out(const struct scheme *scheme, const struct fields *fields)
{
	u32 column = scheme->layout.columns[ROLE_OP];

	return scheme->dialect->flags & DIALECT_BLANK_OPS && column && column < fields->count &&
	       !*fields->at[column - 1];
}

/* Fails with the reason in the scheme. */
bool scheme_read_row(struct scheme *scheme, const struct fields *fields, struct row *row);

/* In infer.c: completes the layout from --columns, the header and the values. */
bool scheme_infer(struct scheme *scheme);

#endif
