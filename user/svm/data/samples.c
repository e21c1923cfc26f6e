// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "svm/data/cells.h"
#include "svm/data/legend.h"
#include "svm/data/matrix.h"
#include "svm/data/number.h"
#include "svm/data/reader.h"
#include "svm/data/samples.h"
#include "util/progress.h"

#define PROGRESS_SAMPLES 4096

/* Beyond this many classes, comparing each with each for its letter case would be slow. */
#define FEW_CLASSES 4096U

void svm_reader_init(struct svm_reader *reader, struct input *input,
		     const struct svm_read_options *options)
{
	struct svm_data *data = svm_data_create();
	const struct svm_legend *known = options->legend;

	data->multi_label = options->multi_label;
	data->legend = svm_legend_create();
	for (u32 i = 0; known && i < known->classes.count; i++)
		svm_words_add(&data->legend->classes, known->classes.texts[i]);
	*reader = (struct svm_reader){ .input = input,
				       .options = options,
				       .data = data,
				       .known_classes = data->legend->classes.count };
}

bool svm_reader_wants_words(const struct svm_reader *reader)
{
	return reader->options->word_labels || reader->known_classes;
}

static void note_first(const struct svm_reader *reader, u64 *line)
{
	if (!*line)
		*line = reader->line;
}

static int check_serial(struct svm_reader *reader)
{
	const struct svm_matrix *x = &reader->data->x;
	double serial = svm_matrix_get(x, x->rows, 0);

	if (serial < 1 || serial != rint(serial))
		return svm_report(
			reader->input, reader->line,
			"a precomputed kernel's row must have 0:SERIAL, its sample's number from 1");
	if (serial > reader->highest_serial) {
		reader->highest_serial = serial;
		reader->highest_serial_line = reader->line;
	}
	return 0;
}

static int close_sample(struct svm_reader *reader, double label)
{
	struct svm_data *data = reader->data;

	if (data->x.rows == SVM_MAX_SAMPLES)
		return svm_report(reader->input, reader->line, "there are more than %u samples",
				  SVM_MAX_SAMPLES);
	if (reader->options->serials && check_serial(reader))
		return -1;
	svm_data_end_sample(data, label, 1);
	if (!(data->x.rows % PROGRESS_SAMPLES))
		progress_show("reading", input_fraction(reader->input));
	return 0;
}

static int refuse_mixture(const struct svm_reader *reader, const char *text, const char *is,
			  const char *other)
{
	return svm_report(
		reader->input, reader->line,
		"the label is %s: '%.40s', though that of line %llu is %s; --word-labels takes them all as words",
		is, text, reader->labelled_line, other);
}

/* Any label may turn out to be a set of one, so each is noted both ways. */
static int add_number(struct svm_reader *reader, const char *text, double *label)
{
	bool whole;

	if (!svm_parse_number(text, label))
		return svm_bad_number(reader->input, reader->line, "the label", text);
	whole = fabs(*label) <= INT_MAX && *label == (int)*label;
	if (!whole && reader->options->classes)
		return svm_report(reader->input, reader->line,
				  "the class label %.15g is not a whole number of at most %d; %s",
				  *label, INT_MAX,
				  reader->label_advice ?: "for regression, use -s 3");
	if (whole && *label >= 0)
		svm_matrix_push(&reader->data->label_sets, *label, 1);
	else
		note_first(reader, &reader->unfit_for_set_line);
	return 0;
}

static int add_numbers(struct svm_reader *reader, char *labels)
{
	struct svm_data *data = reader->data;
	double label = 0;
	u32 repeated;

	if (data->legend->classes.count)
		return refuse_mixture(reader, labels, "a number", "a word");
	note_first(reader, &reader->labelled_line);
	while (labels) {
		if (add_number(reader, svm_skip_blanks(strsep(&labels, ",")), &label))
			return -1;
		data->multi_label |= !!labels;
	}
	if (!svm_matrix_tidy_row(&data->label_sets, &repeated))
		return svm_report(reader->input, reader->line, "label %u is repeated", repeated);
	return close_sample(reader, label);
}

/* Returns the number of the only one of the first @count words that is @word but for case, or 0. */
static u32 find_in_any_case(const struct svm_words *words, u32 count, const char *word)
{
	u32 found = 0;

	for (u32 i = 0; count <= FEW_CLASSES && i < count; i++) {
		if (strcasecmp(words->texts[i], word) != 0)
			continue;
		if (found)
			return 0;
		found = i + 1;
	}
	return found;
}

int svm_reader_add_word(struct svm_reader *reader, const char *text)
{
	struct svm_words *classes = &reader->data->legend->classes;
	char word[SVM_WORD_TEXT];
	u32 number;

	if (reader->options->numbers || reader->data->multi_label)
		return svm_report(reader->input, reader->line,
				  "the label is not a number: '%.40s'; %s", text,
				  reader->data->multi_label ?
					  "sets of labels are made of numbers" :
					  "words need a classifier that is trained on words");
	if (reader->labelled_line && !classes->count)
		return refuse_mixture(reader, text, "not a number", "one");
	if (!*text || strlen(text) > SVM_MAX_WORD)
		return svm_report(reader->input, reader->line, "a label must have 1 to %u bytes",
				  SVM_MAX_WORD);
	note_first(reader, &reader->labelled_line);
	svm_clean_word(text, word);
	number = svm_words_find(classes, word);
	if (!number)
		number = find_in_any_case(classes, reader->known_classes, word);
	if (!number && classes->count >= SVM_MAX_CLASS_WORDS)
		return svm_report(reader->input, reader->line,
				  "the labels are more than %u different words",
				  SVM_MAX_CLASS_WORDS);
	return close_sample(reader, number ?: svm_words_add(classes, word));
}

static bool is_word(const struct svm_reader *reader, const char *label)
{
	double value;

	if (svm_reader_wants_words(reader))
		return true;
	return !svm_scan_number(label, &value) || !svm_looks_numeric(label);
}

int svm_reader_add(struct svm_reader *reader, char *labels)
{
	double value;

	if (!svm_reader_wants_words(reader) && svm_parse_number(labels, &value))
		return add_numbers(reader, labels);
	if (!*labels) {
		note_first(reader, &reader->unlabelled_line);
		return close_sample(reader, 0);
	}
	if (svm_means_missing(labels) && !reader->options->word_labels &&
	    !svm_words_find(&reader->data->legend->classes, labels)) {
		if (!reader->options->labels_optional)
			return svm_bad_number(reader->input, reader->line, "the label", labels);
		note_first(reader, &reader->unknown_label_line);
		return close_sample(reader, 0);
	}
	return is_word(reader, labels) ? svm_reader_add_word(reader, labels) :
					 add_numbers(reader, labels);
}

static int finish_words(const struct svm_reader *reader)
{
	const struct svm_words *classes = &reader->data->legend->classes;

	if (!reader->data->max_index && !svm_matrix_entries(&reader->data->x))
		return svm_report(reader->input, 0, "it has words, but no numbers to learn from");
	for (u32 i = reader->known_classes; i < min(classes->count, FEW_CLASSES); i++) {
		u32 twin = find_in_any_case(classes, i, classes->texts[i]);

		if (twin) {
			svm_report(reader->input, 0, "warning: '%s' and '%s' are different classes",
				   classes->texts[twin - 1], classes->texts[i]);
			break;
		}
	}
	return 0;
}

int svm_reader_finish(struct svm_reader *reader)
{
	struct svm_data *data = reader->data;
	size_t rows = data->x.rows;
	u64 missing = reader->unknown_label_line;

	if (!rows)
		return svm_report(reader->input, 0, "the file is empty: it has no samples");
	if (reader->highest_serial > data->max_index)
		return svm_report(reader->input, reader->highest_serial_line,
				  "the serial number %.15g is beyond the kernel's %u columns",
				  reader->highest_serial, data->max_index);
	if (!missing && !data->multi_label)
		missing = reader->unlabelled_line;
	if (missing && (reader->labelled_line || !reader->options->labels_optional))
		return svm_report(reader->input, missing, "the label is missing");
	data->unlabelled |= !!missing;
	if (!data->multi_label) {
		memset(data->label_sets.start, 0, (rows + 2) * sizeof(*data->label_sets.start));
		return data->legend->classes.count > reader->known_classes ? finish_words(reader) :
									     0;
	}
	if (reader->unfit_for_set_line)
		return svm_report(reader->input, reader->unfit_for_set_line,
				  "in a file with sets of labels, each is a whole number from 0");
	memset(data->label, 0, rows * sizeof(*data->label));
	return 0;
}
