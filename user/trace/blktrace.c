// SPDX-License-Identifier: GPL-2.0
/* blktrace's binary files, in both versions of the record and either byte order. */
#include <byteswap.h>
#include <endian.h>
#include <linux/blktrace_api.h>
#include <linux/kernel.h>
#include <string.h>

#include "trace/reader.h"
#include "util/progress.h"

/* Version 2 has a wider action, for these kinds. Older headers lack them. */
#define KIND_ZONE_COMMANDS (0x1fULL << 17)
#define KIND_WRITE_ZEROES (1ULL << 22)

/* Where the fields of a record are. The first are the same in each version. */
#define AT_TIME 8
#define AT_SECTOR 16
#define AT_BYTES 24

struct version {
	u8 mark; /* the lowest byte of the magic number */
	u8 size;
	u8 action;
	u8 action_size;
	u8 device; /* and behind it the CPU */
	u8 trailer_size;
};

static const struct version versions[] = {
	{ 7, .size = 48, .action = 28, .action_size = 4, .device = 36, .trailer_size = 46 },
	{ 8, .size = 64, .action = 32, .action_size = 8, .device = 40, .trailer_size = 50 },
};

struct record {
	const struct version *version;
	const u8 *data;
	bool swapped;
	u32 trailer_size;
};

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

static inline u64 get(const struct record *record, u32 at, u32 size)
{
	u64 wide;
	u32 word;
	u16 half;

	if (size == sizeof(wide)) {
		memcpy(&wide, record->data + at, sizeof(wide));
		return record->swapped ? bswap_64(wide) : wide;
	}
	if (size == sizeof(word)) {
		memcpy(&word, record->data + at, sizeof(word));
		return record->swapped ? bswap_32(word) : word;
	}
	memcpy(&half, record->data + at, sizeof(half));
	return record->swapped ? bswap_16(half) : half;
}

static enum stage stage_of_action(u64 action)
{
	if (action & BLK_TC_ACT(BLK_TC_NOTIFY | BLK_TC_PC))
		return NO_STAGE;
	switch (action & 0xff) {
	case __BLK_TA_QUEUE:
		return STAGE_QUEUED;
	case __BLK_TA_INSERT:
		return STAGE_INSERTED;
	case __BLK_TA_ISSUE:
		return STAGE_ISSUED;
	case __BLK_TA_COMPLETE:
		return STAGE_COMPLETED;
	default:
		return NO_STAGE;
	}
}

static u8 op_of_kinds(u64 kinds)
{
	if (kinds & KIND_ZONE_COMMANDS)
		return OPERATION_OTHER;
	if (kinds & (BLK_TC_DISCARD | KIND_WRITE_ZEROES))
		return MLCACHE_OP_DISCARD;
	return kinds & BLK_TC_WRITE ? MLCACHE_OP_WRITE : MLCACHE_OP_READ;
}

static struct operation operation_of_action(u64 action)
{
	u64 kinds = action >> BLK_TC_SHIFT;

	return (struct operation){
		.op = op_of_kinds(kinds),
		.flags = (kinds & BLK_TC_META ? MLCACHE_EVENT_META : 0) |
			 (kinds & BLK_TC_AHEAD ? MLCACHE_EVENT_READAHEAD : 0) |
			 (kinds & BLK_TC_SYNC ? MLCACHE_EVENT_SYNC : 0) |
			 (kinds & BLK_TC_FUA ? MLCACHE_EVENT_FUA : 0),
		.preflush = kinds & BLK_TC_FLUSH,
	};
}

static int peek(struct reader *reader, struct record *record, size_t bytes)
{
	ssize_t got = input_peek(reader->input, bytes, &record->data);

	if (got >= (ssize_t)bytes)
		return 0;
	return got < 0 ? -1 : reader_error(reader, "cut short");
}

/* Shows a record and the data that trails it. Returns 1, 0 at the end, or -1. */
static int next_record(struct reader *reader, struct record *record)
{
	ssize_t got = input_peek_all(reader->input, sizeof(u32), &record->data);
	const struct version *version = versions;
	u32 magic;

	if (got <= 0)
		return (int)got;
	reader->record++;
	if (got < (ssize_t)sizeof(magic))
		return reader_error(reader, "cut short");
	memcpy(&magic, record->data, sizeof(magic));
	record->swapped = !is_magic(magic);
	magic = record->swapped ? bswap_32(magic) : magic;
	if (!is_magic(magic))
		return reader_error(reader, "it lacks blktrace's magic number");
	while (version->mark != (magic & 0xff))
		if (++version == versions + ARRAY_SIZE(versions))
			return reader_error(reader,
					    "version %u is unknown: convert it with blkparse",
					    magic & 0xff);
	if (got < version->size && peek(reader, record, version->size))
		return -1;
	record->version = version;
	record->trailer_size = (u32)get(record, version->trailer_size, sizeof(u16));
	if (got < version->size + record->trailer_size &&
	    peek(reader, record, version->size + record->trailer_size))
		return -1;
	return 1;
}

static int parse_record(struct reader *reader, const struct record *record)
{
	const struct version *version = record->version;
	u64 action = get(record, version->action, version->action_size);
	struct event event = { .stage = stage_of_action(action) };
	struct blk_io_trace_remap remap;

	stages_see_cpu(&reader->stages, (u32)get(record, version->device + 4, sizeof(u32)));
	event.device = get(record, version->device, sizeof(u32));
	if ((action & 0xff) == __BLK_TA_REMAP && record->trailer_size >= sizeof(remap)) {
		memcpy(&remap, record->data + version->size + record->trailer_size - sizeof(remap),
		       sizeof(remap));
		stages_remap(reader, be32toh(remap.device_from), event.device);
	}
	if (event.stage == NO_STAGE)
		return 0;
	event.operation = operation_of_action(action);
	event.request.time_ns = get(record, AT_TIME, sizeof(u64));
	event.request.sector = get(record, AT_SECTOR, sizeof(u64));
	event.request.sectors = (u32)get(record, AT_BYTES, sizeof(u32)) / TRACE_SECTOR;
	return stages_add(reader, &event);
}

static int read_blktrace(struct reader *reader)
{
	struct record record = { .version = versions };
	int got;

	while ((got = next_record(reader, &record)) > 0) {
		if (reader->record % 4096 == 0)
			progress_show("reading", input_fraction(reader->input));
		if (parse_record(reader, &record))
			return -1;
		input_skip(reader->input, record.version->size + record.trailer_size);
	}
	return got;
}

const struct format format_blktrace = {
	.name = "blktrace",
	.units = "offsets in 512-byte sectors, sizes in bytes",
	.read = read_blktrace,
	.matches_bytes = is_blktrace,
	.binary = true,
};
