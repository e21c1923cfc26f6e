// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "trace/fields.h"
#include "trace/reader.h"
#include "util/progress.h"
#include "util/report.h"
#include "util/units.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define MAX_VOLUME_NAME 1024U
#define PROGRESS_LINES (1U << 16)

int reader_error(const struct reader *reader, const char *format, ...)
{
	char message[400];
	va_list args;

	va_start(args, format);
	if (reader->record) {
		vsnprintf(message, sizeof(message), format, args);
		input_error(reader->input, "%s record %llu: %s", reader->format->name,
			    reader->record, message);
	} else {
		input_verror_at(reader->input, reader->line, format, args);
	}
	va_end(args);
	return -1;
}

void reader_note(const struct reader *reader, u64 line, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	input_verror_at(reader->input, line, format, args);
	va_end(args);
}

void reader_skip_titles(struct reader *reader, u32 first)
{
	for (; reader->replayed < first; reader->replayed++)
		reader_note(reader, reader->sample[reader->replayed].number, "skipped as a title");
}

void reader_report_remarks(const struct reader *reader)
{
	static const struct {
		const char *verb, *noun, *rest;
	} texts[NR_REMARKS] = {
		[REMARK_NO_OP] = { "left out", "request", "with no op" },
		[REMARK_NO_DATA] = { "left out", "request",
				     "of no length, or of a kind that a cache ignores" },
		[REMARK_LONG_WRITE] = { "took", "write",
					"of over 1 GiB for write-zeroes, which counts as a discard" },
		[REMARK_UNNAMED] = { "took", "request",
				     "of kind N for write-zeroes, which counts as a discard" },
		[REMARK_TWICE] = { "left out", "event",
				   "so as not to count both the blk tracer and the block events" },
		[REMARK_OTHER_LINE] = { "skipped", "line", "with no block event" },
		[REMARK_LOSS] = { "the tracer admits in", "line", "that it lost events" },
	};
	char count[UNITS_TEXT];

	for (enum remark i = 0; i < NR_REMARKS; i++)
		if (reader->remarks[i])
			report_note("%s: %s %s %s%s %s", reader->name, texts[i].verb,
				    format_count(reader->remarks[i], count), texts[i].noun,
				    reader->remarks[i] == 1 ? "" : "s", texts[i].rest);
}

/* As in "CPU:1 [LOST 9 EVENTS]", "CPU:1 [9 EVENTS DROPPED]" and "Possibly lost 9 samples". */
bool reader_is_loss(const char *line)
{
	return (strcasestr(line, "lost") || strcasestr(line, "dropped")) &&
	       (strcasestr(line, "events") || strcasestr(line, " samples") ||
		strcasestr(line, "perf_record_lost"));
}

int reader_set_format(struct reader *reader, const char *name, const char *units)
{
	if (reader->format_name && strcmp(name, reader->format_name))
		return reader_error(reader, "its format is %s, but the files before it are %s",
				    name, reader->format_name);
	if (reader->format_name && strcmp(units, reader->units))
		reader_note(reader, 0, "unlike the files before it, this one has %s", units);
	else
		snprintf(reader->units, sizeof(reader->units), "%s", units);
	reader->format_name = name;
	return 0;
}

static void forget_requests(struct reader *reader)
{
	while (reader->volumes)
		free(reader->volume_names[--reader->volumes]);
	map_free(&reader->volume_ids);
	map_free(&reader->objects);
	map_free(&reader->devices);
	trace_free(reader->trace);
}

void reader_restart(struct reader *reader)
{
	forget_requests(reader);
	memset(reader->remarks, 0, REMARK_OTHER_LINE * sizeof(reader->remarks[0]));
	reader->latest_ns = 0;
	reader->trace = trace_create(reader->name, reader->options->block_size);
	reader->shift = trace_info(reader->trace)->shift;
}

void reader_free(struct reader *reader)
{
	forget_requests(reader);
	free(reader->volume_names);
	free(reader->heading.text);
	map_free(&reader->said);
}

void reader_forget_file(struct reader *reader)
{
	while (reader->sampled)
		free(reader->sample[--reader->sampled].text);
	free(reader->comment.text);
	reader->comment.text = NULL;
	reader->replayed = 0;
	reader->line = 0;
	reader->record = 0;
	reader->format = NULL;
}

int reader_add_bytes(struct reader *reader, struct trace_request *request, u64 offset, u64 bytes)
{
	u64 sectors = bytes / TRACE_SECTOR;

	if (bytes)
		sectors += DIV_ROUND_UP(offset % TRACE_SECTOR + bytes % TRACE_SECTOR, TRACE_SECTOR);
	if (sectors > U32_MAX && request->op == MLCACHE_OP_DISCARD)
		return reader_error(reader, "the discard is longer than the limit of 2 TiB");
	request->sector = offset / TRACE_SECTOR;
	request->sectors = (u32)min_t(u64, sectors, U32_MAX);
	return reader_add(reader, request);
}

static int find_volume(struct reader *reader, const char *name, struct trace_request *request)
{
	u64 key = field_hash(name);
	const u64 *id;

	/* Names with one hash take the keys that follow it. */
	for (; (id = map_find(&reader->volume_ids, key)); key++) {
		request->volume = (u16)(*id - 1);
		if (!strcmp(reader->volume_names[request->volume], name))
			return 0;
	}
	if (strlen(name) > MAX_VOLUME_NAME)
		return reader_error(reader,
				    "the volume's name is longer than the limit of %u bytes",
				    MAX_VOLUME_NAME);
	if (reader->volumes == TRACE_MAX_VOLUMES)
		return reader_error(reader, "there are more volumes than the limit of %u",
				    TRACE_MAX_VOLUMES);
	reader->volume_names =
		xreallocarray(reader->volume_names, reader->volumes + 1, sizeof(char *));
	request->volume = (u16)reader->volumes;
	reader->volume_names[reader->volumes++] = xstrdup(name);
	*map_put(&reader->volume_ids, key) = reader->volumes;
	return 0;
}

int reader_volume(struct reader *reader, const char *name, struct trace_request *request)
{
	request->volume = reader->last_volume;
	if (request->volume < reader->volumes &&
	    !strcmp(reader->volume_names[request->volume], name))
		return 0;
	if (find_volume(reader, name, request))
		return -1;
	reader->last_volume = request->volume;
	return 0;
}

u64 reader_object(struct reader *reader, u64 hash)
{
	u64 *number = map_put(&reader->objects, hash);

	if (!*number)
		*number = reader->objects.count;
	return *number - 1;
}

int reader_records(struct reader *reader, size_t size,
		   int (*parse)(struct reader *reader, const u8 *record, void *context),
		   void *context)
{
	const u8 *data;
	ssize_t got;

	while ((got = input_peek_all(reader->input, size, &data)) >= (ssize_t)size) {
		size_t used = 0;

		for (; used + size <= (size_t)got; used += size) {
			reader->record++;
			if (parse(reader, data + used, context))
				return -1;
		}
		input_skip(reader->input, used);
		progress_show("reading", input_fraction(reader->input));
	}
	if (got <= 0)
		return (int)got;
	reader->record++;
	return reader_error(reader, "cut short after %zd of its %zu bytes", got, size);
}

/* A cell such as "#N/A" is a damaged request, and must not pass for a comment. */
static bool is_spreadsheet_error(const char *line)
{
	static const char *const errors[] = { "#DIV/0!", "#N/A",  "#NAME?",
					      "#NUM!",	 "#REF!", "#VALUE!" };

	for (size_t i = 0; i < ARRAY_SIZE(errors); i++)
		if (!strncmp(line, errors[i], strlen(errors[i])))
			return true;
	return false;
}

/* Spreadsheets write an empty row as its separators. The LIRS traces have lines of "*". */
static bool says_nothing(const char *line)
{
	line += strspn(line, " \t,;\"");
	if (likely(*line >= '0'))
		return false;
	return !*line || (*line == '#' && !is_spreadsheet_error(line)) || !strncmp(line, "//", 2) ||
	       !strcmp(line, "*") || !strcmp(line, "\x1a");
}

static void keep_comment(struct reader *reader, const char *line)
{
	if (*line != '#')
		return;
	free(reader->comment.text);
	reader->comment.text = xstrdup(line + strspn(line, "# "));
	reader->comment.number = input_line_number(reader->input);
}

static int fresh_line(struct reader *reader, char **line)
{
	size_t length;
	int got;

	while ((got = input_line(reader->input, line, &length)) > 0) {
		char *text = *line;

		while (length && (text[length - 1] == ' ' || text[length - 1] == '\t'))
			text[--length] = '\0';
		if (likely(*text >= '0' && *text <= '9'))
			break;
		/* Files that were joined may each have brought a byte order mark. */
		if (unlikely(*text == *BYTE_ORDER_MARK) && field_begins(text, BYTE_ORDER_MARK))
			*line += strlen(BYTE_ORDER_MARK);
		if (!says_nothing(*line))
			break;
		if (!reader->sampled)
			keep_comment(reader, *line);
	}
	reader->line = input_line_number(reader->input);
	return got;
}

int reader_take_sample(struct reader *reader)
{
	int got = 1;
	char *line;

	if (input_begin_text(reader->input, TRACE_MAX_LINE))
		return -1;
	while (reader->sampled < READER_SAMPLE_LINES && (got = fresh_line(reader, &line)) > 0)
		reader->sample[reader->sampled++] =
			(struct sample_line){ xstrdup(line), reader->line };
	reader->line = 0;
	if (got < 0)
		return -1;
	return reader->sampled ? 0 : reader_error(reader, "the trace is empty");
}

int reader_line(struct reader *reader, char **line)
{
	if (unlikely(reader->replayed < reader->sampled)) {
		*line = reader->sample[reader->replayed].text;
		reader->line = reader->sample[reader->replayed++].number;
		return 1;
	}
	if (unlikely(reader->line % PROGRESS_LINES == 0))
		progress_show("reading", input_fraction(reader->input));
	return fresh_line(reader, line);
}
