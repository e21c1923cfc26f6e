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

#define LAYOUT_WHY 320 /* room for the reason of a failure */

/* A host and a volume together name a volume. */
enum role {
	ROLE_OFFSET,
	ROLE_SIZE,
	ROLE_OP,
	ROLE_TIME,
	ROLE_VOLUME,
	ROLE_HOST,
	ROLE_STAGE,
	NR_ROLES
};

enum unit {
	UNIT_UNKNOWN, /* of an op: it is a word */
	UNIT_BYTES,
	UNIT_SECTORS,
	UNIT_KIB,
	UNIT_BLOCKS,
	UNIT_NAMED_BLOCK, /* many tools say "block" for a sector, so the values must decide */
	UNIT_OBJECTS, /* any number or word, which stands for one block */
	UNIT_SCSI,
	UNIT_READ0, /* 0 is a read and 1 a write */
	UNIT_READ1, /* the lowest bit is set in a read */
	UNIT_FIO, /* 0 is a read, 1 a write and 2 a discard */
	UNIT_READ_BIT,
	UNIT_WRITE_BIT,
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
	u8 bit; /* for UNIT_READ_BIT and UNIT_WRITE_BIT */
	u8 stated; /* a bit for each role that was given a unit, or was said to have no column */
};

struct unit_info {
	const char *names; /* the first is the one to print */
	u32 roles;
	u32 scale; /* in bytes or nanoseconds; 0 for a block */
	const char *prose;
};

extern const char *const layout_role_names[NR_ROLES];
extern const struct unit_info layout_units[NR_UNITS];

/* Puts the reason for a failure in @why, and returns false. */
bool layout_refuse(char why[LAYOUT_WHY], const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* Whether @text is well formed, whatever columns it names. */
bool layout_check(const char *text, char why[LAYOUT_WHY]);

/* Sets the roles that @text names. @header may be NULL. */
bool layout_parse(struct layout *layout, const char *text, const struct fields *header,
		  char why[LAYOUT_WHY]);

/* Sets those of the @roles that are still free from the names in @header. Fails if two claim one. */
bool layout_from_names(struct layout *layout, u32 roles, const struct fields *header,
		       char why[LAYOUT_WHY]);

/* The first column that has one of these @names, whatever its case and punctuation, or 0. */
u8 layout_find_column(const struct fields *header, const char *names);

bool layout_uses(const struct layout *layout, u32 column);

/* Whether the role has no column yet, and may be given one. */
bool layout_lacks(const struct layout *layout, enum role role);

void layout_describe(const struct layout *layout, char *text, size_t size);

#endif
