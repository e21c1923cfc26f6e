/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A block trace, read from any format that we know or made in memory.
 *
 * The file is parsed once, so every fault in it shows before any work is done,
 * and standard input serves as well as a file. The requests are kept packed,
 * beyond a few MiB in a nameless temporary file. A finished trace can be read
 * by any number of cursors, from any number of threads.
 */
#ifndef MLC_TRACE_TRACE_H
#define MLC_TRACE_TRACE_H

#include <linux/types.h>
#include <stdio.h>

#include "uapi/mlcache.h"

#define TRACE_SECTOR_SHIFT 9
#define TRACE_SECTOR (1U << TRACE_SECTOR_SHIFT)
#define TRACE_DEFAULT_BLOCK_SIZE 4096U
#define TRACE_MAX_BLOCK_SIZE (1U << 20)
#define TRACE_MAX_LINE 65536U
#define TRACE_UNITS_TEXT 160
#define TRACE_MAX_VOLUMES 65536U
#define TRACE_MAX_SECTORS (1U << 21) /* of one read or write: 1 GiB */
#define TRACE_VOLUME_SHIFT 48 /* a volume has at most 2 ^ 48 sectors */

struct trace_request {
	u64 time_ns; /* since the earliest request; 0 if the format has no times */
	u64 sector; /* in its volume */
	u32 sectors; /* 0 for a flush, and only then */
	u16 volume; /* from 0, in order of appearance */
	u8 op; /* enum mlcache_event_op */
	u8 flags; /* MLCACHE_EVENT_* */
};

struct trace_info {
	const char *name;
	const char *format;
	char units[TRACE_UNITS_TEXT]; /* how the numbers were understood, for the user */
	u32 block_size;
	u32 shift; /* a block is 1 << shift sectors */
	u64 requests;
	u64 ops[MLCACHE_OP_FLUSH + 1]; /* requests of each kind */
	u64 accesses; /* blocks touched by reads and writes */
	u64 dropped; /* events that a recording lost */
	u32 volumes;
	const u64 *volume_sectors; /* where the furthest request of each volume ends */
};

/* All zero for the defaults. */
struct trace_options {
	const char *format;
	const char *columns;
	u32 block_size;
};

enum { TRACE_OPTION_FORMAT = 0x1000, TRACE_OPTION_COLUMNS, TRACE_OPTION_BLOCK_SIZE };

/* Rows for a command's table of struct option. */
/* clang-format off */
#define TRACE_LONG_OPTIONS \
	{ "format", required_argument, NULL, TRACE_OPTION_FORMAT }, \
	{ "columns", required_argument, NULL, TRACE_OPTION_COLUMNS }, \
	{ "block-size", required_argument, NULL, TRACE_OPTION_BLOCK_SIZE }
/* clang-format on */

/* Takes one of those. Returns 0, or -1 for any other @option and for a bad value (reported). */
int trace_parse_option(struct trace_options *options, int option, const char *value);
void trace_print_options_help(FILE *out);

/* The @index-th value that --format takes, or NULL behind the last. */
const char *trace_format_name(size_t index);

struct input;
struct trace;

/* Both report and return NULL for a bad or empty trace. The path "-" is standard input. */
struct trace *trace_load(const char *path, const struct trace_options *options);
struct trace *trace_read(struct input *input, const struct trace_options *options);

/* Likewise for several files as one trace. A name may stand for all of blktrace's files. */
struct trace *trace_load_files(char *const *names, size_t count,
			       const struct trace_options *options);

/* Whether writing to @output would replace one of those files. */
bool trace_would_be_destroyed(char *const *names, size_t count, const char *output);

/*
 * To make a trace: create, append, finish. Appending skips a request of no
 * length, and returns NULL or why it refuses one that is past the limits above.
 */
struct trace *trace_create(const char *name, u32 block_size);
const char *trace_append(struct trace *trace, const struct trace_request *request);
void trace_finish(struct trace *trace);

/* Puts a finished trace in the order of its times, in memory. Returns as appending does. */
const char *trace_sort(struct trace *trace);
void trace_free(struct trace *trace);

/* The counts are complete once the trace is finished. */
const struct trace_info *trace_info(const struct trace *trace);

/* How many blocks are read or written. The first call takes a pass, and must be alone. */
u64 trace_distinct_blocks(struct trace *trace);

/* For a reader, to fill in the format, the units and the events dropped. */
struct trace_info *trace_describe(struct trace *trace);

/* Tells the user, on standard error, which format and units were chosen. */
void trace_report_format(const struct trace *trace);

/* The request's first sector, in one address space for all volumes. */
static inline u64 trace_address(const struct trace_request *request)
{
	return (u64)request->volume << TRACE_VOLUME_SHIFT | request->sector;
}

#define TRACE_BATCH 512U

/* One pass over a finished trace. It needs no cleaning up. */
struct trace_cursor {
	const struct trace *trace;
	u64 offset;
	u32 next;
	u32 count;
	struct trace_request batch[TRACE_BATCH];
};

void trace_cursor_init(struct trace_cursor *cursor, const struct trace *trace);
bool trace_cursor_refill(struct trace_cursor *cursor);

/* The next request, which lasts until the next call, or NULL at the end. */
static inline const struct trace_request *trace_next(struct trace_cursor *cursor)
{
	if (cursor->next == cursor->count && !trace_cursor_refill(cursor))
		return NULL;
	return &cursor->batch[cursor->next++];
}

#endif
