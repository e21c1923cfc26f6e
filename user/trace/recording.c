// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <linux/unaligned.h>
#include <string.h>

#include "trace/reader.h"
#include "trace/recording.h"

#define MAGIC "MLCTRACE"
#define MAGIC_BYTES 8
#define VERSION 1
#define HEADER_BYTES 16
#define EVENT_BYTES 24
#define OP_END 0xffff /* of the last record, whose sector is the number of events dropped */
#define KNOWN_FLAGS \
	(MLCACHE_EVENT_META | MLCACHE_EVENT_READAHEAD | MLCACHE_EVENT_SYNC | MLCACHE_EVENT_FUA)

void recording_begin(FILE *out)
{
	u8 header[HEADER_BYTES] = MAGIC;

	put_unaligned_le32(VERSION, header + 8);
	put_unaligned_le32(EVENT_BYTES, header + 12);
	fwrite(header, sizeof(header), 1, out);
}

void recording_write(FILE *out, const struct mlcache_event *events, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		u8 record[EVENT_BYTES];

		put_unaligned_le64(events[i].time_ns, record);
		put_unaligned_le64(events[i].sector, record + 8);
		put_unaligned_le32(events[i].sectors, record + 16);
		put_unaligned_le16(events[i].op, record + 20);
		put_unaligned_le16(events[i].flags, record + 22);
		fwrite(record, sizeof(record), 1, out);
	}
}

void recording_end(FILE *out, u64 dropped)
{
	recording_write(out, &(struct mlcache_event){ .sector = dropped, .op = OP_END }, 1);
}

const char *trace_append_event(struct trace *trace, const struct mlcache_event *event)
{
	const struct trace_request request = {
		.time_ns = event->time_ns,
		.sector = event->sector,
		.sectors = event->sectors,
		.op = (u8)min_t(u16, event->op, U8_MAX),
		.flags = (u8)event->flags,
	};

	if (event->flags & ~KNOWN_FLAGS)
		return "the request has flags that are unknown";
	return trace_append(trace, &request);
}

static bool is_recording(const u8 *data, size_t bytes)
{
	return bytes >= MAGIC_BYTES && !memcmp(data, MAGIC, MAGIC_BYTES);
}

static int parse_event(struct reader *reader, const u8 *record, void *context)
{
	const struct mlcache_event event = {
		.time_ns = get_unaligned_le64(record),
		.sector = get_unaligned_le64(record + 8),
		.sectors = get_unaligned_le32(record + 16),
		.op = get_unaligned_le16(record + 20),
		.flags = get_unaligned_le16(record + 22),
	};
	bool *ended = context;
	const char *why;

	if (*ended)
		return reader_error(reader, "there is data behind the end of the recording");
	if (event.op == OP_END) {
		trace_describe(reader->trace)->dropped += event.sector;
		*ended = true;
		return 0;
	}
	why = trace_append_event(reader->trace, &event);
	return why ? reader_error(reader, "%s", why) : 0;
}

static int read_recording(struct reader *reader)
{
	u8 header[HEADER_BYTES];
	ssize_t got = input_read(reader->input, header, sizeof(header));
	bool ended = false;

	if (got < 0)
		return -1;
	if (!is_recording(header, (size_t)got))
		return reader_error(reader, "this is not a recording made by mlcache");
	if (got < HEADER_BYTES)
		return reader_error(reader, "the recording is cut short in its header");
	if (get_unaligned_le32(header + 8) != VERSION)
		return reader_error(reader, "the recording has version %u; this program reads %u",
				    get_unaligned_le32(header + 8), VERSION);
	if (get_unaligned_le32(header + 12) != EVENT_BYTES)
		return reader_error(reader, "the recording's header is damaged");
	if (reader_records(reader, EVENT_BYTES, parse_event, &ended))
		return -1;
	return ended ? 0 : reader_error(reader, "the recording is cut short: it has no end mark");
}

const struct format format_recording = {
	.name = "mlcache",
	.units = "offsets and sizes in 512-byte sectors",
	.read = read_recording,
	.matches_bytes = is_recording,
	.binary = true,
};
