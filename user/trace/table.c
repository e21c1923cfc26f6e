// SPDX-License-Identifier: GPL-2.0
/* Reads the lines of a table by a scheme. */
#include <ctype.h>
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "trace/scheme.h"
#include "trace/table.h"
#include "util/report.h"

#define VOLUME_TEXT 2048

const char *table_format_name(size_t index)
{
	for (const struct dialect *dialect = dialects; dialect <= dialect_csv; dialect++)
		if ((dialect == dialects || strcmp(dialect->name, dialect[-1].name)) && !index--)
			return dialect->name;
	return NULL;
}

/* Names of hosts and disks are the same in any letter case. Returns the length. */
static size_t name_volume(const struct layout *layout, const struct fields *fields,
			  char name[VOLUME_TEXT])
{
	size_t length = 0;

	for (enum role role = ROLE_VOLUME; role <= ROLE_HOST; role++) {
		const char *text = row_cell(fields, layout->columns[role]);

		for (; *text && length + 4 < VOLUME_TEXT; text++)
			name[length++] = (char)tolower((u8)*text);
		name[length++] = '\n';
	}
	name[--length] = '\0';
	return length;
}

/* Objects with no small number get one, in a volume of their own beside that of the others. */
static int place_object(struct reader *reader, const struct scheme *scheme,
			const struct fields *fields, struct row *row, struct trace_request *request)
{
	char name[VOLUME_TEXT];
	size_t length = name_volume(&scheme->layout, fields, name);

	if (row->hashed) {
		row->offset = reader_object(reader, row->offset) * scheme->block_size;
		memcpy(name + length, "\n", 2);
	}
	return reader_volume(reader, name, request);
}

static int find_volume(struct reader *reader, const struct scheme *scheme,
		       const struct fields *fields, struct row *row, struct trace_request *request)
{
	const struct layout *layout = &scheme->layout;
	char name[VOLUME_TEXT];

	if (layout->units[ROLE_OFFSET] == UNIT_OBJECTS)
		return place_object(reader, scheme, fields, row, request);
	if (!layout->columns[ROLE_VOLUME] && !layout->columns[ROLE_HOST])
		return 0;
	return name_volume(layout, fields, name) > 1 ? reader_volume(reader, name, request) : 0;
}

static int add_row(struct reader *reader, const struct scheme *scheme, const struct fields *fields,
		   struct row *row)
{
	struct trace_request request = { .op = MLCACHE_OP_FLUSH, .time_ns = row->time_ns };
	bool moves = row->bytes || row->operation.op == MLCACHE_OP_FLUSH;

	if (row->stage == NO_STAGE)
		return 0;
	if (!moves && !row->operation.preflush) {
		reader->remarks[REMARK_NO_DATA] +=
			!scheme->layout.columns[ROLE_STAGE] || row->stage == reader->stages.counted;
		return 0;
	}
	if (scheme->layout.columns[ROLE_STAGE] &&
	    !stages_admit(reader, row->stage, row->operation.op, row->bytes / TRACE_SECTOR))
		return 0;
	if (find_volume(reader, scheme, fields, row, &request) ||
	    (row->operation.preflush && reader_add(reader, &request)))
		return -1;
	if (scheme->from_kernel)
		stages_spot_zeroes(reader, &row->operation, row->bytes / TRACE_SECTOR);
	reader->latest_ns = row->time_ns;
	request.op = row->operation.op;
	request.flags = row->operation.flags;
	return moves ? reader_add_bytes(reader, &request, row->offset, row->bytes) : 0;
}

static int add_line(struct reader *reader, struct scheme *scheme, char *line)
{
	struct fields fields;
	struct row row;
	bool good;

	shape_split(&scheme->sheet->shape, &fields, line);
	good = scheme_read_row(scheme, &fields, &row);
	/* A header that comes again would pass for the name of an object. */
	if ((!good || row.hashed) && sheet_is_aside(scheme->sheet, &fields)) {
		reader->remarks[REMARK_LOSS] += sheet_is_loss(&fields);
		return 0;
	}
	if (likely(good))
		return add_row(reader, scheme, &fields, &row);
	if (sheet_is_other_header(scheme->sheet, &fields))
		return reader_error(reader, "the header changes here: give each part as a file");
	if (!scheme_leaves_out(scheme, &fields))
		return reader_error(reader, "%s", scheme->why);
	reader->remarks[REMARK_NO_OP]++;
	return 0;
}

static int add_lines(struct reader *reader, struct scheme *scheme)
{
	bool bare = !strcmp(scheme->dialect->name, "blocks") && !reader->options->columns;
	struct trace_request request = { .sectors = 1U << reader->shift };
	char *line;
	u64 block;
	int got;

	while ((got = reader_line(reader, &line)) > 0) {
		/* Lists of blocks have the most lines for their size, so they get a short cut. */
		if (bare && field_integer(line, &block) && !(block >> TRACE_VOLUME_SHIFT)) {
			request.sector = block << reader->shift;
			if (reader_add(reader, &request))
				return -1;
		} else if (add_line(reader, scheme, line)) {
			return -1;
		}
	}
	return got;
}

static void report_scheme(struct reader *reader, struct scheme *scheme)
{
	const struct sheet *sheet = scheme->sheet;
	struct row row;

	reader_skip_titles(reader, sheet->titles);
	reader->replayed = sheet->first;
	for (u32 i = 0; i < scheme->nr_notes; i++)
		if (!(*map_put(&reader->said, field_hash(scheme->notes[i])))++)
			reader_note(reader, 0, "%s", scheme->notes[i]);
	if (sheet->count && scheme_read_row(scheme, sheet->rows[0], &row) &&
	    row.time_ns < reader->latest_ns)
		reader_note(reader, 0,
			    "it begins before the previous file ends, but is taken to follow it");
}

static void keep_heading(struct reader *reader, const struct sheet *sheet)
{
	if (!sheet->header || !sheet->first)
		return;
	free(reader->heading.text);
	reader->heading.text = xstrdup(reader->sample[sheet->first - 1].text);
}

int table_read(struct reader *reader, const char *name)
{
	struct scheme *scheme = scheme_create(reader, name);
	char units[TRACE_UNITS_TEXT];
	int result = 0;

	if (scheme->sound) {
		layout_describe(&scheme->layout, units, sizeof(units));
		/* A header with no rows is too little to tell a format by. */
		if (scheme->sheet->count || reader->sampled == READER_SAMPLE_LINES)
			result = reader_set_format(reader, scheme->dialect->name, units);
	} else {
		reader->line = scheme->line;
		result = reader_error(reader, "%s", scheme->why);
	}
	if (!result) {
		report_scheme(reader, scheme);
		keep_heading(reader, scheme->sheet);
		result = add_lines(reader, scheme);
	}
	scheme_free(scheme);
	return result;
}
