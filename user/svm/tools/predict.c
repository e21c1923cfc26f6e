// SPDX-License-Identifier: GPL-2.0
/* mlcache-svm-predict: apply a model to a data set. */
#include <linux/kernel.h>
#include <string.h>

#include "svm/data/matrix.h"
#include "svm/models/model.h"
#include "svm/data/number.h"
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
	"  -q                  print no results\n" TOOL_HELP_TEXT TOOL_CPU_HELP_TEXT;

static const struct option options[] = { TOOL_OPTIONS, TOOL_CPU_OPTIONS, {} };

struct command {
	struct tool tool;
	bool probability;
	FILE *results; /* NULL for none */
};

static void write_prediction(const struct svm_model *model,
			     const struct svm_predictions *predictions, size_t sample, FILE *out)
{
	size_t first = sample * model->nr_classes;
	char text[SVM_NUMBER_TEXT];
	const char *comma = "";

	if (!predictions->chosen)
		fwrite(text, 1, svm_format_number(text, predictions->labels[sample]) - text, out);
	for (u32 i = 0; predictions->chosen && i < model->nr_classes; i++) {
		if (predictions->chosen[first + i]) {
			fprintf(out, "%s%d", comma, model->labels[i]);
			comma = ",";
		}
	}
	for (u32 i = 0; predictions->probabilities && i < model->nr_classes; i++)
		fprintf(out, " %g", predictions->probabilities[first + i]);
	fputc('\n', out);
}

static void print_score(const struct command *command, const struct svm_model *model,
			const struct svm_score *score)
{
	bool sets = model->scheme == SVM_MULTI_LABEL;
	FILE *out = command->results;

	if (svm_is_regression(model->type)) {
		if (command->probability)
			svm_print_laplace(out, model->prob_a[0]);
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

static void predict(const struct command *command, const struct svm_model *model,
		    const struct svm_data *data, FILE *out)
{
	bool probability = command->probability && model->labels;
	struct svm_predictions predictions;
	struct svm_score score = {};

	svm_predict(model, data, probability, &predictions);
	if (probability) {
		fputs("labels", out);
		for (u32 i = 0; i < model->nr_classes; i++)
			fprintf(out, " %d", model->labels[i]);
		fputc('\n', out);
	}
	for (u32 sample = 0; sample < data->x.rows; sample++)
		write_prediction(model, &predictions, sample, out);
	svm_score(model, data, &predictions, &score);
	if (command->results)
		print_score(command, model, &score);
	svm_predictions_free(&predictions);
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

static int run(struct command *command, char **files)
{
	struct output *output = output_open(files[2]);
	struct svm_model *model = output ? load_model(command, files[1]) : NULL;
	struct svm_data *data = NULL;
	int error = -1;

	if (model) {
		command->tool.read.multi_label = model->scheme == SVM_MULTI_LABEL;
		data = svm_data_load(files[0], &command->tool.read);
	}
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
