// SPDX-License-Identifier: GPL-2.0
/*
 * A data set is read with options that its length picks. If it is small, it is trained on.
 * A form feed in the input begins test data, which is read by the legend of what came before.
 */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "svm/data/legend.h"
#include "svm/data/range.h"
#include "svm/data/read.h"
#include "svm/models/model.h"
#include "svm/models/predict.h"

#define MAX_TRAINED 12

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static struct svm_data *read_data(const void *bytes, size_t size,
				  const struct svm_read_options *options)
{
	struct input *input = input_open_memory("fuzz", bytes, size);
	struct svm_data *data = input ? svm_data_read(input, options) : NULL;

	input_close(input);
	return data;
}

static void check_legend_reads_back(const struct svm_legend *legend)
{
	struct svm_ranges ranges = { .legend = svm_legend_copy(legend) };
	struct input *input;
	char *text;
	size_t size;
	FILE *stream = open_memstream(&text, &size);

	svm_ranges_write(&ranges, stream);
	fclose(stream);
	input = input_open_memory("written", text, size);
	if (svm_ranges_read(&ranges, input))
		abort();
	for (u32 i = 0; i < legend->classes.count; i++) {
		if (strcmp(svm_class_word(ranges.legend, i + 1), legend->classes.texts[i]) != 0)
			abort();
	}
	input_close(input);
	svm_ranges_free(&ranges);
	free(text);
}

static void read_as_test_data(const void *bytes, size_t size, const struct svm_data *training,
			      struct svm_read_options options)
{
	struct svm_data *data;

	options.legend = training->legend;
	options.highest_feature = training->max_index;
	options.labels_optional = true;
	data = read_data(bytes, size, &options);
	if (data && data->legend->nr_columns && training->legend->nr_columns &&
	    data->max_index != training->max_index)
		abort();
	svm_data_destroy(data);
}

static void train(const struct svm_data *data, const struct svm_params *params)
{
	struct svm_model *model = svm_train(data, params);
	struct svm_predictions predictions;

	if (!model)
		return;
	if (model->vectors.rows > data->x.rows)
		abort();
	svm_predict(model, data,
		    svm_model_has_probability(model) && !svm_is_regression(model->type),
		    &predictions);
	svm_predictions_free(&predictions);
	svm_model_destroy(model);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	static const char *const labels[11] = { "last", "first", "none", "2", "b" };
	static const char *const ignored[13] = { "1", "id,2-3" };
	const u8 *test = memchr(bytes, '\f', size);
	struct svm_read_options options = {
		.label_column = labels[size % 11],
		.ignored_columns = ignored[size % 13],
		.header = size % 17 < SVM_NR_HEADERS ? size % 17 : SVM_ANY_HEADER,
		.word_labels = size % 19 == 0,
	};
	struct svm_params params;
	struct svm_data *data;

	svm_params_init(&params);
	params.type = size % SVM_NR_TYPES;
	params.kernel.type = size / SVM_NR_TYPES % SVM_NR_KERNELS;
	params.probability = size % 7 == 0;
	params.max_iterations = 200;
	options.serials = params.kernel.type == SVM_PRECOMPUTED;
	options.classes = svm_is_classifier(params.type);
	options.numbers = svm_is_regression(params.type);
	options.one_class = options.labels_optional = params.type == SVM_ONE_CLASS;
	data = read_data(bytes, test ? test - bytes : size, &options);
	if (!data)
		return 0;
	check_legend_reads_back(data->legend);
	if (test)
		read_as_test_data(test + 1, bytes + size - test - 1, data, options);
	if (data->x.rows <= MAX_TRAINED)
		train(data, &params);
	svm_data_destroy(data);
	return 0;
}
