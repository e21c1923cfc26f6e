// SPDX-License-Identifier: GPL-2.0
/* Binary formats with records of one size and no magic number: vscsi, oracleGeneral and u32. */
#include <linux/kernel.h>
#include <linux/unaligned.h>

#include "trace/operation.h"
#include "trace/reader.h"
#include "util/clock.h"

#define NS_PER_US 1000ULL

/* Where the fields of a vscsi record are. The time follows the sector. */
struct vscsi_layout {
	u8 version;
	u8 size;
	u8 command; /* and behind it two bytes, of which the second is the version */
	u8 length;
};

#define VSCSI_SECTOR 16
#define VSCSI_TIME 24

static const struct vscsi_layout vscsi_layouts[] = {
	{ .version = 1, .size = 32, .command = 12, .length = 4 },
	{ .version = 2, .size = 40, .command = 0, .length = 8 },
};

static bool fits_vscsi(const struct vscsi_layout *layout, const u8 *record)
{
	return record[layout->command + 3] == layout->version && !record[layout->command + 1];
}

static const struct vscsi_layout *find_vscsi_layout(const u8 *data, size_t bytes, size_t records)
{
	for (size_t i = 0; i < ARRAY_SIZE(vscsi_layouts); i++) {
		const struct vscsi_layout *layout = &vscsi_layouts[i];
		size_t count = min(records, bytes / layout->size), fit = 0;

		while (fit < count && fits_vscsi(layout, data + fit * layout->size))
			fit++;
		if (count && fit == count)
			return layout;
	}
	return NULL;
}

static bool is_vscsi(const u8 *data, size_t bytes)
{
	const struct vscsi_layout *layout = find_vscsi_layout(data, bytes, 8);

	return layout && !get_unaligned_le16(data + VSCSI_SECTOR + 6);
}

static int parse_vscsi(struct reader *reader, const u8 *record, void *context)
{
	const struct vscsi_layout *layout = context;
	const struct trace_request request = {
		.time_ns = get_unaligned_le64(record + VSCSI_TIME) * NS_PER_US,
		.sector = get_unaligned_le64(record + VSCSI_SECTOR),
		.sectors = (u32)DIV_ROUND_UP((u64)get_unaligned_le32(record + layout->length),
					     TRACE_SECTOR),
		.op = operation_of_scsi(record[layout->command]),
	};

	if (!fits_vscsi(layout, record))
		return reader_error(reader, "this is not a record of version %u", layout->version);
	if (request.op != OPERATION_OTHER)
		return reader_add(reader, &request);
	reader->remarks[REMARK_NO_DATA]++;
	return 0;
}

static int read_vscsi(struct reader *reader)
{
	const struct vscsi_layout *layout;
	const u8 *data;
	ssize_t got = input_peek(reader->input, 80, &data);

	if (got < 0)
		return -1;
	layout = find_vscsi_layout(data, (size_t)got, 2);
	if (!layout)
		return reader_error(reader, "this is not a vscsi trace of version 1 or 2");
	return reader_records(reader, layout->size, parse_vscsi, (void *)layout);
}

const struct format format_vscsi = {
	.name = "vscsi",
	.units = "offsets in 512-byte sectors, sizes in bytes",
	.read = read_vscsi,
	.matches_bytes = is_vscsi,
	.binary = true,
};

/* A record is a u32 time in seconds, a u64 object, its u32 size, and the s64 of its next use. */
#define ORACLE_BYTES 24
#define ORACLE_OBJECT 4
#define ORACLE_NEXT 16

/* Objects below this are their own block numbers, at any block size. */
#define ORACLE_PLAIN_OBJECTS (1ULL << 36)

static bool is_oracle(const u8 *data, size_t bytes)
{
	size_t count = bytes / ORACLE_BYTES, marked = 0;

	for (size_t i = 0; i < count; i++) {
		s64 next = (s64)get_unaligned_le64(data + i * ORACLE_BYTES + ORACLE_NEXT);
		bool never = next == -1 || next == S64_MAX;

		if (!never && (next <= (s64)i || next >> 36))
			return false;
		marked += never || !(next >> 32);
	}
	/* In a list of small 32-bit numbers, the upper half is seldom empty. */
	return count && marked * 2 > count;
}

static int parse_oracle(struct reader *reader, const u8 *record, void *context)
{
	struct trace_request request = {
		.time_ns = get_unaligned_le32(record) * NS_PER_SECOND,
		.sectors = 1U << reader->shift,
	};
	u64 object = get_unaligned_le64(record + ORACLE_OBJECT);

	/* Larger ones are hashes, and are numbered as they come, in a volume of their own. */
	if (unlikely(object >= ORACLE_PLAIN_OBJECTS)) {
		object = reader_object(reader, object);
		request.volume = 1;
	}
	request.sector = object << reader->shift;
	return reader_add(reader, &request);
}

static int read_oracle(struct reader *reader)
{
	return reader_records(reader, ORACLE_BYTES, parse_oracle, NULL);
}

const struct format format_oracle = {
	.name = "oracleGeneral",
	.units = "each object is one block whatever its size, all reads",
	.read = read_oracle,
	.matches_bytes = is_oracle,
	.binary = true,
};

/*
 * Any bytes at all are 32-bit numbers, so this asks for signs of a trace: small
 * numbers or many neighbours, and not the runs of zeroes that other files have.
 */
static bool is_u32(const u8 *data, size_t bytes)
{
	size_t count = bytes / sizeof(u32), zeroes = 0, large = 0, near = 0;
	u32 previous = 0;

	for (size_t i = 0; i < count; i++) {
		u32 block = get_unaligned_le32(data + i * sizeof(u32));

		zeroes += !block;
		large += block >> 28 != 0;
		near += block - previous - 1 < 256;
		previous = block;
	}
	if (zeroes == count || (count >= 64 && zeroes * 3 > count))
		return false;
	return !large || near * 4 > count;
}

static int parse_u32(struct reader *reader, const u8 *record, void *context)
{
	const struct trace_request request = {
		.sector = (u64)get_unaligned_le32(record) << reader->shift,
		.sectors = 1U << reader->shift,
	};

	return reader_add(reader, &request);
}

static int read_u32(struct reader *reader)
{
	return reader_records(reader, sizeof(u32), parse_u32, NULL);
}

const struct format format_u32 = {
	.name = "u32",
	.units = "little-endian 32-bit block numbers, all reads",
	.read = read_u32,
	.matches_bytes = is_u32,
	.binary = true,
};
