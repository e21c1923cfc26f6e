// SPDX-License-Identifier: GPL-2.0
/* mlcache-svm-predict: apply a model to a data set. */
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "svm/data/legend.h"
#include "svm/data/matrix.h"
#include "svm/data/number.h"
#include "svm/models/model.h"
#include "svm/models/predict.h"
#include "svm/models/probability.h"
#include "svm/tool.h"
#include "util/output.h"
#include "util/report.h"

static const char help[] =
	"Usage: mlcache-svm-predict [OPTION]... DATA MODEL OUTPUT\n"
	"Write MODEL's prediction for each sample of DATA, and say how good they are.\n"
	"MODEL is from mlcache-svm-train or LIBSVM. DATA and OUTPUT may be -.\n"
	"\n"
	"  -b 0|1              write the probability of each class too (0)\n"
	"  -q                  print no results\n"
	"  --decision-values   write the value of each decision function too\n" TOOL_HELP_TEXT
		TOOL_CPU_HELP_TEXT;

enum { DECISION_VALUES = TOOL_OWN_OPTIONS };

static const struct option options[] = {
	{ "decision-values", no_argument, NULL, DECISION_VALUES },
	TOOL_OPTIONS,
	TOOL_CPU_OPTIONS,
	{},
};

struct command {
	struct tool tool;
	bool probability, decision_values;
	FILE *results; /* NULL for none */
};

static void write_number(double value, FILE *out)
{
	char text[SVM_NUMBER_TEXT];

	fwrite(text, 1, svm_format_number(text, value) - text, out);
}

/* A word that is alone on its line needs no quotes. */
static void write_label(const struct svm_model *model, double label, bool alone, FILE *out)
{
	const char *word = svm_class_word(model->legend, label);

	if (!word)
		write_number(label, out);
	else if (alone)
		fputs(word, out);
	else
		svm_put_word(out, word);
}

/* This line gives the order of the numbers that follow each prediction. */
static void write_heading(const struct svm_model *model, bool probability, FILE *out)
{
	if (model->type == SVM_ONE_CLASS && probability)
		fputs("label normal outlier\n", out);
	if (!model->labels)
		return;
	fputs("labels", out);
	for (u32 i = 0; i < model->nr_classes; i++) {
		fputc(' ', out);
		write_label(model, model->labels[i], false, out);
	}
	fputc('\n', out);
}

/* @values are the decision values of all the samples, or NULL. */
static void write_prediction(const struct svm_model *model,
			     const struct svm_predictions *predictions, const double *values,
			     size_t sample, FILE *out)
{
	size_t first = sample * model->nr_classes;
	const char *comma = "";

	if (!predictions->chosen)
		write_label(model, predictions->labels[sample],
			    !values && !predictions->probabilities, out);
	for (u32 i = 0; predictions->chosen && i < model->nr_classes; i++) {
		if (predictions->chosen[first + i]) {
			fprintf(out, "%s%d", comma, model->labels[i]);
			comma = ",";
		}
	}
	for (u32 i = 0; predictions->probabilities && i < model->nr_classes; i++)
		fprintf(out, " %g", predictions->probabilities[first + i]);
	for (u32 i = 0; values && i < model->nr_decisions; i++) {
		fputc(' ', out);
		write_number(values[sample * model->nr_decisions + i], out);
	}
	fputc('\n', out);
}

static void print_score(const struct command *command, const struct svm_model *model,
			const struct svm_score *score)
{
	bool sets = model->scheme == SVM_MULTI_LABEL;
	FILE *out = command->results;

	if (svm_is_regression(model->type)) {
		fprintf(out, "Mean squared error = %g (regression)\n",
			score->squared_error / score->total);
		fprintf(out, "Squared correlation coefficient = %g (regression)\n",
			svm_score_correlation(score));
		return;
	}
	fprintf(out, "Accuracy = %g%% (%.0f/%.0f) (%s)\n", score->correct / score->total * 100,
		score->correct, score->total, sets ? "whole sets of labels" : "classification");
	if (sets)
		fprintf(out, "Hamming loss = %g\nMicro F1 = %g\n", svm_score_hamming(score),
			svm_score_f1(score));
}

static void report_results(const struct command *command, const struct svm_model *model,
			   const struct svm_data *data, const struct svm_predictions *predictions)
{
	struct svm_score score = {};

	if (command->probability && svm_is_regression(model->type))
		svm_print_laplace(command->results, model->prob_a[0]);
	if (data->unlabelled) {
		report_note("the data has no labels, so the predictions are not scored");
	} else if (!model->labels && svm_has_class_words(data->legend)) {
		report_note("the labels are not 1 and -1, so the predictions are not scored");
	} else {
		svm_score(model, data, predictions, &score);
		print_score(command, model, &score);
	}
}

static void predict(const struct command *command, const struct svm_model *model,
		    const struct svm_data *data, FILE *out)
{
	bool probability = command->probability && !svm_is_regression(model->type);
	struct svm_predictions predictions;
	double *values = NULL;

	svm_predict(model, data, probability, &predictions);
	if (command->decision_values) {
		values = xcalloc((size_t)data->x.rows * model->nr_decisions, sizeof(*values));
		svm_decide(model, data, values);
	}
	if (probability || values)
		write_heading(model, probability, out);
	for (u32 sample = 0; sample < data->x.rows; sample++)
		write_prediction(model, &predictions, values, sample, out);
	if (command->results)
		report_results(command, model, data, &predictions);
	svm_predictions_free(&predictions);
	free(values);
}

static struct svm_model *load_model(const struct command *command, const char *path)
{
	struct input *input = input_open(path);
	struct svm_model *model = input ? svm_model_read(input) : NULL;

	input_close(input);
	if (model && command->probability && !svm_model_has_probability(model)) {
		report_error("%s: the model gives no probabilities; train it with -b 1", path);
		svm_model_destroy(model);
		return NULL;
	}
	return model;
}

static int check_data(const struct svm_model *model, const struct svm_data *data, const char *path)
{
	if (data->multi_label && model->scheme != SVM_MULTI_LABEL)
		return report_error("%s: it has sets of labels, and the model is not multi-label",
				    path);
	for (u32 row = 0; model->kernel.type == SVM_PRECOMPUTED && row < model->vectors.rows;
	     row++) {
		double serial = svm_matrix_get(&model->vectors, row, 0);

		if (serial > data->max_index)
			return report_error("%s: it has no kernel values for training sample %.0f",
					    path, serial);
	}
	return 0;
}

/* If half the labels are strange to the model, the wrong column may have been taken for them. */
static void check_classes(const struct svm_read_options *read, const struct svm_data *data,
			  const char *path)
{
	u32 strange = 0;

	if (!read->known_labels || data->unlabelled || data->multi_label ||
	    !data->legend->nr_columns)
		return;
	for (u32 sample = 0; sample < data->x.rows; sample++)
		strange += !svm_is_known_label(read, data->label[sample]);
	if (2 * strange >= data->x.rows)
		report_note(
			"%s: warning: %u of the %u labels are none of the model's classes; --label-column chooses another column, or none",
			path, strange, data->x.rows);
}

static struct svm_data *load_data(const struct command *command, const struct svm_model *model,
				  const char *path)
{
	struct svm_read_options read = command->tool.read;
	struct svm_data *data;
	struct map labels = {};

	for (u32 i = 0; model->labels && i < model->nr_classes; i++)
		*map_put(&labels, (u32)model->labels[i]) = 1;
	read.known_labels = model->labels ? &labels : NULL;
	read.multi_label = model->scheme == SVM_MULTI_LABEL;
	read.one_class = model->type == SVM_ONE_CLASS;
	read.numbers = !read.one_class && !svm_has_class_words(model->legend);
	read.labels_optional = true;
	read.legend = model->legend;
	read.highest_feature = svm_model_highest_feature(model);
	data = svm_data_load(path, &read);
	if (data)
		check_classes(&read, data, path);
	map_free(&labels);
	return data;
}

static int run(struct command *command, char **files)
{
	struct output *output = output_open(files[2]);
	struct svm_model *model = output ? load_model(command, files[1]) : NULL;
	struct svm_data *data = model ? load_data(command, model, files[0]) : NULL;
	int error = -1;

	if (data && !check_data(model, data, files[0])) {
		predict(command, model, data, output_stream(output));
		error = output_commit(output) || output_flush_stdout();
	} else {
		output_abort(output);
	}
	svm_data_destroy(data);
	svm_model_destroy(model);
	return error;
}

int main(int argc, char **argv)
{
	struct command command = { { help, ":b:q", options, argc, argv, {} }, .results = stdout };
	char **files;
	int option;

	while ((option = tool_next_option(&command.tool)) != -1) {
		if (option == 'b')
			command.probability = tool_whole("-b", optarg, 0, 1);
		else if (option == DECISION_VALUES)
			command.decision_values = true;
		else
			command.results = NULL;
	}
	files = tool_operands(&command.tool, 3, 3, "DATA, MODEL and OUTPUT");
	tool_keep_apart(files[2], files[0]);
	tool_keep_apart(files[2], files[1]);
	if (command.results && !strcmp(files[2], "-"))
		command.results = stderr;
	return run(&command, files) ? EXIT_FAILED : EXIT_OK;
}
