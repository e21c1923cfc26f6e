// SPDX-License-Identifier: GPL-2.0
/* The text that blkparse makes of blktrace's files, with any of its summaries. */
#include <ctype.h>
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "trace/blkparse.h"
#include "util/clock.h"
#include "util/report.h"

/* "8,0  3  1  0.000000000  697  Q  WS 223490 + 8 [kjournald]" */
enum { DEVICE, CPU, SEQUENCE, TIME, PID, ACTION, RWBS };

static bool begins_with_device(const struct fields *fields, u64 *device)
{
	return fields->count && field_device(fields->at[DEVICE], device);
}

/* Sets the device and the time. Returns the field of the action, or 0 if this is no event. */
static u32 find_action(const struct fields *fields, struct event *event)
{
	u32 action = ACTION;

	if (fields->count < RWBS || !begins_with_device(fields, &event->device))
		return 0;
	/* The kernel's option blk_classic prints the same lines without the sequence number. */
	if (isalpha((u8)fields->at[PID][0]) && strchr(fields->at[SEQUENCE], '.'))
		action--;
	if (action + 1 >= fields->count || !isalpha((u8)fields->at[action][0]) ||
	    !field_time(fields->at[action - 2], NS_PER_SECOND, &event->request.time_ns))
		return 0;
	return action;
}

static bool is_blkparse(const struct reader *reader)
{
	bool found = false;

	/* blkparse first names its files, of which there is one for each CPU. */
	for (u32 i = 0; i < reader->sampled && !found; i++) {
		char *copy = xstrdup(reader->sample[i].text);
		struct fields fields;
		struct event event;

		fields_split(&fields, copy, ' ');
		found = find_action(&fields, &event) ||
			field_begins(reader->sample[i].text, "Input file ");
		free(copy);
	}
	return found;
}

/* Flushes and SCSI commands have no range, and go on with a bracket. */
static int parse_range(struct reader *reader, const struct fields *fields, u32 first,
		       struct trace_request *request)
{
	char *const *word = fields->at + first;
	u64 sectors;

	for (u32 i = 0; i < 2 && first + i < fields->count; i++)
		if (word[i][0] == '[' || word[i][0] == '(')
			return 0;
	if (first + 2 >= fields->count || strcmp(word[1], "+") ||
	    !field_integer(word[0], &request->sector) || !field_integer(word[2], &sectors) ||
	    sectors > U32_MAX)
		return reader_error(reader, "expected 'SECTOR + COUNT' behind '%.20s'", word[-1]);
	request->sectors = (u32)sectors;
	return 0;
}

void blkparse_remap(struct reader *reader, const struct fields *fields, u32 first, u64 device)
{
	u64 from;

	for (u32 i = first; reader->volumes > 1 && i < fields->count; i++)
		if (fields->at[i][0] == '(' && field_device(fields->at[i] + 1, &from))
			stages_remap(reader, from, device);
}

int blkparse_action(struct reader *reader, const struct fields *fields, u32 action,
		    struct event *event)
{
	char *const *word = fields->at + action;

	if (toupper((u8)word[0][0]) == 'A')
		blkparse_remap(reader, fields, action + 2, event->device);
	if (!stage_of_letters(word[0], &event->stage) || event->stage == NO_STAGE)
		return 0;
	if (!operation_of_letters(word[1], &event->operation))
		return reader_error(reader, "'%.20s' is not a kind of request", word[1]);
	if (parse_range(reader, fields, action + 2, &event->request))
		return -1;
	return stages_add(reader, event);
}

/* A summary opens with "CPU0 (8,0):", or under -s with a program, as in "dd (697)". */
static bool opens_summary(const char *line)
{
	size_t length = strlen(line);

	if (line[length - 1] == ')' || (length > 2 && !strcmp(line + length - 2, "):")))
		return true;
	return isalpha((u8)*line) &&
	       (field_begins(line, "Input file ") || field_begins(line, "Throughput "));
}

static int read_blkparse(struct reader *reader)
{
	bool among_events = false;
	struct fields fields;
	char *line;
	int got;

	while ((got = reader_line(reader, &line)) > 0) {
		struct event event = { 0 };
		bool summary = opens_summary(line);
		u32 action;

		fields_split(&fields, line, ' ');
		action = find_action(&fields, &event);
		among_events |= fields.count > RWBS && isdigit((u8)fields.at[DEVICE][0]);
		among_events =
			(among_events && !summary) || begins_with_device(&fields, &event.device);
		if (among_events && !action)
			return reader_error(reader,
					    "this is not an event in blkparse's default format");
		if (action && blkparse_action(reader, &fields, action, &event))
			return -1;
	}
	return got;
}

const struct format format_blkparse = {
	.name = "blkparse",
	.units = "offsets and sizes in 512-byte sectors",
	.read = read_blkparse,
	.matches_lines = is_blkparse,
};
