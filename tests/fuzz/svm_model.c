// SPDX-License-Identifier: GPL-2.0
/* A model that is accepted must predict, and must be accepted again once it is written. */
#include <stdint.h>
#include <stdlib.h>

#include "svm/models/model.h"
#include "svm/models/predict.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static struct svm_model *read_model(const void *bytes, size_t size)
{
	struct input *input = input_open_memory("fuzz", bytes, size);
	struct svm_model *model = input ? svm_model_read(input) : NULL;

	input_close(input);
	return model;
}

static void predict(const struct svm_model *model)
{
	struct svm_data *data = svm_data_create();
	struct svm_predictions predictions;

	svm_data_add_dense(data, 1, 1, (const double[]){ 1, 0, 1 }, 3);
	svm_predict(model, data,
		    svm_model_has_probability(model) && !svm_is_regression(model->type),
		    &predictions);
	svm_predictions_free(&predictions);
	svm_data_destroy(data);
}

static void rewrite(const struct svm_model *model)
{
	struct svm_model *again;
	char *text;
	size_t size;
	FILE *stream = open_memstream(&text, &size);

	svm_model_write(model, stream);
	fclose(stream);
	again = read_model(text, size);
	if (!again || again->vectors.rows != model->vectors.rows)
		abort();
	svm_model_destroy(again);
	free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	struct svm_model *model = read_model(bytes, size);

	if (model) {
		predict(model);
		rewrite(model);
	}
	svm_model_destroy(model);
	return 0;
}
