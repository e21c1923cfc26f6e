// SPDX-License-Identifier: GPL-2.0
#include <string.h>

#include "svm/data/csv.h"
#include "svm/data/plain.h"
#include "svm/data/reader.h"
#include "svm/data/sniff.h"
#include "svm/data/words.h"
#include "util/progress.h"
#include "util/report.h"

/* The format is decided from this much of a file. */
#define SAMPLE_BYTES 65536

const char *const svm_format_names[SVM_NR_FORMATS] = { "auto", "libsvm", "csv" };
const char *const svm_header_names[SVM_NR_HEADERS] = { "auto", "yes", "no" };

/* A label in quotes is a word, whatever it looks like. */
static int read_quoted_line(struct svm_reader *reader, char *line)
{
	const char *features = svm_unquote(line);

	if (!features)
		return input_error(reader->input, "a quote is never closed");
	if (svm_read_features(reader->input, features, &reader->data->x, &reader->data->max_index))
		return -1;
	return svm_reader_add_word(reader, line);
}

static int read_libsvm_line(struct svm_reader *reader, char *line)
{
	struct svm_data *data = reader->data;
	char *end = line + (*line == '#'); /* as in #N/A */

	reader->line = input_line_number(reader->input);
	if (*line == '"')
		return read_quoted_line(reader, line);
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

static int read_samples(struct svm_reader *reader)
{
	const struct svm_read_options *options = reader->options;
	const u8 *text;
	ssize_t bytes;

	if (input_begin_text(reader->input, SVM_MAX_LINE))
		return -1;
	bytes = input_peek(reader->input, SAMPLE_BYTES, &text);
	if (bytes < 0)
		return -1;
	if (options->format == SVM_CSV ||
	    (options->format == SVM_ANY_FORMAT && svm_looks_like_csv(text, bytes)))
		return svm_read_csv(reader);
	if (options->ignored_columns)
		return svm_report(reader->input, 0,
				  "--ignore-columns is for tables, and this is in LIBSVM's format");
	return read_libsvm(reader);
}

struct svm_data *svm_data_read(struct input *input, const struct svm_read_options *options)
{
	struct svm_reader reader;
	int error;

	svm_reader_init(&reader, input, options);
	error = read_samples(&reader) || svm_reader_finish(&reader);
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
