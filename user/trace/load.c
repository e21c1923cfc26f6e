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
	&format_recording, &format_blktrace, &format_vscsi, &format_oracle,
	&format_u32,	   &format_blkparse, &format_fio,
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

static bool is_archive(const u8 *data, size_t bytes)
{
	return (bytes > 262 && !memcmp(data + 257, "ustar", 5)) ||
	       (bytes > 4 && !memcmp(data, "PK\3\4", 4));
}

/* Leaves the format NULL for text. */
static int detect_binary(struct reader *reader)
{
	const u8 *data;
	ssize_t got = input_peek(reader->input, SAMPLE_BYTES, &data);

	if (got < 0)
		return -1;
	if (is_archive(data, (size_t)got))
		return reader_error(reader, "this is a tar or zip archive: unpack the trace first");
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
	struct trace_info *info;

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
		return reader_error(reader, "--columns does not apply to the format %s",
				    reader->format->name);
	if (reader->format->read(reader))
		return -1;
	info = trace_describe(reader->trace);
	info->format = reader->format->name;
	if (!*info->units)
		snprintf(info->units, sizeof(info->units), "%s", reader->format->units);
	return 0;
}

static void begin(struct reader *reader, const char *name, const struct trace_options *options)
{
	static const struct trace_options defaults;

	*reader = (struct reader){ .name = name, .options = options ? options : &defaults };
	reader->collector.stage = NO_STAGE;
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

static struct trace *end(struct reader *reader, int result)
{
	struct trace *trace = NULL;

	if (!result) {
		trace_finish(reader->trace);
		if (trace_info(reader->trace)->accesses) {
			trace = reader->trace;
			reader->trace = NULL;
		} else {
			report_error("%s: the trace has no reads or writes", reader->name);
		}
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

struct trace *trace_load_files(char *const *names, size_t count,
			       const struct trace_options *options)
{
	struct trace_files files;
	struct reader reader;
	int result = 0;

	trace_files_find(&files, names, count);
	begin(&reader, strcmp(names[0], "-") ? names[0] : "standard input", options);
	for (size_t i = 0; i < files.count && !result; i++) {
		struct input *input = input_open(files.paths[i]);

		result = input ? read_file(&reader, input) : -1;
		input_close(input);
	}
	trace_files_free(&files);
	return end(&reader, result);
}

struct trace *trace_load(const char *path, const struct trace_options *options)
{
	return trace_load_files((char *const *)&path, 1, options);
}
