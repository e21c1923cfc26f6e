// SPDX-License-Identifier: GPL-2.0
/* Finds the roles and units that neither the format nor the user has given. */
#include <linux/kernel.h>
#include <string.h>

#include "trace/evidence.h"
#include "trace/scheme.h"

#define LABEL_TEXT 48
#define PAGE 4096U
#define MAX_USUAL_BYTES (64U << 20)
#define ALL_ROLES (BIT(NR_ROLES) - 1)

static u32 count_columns(const struct sheet *sheet)
{
	return sheet->header ? sheet->header->count : sheet->width;
}

/* A column as the user would know it: by its name in quotes, or else by its number. */
static const char *label(const struct scheme *scheme, u32 column, char text[LABEL_TEXT])
{
	const struct fields *header = scheme->sheet->header;

	if (header && *row_cell(header, column))
		snprintf(text, LABEL_TEXT, "'%.40s'", row_cell(header, column));
	else
		snprintf(text, LABEL_TEXT, "%u", column);
	return text;
}

/* The other cells of such a column are faults, to be named when their lines are read. */
static bool holds_ops(const struct evidence *values)
{
	return values->transfers && values->ops * 4 >= values->filled;
}

/* The first column from @column on that has no role and holds ops, or 0. */
static u32 find_ops(const struct scheme *scheme, u32 column)
{
	for (; column <= count_columns(scheme->sheet); column++) {
		struct evidence values;

		/* Programs have names such as "rm". */
		if (layout_uses(&scheme->layout, column) ||
		    layout_find_column(scheme->sheet->header, "comm process task") == column)
			continue;
		values = evidence_of(scheme->sheet, column);
		if (holds_ops(&values))
			return column;
	}
	return 0;
}

/* Letters such as C and D may be anything, so it takes a Q, a name, or a request seen twice. */
static bool holds_stages(const struct scheme *scheme, u32 column, u32 offset_column)
{
	const struct sheet *sheet = scheme->sheet;
	struct evidence values = evidence_of(sheet, column);
	bool named = layout_find_column(sheet->header, "action act event stage phase") == column;

	if (!values.stages || values.events * 8 < values.filled * 7)
		return false;
	/* R, D and F are ops too, and then are stages only if the ops are elsewhere. */
	if (values.ops == values.filled) {
		u32 ops = find_ops(scheme, 1);

		return named && (ops == column ? find_ops(scheme, column + 1) : ops);
	}
	return named || values.stages & BIT(STAGE_QUEUED) ||
	       (values.distinct > 1 && evidence_of_repeats(sheet, column, offset_column));
}

/* The other events have no range, so they must not pass for evidence. */
static void keep_requests(struct sheet *sheet, u32 column)
{
	enum stage stage;
	u32 kept = 0;

	for (u32 i = 0; i < sheet->count; i++) {
		if (stage_of_word(row_cell(sheet->rows[i], column), &stage) && stage == NO_STAGE)
			continue;
		sheet->sources[kept] = sheet->sources[i];
		sheet->rows[kept++] = sheet->rows[i];
	}
	sheet->count = kept;
}

static void find_stage(struct scheme *scheme)
{
	struct layout *layout = &scheme->layout;
	char text[LABEL_TEXT];

	for (u32 i = 1; i <= count_columns(scheme->sheet) && layout_lacks(layout, ROLE_STAGE);
	     i++) {
		if (layout_uses(layout, i) ||
		    !holds_stages(scheme, i, layout->columns[ROLE_OFFSET]))
			continue;
		layout->columns[ROLE_STAGE] = (u8)i;
		scheme_note(scheme,
			    "column %s holds blktrace's stages, so each request counts at only one",
			    label(scheme, i, text));
	}
	if (layout->columns[ROLE_STAGE])
		keep_requests(scheme->sheet, layout->columns[ROLE_STAGE]);
}

/* A name such as "type" or "command" may mean something else, if the ops are elsewhere. */
static bool find_op(struct scheme *scheme, bool named_by_us)
{
	struct layout *layout = &scheme->layout;
	struct evidence named = evidence_of(scheme->sheet, layout->columns[ROLE_OP]);
	char text[LABEL_TEXT], other_text[LABEL_TEXT];
	u32 column = find_ops(scheme, 1), other;

	if (!column || (!layout_lacks(layout, ROLE_OP) &&
			(!named_by_us || layout->units[ROLE_OP] || named.ops * 2 > named.filled)))
		return true;
	other = find_ops(scheme, column + 1);
	if (other)
		return layout_refuse(scheme->why,
				     "both %s and %s hold ops: choose with --columns op=NAME",
				     label(scheme, column, text), label(scheme, other, other_text));
	layout->columns[ROLE_OP] = (u8)column;
	scheme_note(scheme, "column %s holds ops, and is taken for the op",
		    label(scheme, column, text));
	return true;
}

/* "0 is a read" fits a bit field too. Odd codes that are far apart show that it is one. */
static void spot_bit_field(struct scheme *scheme)
{
	struct layout *layout = &scheme->layout;
	bool odd = false;
	u64 code;

	if (layout->units[ROLE_OP] != UNIT_READ0 || scheme->dialect != dialect_csv)
		return;
	for (u32 i = 0; i < scheme->sheet->count; i++) {
		if (!field_integer(row_cell(scheme->sheet->rows[i], layout->columns[ROLE_OP]),
				   &code) ||
		    code == 2 || code == 3)
			return;
		odd |= code > 1 && code & 1;
	}
	if (!odd)
		return;
	layout->units[ROLE_OP] = UNIT_WRITE_BIT;
	scheme_note(
		scheme,
		"the op is not just 0 or 1, and is taken for a bit field, as by op=%u:writebit0",
		layout->columns[ROLE_OP]);
}

static struct scaled scaled_as(const struct scheme *scheme, u32 column, enum unit unit)
{
	return (struct scaled){ column, layout_units[unit].scale ?: scheme->block_size };
}

static u32 runs_if(const struct scheme *scheme, enum unit offset_unit, u32 size_column,
		   enum unit size_unit)
{
	return evidence_of_runs(scheme->sheet,
				scaled_as(scheme, scheme->layout.columns[ROLE_OFFSET], offset_unit),
				scaled_as(scheme, size_column, size_unit));
}

/* blkparse prints "SECTOR + COUNT", and a table that was made of it may call the count anything. */
static void find_count(struct scheme *scheme)
{
	struct layout *layout = &scheme->layout;
	u32 column = layout_find_column(scheme->sheet->header, "num n nr cnt nsec nsect secs");
	u32 behind = layout->columns[ROLE_OFFSET] + 1U;
	char text[LABEL_TEXT];

	if (!column && runs_if(scheme, UNIT_SECTORS, behind, UNIT_SECTORS))
		column = behind;
	if (!column || !layout_lacks(layout, ROLE_SIZE) || layout_uses(layout, column))
		return;
	layout->columns[ROLE_SIZE] = (u8)column;
	scheme_note(scheme, "column %s is taken for the size", label(scheme, column, text));
}

/* Numbers that are all multiples of 512 count bytes. Others could count anything. */
static bool settle_unit(struct scheme *scheme, enum role role)
{
	const struct sheet *sheet = scheme->sheet;
	u32 column = scheme->layout.columns[role];
	const char *name = layout_role_names[role];
	u64 value;

	if (!column || scheme->layout.units[role])
		return true;
	scheme->layout.units[role] = UNIT_BYTES;
	for (u32 i = 0; i < sheet->count; i++) {
		if (!field_integer(row_cell(sheet->rows[i], column), &value) ||
		    value % TRACE_SECTOR == 0)
			continue;
		/* blktrace's tools count in sectors. */
		scheme->layout.units[role] = UNIT_SECTORS;
		if (scheme->layout.columns[ROLE_STAGE])
			return true;
		scheme->line = sheet->sources[i]->number;
		return layout_refuse(
			scheme->why,
			"the %s %llu could be in bytes, sectors or blocks: say which, as in --columns %s=%u:sectors",
			name, value, name, column);
	}
	return true;
}

/* Whether some sizes are less than whole pages, which offsets in pages could not express. */
static bool has_small_sizes(const struct scheme *scheme)
{
	u32 scale = layout_units[scheme->layout.units[ROLE_SIZE]].scale;
	u64 size;

	for (u32 i = 0; scale && i < scheme->sheet->count; i++)
		if (field_integer(
			    row_cell(scheme->sheet->rows[i], scheme->layout.columns[ROLE_SIZE]),
			    &size) &&
		    size * scale % min(scheme->block_size, PAGE))
			return true;
	return false;
}

/* What speaks against a column named "block" counting the cache's blocks, or NULL. */
static const char *doubt_blocks(const struct scheme *scheme)
{
	const struct layout *layout = &scheme->layout;
	struct stride stride = evidence_of_stride(scheme->sheet, layout->columns[ROLE_OFFSET]);
	u32 size = layout->columns[ROLE_SIZE], rows = scheme->sheet->count;
	u32 as_blocks = 0, as_sectors = 0;
	bool small = has_small_sizes(scheme);

	if (scheme->block_size == TRACE_SECTOR)
		return NULL;
	if (size && layout->units[ROLE_SIZE] != UNIT_BLOCKS) {
		as_blocks = runs_if(scheme, UNIT_BLOCKS, size, layout->units[ROLE_SIZE]);
		as_sectors = runs_if(scheme, UNIT_SECTORS, size, layout->units[ROLE_SIZE]);
	}
	if (as_sectors > 2 * as_blocks &&
	    (small || stride.alike == stride.offsets || (as_sectors > 2 && as_sectors * 8 >= rows)))
		return "its requests follow on only as sectors";
	if (as_blocks > as_sectors)
		return NULL;
	if (evidence_is_strided(stride, size ? 2 : 4))
		return "its values go in steps of 8";
	return small && rows >= 8 ? "the sizes are not whole blocks" : NULL;
}

static bool settle_named_block(struct scheme *scheme)
{
	struct layout *layout = &scheme->layout;
	u32 column = layout->columns[ROLE_OFFSET];
	char text[LABEL_TEXT];
	const char *doubt;

	if (layout->units[ROLE_OFFSET] != UNIT_NAMED_BLOCK)
		return true;
	if (layout->columns[ROLE_STAGE]) {
		layout->units[ROLE_OFFSET] = UNIT_SECTORS;
		if (layout->units[ROLE_SIZE] == UNIT_BLOCKS && !(layout->stated & BIT(ROLE_SIZE)))
			layout->units[ROLE_SIZE] = UNIT_SECTORS;
		return true;
	}
	layout->units[ROLE_OFFSET] = UNIT_BLOCKS;
	doubt = doubt_blocks(scheme);
	return !doubt ||
	       layout_refuse(
		       scheme->why,
		       "column %s may hold sectors, not blocks, since %s: say which, as in --columns offset=%u:sectors or :blocks",
		       label(scheme, column, text), doubt, column);
}

/* Evidence against a unit that we guessed is a refusal, and against one that was named a note. */
static bool check_unit(struct scheme *scheme, enum role role, bool guessed)
{
	static const enum unit candidates[] = { UNIT_BYTES, UNIT_SECTORS, UNIT_BLOCKS };
	const struct layout *layout = &scheme->layout;
	u32 size = layout->columns[ROLE_SIZE], rows = scheme->sheet->count, runs;
	u8 units[] = {
		[ROLE_OFFSET] = layout->units[ROLE_OFFSET], [ROLE_SIZE] = layout->units[ROLE_SIZE]
	};

	if (!size || layout->stated & BIT(role) || units[ROLE_OFFSET] == UNIT_OBJECTS)
		return true;
	runs = runs_if(scheme, units[ROLE_OFFSET], size, units[ROLE_SIZE]);
	for (size_t i = 0; i < ARRAY_SIZE(candidates); i++) {
		const char *unit = layout_units[candidates[i]].names;
		u32 rival;

		units[role] = candidates[i];
		rival = runs_if(scheme, units[ROLE_OFFSET], size, units[ROLE_SIZE]);
		if (rival < (guessed ? 2 : 4) || rival * 4 < rows || rival <= 4 * runs)
			continue;
		layout_refuse(
			scheme->why,
			"the requests follow on only if the %s is in %s: say its unit, as in --columns %s=%u:%.*s",
			layout_role_names[role], layout_units[candidates[i]].prose,
			layout_role_names[role], layout->columns[role], (int)strcspn(unit, " "),
			unit);
		if (guessed)
			return false;
		scheme_note(scheme, "%s", scheme->why);
		break;
	}
	return true;
}

static bool settle_units(struct scheme *scheme)
{
	struct layout *layout = &scheme->layout;
	bool offset_guessed =
		!layout->units[ROLE_OFFSET] || layout->units[ROLE_OFFSET] == UNIT_NAMED_BLOCK;
	bool size_guessed = !layout->units[ROLE_SIZE];

	if (!settle_unit(scheme, ROLE_OFFSET) || !settle_unit(scheme, ROLE_SIZE) ||
	    !settle_named_block(scheme) || !check_unit(scheme, ROLE_OFFSET, offset_guessed))
		return false;
	return !size_guessed || check_unit(scheme, ROLE_SIZE, true);
}

/* The runs if each request is one page. In a scan, any small number makes as many by chance. */
static u32 runs_of_pages(const struct scheme *scheme)
{
	u32 column = scheme->layout.columns[ROLE_OFFSET];
	struct scaled offset = scaled_as(scheme, column, scheme->layout.units[ROLE_OFFSET]);
	struct scaled step = { 0, max(offset.bytes, PAGE) };

	return evidence_of_runs(scheme->sheet, offset, step);
}

/* Whether a column looks like sizes, of which some are more than one page. */
static bool holds_sizes(const struct scheme *scheme, u32 column)
{
	struct evidence values = evidence_of(scheme->sheet, column);
	enum unit unit = scheme->layout.units[ROLE_OFFSET];
	u64 bytes = scaled_as(scheme, column, unit).bytes;
	u32 runs;

	if (!values.integers || values.integers != values.filled ||
	    values.greatest > MAX_USUAL_BYTES)
		return false;
	if (evidence_is_aligned(&values) && values.greatest > PAGE)
		return values.distinct > 1 || runs_if(scheme, unit, column, UNIT_BYTES);
	runs = runs_if(scheme, unit, column, unit);
	return runs > 1 && runs * 4 >= scheme->sheet->count && values.greatest * bytes > PAGE &&
	       runs > runs_of_pages(scheme);
}

static bool check_for_size(struct scheme *scheme)
{
	const struct layout *layout = &scheme->layout;
	char text[LABEL_TEXT];

	if (!layout_lacks(layout, ROLE_SIZE) || layout->units[ROLE_OFFSET] == UNIT_OBJECTS)
		return true;
	for (u32 i = 1; i <= count_columns(scheme->sheet); i++)
		if (!layout_uses(layout, i) && holds_sizes(scheme, i))
			return layout_refuse(
				scheme->why,
				"column %s seems to be the size: say so with its unit, as in --columns size=%u:bytes, or give size=none",
				label(scheme, i, text), i);
	return true;
}

/* No command needs the time, so one that is no number is left unused. */
static void check_time(struct scheme *scheme)
{
	struct layout *layout = &scheme->layout;
	u64 ns;

	if (scheme->sheet->count && !(layout->stated & BIT(ROLE_TIME)) &&
	    !row_read_time(row_cell(scheme->sheet->rows[0], layout->columns[ROLE_TIME]),
			   layout->units[ROLE_TIME], &ns))
		layout->columns[ROLE_TIME] = 0;
}

/* With no op all requests are reads, so the columns that might be one are pointed out. */
static void note_possible_op(struct scheme *scheme, u32 column, const struct evidence *values)
{
	char text[LABEL_TEXT];

	if (!layout_lacks(&scheme->layout, ROLE_OP))
		return;
	if (holds_ops(values))
		scheme_note(scheme,
			    "all requests count as reads, but column %s holds ops: give op=%u",
			    label(scheme, column, text), column);
	else if (values->integers == values->filled && values->greatest == 1)
		scheme_note(
			scheme,
			"all requests count as reads; if column %s is the op, give --columns op=%u:read0 or :read1",
			label(scheme, column, text), column);
}

static bool is_known_column(const struct scheme *scheme, u32 column)
{
	char names[80];

	if (scheme->dialect == dialect_csv)
		return false;
	if (!scheme->sheet->header || !scheme->dialect->header ||
	    scheme->dialect->flags & DIALECT_KERNEL)
		return true;
	snprintf(names, sizeof(names), "%s", scheme->dialect->header);
	for (char *rest = names; rest;)
		if (layout_find_column(scheme->sheet->header, strsep(&rest, ",")) == column)
			return true;
	return false;
}

static void note_unused(struct scheme *scheme)
{
	char list[LAYOUT_WHY / 2] = "", text[LABEL_TEXT];
	u32 count = 0;

	for (u32 i = 1; i <= count_columns(scheme->sheet); i++) {
		size_t used = strlen(list);
		struct evidence values;

		if (layout_uses(&scheme->layout, i) || is_known_column(scheme, i))
			continue;
		values = evidence_of(scheme->sheet, i);
		if (!values.filled)
			continue;
		if (scheme->nr_notes < SCHEME_NOTES - 2)
			note_possible_op(scheme, i, &values);
		if (used + LABEL_TEXT + 8 < sizeof(list))
			snprintf(list + used, sizeof(list) - used, "%s%s", count ? ", " : "",
				 label(scheme, i, text));
		else if (!strstr(list, " ..."))
			snprintf(list + used, sizeof(list) - used, " ...");
		count++;
	}
	if (count)
		scheme_note(scheme, "%s not used: %s",
			    count == 1 ? "this column is" : "these columns are", list);
}

/* With no sizes the unit changes only which blocks are neighbours, so this is no refusal. */
static void note_strided_list(struct scheme *scheme)
{
	if (count_columns(scheme->sheet) == 1 && !scheme->sheet->header &&
	    scheme->layout.units[ROLE_OFFSET] == UNIT_BLOCKS && scheme->block_size > TRACE_SECTOR &&
	    !scheme->sheet->reader->options->columns &&
	    evidence_is_strided(evidence_of_stride(scheme->sheet, 1), 8))
		scheme_note(
			scheme,
			"its numbers go in steps of 8: if they are not blocks, give --columns offset=1:sectors or :bytes");
}

/* A column named "id" may number rows or disks. Words or hashes that come again are objects. */
static void find_objects(struct scheme *scheme)
{
	const struct sheet *sheet = scheme->sheet;
	u8 column = layout_find_column(sheet->header, "id item itemid url hash");
	struct evidence values = evidence_of(sheet, column);
	struct layout *layout = &scheme->layout;
	char text[LABEL_TEXT];

	if (layout->columns[ROLE_OFFSET] || sheet_names_an_offset(sheet->header) ||
	    values.distinct == values.filled ||
	    (values.integers == values.filled && !(values.greatest >> 32)) ||
	    layout_uses(layout, column))
		return;
	layout->columns[ROLE_OFFSET] = column;
	layout->units[ROLE_OFFSET] = UNIT_OBJECTS;
	scheme_note(scheme, "column %s is taken to name objects", label(scheme, column, text));
}

/* The stages come before the op, since their column is often named "action". */
static bool find_roles(struct scheme *scheme)
{
	const struct fields *header = scheme->sheet->header;
	u32 roles = scheme->dialect == dialect_csv ? ALL_ROLES : BIT(ROLE_TIME);
	struct layout *layout = &scheme->layout;
	bool op_is_free = layout_lacks(layout, ROLE_OP);

	find_objects(scheme);
	if (!layout_from_names(layout, roles & ~BIT(ROLE_OP), header, scheme->why))
		return false;
	if (!(scheme->dialect->flags & DIALECT_KERNEL))
		find_stage(scheme);
	if (!layout_from_names(layout, roles, header, scheme->why) || !find_op(scheme, op_is_free))
		return false;
	if (layout->columns[ROLE_STAGE] && layout->columns[ROLE_OFFSET])
		find_count(scheme);
	scheme->from_kernel |= layout_find_column(header, "rwbs") != 0;
	return true;
}

bool scheme_infer(struct scheme *scheme)
{
	const char *columns = scheme->sheet->reader->options->columns;
	const struct fields *header = scheme->sheet->header;
	struct layout *layout = &scheme->layout;

	if (columns && !layout_parse(layout, columns, header, scheme->why))
		return false;
	if (header && !find_roles(scheme))
		return false;
	if (!header && scheme->dialect == dialect_csv)
		find_stage(scheme);
	if (!layout->columns[ROLE_OFFSET])
		return layout_refuse(
			scheme->why,
			"no column is named offset, lba, sector or block: say which is which, as in --columns offset=1:sectors,size=2:bytes,op=3 or offset=2:objects");
	scheme->from_kernel |= layout->columns[ROLE_STAGE] != 0;
	if (!settle_units(scheme) || (header && !check_for_size(scheme)))
		return false;
	spot_bit_field(scheme);
	if (header)
		check_time(scheme);
	note_unused(scheme);
	note_strided_list(scheme);
	return true;
}
