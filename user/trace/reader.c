// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "trace/reader.h"
#include "util/progress.h"
#include "util/report.h"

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

static void forget_requests(struct reader *reader)
{
	while (reader->volumes)
		free(reader->volume_names[--reader->volumes]);
	map_free(&reader->volume_ids);
	trace_free(reader->trace);
}

void reader_restart(struct reader *reader)
{
	forget_requests(reader);
	reader->trace = trace_create(reader->name, reader->options->block_size);
	reader->shift = trace_info(reader->trace)->shift;
}

void reader_free(struct reader *reader)
{
	forget_requests(reader);
	free(reader->volume_names);
}

void reader_forget_file(struct reader *reader)
{
	while (reader->sampled)
		free(reader->sample[--reader->sampled].text);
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

static u64 hash_name(const char *name)
{
	u64 hash = 0;

	for (; *name; name++)
		hash = (hash ^ (u8)*name) * 0x100000001b3ULL;
	return hash;
}

int reader_volume(struct reader *reader, const char *name, struct trace_request *request)
{
	u64 key = hash_name(name);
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
	return !*line || (*line == '#' && !is_spreadsheet_error(line)) || !strncmp(line, "//", 2) ||
	       !strcmp(line, "*") || !strcmp(line, "\x1a");
}

static int fresh_line(struct reader *reader, char **line)
{
	size_t length;
	int got;

	while ((got = input_line(reader->input, line, &length)) > 0) {
		char *text = *line;

		while (length && (text[length - 1] == ' ' || text[length - 1] == '\t'))
			text[--length] = '\0';
		if (likely(*text >= '0' && *text <= '9') || !says_nothing(text))
			break;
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
