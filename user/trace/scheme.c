// SPDX-License-Identifier: GPL-2.0
/* Chooses how to cut a table's lines, and which format it has. */
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "trace/evidence.h"
#include "trace/scheme.h"
#include "util/report.h"

void scheme_note(struct scheme *scheme, const char *format, ...)
{
	va_list args;

	if (scheme->nr_notes == SCHEME_NOTES)
		return;
	va_start(args, format);
	vsnprintf(scheme->notes[scheme->nr_notes++], LAYOUT_WHY, format, args);
	va_end(args);
}

bool scheme_read_row(struct scheme *scheme, const struct fields *fields, struct row *row)
{
	const struct fields *header = scheme->sheet->header;
	u32 least = header ? 1 : scheme->dialect->least_fields;
	u32 most = header ? header->count : scheme->dialect->most_fields;

	if (likely(fields->count >= least && fields->count <= most))
		return row_read(row, &scheme->layout, fields, scheme->block_size, scheme->why);
	/* The events that are no requests have fields of their own. */
	if (scheme->layout.columns[ROLE_STAGE] &&
	    row_read(row, &scheme->layout, fields, scheme->block_size, scheme->why) &&
	    row->stage == NO_STAGE)
		return true;
	return layout_refuse(scheme->why, "the line has %u fields, where %s has %u", fields->count,
			     header ? "the header" : scheme->dialect->name,
			     fields->count > most ? most : least);
}

/* Moves each role to the column that has its name in the header. Fails if a name is absent. */
static bool follow_header(struct scheme *scheme)
{
	struct layout moved = scheme->layout;
	struct fields names;
	char text[80];

	snprintf(text, sizeof(text), "%s", scheme->dialect->header);
	fields_split(&names, text, ',');
	for (u32 i = 0; i < names.count; i++) {
		u8 column = layout_find_column(scheme->sheet->header, names.at[i]);

		if (!column && *names.at[i])
			return false;
		for (enum role role = 0; role < NR_ROLES; role++)
			if (scheme->layout.columns[role] == i + 1)
				moved.columns[role] = column;
	}
	scheme->layout = moved;
	return true;
}

/* Takes the layout of @dialect. Returns whether the header, if any, names all its columns. */
static bool adopt(struct scheme *scheme, const struct dialect *dialect)
{
	struct sheet *sheet = scheme->sheet;
	bool nameless = dialect->flags & DIALECT_KERNEL;

	scheme->dialect = dialect;
	scheme->layout = (struct layout){ 0 };
	if (dialect->layout)
		layout_parse(&scheme->layout, dialect->layout, NULL, scheme->why);
	if (!sheet->header) {
		sheet_set_name_column(sheet, dialect->name_column, dialect->most_fields, nameless);
		return true;
	}
	if (!dialect->header || !follow_header(scheme))
		return false;
	sheet_set_name_column(sheet, sheet->shape.name_column, sheet->shape.width, nameless);
	return true;
}

/* How many rows fit the dialect that was adopted. */
static u32 count_fitting(struct scheme *scheme)
{
	const struct dialect *dialect = scheme->dialect;
	const struct sheet *sheet = scheme->sheet;
	struct row row;
	u32 count = 0;

	for (u32 i = 0; i < sheet->count; i++)
		count += scheme_read_row(scheme, sheet->rows[i], &row) ?
				 sheet->header || !dialect->is_typical ||
					 dialect->is_typical(sheet->rows[i], &row) :
				 sheet->header && scheme_leaves_out(scheme, sheet->rows[i]);
	return count;
}

/* This only spares the work of trying each row, so a short sample is tried anyway. */
static bool has_wrong_width(const struct sheet *sheet, const struct dialect *dialect)
{
	if (sheet->header || sheet->count < 16)
		return false;
	if (dialect->name_column)
		return sheet->width + 1 < dialect->least_fields;
	return sheet->width < dialect->least_fields || sheet->width > dialect->most_fields;
}

/* 0 if most rows do not fit, and else the more the better. */
static u32 score(struct scheme *scheme, const struct dialect *dialect)
{
	const struct sheet *sheet = scheme->sheet;
	u32 fitting;

	if (!dialect->layout || has_wrong_width(sheet, dialect) || !adopt(scheme, dialect))
		return 0;
	/* No other header is like these, so whatever does not fit is a fault to be named. */
	if (sheet->header &&
	    (scheme->layout.units[ROLE_OP] == UNIT_SCSI || dialect->flags & DIALECT_KERNEL))
		fitting = sheet->count;
	else
		fitting = count_fitting(scheme);
	if (!fitting || 2 * fitting < sheet->count)
		return 0;
	return 2 * fitting + (dialect->separator == sheet->shape.separator);
}

struct choice {
	const struct dialect *best;
	const struct dialect *rival; /* which fits as well */
	const struct dialect *doubted; /* which would fit, but for @doubt */
	char doubt[LAYOUT_WHY];
};

static void weigh_dialects(struct scheme *scheme, struct choice *choice)
{
	u32 best_points = 0;

	for (const struct dialect *dialect = dialects; dialect < dialect_csv; dialect++) {
		u32 points = dialect->claims ? 0 : score(scheme, dialect);

		if (!points || points < best_points)
			continue;
		if (!scheme->sheet->header &&
		    dialect_is_doubtful(dialect, &scheme->layout, scheme->sheet, choice->doubt)) {
			choice->doubted = dialect;
			continue;
		}
		choice->rival = points == best_points && strcmp(choice->best->name, dialect->name) ?
					choice->best :
					NULL;
		choice->best = dialect;
		best_points = points;
	}
}

static const struct dialect *find_claimant(const struct sheet *sheet)
{
	for (const struct dialect *dialect = dialects; dialect < dialect_csv; dialect++)
		if (dialect->claims && dialect->claims(sheet))
			return dialect;
	return NULL;
}

/* Of the rows that share a name, the one that fits best. */
static const struct dialect *find_named(struct scheme *scheme, const char *name)
{
	const struct dialect *best = find_claimant(scheme->sheet);
	u32 best_points = 0;

	if (best && !strcasecmp(name, best->name))
		return best;
	best = NULL;
	for (const struct dialect *dialect = dialects; dialect <= dialect_csv; dialect++) {
		u32 points = strcasecmp(name, dialect->name) ? 0 : 1 + score(scheme, dialect);

		if (points > best_points) {
			best = dialect;
			best_points = points;
		}
	}
	return best;
}

static const struct dialect *detect(struct scheme *scheme)
{
	const struct sheet *sheet = scheme->sheet;
	const char *columns = sheet->reader->options->columns;
	struct choice choice = { .best = columns ? NULL : find_claimant(sheet) };

	if (!choice.best && (sheet->header || !columns))
		weigh_dialects(scheme, &choice);
	if (choice.rival)
		layout_refuse(scheme->why, "this could be %s or %s: say which with --format",
			      choice.rival->name, choice.best->name);
	else if (choice.best)
		return choice.best;
	else if (sheet->header || columns)
		return dialect_csv;
	else if (choice.doubted)
		layout_refuse(
			scheme->why,
			"this could be %s, but %.100s: give --format %s, or name the columns and their units, as in --columns offset=3:bytes,size=4:bytes,op=5:read1",
			choice.doubted->name, choice.doubt, choice.doubted->name);
	else
		layout_refuse(scheme->why,
			      "'%.60s' is in no known format: give --format or --columns",
			      sheet->reader->sample[sheet->first].text);
	return NULL;
}

static bool choose(struct scheme *scheme, const char *name)
{
	struct sheet *sheet = scheme->sheet;
	const struct dialect *dialect = name ? find_named(scheme, name) : NULL;
	const char *flaw;

	scheme->line =
		sheet->header ? sheet->header_line : sheet->reader->sample[sheet->first].number;
	dialect = dialect ?: detect(scheme);
	if (!dialect)
		return false;
	if (dialect->flags & DIALECT_WORDS && !sheet_names_an_offset(sheet->header))
		sheet_forget_header(sheet);
	adopt(scheme, dialect);
	flaw = dialect->flaw ? dialect->flaw(sheet) : NULL;
	if (flaw)
		return layout_refuse(scheme->why, "%s", flaw);
	scheme->from_kernel = dialect->flags & DIALECT_KERNEL;
	return scheme_infer(scheme);
}

static struct scheme *try_sheet(struct sheet *sheet, const char *name)
{
	struct scheme *scheme = xcalloc(1, sizeof(*scheme));

	scheme->sheet = sheet;
	scheme->block_size = trace_info(sheet->reader->trace)->block_size;
	scheme->sound = choose(scheme, name);
	return scheme;
}

void scheme_free(struct scheme *scheme)
{
	sheet_free(scheme->sheet);
	free(scheme);
}

/* The rows that can be read, and a half more if the sizes look like their unit. */
static u32 merit(struct scheme *scheme)
{
	struct evidence sizes = evidence_of(scheme->sheet, scheme->layout.columns[ROLE_SIZE]);
	u32 rows = scheme->sound ? count_fitting(scheme) : 0;

	if (!rows)
		return 0;
	return 2 * rows +
	       (evidence_is_aligned(&sizes) == (scheme->layout.units[ROLE_SIZE] == UNIT_BYTES));
}

static bool has_runs_of_tabs(const struct reader *reader)
{
	for (u32 i = 0; i < reader->sampled; i++)
		if (strstr(reader->sample[i].text, "\t\t"))
			return true;
	return false;
}

/* Two tabs may have an empty cell between them, or only line the columns up. */
static struct scheme *weigh_runs(struct scheme *scheme, const char *name)
{
	const struct reader *reader = scheme->sheet->reader;
	struct scheme *other = try_sheet(sheet_create(reader, '\t', true, NULL), name);
	u32 single = merit(scheme), runs = merit(other);
	bool even = sheet_is_even(other->sheet);

	/* If all rows lack the same cell, the header is wider than they are. */
	if (other->sheet->header && other->sheet->header->count != other->sheet->width)
		even = false;
	if (even && (!single || runs > single)) {
		scheme_free(scheme);
		return other;
	}
	if (even && runs && reader->options->columns && !scheme->sheet->header)
		scheme_note(scheme, "the empty columns between its tabs count in --columns");
	scheme_free(other);
	return scheme;
}

static struct scheme *weigh_header(struct scheme *scheme, const char *name,
				   const struct sample_line *header)
{
	const struct sheet *sheet = scheme->sheet;
	struct scheme *other = try_sheet(
		sheet_create(sheet->reader, sheet->shape.separator, sheet->shape.runs, header),
		name);
	bool better = other->sheet->header;

	scheme_free(better ? scheme : other);
	return better ? other : scheme;
}

struct scheme *scheme_create(const struct reader *reader, const char *name)
{
	char separator = sheet_find_separator(reader);
	struct scheme *scheme = try_sheet(sheet_create(reader, separator, false, NULL), name);

	if (separator == '\t' && has_runs_of_tabs(reader))
		scheme = weigh_runs(scheme, name);
	/* Only the first part of a table that was split has the header. */
	if (!scheme->sheet->first && reader->heading.text)
		scheme = weigh_header(scheme, name, &reader->heading);
	/* NumPy, among others, writes the header as a comment. */
	if (!scheme->sound && !scheme->sheet->first && reader->comment.text)
		scheme = weigh_header(scheme, name, &reader->comment);
	return scheme;
}
