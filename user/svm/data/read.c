// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <linux/kernel.h>
#include <math.h>
#include <string.h>

#include "svm/data/matrix.h"
#include "svm/data/number.h"
#include "svm/data/plain.h"
#include "util/progress.h"
#include "util/report.h"

/* How much of a file shows its format. */
#define SAMPLE_BYTES 65536

#define PROGRESS_SAMPLES 4096

const char *const svm_format_names[SVM_NR_FORMATS] = { "auto", "libsvm", "csv" };

/* Any label may turn out to be a set of one, so each is noted both ways. */
static int add_label(struct svm_reader *reader, const char *text, double *label)
{
	bool whole;

	if (!svm_parse_number(text, label))
		return svm_bad_number(reader->input, "the label", text);
	whole = fabs(*label) <= INT_MAX && *label == (int)*label;
	if (!whole && reader->options->classes)
		return input_error(
			reader->input,
			"the class label %.15g is not a whole number of at most %d; for regression, use -s 3",
			*label, INT_MAX);
	if (whole && *label >= 0)
		svm_matrix_push(&reader->data->label_sets, *label, 1);
	else if (!reader->unfit_for_set_line)
		reader->unfit_for_set_line = input_line_number(reader->input);
	return 0;
}

static int check_serial(struct svm_reader *reader)
{
	const struct svm_matrix *x = &reader->data->x;
	double serial = svm_matrix_get(x, x->rows, 0);

	if (serial < 1 || serial != rint(serial))
		return input_error(
			reader->input,
			"a precomputed kernel's row must have 0:SERIAL, its sample's number from 1");
	if (serial > reader->highest_serial) {
		reader->highest_serial = serial;
		reader->highest_serial_line = input_line_number(reader->input);
	}
	return 0;
}

int svm_reader_add(struct svm_reader *reader, char *labels)
{
	struct svm_data *data = reader->data;
	double label = 0;
	u32 repeated;

	if (data->x.rows == SVM_MAX_SAMPLES)
		return input_error(reader->input, "there are more than %u samples",
				   SVM_MAX_SAMPLES);
	if (reader->options->serials && check_serial(reader))
		return -1;
	if (!*labels && !reader->unlabelled_line)
		reader->unlabelled_line = input_line_number(reader->input);
	for (char *rest = *labels ? labels : NULL; rest;) {
		if (add_label(reader, svm_skip_blanks(strsep(&rest, ",")), &label))
			return -1;
		data->multi_label |= !!rest;
	}
	if (!svm_matrix_tidy_row(&data->label_sets, &repeated))
		return input_error(reader->input, "label %u is repeated", repeated);
	svm_data_end_sample(data, label, 1);
	if (!(data->x.rows % PROGRESS_SAMPLES))
		progress_show("reading", input_fraction(reader->input));
	return 0;
}

static int read_libsvm_line(struct svm_reader *reader, char *line)
{
	struct svm_data *data = reader->data;
	char *end = line;

	while (!svm_ends_word(end) && *end != ':' && *end != '#')
		end++;
	if (*end == ':')
		end = line;
	if (svm_read_features(reader->input, end, &data->x, &data->max_index))
		return -1;
	*end = '\0';
	return svm_reader_add(reader, line);
}

static int read_libsvm(struct svm_reader *reader)
{
	ssize_t left; /* bytes of the window that was not plain */

	while ((left = svm_read_plain(reader)) > 0) {
		while (left > 0) {
			char *line;
			int status = svm_next_line(reader->input, &line);

			if (status <= 0)
				return status;
			left -= strlen(line) + 1;
			if (read_libsvm_line(reader, line))
				return -1;
		}
	}
	return left;
}

/* CSV has separators, and no word that begins like INDEX:VALUE. */
static bool looks_like_csv(const u8 *text, size_t bytes)
{
	bool comment = false, separated = false, in_line = false;
	size_t word = 0; /* where it began, or @bytes if it is not all digits */

	for (size_t at = 0; at < bytes; at++) {
		u8 c = text[at];

		if (c == '\n' || c == '\r')
			comment = in_line = false;
		comment |= c == '#';
		if (comment)
			continue;
		if (c == ':' && word < at)
			return false;
		separated |=
			c == ',' || c == ';' || c == '|' || (in_line && word == at && !isspace(c));
		in_line |= !isspace(c);
		if (isspace(c) || c == 0xa0)
			word = at + 1;
		else if (!isdigit(c))
			word = bytes;
	}
	return separated;
}

static int read_samples(struct svm_reader *reader)
{
	enum svm_format format = reader->options->format;
	const u8 *text;
	ssize_t bytes;

	if (input_begin_text(reader->input, SVM_MAX_LINE))
		return -1;
	bytes = input_peek(reader->input, SAMPLE_BYTES, &text);
	if (bytes < 0)
		return -1;
	if (format == SVM_CSV || (format == SVM_ANY_FORMAT && looks_like_csv(text, bytes)))
		return svm_read_csv(reader);
	return read_libsvm(reader);
}

static int finish(struct svm_reader *reader)
{
	const char *name = input_name(reader->input);
	struct svm_data *data = reader->data;
	size_t rows = data->x.rows;

	if (!rows)
		return report_error("%s: the file is empty: it has no samples", name);
	if (reader->highest_serial > data->max_index)
		return report_error(
			"%s:%llu: the serial number %.15g is beyond the kernel's %u columns", name,
			reader->highest_serial_line, reader->highest_serial, data->max_index);
	if (data->multi_label) {
		if (reader->unfit_for_set_line)
			return report_error(
				"%s:%llu: in a file with sets of labels, each is a whole number from 0",
				name, reader->unfit_for_set_line);
		memset(data->label, 0, rows * sizeof(*data->label));
	} else {
		if (reader->unlabelled_line)
			return report_error("%s:%llu: the label is missing", name,
					    reader->unlabelled_line);
		memset(data->label_sets.start, 0, (rows + 2) * sizeof(*data->label_sets.start));
	}
	return 0;
}

struct svm_data *svm_data_read(struct input *input, const struct svm_read_options *options)
{
	struct svm_reader reader = { .input = input,
				     .options = options,
				     .data = svm_data_create() };
	int error;

	reader.data->multi_label = options->multi_label;
	error = read_samples(&reader) || finish(&reader);
	progress_clear();
	if (!error)
		return reader.data;
	svm_data_destroy(reader.data);
	return NULL;
}

struct svm_data *svm_data_load(const char *path, const struct svm_read_options *options)
{
	struct input *input = input_open(path);
	struct svm_data *data;

	if (!input)
		return NULL;
	data = svm_data_read(input, options);
	input_close(input);
	return data;
}

int svm_weights_read(struct input *input, struct svm_data *data)
{
	u32 count = 0;
	char *line;
	int status;

	if (input_begin_text(input, SVM_MAX_LINE))
		return -1;
	while ((status = svm_next_line(input, &line)) > 0) {
		if (count == data->x.rows)
			return input_error(input, "more weights than the %u samples", count);
		if (svm_take_number(input, &line, "the weight", &data->weight[count]))
			return -1;
		if (data->weight[count++] < 0 || svm_next_word(&line))
			return input_error(input, "a line must have one weight, of at least 0");
	}
	if (!status && count < data->x.rows)
		return report_error("%s: %u weights for %u samples", input_name(input), count,
				    data->x.rows);
	return status;
}
