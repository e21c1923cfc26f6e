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

/* Decimal, or hexadecimal behind "0x". */
bool field_integer(const char *text, u64 *value);
bool field_hex(const char *text, u64 *value);

/* A decimal number of ticks of @tick_ns each, with a point or a comma. */
bool field_time(const char *text, u64 tick_ns, u64 *ns);

/* One that moves no data of the volume, and is left out. */
#define OPERATION_OTHER (MLCACHE_OP_FLUSH + 1)

/* An operation, and whether a flush comes before it. */
struct operation {
	u8 op; /* enum mlcache_event_op, or OPERATION_OTHER */
	u8 flags;
	bool preflush;
};

/* Letters as blkparse prints them, such as "FWS". */
bool field_rwbs(const char *text, struct operation *operation);

/* Those, or a word such as "Read" or "trim". */
bool field_operation(const char *text, struct operation *operation);

/* The op of a SCSI command, which may be OPERATION_OTHER. */
u8 scsi_operation(u64 code);

#endif
