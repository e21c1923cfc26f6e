/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the readers of all formats share. Nothing outside user/trace needs it.
 *
 * Functions that return int give 0, or report and give -1.
 */
#ifndef MLC_TRACE_READER_H
#define MLC_TRACE_READER_H

#include "trace/trace.h"
#include "util/input.h"
#include "util/map.h"

#define READER_SAMPLE_LINES 256U

struct sample_line {
	char *text;
	u64 number;
};

enum stage { QUEUED, INSERTED, ISSUED, COMPLETED, NO_STAGE };

struct collector {
	enum stage stage; /* the earliest so far */
	u64 latest_ns;
	bool unordered;
};

struct reader {
	const char *name; /* of the trace, which may have several files */
	struct input *input;
	const struct trace_options *options;
	const struct format *format;
	struct trace *trace;
	u32 shift; /* a block is 1 << shift sectors */
	u64 line; /* that is being parsed, or 0 */
	u64 record; /* likewise, in a binary file */

	/* The first lines that are neither blank nor comments. They decide the format. */
	struct sample_line sample[READER_SAMPLE_LINES];
	u32 sampled;
	u32 replayed; /* how many of them reader_line() has given */

	struct collector collector;
	struct map volume_ids; /* from the hash of a name to its volume + 1 */
	char **volume_names;
	u32 volumes;
};

struct format {
	const char *name;
	const char *units; /* NULL for a table, whose columns tell */
	int (*read)(struct reader *reader);

	/* A binary format has the first, and text that is no table has the second. */
	bool (*matches_bytes)(const u8 *data, size_t bytes);
	bool (*matches_lines)(const struct reader *reader);
	bool binary;
};

extern const struct format format_recording, format_blktrace, format_vscsi, format_oracle,
	format_u32, format_blkparse, format_fio;

/* Reports with the file's name and the line or record. */
int reader_error(const struct reader *reader, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* Forgets the requests and volumes so far. */
void reader_restart(struct reader *reader);
void reader_forget_file(struct reader *reader);
void reader_free(struct reader *reader);

static inline int reader_add(struct reader *reader, const struct trace_request *request)
{
	const char *why = trace_append(reader->trace, request);

	return why ? reader_error(reader, "%s", why) : 0;
}

/* Sets the sectors of @request to those that a range of bytes touches, and adds it. */
int reader_add_bytes(struct reader *reader, struct trace_request *request, u64 offset, u64 bytes);

/* Sets the volume of @request to the one of this name. */
int reader_volume(struct reader *reader, const char *name, struct trace_request *request);

/* Calls @parse for each record of a binary file. */
int reader_records(struct reader *reader, size_t size,
		   int (*parse)(struct reader *reader, const u8 *record, void *context),
		   void *context);

/* Begins text, and fills the sample. */
int reader_take_sample(struct reader *reader);

/* The next line that is neither blank nor a comment, trimmed. Returns 1, 0 at the end, or -1. */
int reader_line(struct reader *reader, char **line);

#endif
