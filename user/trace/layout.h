/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Which column of a table means what, and in which unit.
 *
 * A layout is written "ROLE=COLUMN[:UNIT],...", by the user in --columns and by
 * us for the formats that we know, or it follows from the names in a header.
 */
#ifndef MLC_TRACE_LAYOUT_H
#define MLC_TRACE_LAYOUT_H

#include "trace/fields.h"

#define LAYOUT_WHY 256 /* room for the reason of a failure */

/* A host and a volume together name a volume. */
enum role { ROLE_OFFSET, ROLE_SIZE, ROLE_OP, ROLE_TIME, ROLE_VOLUME, ROLE_HOST, NR_ROLES };

enum unit {
	UNIT_UNKNOWN, /* of an op: it is a word */
	UNIT_BYTES,
	UNIT_SECTORS,
	UNIT_BLOCKS,
	UNIT_SCSI,
	UNIT_READ0, /* 0 is a read and 1 a write */
	UNIT_READ1, /* the lowest bit is set in a read */
	UNIT_SECONDS,
	UNIT_MS,
	UNIT_US,
	UNIT_100NS,
	UNIT_NS,
	NR_UNITS
};

struct layout {
	u8 columns[NR_ROLES]; /* from 1; 0 for none */
	u8 units[NR_ROLES];
};

struct row {
	u64 offset; /* bytes */
	u64 bytes;
	u64 time_ns;
	struct operation operation;
};

extern const char *const layout_role_names[NR_ROLES];

/* Whether @text is well formed, whatever columns it names. */
bool layout_check(const char *text, char why[LAYOUT_WHY]);

/* Sets the roles that @text names. @header may be NULL. */
bool layout_parse(struct layout *layout, const char *text, const struct fields *header,
		  char why[LAYOUT_WHY]);

/* Sets the roles that are still free from the names in @header. Fails if two claim one. */
bool layout_from_names(struct layout *layout, const struct fields *header, char why[LAYOUT_WHY]);

/* The column of this name, whatever its case and punctuation, or 0. */
u8 layout_find_column(const struct fields *header, const char *name);

/* Reads all but the volume. A block is @block_size bytes. */
bool layout_read_row(const struct layout *layout, const struct fields *fields, u32 block_size,
		     struct row *row, char why[LAYOUT_WHY]);

void layout_describe(const struct layout *layout, char *text, size_t size);

#endif
