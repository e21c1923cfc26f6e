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

const char *const layout_role_names[NR_ROLES] = { "offset", "size", "op",   "time",
						  "volume", "host", "stage" };

const struct unit_info layout_units[NR_UNITS] = {
	[UNIT_UNKNOWN] = { "", 0, 0, NULL },
	[UNIT_BYTES] = { "bytes byte b", EXTENTS, 1, "bytes" },
	[UNIT_SECTORS] = { "sectors sector", EXTENTS, TRACE_SECTOR, "512-byte sectors" },
	[UNIT_KIB] = { "kib kb", EXTENTS, 1024, "KiB" },
	[UNIT_BLOCKS] = { "blocks", EXTENTS, 0, "blocks" },
	[UNIT_NAMED_BLOCK] = { "", 0, 0, "blocks" },
	[UNIT_OBJECTS] = { "objects", BIT(ROLE_OFFSET), 0, "objects" },
	[UNIT_SCSI] = { "scsi", BIT(ROLE_OP), 0, "SCSI operation codes" },
	[UNIT_READ0] = { "read0", BIT(ROLE_OP), 0, "0 for a read" },
	[UNIT_READ1] = { "read1", BIT(ROLE_OP), 0, "1 for a read" },
	[UNIT_FIO] = { "fio", BIT(ROLE_OP), 0, "0 for a read, 1 for a write, 2 for a discard" },
	[UNIT_READ_BIT] = { "readbit", BIT(ROLE_OP), 0, "set in a read" },
	[UNIT_WRITE_BIT] = { "writebit", BIT(ROLE_OP), 0, "set in a write" },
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
	{ ROLE_OFFSET, UNIT_NAMED_BLOCK, "block blockno blocknum blocknumber blockid blk blkno" },
	{ ROLE_OFFSET, UNIT_BLOCKS, "page pageno pagenumber pageid" },
	{ ROLE_OFFSET, UNIT_OBJECTS, "objid objectid" },
	{ ROLE_OFFSET, UNIT_OBJECTS, "obj object key" },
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
	{ ROLE_TIME, UNIT_UNKNOWN, "start" },
	{ ROLE_VOLUME, UNIT_UNKNOWN,
	  "volume volumeid vol device deviceid dev disk diskid disknumber lun asu file filename" },
	{ ROLE_VOLUME, UNIT_UNKNOWN, "drive volid diskname devname" },
	{ ROLE_HOST, UNIT_UNKNOWN, "host hostname server" },
};

bool layout_refuse(char why[LAYOUT_WHY], const char *format, ...)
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

u8 layout_find_column(const struct fields *header, const char *names)
{
	char name[NAME_BYTES];

	for (u32 i = 0; header && i < header->count; i++)
		if (field_is_one_of(plain_name(header->at[i], name), names))
			return (u8)(i + 1);
	return 0;
}

bool layout_uses(const struct layout *layout, u32 column)
{
	return memchr(layout->columns, (int)column, NR_ROLES);
}

bool layout_lacks(const struct layout *layout, enum role role)
{
	return !layout->columns[role] && !(layout->stated & BIT(role));
}

static enum unit find_unit(enum role role, const char *name)
{
	for (enum unit unit = UNIT_BYTES; unit < NR_UNITS; unit++)
		if (layout_units[unit].roles & BIT(role) &&
		    field_is_one_of(name, layout_units[unit].names))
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

bool layout_from_names(struct layout *layout, u32 roles, const struct fields *header,
		       char why[LAYOUT_WHY])
{
	for (size_t row = 0; row < ARRAY_SIZE(known_names); row++) {
		enum role role = known_names[row].role;
		/* An object is one block whatever its size. */
		bool taken = !(roles & BIT(role)) || !layout_lacks(layout, role) ||
			     (role == ROLE_SIZE && layout->units[ROLE_OFFSET] == UNIT_OBJECTS);
		u8 unit;

		for (u32 i = 0; i < header->count && !taken; i++) {
			if (layout_uses(layout, i + 1) || !is_known_as(header->at[i], row, &unit) ||
			    (role == ROLE_TIME && !unit))
				continue;
			if (layout->columns[role] && role != ROLE_TIME)
				return layout_refuse(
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

/* The units of a bit field end in the number of the bit, as in "writebit0". */
static bool parse_unit(struct layout *layout, enum role role, char *text)
{
	char *digits = strcasestr(text, "bit");
	u64 bit = 0;

	if (digits) {
		digits += strlen("bit");
		if (!field_integer(digits, &bit) || bit > 63)
			return false;
		*digits = '\0';
	}
	layout->units[role] = find_unit(role, text);
	layout->stated |= BIT(role);
	if (role == ROLE_OP)
		layout->bit = (u8)bit;
	return layout->units[role];
}

/* With @any_name it only checks. */
static bool parse_item(struct layout *layout, char *item, const struct fields *header,
		       bool any_name, char *why)
{
	const char *role_name = strsep(&item, "="), *name = strsep(&item, ":");
	char plain[NAME_BYTES];
	enum role role = 0;
	u64 column;

	while (role < NR_ROLES && strcasecmp(role_name, layout_role_names[role]))
		role++;
	if (role == NR_ROLES || !name || !*name)
		return layout_refuse(
			why,
			"'%.40s' is not ROLE=COLUMN[:UNIT] with a role of offset, size, op, time, volume, host or stage",
			role_name);
	layout->units[role] = UNIT_UNKNOWN;
	layout->stated &= ~BIT(role);
	if (item && !parse_unit(layout, role, item))
		return layout_refuse(why, "'%.40s' is not a unit of the %s", item, role_name);
	if (!field_integer(name, &column))
		column = any_name ? 1 : layout_find_column(header, plain_name(name, plain));
	if (!column && role != ROLE_OFFSET && !strcasecmp(name, "none"))
		layout->stated |= BIT(role);
	else if (!column || column > TRACE_MAX_FIELDS)
		return layout_refuse(why, "there is no column '%.40s'", name);
	layout->columns[role] = (u8)column;
	if (!item && header && column && column <= header->count)
		layout->units[role] = unit_from_name(role, header->at[column - 1]);
	return true;
}

static bool parse_items(struct layout *layout, const char *text, const struct fields *header,
			bool any_name, char *why)
{
	char *copy = xstrdup(text), *rest = copy;
	bool good = true;

	while (rest && good)
		good = parse_item(layout, strsep(&rest, ","), header, any_name, why);
	free(copy);
	return good;
}

bool layout_parse(struct layout *layout, const char *text, const struct fields *header,
		  char why[LAYOUT_WHY])
{
	return parse_items(layout, text, header, false, why);
}

bool layout_check(const char *text, char why[LAYOUT_WHY])
{
	return parse_items(&(struct layout){ 0 }, text, NULL, true, why);
}

void layout_describe(const struct layout *layout, char *text, size_t size)
{
	const char *ops =
		layout->columns[ROLE_OP] ? layout_units[layout->units[ROLE_OP]].prose : "all reads";
	const char *offsets = layout_units[layout->units[ROLE_OFFSET]].prose;
	const char *sizes = layout_units[layout->units[ROLE_SIZE]].prose;
	size_t used;

	if (layout->units[ROLE_OFFSET] == UNIT_OBJECTS)
		snprintf(text, size, "each object is one block whatever its size");
	else if (!layout->columns[ROLE_SIZE])
		snprintf(text, size, "offsets in %s, one block a request", offsets);
	else if (!strcmp(sizes, offsets))
		snprintf(text, size, "offsets and sizes in %s", offsets);
	else
		snprintf(text, size, "offsets in %s, sizes in %s", offsets, sizes);
	used = strlen(text);
	if (layout->units[ROLE_OP] == UNIT_READ_BIT || layout->units[ROLE_OP] == UNIT_WRITE_BIT)
		snprintf(text + used, size - used, ", bit %u %s", layout->bit, ops);
	else if (ops)
		snprintf(text + used, size - used, ", %s", ops);
}
