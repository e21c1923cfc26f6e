// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <linux/kernel.h>
#include <string.h>

#include "trace/row.h"

#define VOLUME_BYTES (1ULL << (TRACE_VOLUME_SHIFT + TRACE_SECTOR_SHIFT))

static bool refuse_missing(const struct layout *layout, enum role role, char *why)
{
	return layout_refuse(why, "the %s is missing from column %u", layout_role_names[role],
			     layout->columns[role]);
}

static inline bool read_extent(const struct layout *layout, enum role role,
			       const struct fields *fields, u32 block_size, u64 *bytes, char *why)
{
	const char *text = row_cell(fields, layout->columns[role]);
	u32 scale = layout_units[layout->units[role]].scale;

	if (likely(field_integer(text, bytes))) {
		if (__builtin_mul_overflow(*bytes, scale ? scale : block_size, bytes))
			*bytes = U64_MAX;
		return true;
	}
	if (!*text)
		return refuse_missing(layout, role, why);
	return layout_refuse(
		why, "the %s '%.40s' is not a whole number from 0 to 2^64%s",
		layout_role_names[role], text,
		role == ROLE_OFFSET && !scale ?
			": for names of objects, give --columns offset=COLUMN:objects" :
			"");
}

static bool read_object(struct row *row, const struct layout *layout, const struct fields *fields,
			u32 block_size, char *why)
{
	const char *text = row_cell(fields, layout->columns[ROLE_OFFSET]);
	u64 number;

	row->bytes = block_size;
	if (!field_integer(text, &number)) {
		row->hashed = true;
		row->offset = field_hash(text);
		/* A spreadsheet's errors all look alike, and would be one object with many hits. */
		if (*text == '#' && strchr("!?A", text[strlen(text) - 1]))
			return layout_refuse(why, "the object '%.40s' is a spreadsheet's error",
					     text);
		return *text || refuse_missing(layout, ROLE_OFFSET, why);
	}
	row->hashed = number >= VOLUME_BYTES / block_size - 1;
	row->offset = row->hashed ? number : number * block_size;
	return true;
}

static bool read_code(enum unit unit, const char *text, u64 *code)
{
	static const u64 greatest[NR_UNITS] = {
		[UNIT_SCSI] = 0xff, [UNIT_READ0] = 1,	       [UNIT_READ1] = U32_MAX,
		[UNIT_FIO] = 2,	    [UNIT_READ_BIT] = U64_MAX, [UNIT_WRITE_BIT] = U64_MAX,
	};

	/* SCSI codes and DiskSim's flags are in hexadecimal, with no mark. */
	if (unit == UNIT_SCSI || unit == UNIT_READ1 ? field_hex(text, code) :
						      field_integer(text, code))
		return *code <= greatest[unit];
	if (unit == UNIT_SCSI)
		return false;
	*code = !strcasecmp(text, "true");
	return *code || !strcasecmp(text, "false") ||
	       (unit == UNIT_READ1 && field_integer(text, code) && *code <= U32_MAX);
}

static bool read_operation(const struct layout *layout, const char *text,
			   struct operation *operation, char *why)
{
	static const char advice[] =
		": say what it means with --columns op=COLUMN:read0, :read1, :scsi, or for a bit field :writebitN or :readbitN";
	enum unit unit = layout->units[ROLE_OP];
	u64 code;

	if (!*text)
		return refuse_missing(layout, ROLE_OP, why);
	if (unit == UNIT_UNKNOWN)
		return operation_of_word(text, operation) ||
		       layout_refuse(why, "the op '%.40s' is not read, write, discard or flush%s",
				     text, isdigit((u8)*text) ? advice : "");
	if (!read_code(unit, text, &code))
		return layout_refuse(why, "the op '%.40s' does not fit the format (%s)%s", text,
				     layout_units[unit].prose,
				     unit == UNIT_READ0 && isdigit((u8)*text) ? advice : "");
	if (unit == UNIT_SCSI)
		operation->op = operation_of_scsi(code);
	else if (unit == UNIT_FIO && code == 2)
		operation->op = MLCACHE_OP_DISCARD;
	else if ((code >> layout->bit & 1) != (unit == UNIT_READ1 || unit == UNIT_READ_BIT))
		operation->op = MLCACHE_OP_WRITE;
	return true;
}

bool row_read_time(const char *text, enum unit unit, u64 *ns)
{
	return likely(field_time(text, layout_units[unit].scale, ns)) || field_clock(text, ns);
}

static bool read_stage(struct row *row, const struct layout *layout, const struct fields *fields,
		       char *why)
{
	const char *text = row_cell(fields, layout->columns[ROLE_STAGE]);

	return stage_of_word(text, &row->stage) ||
	       layout_refuse(why, "'%.40s' in column %u is not one of blktrace's stages", text,
			     layout->columns[ROLE_STAGE]);
}

/* A flush has no range. Tools print -1 for its offset, or go on with a bracket, or stop short. */
static bool has_no_range(const struct row *row, const struct layout *layout,
			 const struct fields *fields)
{
	const char *offset = row_cell(fields, layout->columns[ROLE_OFFSET]);
	const char *size = row_cell(fields, layout->columns[ROLE_SIZE]);

	if (!strcmp(offset, "-1") && !strcmp(size, "0"))
		return true;
	if (layout->columns[ROLE_STAGE] && (*offset == '[' || *size == '['))
		return true;
	return !*size && layout->columns[ROLE_SIZE] &&
	       (row->operation.preflush ||
		(layout->columns[ROLE_STAGE] && row->stage == STAGE_COMPLETED));
}

static bool read_range(struct row *row, const struct layout *layout, const struct fields *fields,
		       u32 block_size, char *why)
{
	enum unit unit = layout->units[ROLE_OFFSET];

	if (unit == UNIT_OBJECTS)
		return read_object(row, layout, fields, block_size, why);
	row->bytes = unit == UNIT_BLOCKS ? block_size : 1;
	if (likely(read_extent(layout, ROLE_OFFSET, fields, block_size, &row->offset, why) &&
		   (!layout->columns[ROLE_SIZE] ||
		    read_extent(layout, ROLE_SIZE, fields, block_size, &row->bytes, why))))
		return true;
	row->bytes = 0;
	return has_no_range(row, layout, fields);
}

bool row_read(struct row *row, const struct layout *layout, const struct fields *fields,
	      u32 block_size, char why[LAYOUT_WHY])
{
	const u8 *columns = layout->columns;
	const char *time = row_cell(fields, columns[ROLE_TIME]);

	*row = (struct row){ .operation.op = MLCACHE_OP_READ };
	if (columns[ROLE_STAGE] && !read_stage(row, layout, fields, why))
		return false;
	if (row->stage == NO_STAGE)
		return true;
	if (columns[ROLE_OP] &&
	    !read_operation(layout, row_cell(fields, columns[ROLE_OP]), &row->operation, why))
		return false;
	if (*time && !row_read_time(time, layout->units[ROLE_TIME], &row->time_ns))
		return layout_refuse(why, "the time '%.40s' is not a number in range", time);
	if (row->operation.op > MLCACHE_OP_DISCARD)
		return true;
	if (!read_range(row, layout, fields, block_size, why))
		return false;
	for (enum role role = ROLE_TIME; role <= ROLE_HOST; role++)
		if (columns[role] && !*row_cell(fields, columns[role]) && row->bytes)
			return refuse_missing(layout, role, why);
	return true;
}
