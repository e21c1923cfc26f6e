/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the readers of all formats share. Nothing outside user/trace needs it.
 *
 * Functions that return int give 0, or report and give -1.
 */
#ifndef MLC_TRACE_READER_H
#define MLC_TRACE_READER_H

#include "trace/stages.h"
#include "trace/trace.h"
#include "util/input.h"
#include "util/map.h"

#define READER_SAMPLE_LINES 256U

struct sample_line {
	char *text;
	u64 number;
};

/* What was not read as it stood. Each kind is counted, and reported at the end. */
enum remark {
	REMARK_NO_OP,
	REMARK_NO_DATA,
	REMARK_LONG_WRITE,
	REMARK_UNNAMED,
	REMARK_TWICE,
	/* Those from here on are about lines, and outlast reader_restart(). */
	REMARK_OTHER_LINE,
	REMARK_LOSS,
	NR_REMARKS
};

struct reader {
	const char *name; /* of the trace, which may have several files */
	struct input *input;
	const struct trace_options *options;
	const struct format *format; /* NULL for a table */
	const char *format_name; /* of the first file, and so of all */
	char units[TRACE_UNITS_TEXT];
	struct trace *trace;
	u32 shift; /* a block is 1 << shift sectors */
	u64 line; /* that is being parsed, or 0 */
	u64 record; /* likewise, in a binary file */

	/* The first lines that are neither blank nor comments. They decide the format. */
	struct sample_line sample[READER_SAMPLE_LINES];
	struct sample_line comment; /* the last one before them, which may be a header */
	struct sample_line heading; /* the header of an earlier file, for one that has none */
	u32 sampled;
	u32 replayed; /* how many of them reader_line() has given */

	struct stages stages;
	u64 remarks[NR_REMARKS];
	struct map said; /* the hashes of notes, which need no repeating for each file */
	u64 latest_ns; /* when the tables so far end */
	struct map objects; /* from the hash of an object to its number + 1 */
	struct map devices; /* from the kernel's number of a device to its volume + 1 */
	struct map volume_ids; /* from the hash of a name to its volume + 1 */
	char **volume_names;
	u32 volumes;
	u16 last_volume;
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
	format_u32, format_blkparse, format_ftrace, format_fio;

/* Reports with the file's name and the line or record. */
int reader_error(const struct reader *reader, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* Tells the user something about a @line of the file, or about all of it if that is 0. */
void reader_note(const struct reader *reader, u64 line, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

/* Reports each line of the sample that comes before line @first of it, as a title. */
void reader_skip_titles(struct reader *reader, u32 first);

void reader_report_remarks(const struct reader *reader);

/* Whether @line is one in which a tracer admits that it lost events. */
bool reader_is_loss(const char *line);

/* Says which format the file has. It fails if an earlier file had another. */
int reader_set_format(struct reader *reader, const char *name, const char *units);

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

/* The block of an object that has no small number. Such objects are numbered as they come. */
u64 reader_object(struct reader *reader, u64 hash);

/* Calls @parse for each record of a binary file. */
int reader_records(struct reader *reader, size_t size,
		   int (*parse)(struct reader *reader, const u8 *record, void *context),
		   void *context);

/* Begins text, and fills the sample. */
int reader_take_sample(struct reader *reader);

/* The next line that is neither blank nor a comment, trimmed. Returns 1, 0 at the end, or -1. */
int reader_line(struct reader *reader, char **line);

#endif
