// SPDX-License-Identifier: GPL-2.0
/*
 * The kernel's block events as ftrace, trace-cmd and perf print them.
 *
 * A line opens with a task, a CPU, flags and a time. These differ with each
 * tool and option, and a task's name may have spaces, so only the time is used.
 * Then comes one of:
 *
 *	block_rq_issue: 8,0 WS 4096 () 2048 + 8 [dd]
 *	block_rq_issue: dev=8388608 sector=2048 nr_sector=8 rwbs=WS
 *	8,0 D WS 2048 + 8 [dd]
 *
 * The second has the event's raw fields, and the last is from the blk tracer.
 */
#include <ctype.h>
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "trace/blkparse.h"
#include "util/clock.h"
#include "util/report.h"

#define BLANKS " \t"

enum source { NO_SOURCE, OTHER_EVENT, TRACEPOINT, BLK_TRACER };

struct line {
	enum source source;
	bool remaps;
	struct event event;
	struct fields fields; /* what follows the event's name */
};

/* Seconds, as in "10.000100", or in the latency format "123us+". Changes @word. */
static bool parse_time(char *word, u64 *ns)
{
	char *unit = strpbrk(word, "uU");

	if (unit)
		*unit = '\0';
	return field_time(word, unit ? 1000 : NS_PER_SECOND, ns);
}

/* The blk tracer may print a cgroup between the device and the action. Returns 0 if none is. */
static u32 find_action(const struct fields *fields)
{
	enum stage stage;

	for (u32 i = 1; i <= 2 && i + 1 < fields->count; i++)
		if (stage_of_letters(fields->at[i], &stage))
			return i;
	return 0;
}

/* A label is a word that ends in a colon, or a name before a bracket. Cuts it off the rest. */
static bool cut_label(char *word, size_t length, char **rest)
{
	char *end = word[length - 1] == ':' ? word + length - 1 : NULL;
	char *bracket = field_begins(word, "block:") ? memchr(word, '(', length) : NULL;

	end = bracket ? bracket : end;
	if (!end)
		return false;
	*end = '\0';
	*rest = end + 1;
	return true;
}

/* Finds out what @text is, and cuts it up. A line without a time keeps the one in @line. */
static void split_line(struct line *line, char *text)
{
	bool timed = false, first = true;
	size_t length;
	u64 ns;

	line->source = NO_SOURCE;
	for (; text += strspn(text, BLANKS), (length = strcspn(text, BLANKS)); first = false) {
		char *word = text;

		text += length;
		if ((timed || first) && field_device(word, &line->event.device) == text) {
			fields_split(&line->fields, word, ' ');
			line->source = find_action(&line->fields) ? BLK_TRACER : NO_SOURCE;
			return;
		}
		if (!cut_label(word, length, &text) || !strcasecmp(word, "blktrace"))
			continue;
		if (stage_of_tracepoint(word, &line->event.stage)) {
			line->remaps = strcasestr(word, "_remap");
			line->source = TRACEPOINT;
			fields_split(&line->fields, text, ' ');
			return;
		}
		if (timed) {
			line->source = OTHER_EVENT;
			return;
		}
		timed = isdigit((u8)*word) && parse_time(word, &ns);
		if (timed)
			line->event.request.time_ns = ns;
	}
}

static bool is_ftrace(const struct reader *reader)
{
	u32 others = 0;

	for (u32 i = 0; i < reader->sampled; i++) {
		char *copy = xstrdup(reader->sample[i].text);
		struct line line = { 0 };

		split_line(&line, copy);
		free(copy);
		if ((line.source == TRACEPOINT && line.event.stage != NO_STAGE) ||
		    (line.source == BLK_TRACER && strstr(reader->sample[i].text, " + ")))
			return true;
		others += line.source == OTHER_EVENT || line.source == TRACEPOINT;
	}
	/* The block events may begin behind the sample. */
	return others * 2 > reader->sampled;
}

/* The value in "NAME=VALUE" or in "NAME: VALUE,", or NULL. It may be cut out of its field. */
static const char *find_raw(const struct fields *fields, const char *name)
{
	size_t length = strlen(name);

	for (u32 i = 0; i < fields->count; i++) {
		char *value = fields->at[i];

		if (!field_begins(value, name))
			continue;
		if (value[length] == '=')
			return value + length + 1;
		if (value[length] == ':' && i + 1 < fields->count) {
			value = fields->at[i + 1];
			value[strcspn(value, ",)")] = '\0';
			return value;
		}
	}
	return NULL;
}

/* The words of a request, wherever the line has them. */
struct words {
	const char *rwbs;
	const char *sector;
	const char *sectors;
};

static bool find_raw_words(struct line *line, struct words *words)
{
	const char *device = find_raw(&line->fields, "dev");
	bool omits_zeroes = !strcasecmp(line->fields.at[0], "dev:");

	words->rwbs = find_raw(&line->fields, "rwbs");
	words->sector = find_raw(&line->fields, "sector") ?: omits_zeroes ? "0" : NULL;
	words->sectors = find_raw(&line->fields, "nr_sector") ?: omits_zeroes ? "0" : NULL;
	return device && field_integer(device, &line->event.device) && words->rwbs &&
	       words->sector && words->sectors;
}

/* A count of bytes and a command may come between the letters and the range. */
static bool find_words(struct line *line, struct words *words)
{
	const struct fields *fields = &line->fields;

	if (!fields->count)
		return false;
	if (!field_device(fields->at[0], &line->event.device))
		return find_raw_words(line, words);
	for (u32 i = 3; i + 1 < fields->count; i++) {
		if (!strcmp(fields->at[i], "+")) {
			*words = (struct words){ fields->at[1], fields->at[i - 1],
						 fields->at[i + 1] };
			return true;
		}
	}
	return false;
}

static int parse_tracepoint(struct reader *reader, struct line *line)
{
	struct event *event = &line->event;
	struct words words;
	bool unnamed;
	u64 sectors;

	if (!find_words(line, &words) || !field_integer(words.sectors, &sectors) ||
	    sectors > U32_MAX || (sectors && !field_integer(words.sector, &event->request.sector)))
		return reader_error(reader, "expected 'MAJOR,MINOR RWBS ... SECTOR + COUNT'");
	if (!operation_of_letters(words.rwbs, &event->operation))
		return reader_error(reader, "'%.20s' is not a kind of request", words.rwbs);
	event->request.sectors = (u32)sectors;

	/* Kernels that have no letters for a write-zeroes print an N with a range. */
	unnamed = sectors && toupper((u8)words.rwbs[0]) == 'N';
	if (unnamed)
		event->operation.op = MLCACHE_OP_DISCARD;
	if (stages_add(reader, event))
		return -1;
	reader->remarks[REMARK_UNNAMED] += unnamed && event->stage == reader->stages.counted;
	return 0;
}

/* With the blk tracer and the tracepoints both on, whichever shows a request first counts. */
static int parse_line(struct reader *reader, struct line *line, enum source *counted)
{
	struct event *event = &line->event;
	u32 action = line->source == BLK_TRACER ? find_action(&line->fields) : 0;

	if (action)
		stage_of_letters(line->fields.at[action], &event->stage);
	if (*counted && line->source != *counted) {
		reader->remarks[REMARK_TWICE] += event->stage == reader->stages.counted;
		return 0;
	}
	if (event->stage == STAGE_QUEUED)
		*counted = line->source;
	if (action)
		return blkparse_action(reader, &line->fields, action, event);
	if (line->remaps && line->fields.count && field_device(line->fields.at[0], &event->device))
		blkparse_remap(reader, &line->fields, 1, event->device);
	return event->stage == NO_STAGE ? 0 : parse_tracepoint(reader, line);
}

static int read_ftrace(struct reader *reader)
{
	enum source counted = NO_SOURCE;
	struct line line = { 0 };
	char *text;
	int got;

	while ((got = reader_line(reader, &text)) > 0) {
		bool loss = (field_begins(text, "CPU:") || strstr(text, "PERF_RECORD_LOST")) &&
			    reader_is_loss(text);

		line.event = (struct event){ .request.time_ns = line.event.request.time_ns };
		split_line(&line, text);
		if (line.source < TRACEPOINT)
			reader->remarks[loss ? REMARK_LOSS : REMARK_OTHER_LINE]++;
		else if (parse_line(reader, &line, &counted))
			return -1;
	}
	return got;
}

const struct format format_ftrace = {
	.name = "ftrace",
	.units = "offsets and sizes in 512-byte sectors",
	.read = read_ftrace,
	.matches_lines = is_ftrace,
};
