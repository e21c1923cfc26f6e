// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "trace/layout.h"
#include "trace/table.h"
#include "util/report.h"

#define MAX_TITLE_LINES 16U

struct dialect {
	const char *name;
	const char *layout; /* NULL if the header or the user gives it */
	const char *header; /* if a copy of the trace has one */
	char separator; /* as published, which settles a tie */
	u8 least_fields;
	u8 most_fields;

	/* Optional. Tells its lines from others that would parse, when the format is not given. */
	bool (*is_typical)(const struct fields *fields, const struct row *row);
};

static bool is_cloudphysics(const struct fields *fields, const struct row *row)
{
	return strlen(fields->at[0]) == 1 && row->operation.op != OPERATION_OTHER;
}

static bool is_disksim(const struct fields *fields, const struct row *row)
{
	u64 device;

	return row->bytes && field_integer(fields->at[1], &device) && device < TRACE_MAX_VOLUMES;
}

static bool is_lis(const struct fields *fields, const struct row *row)
{
	return row->bytes && !strcmp(fields->at[2], "0") && isdigit((u8)fields->at[3][0]);
}

static const struct dialect dialects[] = {
	{ "cloudphysics", "time=2:s,op=3:scsi,size=4:bytes,offset=5:sectors",
	  "version,time,op,size,lbn", ',', 5, 5, is_cloudphysics },
	{ "msr", "time=1:100ns,host=2,volume=3,op=4,offset=5:bytes,size=6:bytes",
	  "timestamp,hostname,disknumber,type,offset,size,responsetime", ',', 7, 7, NULL },
	{ "alibaba", "volume=1,op=2,offset=3:bytes,size=4:bytes,time=5:us",
	  "device_id,opcode,offset,length,timestamp", ',', 5, 5, NULL },
	{ "tencent", "time=1:s,offset=2:sectors,size=3:sectors,op=4:read0,volume=5",
	  "timestamp,offset,size,iotype,volumeid", ',', 5, 5, NULL },
	{ "spc", "volume=1,offset=2:sectors,size=3:bytes,op=4,time=5:s",
	  "asu,lba,size,opcode,timestamp", ',', 5, TRACE_MAX_FIELDS, NULL },
	{ "fiu", "time=1:ns,offset=4:sectors,size=5:sectors,op=6,host=7,volume=8", NULL, ' ', 8, 9,
	  NULL },
	/* DiskSim counts milliseconds and its descendants nanoseconds, so the time has no unit. */
	{ "disksim", "time=1,volume=2,offset=3:sectors,size=4:sectors,op=5:read1", NULL, ' ', 5, 5,
	  is_disksim },
	{ "lis", "offset=1:sectors,size=2:sectors", NULL, ' ', 4, 4, is_lis },
	{ "blocks", "offset=1:blocks", NULL, ' ', 1, 1, NULL },
	{ "csv", NULL, NULL, ',', 1, TRACE_MAX_FIELDS, NULL },
};

#define CSV (&dialects[ARRAY_SIZE(dialects) - 1])

struct table {
	struct reader *reader;
	const struct dialect *dialect;
	struct layout layout;
	char separator;
	u32 first; /* line of the sample that is the first request */
	const struct fields *header; /* NULL if there is none */
	u32 block_size;
	char why[LAYOUT_WHY];

	/* The sample, split. */
	char *copies[READER_SAMPLE_LINES];
	struct fields lines[];
};

const char *table_format_name(size_t index)
{
	return index < ARRAY_SIZE(dialects) ? dialects[index].name : NULL;
}

static bool separates(const char *line, char separator)
{
	line += strspn(line, " \t");
	/* Columns of numbers may be lined up with both tabs and spaces. */
	if (separator == '\t' && !line[strspn(line, "0123456789. \t")] && strchr(line, ' '))
		return false;
	return strchr(line, separator);
}

static char find_separator(const struct reader *reader)
{
	/* A comma may also be a decimal mark, so it comes last. */
	for (const char *candidate = ";|\t,"; *candidate; candidate++) {
		u32 lines = 0;

		for (u32 i = 0; i < reader->sampled; i++)
			lines += separates(reader->sample[i].text, *candidate);
		if (lines * 2 > reader->sampled)
			return *candidate;
	}
	return ' ';
}

static bool is_number(const char *text)
{
	u64 value;

	text += *text == '-';
	return field_integer(text, &value) || field_time(text, 0, &value);
}

/* A damaged request must pass too, or it would be dropped as a title. */
static bool looks_like_request(const struct fields *fields, u32 width)
{
	u32 numbers = 0;

	for (u32 i = 0; i < fields->count; i++)
		numbers += is_number(fields->at[i]);
	if (fields->count == width && isdigit((u8)fields->at[0][0]))
		return true;
	return numbers * 2 > fields->count || (numbers && fields->count == width) ||
	       (numbers > 1 && is_number(fields->at[0]));
}

static bool names_an_offset(const struct fields *fields)
{
	struct layout layout = { 0 };
	char why[LAYOUT_WHY];

	layout_from_names(&layout, fields, why);
	return layout.columns[ROLE_OFFSET];
}

/* Empty fields at the end of a line are not counted, so a header may seem the wider. */
static bool could_be_header(const struct table *table, const struct fields *line, u32 width)
{
	return line->count == width || (line->count > width && table->separator != ' ');
}

/* The commonest number of fields. Titles come first, so a tie goes to the later. */
static u32 usual_width(const struct table *table)
{
	u32 seen[TRACE_MAX_FIELDS + 1] = { 0 }, width = 0;

	for (u32 i = 0; i < table->reader->sampled; i++)
		if (++seen[table->lines[i].count] >= seen[width])
			width = table->lines[i].count;
	return width;
}

/* Splits the sample, and finds where the title and the header end. */
static void survey(struct table *table)
{
	const struct reader *reader = table->reader;
	u32 width, first = 0, limit = min(reader->sampled, MAX_TITLE_LINES);

	table->separator = find_separator(reader);
	for (u32 i = 0; i < reader->sampled; i++) {
		table->copies[i] = xstrdup(reader->sample[i].text);
		fields_split(&table->lines[i], table->copies[i], table->separator);
	}
	width = usual_width(table);
	while (first < limit && !table->header &&
	       !looks_like_request(&table->lines[first], width)) {
		const struct fields *line = &table->lines[first++];

		if (could_be_header(table, line, width) && names_an_offset(line))
			table->header = line;
	}
	/* With no request in sight, it is the first line that gets the blame. */
	table->first = table->header || first < limit ? first : 0;
	if (table->first && could_be_header(table, &table->lines[first - 1], width))
		table->header = &table->lines[first - 1];
}

static bool read_row(struct table *table, const struct fields *fields, struct row *row)
{
	const struct dialect *dialect = table->dialect;
	u32 least = table->header ? 1 : dialect->least_fields;
	u32 most = table->header ? table->header->count : dialect->most_fields;

	if (likely(fields->count >= least && fields->count <= most))
		return layout_read_row(&table->layout, fields, table->block_size, row, table->why);
	snprintf(table->why, LAYOUT_WHY, "the line has %u fields, where %s has %u", fields->count,
		 table->header ? "the header" : dialect->name, fields->count > most ? most : least);
	return false;
}

/* Takes the layout of @dialect. Returns whether the header, if any, names all its columns. */
static bool adopt(struct table *table, const struct dialect *dialect)
{
	struct layout moved;
	struct fields names;
	char text[80];

	table->dialect = dialect;
	table->layout = (struct layout){ 0 };
	layout_parse(&table->layout, dialect->layout, NULL, table->why);
	if (!table->header || !dialect->header)
		return !table->header;

	snprintf(text, sizeof(text), "%s", dialect->header);
	fields_split(&names, text, ',');
	moved = table->layout;
	for (u32 i = 0; i < names.count; i++) {
		u8 column = layout_find_column(table->header, names.at[i]);

		if (!column)
			return false;
		for (enum role role = 0; role < NR_ROLES; role++)
			if (table->layout.columns[role] == i + 1)
				moved.columns[role] = column;
	}
	table->layout = moved;
	return true;
}

/* How many lines of the sample fit the dialect that was adopted. */
static u32 count_fitting(struct table *table)
{
	const struct dialect *dialect = table->dialect;
	struct row row;
	u32 count = 0;

	/* No other header is like this one, so whatever does not fit is a fault to be named. */
	if (table->header && table->layout.units[ROLE_OP] == UNIT_SCSI)
		return table->reader->sampled - table->first;
	for (u32 i = table->first; i < table->reader->sampled; i++)
		count += read_row(table, &table->lines[i], &row) &&
			 (table->header || !dialect->is_typical ||
			  dialect->is_typical(&table->lines[i], &row));
	return count;
}

/* The published format that most of the sample fits, or NULL. @rival fits it as well. */
static const struct dialect *best_dialect(struct table *table, const struct dialect **rival)
{
	u32 requests = table->reader->sampled - table->first, best_score = 0;
	const struct dialect *best = NULL;

	*rival = NULL;
	for (const struct dialect *dialect = dialects; dialect < CSV; dialect++) {
		u32 fitting = adopt(table, dialect) ? count_fitting(table) : 0;
		u32 score = 2 * fitting + (dialect->separator == table->separator);

		if (!fitting || 2 * fitting < requests || score < best_score)
			continue;
		*rival = score == best_score ? best : NULL;
		best = dialect;
		best_score = score;
	}
	return best;
}

/* Numbers that are all multiples of 512 count bytes. Others could count anything. */
static int settle_unit(struct table *table, enum role role)
{
	u32 column = table->layout.columns[role];
	const char *name = layout_role_names[role];
	u64 value;

	if (!column || table->layout.units[role])
		return 0;
	for (u32 i = table->first; i < table->reader->sampled; i++) {
		const struct fields *fields = &table->lines[i];

		if (column > fields->count || !field_integer(fields->at[column - 1], &value) ||
		    value % TRACE_SECTOR == 0)
			continue;
		table->reader->line = table->reader->sample[i].number;
		return reader_error(
			table->reader,
			"the %s %llu could be in bytes, sectors or blocks: say which, as in --columns %s=%u:sectors",
			name, value, name, column);
	}
	table->layout.units[role] = UNIT_BYTES;
	return 0;
}

/* Completes the layout from --columns and, for a plain CSV file, from the header. */
static int complete_layout(struct table *table)
{
	const char *columns = table->reader->options->columns;
	struct layout *layout = &table->layout;

	if ((columns && !layout_parse(layout, columns, table->header, table->why)) ||
	    (table->dialect == CSV && table->header &&
	     !layout_from_names(layout, table->header, table->why)))
		return reader_error(table->reader, "%s", table->why);
	if (!layout->columns[ROLE_OFFSET])
		return reader_error(
			table->reader,
			"no column is named offset, lba, sector or block: say which is which, as in --columns offset=1:sectors,size=2:bytes,op=3");
	return settle_unit(table, ROLE_OFFSET) || settle_unit(table, ROLE_SIZE) ? -1 : 0;
}

static int choose_layout(struct table *table, const char *name)
{
	struct reader *reader = table->reader;
	const struct dialect *dialect = NULL, *rival = NULL;

	for (size_t i = 0; name && i < ARRAY_SIZE(dialects); i++)
		if (!strcasecmp(name, dialects[i].name))
			dialect = &dialects[i];
	if (!dialect && (table->header || !reader->options->columns))
		dialect = best_dialect(table, &rival);
	if (!dialect && (table->header || reader->options->columns))
		dialect = CSV;

	reader->line = reader->sample[table->first - !!table->header].number;
	if (!dialect)
		return reader_error(reader,
				    "'%.60s' is in no known format: give --format or --columns",
				    reader->sample[table->first].text);
	if (rival)
		return reader_error(reader, "this could be %s or %s: say which with --format",
				    rival->name, dialect->name);
	table->dialect = dialect;
	table->layout = (struct layout){ 0 };
	if (dialect != CSV)
		adopt(table, dialect);
	return complete_layout(table);
}

/* Names of hosts and disks are the same in any letter case. */
static int find_volume(struct table *table, const struct fields *fields,
		       struct trace_request *request)
{
	char name[2048];
	size_t length = 0;

	for (enum role role = ROLE_VOLUME; role <= ROLE_HOST; role++) {
		u32 column = table->layout.columns[role];
		const char *text = column && column <= fields->count ? fields->at[column - 1] : "";

		for (; *text && length + 3 < sizeof(name); text++)
			name[length++] = (char)tolower((u8)*text);
		name[length++] = '\n';
	}
	name[length - 1] = '\0';
	return length > 2 ? reader_volume(table->reader, name, request) : 0;
}

static int add_line(struct table *table, char *line)
{
	struct reader *reader = table->reader;
	struct trace_request request = { .op = MLCACHE_OP_FLUSH };
	struct fields fields;
	struct row row;

	fields_split(&fields, line, table->separator);
	if (!read_row(table, &fields, &row))
		return reader_error(reader, "%s", table->why);
	request.time_ns = row.time_ns;
	if (find_volume(table, &fields, &request) ||
	    (row.operation.preflush && reader_add(reader, &request)))
		return -1;
	request.op = row.operation.op;
	request.flags = row.operation.flags;
	return request.op == OPERATION_OTHER ?
		       0 :
		       reader_add_bytes(reader, &request, row.offset, row.bytes);
}

static int add_lines(struct table *table)
{
	struct reader *reader = table->reader;
	struct trace_info *info = trace_describe(reader->trace);
	bool bare = !strcmp(table->dialect->name, "blocks") && !reader->options->columns;
	struct trace_request request = { .sectors = 1U << reader->shift };
	char *line;
	u64 block;
	int got;

	info->format = table->dialect->name;
	layout_describe(&table->layout, info->units, sizeof(info->units));
	for (u32 i = 0; i + !!table->header < table->first; i++)
		report_note("%s:%llu: skipped as a title", info->name, reader->sample[i].number);
	reader->replayed = table->first;
	while ((got = reader_line(reader, &line)) > 0) {
		/* Lists of blocks have the most lines for their size, so they get a short cut. */
		if (bare && field_integer(line, &block) && !(block >> TRACE_VOLUME_SHIFT)) {
			request.sector = block << reader->shift;
			if (reader_add(reader, &request))
				return -1;
		} else if (add_line(table, line)) {
			return -1;
		}
	}
	return got;
}

int table_read(struct reader *reader, const char *name)
{
	struct table *table =
		xcalloc(1, sizeof(*table) + reader->sampled * sizeof(table->lines[0]));
	int result;

	table->reader = reader;
	table->block_size = trace_info(reader->trace)->block_size;
	survey(table);
	result = choose_layout(table, name) ? -1 : add_lines(table);
	for (u32 i = 0; i < reader->sampled; i++)
		free(table->copies[i]);
	free(table);
	return result;
}
