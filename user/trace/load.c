// SPDX-License-Identifier: GPL-2.0
/* Finds out which format a file has, and reads it. */
#include <linux/kernel.h>
#include <string.h>

#include "trace/files.h"
#include "trace/table.h"
#include "util/progress.h"
#include "util/report.h"

#define SAMPLE_BYTES 4096

/* Those with the surest signs come first. Text that is none of these is a table. */
static const struct format *const formats[] = {
	&format_recording, &format_blktrace, &format_vscsi,  &format_oracle,
	&format_u32,	   &format_blkparse, &format_ftrace, &format_fio,
};

const char *trace_format_name(size_t index)
{
	return index < ARRAY_SIZE(formats) ? formats[index]->name :
					     table_format_name(index - ARRAY_SIZE(formats));
}

static bool is_text_byte(u8 byte)
{
	return (byte >= ' ' && byte != 0x7f && byte != 0xff) || (byte >= '\t' && byte <= '\r');
}

/* A few bad bytes make damaged text, whose error can name a line. */
static bool is_text(const u8 *data, size_t bytes)
{
	size_t good = 0;

	if (input_is_utf16(data, bytes)) {
		for (size_t i = 0; i + 1 < bytes; i += 2)
			good += (!data[i] || !data[i + 1]) && is_text_byte(data[i] | data[i + 1]);
		return bytes < 4 || (good + 1) * 8 > bytes * 3;
	}
	for (size_t i = 0; i < bytes; i++)
		good += is_text_byte(data[i]);
	return good * 16 >= bytes * 15;
}

/* Files that hold a trace, but need another program to get it out. Returns advice, or NULL. */
static const char *find_container(const u8 *data, size_t bytes)
{
	static const struct {
		u32 at;
		const char *magic;
		const char *advice;
	} containers[] = {
		{ 257, "ustar", "this is a tar or zip archive: unpack the trace first" },
		{ 0, "PK\3\4", "this is a tar or zip archive: unpack the trace first" },
		{ 0, "PERFILE2", "this is perf's own file: give the output of 'perf script'" },
		{ 0, "\027\010Dtracing",
		  "this is trace-cmd's own file: give the output of 'trace-cmd report'" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(containers); i++) {
		size_t length = strlen(containers[i].magic);

		if (bytes > containers[i].at + length &&
		    !memcmp(data + containers[i].at, containers[i].magic, length))
			return containers[i].advice;
	}
	return NULL;
}

/* Leaves the format NULL for text. */
static int detect_binary(struct reader *reader)
{
	const u8 *data;
	ssize_t got = input_peek(reader->input, SAMPLE_BYTES, &data);
	const char *advice;

	if (got < 0)
		return -1;
	advice = find_container(data, (size_t)got);
	if (advice)
		return reader_error(reader, "%s", advice);
	if (is_text(data, (size_t)got) && !format_recording.matches_bytes(data, (size_t)got))
		return 0;
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		if (formats[i]->matches_bytes && formats[i]->matches_bytes(data, (size_t)got)) {
			reader->format = formats[i];
			return 0;
		}
	}
	return reader_error(reader,
			    "this is neither text nor a known binary format: give --format");
}

static int read_any(struct reader *reader)
{
	const char *name = reader->options->format;

	for (size_t i = 0; name && i < ARRAY_SIZE(formats); i++)
		if (!strcasecmp(name, formats[i]->name))
			reader->format = formats[i];
	if (!name && detect_binary(reader))
		return -1;
	if (!(reader->format && reader->format->binary) && reader_take_sample(reader))
		return -1;
	for (size_t i = 0; !name && !reader->format && i < ARRAY_SIZE(formats); i++)
		if (formats[i]->matches_lines && formats[i]->matches_lines(reader))
			reader->format = formats[i];
	if (!reader->format)
		return table_read(reader, name);

	if (reader->options->columns)
		return reader_error(
			reader, "--columns does not apply to the format %s%s", reader->format->name,
			reader->format->binary ? "" : ": add --format csv if this is a table");
	if (reader_set_format(reader, reader->format->name, reader->format->units))
		return -1;
	return reader->format->read(reader);
}

static void begin(struct reader *reader, const char *name, const struct trace_options *options)
{
	static const struct trace_options defaults;

	*reader = (struct reader){ .name = name, .options = options ? options : &defaults };
	reader->stages.counted = NO_STAGE;
	reader_restart(reader);
}

static int read_file(struct reader *reader, struct input *input)
{
	int result;

	reader->input = input;
	result = read_any(reader);
	reader_forget_file(reader);
	return result;
}

static int finish(struct reader *reader)
{
	struct trace_info *info = trace_describe(reader->trace);

	trace_finish(reader->trace);
	reader_report_remarks(reader);
	if (!info->accesses)
		return report_error("%s: the trace has no reads or writes", reader->name);
	info->format = reader->format_name;
	snprintf(info->units, sizeof(info->units), "%s", reader->units);
	return stages_finish(reader);
}

static struct trace *end(struct reader *reader, int result)
{
	struct trace *trace = NULL;

	if (!result && !finish(reader)) {
		trace = reader->trace;
		reader->trace = NULL;
	}
	reader_free(reader);
	progress_clear();
	return trace;
}

struct trace *trace_read(struct input *input, const struct trace_options *options)
{
	struct reader reader;

	begin(&reader, input_name(input), options);
	return end(&reader, read_file(&reader, input));
}

/* A CPU that had no events leaves an empty file. */
static int read_path(struct reader *reader, const char *path)
{
	struct input *input = input_open(path);
	const u8 *data;
	ssize_t got = input ? input_peek(input, 1, &data) : -1;
	int result = got < 0 ? -1 : 0;

	if (got > 0 || (!got && !trace_is_cpu_file(path)))
		result = read_file(reader, input);
	input_close(input);
	return result;
}

struct trace *trace_load_files(char *const *names, size_t count,
			       const struct trace_options *options)
{
	struct trace_files files;
	struct reader reader;
	int result = 0;

	trace_files_find(&files, names, count);
	begin(&reader, strcmp(names[0], "-") ? names[0] : "standard input", options);
	if (files.count > 1)
		report_note("%s: reading %zu files as one trace, from %s to %s", reader.name,
			    files.count, files.paths[0], files.paths[files.count - 1]);
	reader.stages.lone_cpu_file = files.count == 1 && trace_is_cpu_file(files.paths[0]);
	for (size_t i = 0; i < files.count && !result; i++)
		result = read_path(&reader, files.paths[i]);
	trace_files_free(&files);
	return end(&reader, result);
}

struct trace *trace_load(const char *path, const struct trace_options *options)
{
	return trace_load_files((char *const *)&path, 1, options);
}
