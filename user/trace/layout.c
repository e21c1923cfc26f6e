// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <linux/kernel.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "trace/layout.h"
#include "util/report.h"

#define NAME_BYTES 64
#define EXTENTS (BIT(ROLE_OFFSET) | BIT(ROLE_SIZE))

const char *const layout_role_names[NR_ROLES] = {
	"offset", "size", "op", "time", "volume", "host"
};

static const struct {
	const char *name;
	u32 roles;
	u32 scale; /* in bytes or nanoseconds */
	const char *prose;
} units[NR_UNITS] = {
	[UNIT_UNKNOWN] = { "", 0, 0, NULL },
	[UNIT_BYTES] = { "bytes", EXTENTS, 1, "bytes" },
	[UNIT_SECTORS] = { "sectors", EXTENTS, TRACE_SECTOR, "512-byte sectors" },
	[UNIT_BLOCKS] = { "blocks", EXTENTS, 0, "blocks" },
	[UNIT_SCSI] = { "scsi", BIT(ROLE_OP), 0, "SCSI operation codes" },
	[UNIT_READ0] = { "read0", BIT(ROLE_OP), 0, "0 for a read" },
	[UNIT_READ1] = { "read1", BIT(ROLE_OP), 0, "1 for a read" },
	[UNIT_SECONDS] = { "s", BIT(ROLE_TIME), 1000000000, NULL },
	[UNIT_MS] = { "ms", BIT(ROLE_TIME), 1000000, NULL },
	[UNIT_US] = { "us", BIT(ROLE_TIME), 1000, NULL },
	[UNIT_100NS] = { "100ns", BIT(ROLE_TIME), 100, NULL },
	[UNIT_NS] = { "ns", BIT(ROLE_TIME), 1, NULL },
};

/* Each may be followed by a unit, as in "size_bytes" or "Time (us)". The best come first. */
static const struct {
	enum role role;
	enum unit unit;
	const char *names;
} known_names[] = {
	{ ROLE_OFFSET, UNIT_SECTORS, "lba lbn sector startsector startlba slba sectoroffset" },
	{ ROLE_OFFSET, UNIT_BYTES, "byteoffset" },
	{ ROLE_OFFSET, UNIT_UNKNOWN, "offset address addr position pos" },
	{ ROLE_OFFSET, UNIT_BLOCKS,
	  "block blockno blocknumber blockid blkno page pageno pagenumber pageid objid objectid" },
	{ ROLE_SIZE, UNIT_BYTES, "bytes nbytes nrbytes bytecount" },
	{ ROLE_SIZE, UNIT_SECTORS, "sectors nsectors nrsector nrsectors numsectors sectorcount" },
	{ ROLE_SIZE, UNIT_BLOCKS, "blocks nblocks nrblocks numblocks blockcount pages" },
	{ ROLE_SIZE, UNIT_UNKNOWN, "size length len iosize requestsize reqsize count" },
	{ ROLE_OP, UNIT_READ0, "iswrite write" },
	{ ROLE_OP, UNIT_READ1, "isread read" },
	{ ROLE_OP, UNIT_UNKNOWN,
	  "op opcode operation optype iotype rw rwbs readwrite direction dir cmd command" },
	{ ROLE_OP, UNIT_UNKNOWN, "type requesttype action mode" },
	{ ROLE_TIME, UNIT_UNKNOWN, "time timestamp ts" },
	{ ROLE_VOLUME, UNIT_UNKNOWN,
	  "volume volumeid vol device deviceid dev disk diskid disknumber lun asu file filename" },
	{ ROLE_HOST, UNIT_UNKNOWN, "host hostname server" },
};

__attribute__((format(printf, 2, 3))) static bool refuse(char *why, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(why, LAYOUT_WHY, format, args);
	va_end(args);
	return false;
}

static const char *plain_name(const char *text, char name[NAME_BYTES])
{
	size_t length = 0;

	for (; *text && length + 1 < NAME_BYTES; text++)
		if (isalnum((u8)*text) || (u8)*text > 0x7f)
			name[length++] = (char)tolower((u8)*text);
	name[length] = '\0';
	return name;
}

u8 layout_find_column(const struct fields *header, const char *name)
{
	char wanted[NAME_BYTES], found[NAME_BYTES];

	plain_name(name, wanted);
	for (u32 i = 0; header && i < header->count; i++)
		if (!strcmp(plain_name(header->at[i], found), wanted))
			return (u8)(i + 1);
	return 0;
}

static enum unit find_unit(enum role role, const char *name)
{
	for (enum unit unit = UNIT_BYTES; unit < NR_UNITS; unit++)
		if (units[unit].roles & BIT(role) && !strcasecmp(name, units[unit].name))
			return unit;
	return UNIT_UNKNOWN;
}

/* Whether a column's title is among the names in @row of known_names, and with which unit. */
static bool is_known_as(const char *title, size_t row, u8 *unit)
{
	char name[NAME_BYTES];

	plain_name(title, name);
	for (const char *word = known_names[row].names; *word;) {
		size_t length = strcspn(word, " ");

		if (!strncmp(name, word, length)) {
			const char *rest = name + length;

			rest += strncmp(rest, "in", 2) ? 0 : 2;
			*unit = name[length] ? find_unit(known_names[row].role, rest) :
					       known_names[row].unit;
			if (!name[length] || *unit)
				return true;
		}
		word += length + (word[length] == ' ');
	}
	return false;
}

static u8 unit_from_name(enum role role, const char *title)
{
	u8 unit;

	for (size_t row = 0; row < ARRAY_SIZE(known_names); row++)
		if (known_names[row].role == role && is_known_as(title, row, &unit))
			return unit;
	return UNIT_UNKNOWN;
}

bool layout_from_names(struct layout *layout, const struct fields *header, char why[LAYOUT_WHY])
{
	for (size_t row = 0; row < ARRAY_SIZE(known_names); row++) {
		enum role role = known_names[row].role;
		bool taken = layout->columns[role];
		u8 unit;

		for (u32 i = 0; i < header->count && !taken; i++) {
			if (memchr(layout->columns, (int)i + 1, NR_ROLES) ||
			    !is_known_as(header->at[i], row, &unit) || (role == ROLE_TIME && !unit))
				continue;
			if (layout->columns[role] && role != ROLE_TIME)
				return refuse(
					why,
					"both '%.40s' and '%.40s' could be the %s: choose with --columns %s=NAME",
					header->at[layout->columns[role] - 1], header->at[i],
					layout_role_names[role], layout_role_names[role]);
			layout->columns[role] = (u8)(i + 1);
			layout->units[role] = unit;
		}
	}
	return true;
}

/* With no @layout it only checks. */
static bool parse_item(struct layout *layout, char *item, const struct fields *header, char *why)
{
	const char *role_name = strsep(&item, "="), *name = strsep(&item, ":");
	enum role role = 0;
	u64 column;

	while (role < NR_ROLES && strcasecmp(role_name, layout_role_names[role]))
		role++;
	if (role == NR_ROLES || !name || !*name)
		return refuse(
			why,
			"'%.40s' is not ROLE=COLUMN[:UNIT] with a role of offset, size, op, time, volume or host",
			role_name);
	if (item && !find_unit(role, item))
		return refuse(why, "'%.40s' is not a unit of the %s", item, role_name);
	if (!field_integer(name, &column))
		column = layout ? layout_find_column(header, name) : 1;
	if (!column || column > TRACE_MAX_FIELDS)
		return refuse(why, "there is no column '%.40s'", name);
	if (!layout)
		return true;
	layout->columns[role] = (u8)column;
	layout->units[role] = item ? find_unit(role, item) : UNIT_UNKNOWN;
	if (!item && header && column <= header->count)
		layout->units[role] = unit_from_name(role, header->at[column - 1]);
	return true;
}

bool layout_parse(struct layout *layout, const char *text, const struct fields *header,
		  char why[LAYOUT_WHY])
{
	char *copy = xstrdup(text), *rest = copy;
	bool good = true;

	while (rest && good)
		good = parse_item(layout, strsep(&rest, ","), header, why);
	free(copy);
	return good;
}

bool layout_check(const char *text, char why[LAYOUT_WHY])
{
	return layout_parse(NULL, text, NULL, why);
}

static bool read_extent(const struct layout *layout, enum role role, const char *text,
			u32 block_size, u64 *bytes, char *why)
{
	u32 scale = units[layout->units[role]].scale;

	if (!field_integer(text, bytes))
		return refuse(why, "the %s '%.40s' is not a whole number from 0 to 2^64",
			      layout_role_names[role], text);
	if (__builtin_mul_overflow(*bytes, scale ? scale : block_size, bytes))
		*bytes = U64_MAX;
	return true;
}

static bool read_operation(enum unit unit, const char *text, struct operation *operation, char *why)
{
	u64 code;

	if (unit == UNIT_UNKNOWN) {
		if (field_operation(text, operation))
			return true;
		return refuse(
			why, "the op '%.40s' is not read, write, discard or flush%s", text,
			isdigit((u8)*text) ?
				": say what it means with --columns op=COLUMN:read0, :read1 or :scsi" :
				"");
	}
	if (unit != UNIT_SCSI && (!strcasecmp(text, "true") || !strcasecmp(text, "false")))
		code = strlen(text) == 4;
	else if (!field_hex(text, &code) || code > (unit == UNIT_READ0 ? 1 : 0xff))
		return refuse(why, "the op '%.40s' does not fit the format (%s)", text,
			      units[unit].prose);
	if (unit == UNIT_SCSI)
		operation->op = scsi_operation(code);
	else
		operation->op =
			(code & 1) == (unit == UNIT_READ1) ? MLCACHE_OP_READ : MLCACHE_OP_WRITE;
	return true;
}

bool layout_read_row(const struct layout *layout, const struct fields *fields, u32 block_size,
		     struct row *row, char why[LAYOUT_WHY])
{
	const char *text[NR_ROLES];

	for (enum role role = 0; role < NR_ROLES; role++) {
		u32 column = layout->columns[role];

		text[role] = !column ? NULL : column > fields->count ? "" : fields->at[column - 1];
	}
	*row = (struct row){ .bytes = 1, .operation.op = MLCACHE_OP_READ };
	if (text[ROLE_OP] && *text[ROLE_OP] &&
	    !read_operation(layout->units[ROLE_OP], text[ROLE_OP], &row->operation, why))
		return false;
	if (text[ROLE_TIME] && *text[ROLE_TIME] &&
	    !field_time(text[ROLE_TIME], units[layout->units[ROLE_TIME]].scale, &row->time_ns))
		return refuse(why, "the time '%.40s' is not a number in range", text[ROLE_TIME]);
	if (row->operation.op > MLCACHE_OP_DISCARD)
		return true;

	for (enum role role = 0; role < NR_ROLES; role++)
		if (text[role] && !*text[role])
			return refuse(why, "the %s is missing from column %u",
				      layout_role_names[role], layout->columns[role]);
	if (!text[ROLE_SIZE] && layout->units[ROLE_OFFSET] == UNIT_BLOCKS)
		row->bytes = block_size;
	return read_extent(layout, ROLE_OFFSET, text[ROLE_OFFSET], block_size, &row->offset, why) &&
	       (!text[ROLE_SIZE] ||
		read_extent(layout, ROLE_SIZE, text[ROLE_SIZE], block_size, &row->bytes, why));
}

void layout_describe(const struct layout *layout, char *text, size_t size)
{
	const char *ops =
		layout->columns[ROLE_OP] ? units[layout->units[ROLE_OP]].prose : "all reads";
	const char *offsets = units[layout->units[ROLE_OFFSET]].prose;
	const char *sizes = units[layout->units[ROLE_SIZE]].prose;
	size_t used;

	if (!layout->columns[ROLE_SIZE])
		snprintf(text, size, "offsets in %s, one block a request", offsets);
	else if (sizes == offsets)
		snprintf(text, size, "offsets and sizes in %s", offsets);
	else
		snprintf(text, size, "offsets in %s, sizes in %s", offsets, sizes);
	used = strlen(text);
	if (ops)
		snprintf(text + used, size - used, ", %s", ops);
}
