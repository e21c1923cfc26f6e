/* SPDX-License-Identifier: GPL-2.0 */
/* The words, letters and codes that say what a request does, and how far it has come. */
#ifndef MLC_TRACE_OPERATION_H
#define MLC_TRACE_OPERATION_H

#include "trace/trace.h"

/* One that moves no data of the volume, and is left out. */
#define OPERATION_OTHER (MLCACHE_OP_FLUSH + 1)

/* An operation, and whether a flush comes before it. A write-zeroes counts as a discard. */
struct operation {
	u8 op; /* enum mlcache_event_op, or OPERATION_OTHER */
	u8 flags;
	bool preflush;
};

/* Letters as blkparse prints them, such as "FWS". */
bool operation_of_letters(const char *text, struct operation *operation);

/* Those, or a word such as "Read" or "trim". */
bool operation_of_word(const char *text, struct operation *operation);

/* The op of a SCSI command, which may be OPERATION_OTHER. */
u8 operation_of_scsi(u64 code);

/* The stages at which the kernel shows a whole request, from the best to count to the worst. */
enum stage {
	STAGE_QUEUED,
	STAGE_INSERTED,
	STAGE_ISSUED,
	STAGE_COMPLETED,
	/* The tracepoint block_rq_insert ranks low: most requests pass by a modern scheduler. */
	STAGE_SCHEDULED,
	STAGE_STARTED,
	NO_STAGE /* any other event */
};

/* These fail if @text is no event at all. The first takes blkparse's actions, such as "Q". */
bool stage_of_letters(const char *text, enum stage *stage);
bool stage_of_tracepoint(const char *text, enum stage *stage);

/* Either of those, or a word such as "issue". */
bool stage_of_word(const char *text, enum stage *stage);

#endif
