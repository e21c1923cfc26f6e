/* SPDX-License-Identifier: GPL-2.0 */
/* Cuts a line of a trace into fields, and reads the kinds of value that they hold. */
#ifndef MLC_TRACE_FIELDS_H
#define MLC_TRACE_FIELDS_H

#include "trace/trace.h"

#define TRACE_MAX_FIELDS 128U

struct fields {
	u32 count; /* without empty ones at the end; those past the limit are left out */
	char *at[TRACE_MAX_FIELDS];
};

/* Works in place, trimming and unquoting. The @separator ' ' stands for any run of blanks. */
void fields_split(struct fields *fields, char *line, char separator);

/* Makes one field, with a space between its words, of the @count fields from @first on. */
void fields_join(struct fields *fields, u32 first, u32 count);

void fields_drop_empty(struct fields *fields);

/* Whether @word, in any letter case, is in a @list that has a space between its words. */
bool field_is_one_of(const char *word, const char *list);

/* Whether @text begins with @prefix, in any letter case. */
bool field_begins(const char *text, const char *prefix);

u64 field_hash(const char *text);

/* Decimal, or hexadecimal behind "0x". */
bool field_integer(const char *text, u64 *value);
bool field_hex(const char *text, u64 *value);

/* A decimal number of ticks of @tick_ns each, with a point or a comma. */
bool field_time(const char *text, u64 tick_ns, u64 *ns);

/* A time of day, such as "9:05:01.5 PM". */
bool field_clock(const char *text, u64 *ns);

/* A device such as "8,16", as a number like the kernel's. Returns what follows it, or NULL. */
const char *field_device(const char *text, u64 *device);

#define DEVICE_MINOR_BITS 20

#endif
