// SPDX-License-Identifier: GPL-2.0
/*
 * blktrace's binary files, and the text that blkparse makes of them.
 *
 * A request shows at each stage of its life, and must count once. We take the
 * earliest stage that the trace has, which is the closest to what a cache sees.
 */
#include <byteswap.h>
#include <ctype.h>
#include <linux/blktrace_api.h>
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "trace/fields.h"
#include "trace/reader.h"
#include "util/progress.h"
#include "util/report.h"

static const char stage_letters[] = "QIDC";
static const char *const stage_names[] = { "queued", "inserted", "issued", "completed", "seen" };

struct event {
	enum stage stage;
	const char *device;
	struct operation operation;
	struct trace_request request;
};

static int collect(struct reader *reader, struct collector *collector, struct event *event)
{
	struct trace_request *request = &event->request;
	bool moves = event->operation.op != OPERATION_OTHER && request->sectors;

	if (event->stage > collector->stage || (!moves && !event->operation.preflush))
		return 0;
	if (event->stage < collector->stage) {
		reader_restart(reader);
		*collector = (struct collector){ .stage = event->stage };
	}
	collector->unordered |= request->time_ns < collector->latest_ns;
	collector->latest_ns = request->time_ns;
	if (reader_volume(reader, event->device, request))
		return -1;
	request->op = MLCACHE_OP_FLUSH;
	if (event->operation.preflush && reader_add(reader, request))
		return -1;
	request->op = event->operation.op;
	request->flags = event->operation.flags;
	return moves ? reader_add(reader, request) : 0;
}

/* blktrace writes a file for each CPU, and people join them with cat. */
static int finish(struct reader *reader, const struct collector *collector)
{
	struct trace_info *info = trace_describe(reader->trace);
	const char *why;

	snprintf(info->units, sizeof(info->units), "%s, requests as %s%s", reader->format->units,
		 stage_names[collector->stage], collector->unordered ? ", sorted by time" : "");
	if (!collector->unordered)
		return 0;
	trace_finish(reader->trace);
	why = trace_sort(reader->trace);
	return why ? reader_error(reader, "%s", why) : 0;
}

static bool is_magic(u32 word)
{
	return (word & ~0xffU) == BLK_IO_TRACE_MAGIC;
}

static bool is_blktrace(const u8 *data, size_t bytes)
{
	u32 word;

	if (bytes < sizeof(word))
		return false;
	memcpy(&word, data, sizeof(word));
	return is_magic(word) || is_magic(bswap_32(word));
}

static void swap_record(struct blk_io_trace *record)
{
	record->magic = bswap_32(record->magic);
	record->time = bswap_64(record->time);
	record->sector = bswap_64(record->sector);
	record->bytes = bswap_32(record->bytes);
	record->action = bswap_32(record->action);
	record->device = bswap_32(record->device);
	record->pdu_len = bswap_16(record->pdu_len);
}

static enum stage stage_of_action(u32 action)
{
	if (action & BLK_TC_ACT(BLK_TC_NOTIFY | BLK_TC_PC))
		return NO_STAGE;
	switch (action & 0xff) {
	case __BLK_TA_QUEUE:
		return QUEUED;
	case __BLK_TA_INSERT:
		return INSERTED;
	case __BLK_TA_ISSUE:
		return ISSUED;
	case __BLK_TA_COMPLETE:
		return COMPLETED;
	default:
		return NO_STAGE;
	}
}

static struct operation operation_of_action(u32 action)
{
	u32 kinds = action >> BLK_TC_SHIFT;

	return (struct operation){
		.op = kinds & BLK_TC_DISCARD ? MLCACHE_OP_DISCARD :
		      kinds & BLK_TC_WRITE   ? MLCACHE_OP_WRITE :
					       MLCACHE_OP_READ,
		.flags = (kinds & BLK_TC_META ? MLCACHE_EVENT_META : 0) |
			 (kinds & BLK_TC_AHEAD ? MLCACHE_EVENT_READAHEAD : 0) |
			 (kinds & BLK_TC_SYNC ? MLCACHE_EVENT_SYNC : 0) |
			 (kinds & BLK_TC_FUA ? MLCACHE_EVENT_FUA : 0),
		.preflush = kinds & BLK_TC_FLUSH,
	};
}

/* Takes a record and the data that trails it. Returns 1, 0 at the end, or -1. */
static int next_record(struct reader *reader, struct blk_io_trace *record)
{
	ssize_t got = input_read(reader->input, record, sizeof(*record));
	const u8 *trailer;

	if (got <= 0)
		return (int)got;
	reader->record++;
	if (got < (ssize_t)sizeof(*record))
		return reader_error(reader, "cut short");
	if (!is_magic(record->magic))
		swap_record(record);
	if (!is_magic(record->magic))
		return reader_error(reader, "it lacks blktrace's magic number");
	if ((record->magic & 0xff) != BLK_IO_TRACE_VERSION)
		return reader_error(reader, "version %u is unknown: convert it with blkparse",
				    record->magic & 0xff);
	got = input_peek(reader->input, record->pdu_len, &trailer);
	if (got < record->pdu_len)
		return got < 0 ? -1 : reader_error(reader, "cut short");
	input_skip(reader->input, record->pdu_len);
	return 1;
}

static int read_blktrace(struct reader *reader)
{
	struct blk_io_trace record;
	char device[16];
	int got;

	while ((got = next_record(reader, &record)) > 0) {
		struct event event = {
			.stage = stage_of_action(record.action),
			.device = device,
			.operation = operation_of_action(record.action),
			.request = { .time_ns = record.time,
				     .sector = record.sector,
				     .sectors = record.bytes / TRACE_SECTOR },
		};

		if (reader->record % 4096 == 0)
			progress_show("reading", input_fraction(reader->input));
		if (event.stage == NO_STAGE)
			continue;
		snprintf(device, sizeof(device), "%x", record.device);
		if (collect(reader, &reader->collector, &event))
			return -1;
	}
	return got ? got : finish(reader, &reader->collector);
}

const struct format format_blktrace = {
	.name = "blktrace",
	.units = "offsets in 512-byte sectors, sizes in bytes",
	.read = read_blktrace,
	.matches_bytes = is_blktrace,
	.binary = true,
};

/* "8,0  3  1  0.000000000  697  Q  WS 223490 + 8 [kjournald]" */
enum { DEVICE, CPU, SEQUENCE, TIME, PID, ACTION, RWBS, SECTOR, PLUS, SECTORS };

static bool begins_with_device(const struct fields *fields)
{
	const char *text = fields->count ? fields->at[DEVICE] : "";
	size_t major = strspn(text, "0123456789");

	return major && text[major] == ',' && isdigit((u8)text[major + 1]);
}

static bool is_event(const struct fields *fields, u64 *time_ns)
{
	return fields->count > RWBS && begins_with_device(fields) &&
	       field_time(fields->at[TIME], 1000000000, time_ns) &&
	       isalpha((u8)fields->at[ACTION][0]);
}

static bool is_blkparse(const struct reader *reader)
{
	bool found = false;

	/* blkparse first names its files, of which there is one for each CPU. */
	for (u32 i = 0; i < reader->sampled && !found; i++) {
		char *copy = xstrdup(reader->sample[i].text);
		struct fields fields;
		u64 time_ns;

		fields_split(&fields, copy, ' ');
		found = is_event(&fields, &time_ns) ||
			!strncasecmp(reader->sample[i].text, "Input file ", 11);
		free(copy);
	}
	return found;
}

/* Flushes and SCSI commands have no range, and go on with a bracket. */
static int parse_range(struct reader *reader, const struct fields *fields,
		       struct trace_request *request)
{
	u64 sectors;

	for (u32 i = SECTOR; i <= PLUS && i < fields->count; i++)
		if (fields->at[i][0] == '[' || fields->at[i][0] == '(')
			return 0;
	if (fields->count <= SECTORS || strcmp(fields->at[PLUS], "+") ||
	    !field_integer(fields->at[SECTOR], &request->sector) ||
	    !field_integer(fields->at[SECTORS], &sectors) || sectors > U32_MAX)
		return reader_error(reader, "expected 'SECTOR + COUNT' behind '%.20s'",
				    fields->at[RWBS]);
	request->sectors = (u32)sectors;
	return 0;
}

static int parse_event(struct reader *reader, struct collector *collector,
		       const struct fields *fields)
{
	struct event event = { .device = fields->at[DEVICE] };
	const char *letter;

	if (!is_event(fields, &event.request.time_ns))
		return reader_error(reader, "this is not an event in blkparse's default format");
	letter = strchr(stage_letters, toupper((u8)fields->at[ACTION][0]));
	if (!letter || fields->at[ACTION][1])
		return 0;
	event.stage = (enum stage)(letter - stage_letters);
	if (!field_rwbs(fields->at[RWBS], &event.operation))
		return reader_error(reader, "'%.20s' is not a kind of request", fields->at[RWBS]);
	if (parse_range(reader, fields, &event.request))
		return -1;
	return collect(reader, collector, &event);
}

static int read_blkparse(struct reader *reader)
{
	bool among_events = false;
	struct fields fields;
	char *line;
	int got;

	while ((got = reader_line(reader, &line)) > 0) {
		size_t length = strlen(line);

		/* The summary at the end opens with a heading such as "CPU0 (8,0):". */
		if (length > 2 && !strcmp(line + length - 2, "):"))
			among_events = false;
		if (!strncasecmp(line, "Input file ", 11) || !strncasecmp(line, "Throughput ", 11))
			among_events = false;
		fields_split(&fields, line, ' ');
		among_events |= begins_with_device(&fields) ||
				(fields.count > RWBS && isdigit((u8)fields.at[DEVICE][0]));
		if (among_events && parse_event(reader, &reader->collector, &fields))
			return -1;
	}
	return got ? got : finish(reader, &reader->collector);
}

const struct format format_blkparse = {
	.name = "blkparse",
	.units = "offsets and sizes in 512-byte sectors",
	.read = read_blkparse,
	.matches_lines = is_blkparse,
};
