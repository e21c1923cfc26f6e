// SPDX-License-Identifier: GPL-2.0
/* A data set is read with options that its length picks. If it is small, it is trained on. */
#include <stdint.h>
#include <stdlib.h>

#include "svm/models/predict.h"
#include "svm/data/read.h"

#define MAX_TRAINED 12

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static void train(const struct svm_data *data, const struct svm_params *params)
{
	struct svm_model *model = svm_train(data, params);
	struct svm_predictions predictions;

	if (!model)
		return;
	if (model->vectors.rows > data->x.rows)
		abort();
	svm_predict(model, data, params->probability && model->labels, &predictions);
	svm_predictions_free(&predictions);
	svm_model_destroy(model);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	struct input *input = input_open_memory("fuzz", bytes, size);
	struct svm_read_options options = { .label_column = size % 7 ? NULL : "last" };
	struct svm_params params;
	struct svm_data *data;

	svm_params_init(&params);
	params.type = size % SVM_NR_TYPES;
	params.kernel.type = size / SVM_NR_TYPES % SVM_NR_KERNELS;
	params.probability = size % 11 == 0;
	params.max_iterations = 200;
	options.serials = params.kernel.type == SVM_PRECOMPUTED;
	data = input ? svm_data_read(input, &options) : NULL;
	if (data && data->x.rows <= MAX_TRAINED)
		train(data, &params);
	svm_data_destroy(data);
	input_close(input);
	return 0;
}
