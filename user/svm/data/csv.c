// SPDX-License-Identifier: GPL-2.0
/*
 * A table is read in three steps. A preview of its start finds its shape and its header, each
 * column is assigned its use, and then every record from the first sample on is read.
 */
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "svm/data/assign.h"
#include "svm/data/csv.h"
#include "svm/data/header.h"
#include "svm/data/legend.h"
#include "svm/data/matrix.h"
#include "svm/data/reader.h"

/* In a smaller table, a class may well have only one sample. */
#define MANY_SAMPLES 10

struct table {
	struct svm_reader *reader;
	struct svm_preview preview;
	struct svm_columns columns;
	struct svm_cells cells; /* of the record in hand */
	char decimal_mark; /* 0 until one is met */
	u64 hidden, first_hidden_line; /* of the comments that look like samples */
};

/* Where commas do not separate cells, they may be decimal marks, but not along with points. */
static int settle_decimal_mark(struct table *table, char *cell)
{
	char *mark = table->preview.separator == ',' ? NULL : strpbrk(cell, ".,");

	if (!mark || (*mark == '.' && table->decimal_mark == '.' && !strchr(mark, ',')) ||
	    !svm_looks_numeric(cell))
		return 0;
	if ((table->decimal_mark && table->decimal_mark != *mark) ||
	    strchr(mark, *mark == '.' ? ',' : '.'))
		return svm_report(
			table->reader->input, table->reader->line,
			"numbers have both points and commas; write them without thousands separators");
	table->decimal_mark = *mark;
	*mark = '.';
	return 0;
}

static int refuse_cell(const struct table *table, u32 column)
{
	const struct svm_reader *reader = table->reader;
	const char *cell = table->cells.texts[column];
	char text[SVM_COLUMN_TEXT];

	svm_describe_column(&table->preview, column, text);
	if (!svm_means_missing(cell))
		return svm_bad_number(reader->input, reader->line, text, cell);
	return svm_report(
		reader->input, reader->line,
		"%s is missing%s%.40s%s; fill it in, delete the line, or use --ignore-columns %u",
		text, *cell ? ": '" : "", cell, *cell ? "'" : "", column + 1);
}

static int add_features(struct table *table)
{
	struct svm_matrix *x = &table->reader->data->x;

	if (table->reader->options->serials)
		svm_matrix_push(x, 0, x->rows + 1);
	for (u32 i = 0; i < table->columns.nr_features; i++) {
		u32 column = table->columns.features[i];
		double value;

		if (settle_decimal_mark(table, table->cells.texts[column]))
			return -1;
		if (!svm_cell_value(table->cells.texts[column], &value))
			return refuse_cell(table, column);
		if (value != 0)
			svm_matrix_push(x, i + 1, value);
	}
	return 0;
}

static int check_shape(const struct table *table)
{
	const struct svm_reader *reader = table->reader;
	const struct svm_cells *cells = &table->cells;
	u32 width = table->preview.width;

	if (cells->count < width || cells->used > width)
		return svm_report(reader->input, reader->line, "there are %u columns, not %u",
				  cells->count < width ? cells->count : cells->used, width);
	for (u32 column = 0; column < width; column++) {
		if (table->columns.uses[column] == SVM_VOID && *cells->texts[column])
			return svm_report(reader->input, reader->line,
					  "column %u had no value in the first samples",
					  column + 1);
	}
	return 0;
}

static int add_sample(struct table *table)
{
	struct svm_reader *reader = table->reader;
	char none[] = "", *label = none;

	if (check_shape(table) || add_features(table))
		return -1;
	if (table->columns.label != SVM_NO_COLUMN)
		label = table->cells.texts[table->columns.label];
	if (!reader->options->multi_label && !svm_reader_wants_words(reader) &&
	    settle_decimal_mark(table, label))
		return -1;
	return svm_reader_add(reader, label);
}

/* Files that were joined have their header again. One that is all numbers could be a sample. */
static bool repeats_header(const struct table *table, const char *text)
{
	const struct svm_previewed *header = table->preview.header;

	if (!header || header->numbers == header->cells.used)
		return false;
	return !strcmp(text + (strncmp(text, "\xef\xbb\xbf", 3) ? 0 : 3), header->text);
}

static void check_comment(struct table *table, char *text, u64 line)
{
	u32 numbers = 0;

	svm_split(&table->cells, text + strspn(text, " \t#"), table->preview.separator);
	for (u32 i = 0; i < table->cells.used; i++)
		numbers += svm_cell_kind(table->cells.texts[i]) == SVM_NUMBER;
	if (table->cells.used <= table->preview.width && numbers &&
	    numbers + 1 >= table->columns.nr_features &&
	    table->cells.count + 1 >= table->preview.width && !table->hidden++)
		table->first_hidden_line = line;
}

static int take_record(struct table *table, char *text, u64 line)
{
	if (repeats_header(table, text))
		return 0;
	if (svm_is_comment(text)) {
		check_comment(table, text, line);
		return 0;
	}
	svm_split(&table->cells, text, table->preview.separator);
	table->reader->line = line;
	return table->cells.used ? add_sample(table) : 0;
}

static int take_records(struct table *table)
{
	const struct svm_preview *preview = &table->preview;
	struct svm_record record = {};
	int status = 0;

	for (u32 i = 0; i < preview->nr_records && !status; i++) {
		const struct svm_previewed *kept = &preview->records[i];

		if (i >= preview->first_sample || (kept->comment && kept != preview->header))
			status = take_record(table, kept->text, kept->line);
	}
	while (!status && (status = svm_next_record(preview->input, &record)) > 0)
		status = take_record(table, record.text, record.line);
	free(record.joined);
	return status;
}

/* A header such as "name,400,450" passes for a sample, of a class that has no other. */
static void check_first_class(const struct table *table)
{
	const struct svm_data *data = table->reader->data;
	u32 classes = data->legend->classes.count;

	if (table->preview.header || table->preview.options->header != SVM_ANY_HEADER || !classes ||
	    table->reader->known_classes || data->x.rows < MANY_SAMPLES ||
	    2 * classes > data->x.rows)
		return;
	for (u32 sample = 1; sample < data->x.rows; sample++) {
		if (data->label[sample] == data->label[0])
			return;
	}
	svm_report(
		table->reader->input, table->reader->labelled_line,
		"warning: no other sample is a '%s'; if this line names the columns, use --header yes",
		data->legend->classes.texts[0]);
}

static void finish(const struct table *table)
{
	const struct svm_columns *columns = &table->columns;
	struct svm_data *data = table->reader->data;

	data->max_index = columns->nr_features;
	data->unlabelled = columns->label == SVM_NO_COLUMN;
	for (u32 column = 0; column < table->preview.width; column++) {
		enum svm_use use = columns->uses[column];

		if (use <= SVM_LEFT_OUT)
			svm_legend_add_column(data->legend,
					      use == SVM_AS_FEATURE ? SVM_FEATURE :
					      use == SVM_AS_LABEL   ? SVM_LABEL :
								      SVM_UNUSED,
					      svm_column_name(&table->preview, column));
	}
	if (table->hidden)
		svm_report(
			table->reader->input, table->first_hidden_line,
			"warning: this looks like a sample, but is left out as a comment (%llu in all)",
			table->hidden);
	check_first_class(table);
}

int svm_read_csv(struct svm_reader *reader)
{
	struct table table = { .reader = reader };
	int error = svm_preview_take(&table.preview, reader->input, reader->options);

	reader->label_advice = "--label-column chooses another column; for regression, use -s 3";
	if (!error && table.preview.width) {
		error = svm_find_header(&table.preview) ||
			svm_assign_columns(&table.columns, &table.preview) || take_records(&table);
		if (!error)
			finish(&table);
	}
	svm_columns_free(&table.columns);
	svm_preview_free(&table.preview);
	free(table.cells.texts);
	return error ? -1 : 0;
}
