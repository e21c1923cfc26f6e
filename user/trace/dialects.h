/* SPDX-License-Identifier: GPL-2.0 */
/* The formats that are tables, each as a row of facts. */
#ifndef MLC_TRACE_DIALECTS_H
#define MLC_TRACE_DIALECTS_H

#include "trace/row.h"
#include "trace/sheet.h"

enum dialect_flag {
	DIALECT_PLAIN = 1, /* many tables look like it, so its units need the values' support */
	DIALECT_KERNEL = 2, /* its tool prints the kernel's requests, of any kind */
	DIALECT_BLANK_OPS = 4, /* a row with no op is left out */
	DIALECT_WORDS = 8, /* a row may be one word, and so look like a title */
};

struct dialect {
	const char *name; /* rows that follow each other may share it */
	const char *layout; /* NULL if the header or the user gives it */
	const char *header; /* if a copy of the trace has one; an empty name is not needed */
	char separator; /* as published, which settles a tie */
	u8 least_fields;
	u8 most_fields;
	u8 name_column; /* which may have spaces */
	u8 flags;

	/* The rest are optional. This tells its lines from others that would parse. */
	bool (*is_typical)(const struct fields *fields, const struct row *row);

	/* Knows the format by the whole sample, even where no line would parse. */
	bool (*claims)(const struct sheet *sheet);

	/* What speaks against taking a table that fits for this format, or NULL. */
	const char *(*doubt)(const struct sheet *sheet);

	/* Why a file that is in this format cannot be simulated, or NULL. */
	const char *(*flaw)(const struct sheet *sheet);
};

/* The last is "csv", which stands for any other table. */
extern const struct dialect dialects[];
extern const struct dialect *const dialect_csv;

/* Whether the values of a table with no header speak against @dialect, and @why. */
bool dialect_is_doubtful(const struct dialect *dialect, const struct layout *layout,
			 const struct sheet *sheet, char why[LAYOUT_WHY]);

#endif
