// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <linux/kernel.h>
#include <string.h>

#include "trace/dialects.h"
#include "trace/evidence.h"

static bool is_integer(const struct fields *fields, u32 column)
{
	u64 value;

	return field_integer(row_cell(fields, column), &value);
}

static bool is_cloudphysics(const struct fields *fields, const struct row *row)
{
	return strlen(fields->at[0]) == 1 && row->operation.op != OPERATION_OTHER;
}

static bool is_disksim(const struct fields *fields, const struct row *row)
{
	u64 device;

	return row->bytes && field_integer(fields->at[1], &device) && device < TRACE_MAX_VOLUMES;
}

/* Any five numbers would parse, so each column must look the part. */
static const char *doubt_disksim(const struct sheet *sheet)
{
	struct evidence devices = evidence_of(sheet, 2), flags = evidence_of(sheet, 5);

	if (sheet->count >= 8 && evidence_of(sheet, 1).falls * 4 > sheet->count)
		return "the times in column 1 often go back";
	if (devices.distinct > 64 ||
	    (devices.distinct > 2 && devices.distinct * 2 > sheet->count && devices.greatest > 255))
		return "column 2 has too many values to be the device";
	if (sheet->count >= 8 && evidence_of(sheet, 3).greatest <= 2)
		return "the values in column 3 are too small to be the sector";
	if (evidence_of(sheet, 4).greatest > 65536)
		return "the values in column 4 are too large to be sizes in sectors";
	if (flags.distinct > 16 || (flags.distinct > 4 && flags.distinct * 2 > sheet->count) ||
	    (flags.distinct > 2 && flags.distinct == sheet->count &&
	     devices.distinct == sheet->count))
		return "column 5 has too many values to be the flags";
	if (flags.greatest > 0xff && evidence_of(sheet, 4).greatest == 1)
		return "column 4 is more like an op than a size";
	return NULL;
}

static bool is_lis(const struct fields *fields, const struct row *row)
{
	return row->bytes && !strcmp(fields->at[2], "0") && isdigit((u8)fields->at[3][0]);
}

static bool is_diskmon(const struct fields *fields, const struct row *row)
{
	return is_integer(fields, 1) && is_integer(fields, 4);
}

static bool is_systor(const struct fields *fields, const struct row *row)
{
	return strpbrk(fields->at[0], ".,") && is_integer(fields, 4) &&
	       !(row->bytes % TRACE_SECTOR);
}

/* Both tools print a PID behind the name, and end with a latency. */
static bool is_snoop(const struct fields *fields, const struct row *row, u32 pid_column)
{
	return is_integer(fields, pid_column) && !(row->bytes % TRACE_SECTOR) &&
	       strpbrk(fields->at[fields->count - 1], ".,");
}

static bool is_biosnoop(const struct fields *fields, const struct row *row)
{
	return is_snoop(fields, row, 3) && !is_integer(fields, 2);
}

static bool is_iosnoop(const struct fields *fields, const struct row *row)
{
	u64 device;

	return is_snoop(fields, row, 2) && field_device(fields->at[3], &device);
}

/* Its header may take two lines, so this looks at the text. */
static bool is_bpftrace_biosnoop(const struct sheet *sheet)
{
	for (u32 i = 0; i < sheet->first; i++) {
		const struct fields *line = &sheet->lines[i];

		if (layout_find_column(line, "timems") && layout_find_column(line, "comm") &&
		    layout_find_column(line, "latms") && line->count <= 6 &&
		    !layout_find_column(line, "sector block offset lba"))
			return true;
	}
	return false;
}

static const char *flaw_of_bpftrace_biosnoop(const struct sheet *sheet)
{
	return "bpftrace's biosnoop prints no sectors: use bcc's biosnoop, blktrace or 'mlcache record'";
}

/* Its lines are "time, value, direction, size[, offset][, priority][, issue time]". */
static bool is_fio_log(const struct sheet *sheet)
{
	struct evidence directions, sizes, times;
	bool spaced = sheet->count && strstr(sheet->sources[0]->text, ", ");

	if (sheet->header || sheet->width < 4 || sheet->width > 7 || !sheet->count)
		return false;
	directions = evidence_of(sheet, 3);
	if (directions.greatest > 2 || directions.integers * 8 < sheet->count * 7)
		return false;
	times = evidence_of(sheet, 1);
	if (times.falls * 4 > sheet->count)
		return false;
	sizes = evidence_of(sheet, 4);
	if (evidence_is_aligned(&sizes) && (spaced || !times.fractions))
		return sizes.greatest || spaced;
	return spaced && sizes.greatest > TRACE_SECTOR && sizes.distinct <= 3;
}

static const char *flaw_of_fio_log(const struct sheet *sheet)
{
	bool prioritized = sheet->count && field_begins(row_cell(sheet->rows[0], 5), "0x");

	if (!evidence_of(sheet, 4).greatest)
		return "this log of fio's has averages, not requests: run fio with log_offset=1 and no log_avg_msec";
	/* Old versions end with the offset. Newer ones put a priority there if they have none. */
	if (sheet->width < 5 ||
	    (sheet->width == 5 && (prioritized || evidence_of(sheet, 5).greatest <= 1)))
		return "this log of fio's has no offsets: run fio with log_offset=1, or with write_iolog";
	return NULL;
}

/* A list of hashes, or of words of which some come again. */
static bool is_objects(const struct sheet *sheet)
{
	u32 lines = sheet->reader->sampled, hashes = 0, words = 0;
	struct map seen = { 0 };
	bool repeats = false;

	if (sheet->width != 1 || sheet_names_an_offset(sheet->header))
		return false;
	for (u32 i = 0; i < lines; i++) {
		const char *text = row_cell(&sheet->lines[i], 1);
		size_t length = strlen(text += *text == '-');
		u64 value;

		if (field_integer(text, &value))
			hashes += value >> TRACE_VOLUME_SHIFT != 0;
		else if (length >= 15 && strspn(text, "0123456789abcdefABCDEF-") == length)
			hashes++;
		else if (!field_time(text, 1, &value) && sheet->lines[i].count == 1 && ++words)
			repeats |= (*map_put(&seen, field_hash(text)))++;
	}
	map_free(&seen);
	return (hashes > 1 && hashes * 2 > lines) || (repeats && words * 2 > lines);
}

/* clang-format off */
const struct dialect dialects[] = {
	{ "cloudphysics", "time=2:s,op=3:scsi,size=4:bytes,offset=5:sectors",
	  "version,time,op,size,lbn", ',', 5, 5, .is_typical = is_cloudphysics },
	{ "msr", "time=1:100ns,host=2,volume=3,op=4,offset=5:bytes,size=6:bytes",
	  "timestamp,hostname,disknumber,type,offset,size,responsetime", ',', 7, 7, .flags = 0 },
	{ "alibaba", "volume=1,op=2,offset=3:bytes,size=4:bytes,time=5:us",
	  "deviceid,opcode,offset,length,timestamp", ',', 5, 5, .flags = DIALECT_PLAIN },
	{ "tencent", "time=1:s,offset=2:sectors,size=3:sectors,op=4:read0,volume=5",
	  "timestamp,offset,size,iotype,volumeid", ',', 5, 5, .flags = DIALECT_PLAIN },
	{ "systor", "time=1:s,op=3,volume=4,offset=5:bytes,size=6:bytes",
	  "timestamp,response,iotype,lun,offset,size", ',', 6, 6,
	  .flags = DIALECT_PLAIN | DIALECT_BLANK_OPS, .is_typical = is_systor },
	{ "spc", "volume=1,offset=2:sectors,size=3:bytes,op=4,time=5:s",
	  "asu,lba,size,opcode,timestamp", ',', 5, TRACE_MAX_FIELDS, .flags = DIALECT_PLAIN },
	{ "fiu", "time=1:ns,offset=4:sectors,size=5:sectors,op=6,host=7,volume=8",
	  NULL, ' ', 8, 9, .name_column = 3 },
	{ "diskmon", "time=2:s,volume=4,op=5,offset=6:sectors,size=7:sectors",
	  ",time,,disk,request,sector,length", '\t', 7, 7,
	  .flags = DIALECT_PLAIN, .is_typical = is_diskmon },
	{ "biosnoop", "time=1:s,volume=4,op=5,offset=6:sectors,size=7:bytes",
	  "times,comm,pid,disk,t,sector,bytes", ' ', 8, 8,
	  .name_column = 2, .flags = DIALECT_KERNEL, .is_typical = is_biosnoop },
	/* With -Q it has one more column. */
	{ "biosnoop", "time=1:s,volume=4,op=5,offset=6:sectors,size=7:bytes", NULL, ' ', 9, 9,
	  .name_column = 2, .flags = DIALECT_KERNEL, .is_typical = is_biosnoop },
	{ "biosnoop", .claims = is_bpftrace_biosnoop, .flaw = flaw_of_bpftrace_biosnoop },
	{ "iosnoop", "op=3,volume=4,offset=5:sectors,size=6:bytes",
	  "comm,pid,type,dev,block,bytes", ' ', 7, 7,
	  .name_column = 1, .flags = DIALECT_KERNEL, .is_typical = is_iosnoop },
	{ "fio-log", "time=1:ms,op=3:fio,size=4:bytes,offset=5:bytes", NULL, ',', 5, 7,
	  .claims = is_fio_log, .flaw = flaw_of_fio_log },
	/* DiskSim counts milliseconds and its descendants nanoseconds, so the time has no unit. */
	{ "disksim", "time=1,volume=2,offset=3:sectors,size=4:sectors,op=5:read1", NULL, ' ', 5, 5,
	  .flags = DIALECT_PLAIN, .is_typical = is_disksim, .doubt = doubt_disksim },
	{ "lis", "offset=1:sectors,size=2:sectors", NULL, ' ', 4, 4,
	  .flags = DIALECT_PLAIN, .is_typical = is_lis },
	{ "blocks", "offset=1:blocks", NULL, ' ', 1, 1, .flags = 0 },
	{ "objects", "offset=1:objects", NULL, ' ', 1, 1,
	  .flags = DIALECT_WORDS, .claims = is_objects },
	{ "csv", NULL, NULL, ',', 1, TRACE_MAX_FIELDS, .flags = 0 },
};

/* clang-format on */

const struct dialect *const dialect_csv = &dialects[ARRAY_SIZE(dialects) - 1];

/* Requests of 4096 bytes or of 512 are common, and those of as many sectors are rare. */
static bool seem_bytes(const struct layout *layout, const struct sheet *sheet)
{
	struct scaled offset = { layout->columns[ROLE_OFFSET], 1 };
	struct scaled size = { layout->columns[ROLE_SIZE], 1 };
	struct evidence offsets = evidence_of(sheet, offset.column);
	struct evidence sizes = evidence_of(sheet, size.column);

	if (!evidence_is_aligned(&sizes))
		return false;
	if (offsets.unaligned)
		return sizes.greatest >= 4096 && !evidence_of_runs(sheet, offset, size);
	return sizes.greatest >= 4096 || sizes.greatest == TRACE_SECTOR;
}

static bool doubt_extent(const struct layout *layout, enum role role, const struct sheet *sheet,
			 char *why)
{
	u32 column = layout->columns[role];
	struct evidence values = evidence_of(sheet, column);

	if (layout->units[role] == UNIT_BYTES && values.unaligned * 4 > values.integers * 3)
		return !layout_refuse(
			why, "the %ss in column %u are not in whole sectors, as bytes would be",
			layout_role_names[role], column);
	if (layout->units[role] == UNIT_SECTORS && role == ROLE_SIZE && seem_bytes(layout, sheet))
		return !layout_refuse(
			why, "the unit of the sizes in column %u seems to be bytes, not sectors",
			column);
	return false;
}

bool dialect_is_doubtful(const struct dialect *dialect, const struct layout *layout,
			 const struct sheet *sheet, char why[LAYOUT_WHY])
{
	const char *doubt = dialect->doubt ? dialect->doubt(sheet) : NULL;
	struct evidence volumes;

	if (doubt)
		return !layout_refuse(why, "%s", doubt);
	if (!(dialect->flags & DIALECT_PLAIN))
		return false;
	volumes = evidence_of(sheet, layout->columns[ROLE_VOLUME]);
	if (volumes.fractions || (volumes.distinct >= 16 && volumes.distinct == sheet->count))
		return !layout_refuse(why, "the values in column %u are not like volumes",
				      layout->columns[ROLE_VOLUME]);
	return doubt_extent(layout, ROLE_SIZE, sheet, why) ||
	       doubt_extent(layout, ROLE_OFFSET, sheet, why);
}
