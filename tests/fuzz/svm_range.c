// SPDX-License-Identifier: GPL-2.0
/* Each input is read as ranges, which must then scale, and as the weights of two samples. */
#include <stdint.h>
#include <stdlib.h>

#include "svm/data/range.h"
#include "svm/data/read.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	struct input *input = input_open_memory("fuzz", bytes, size);
	struct svm_data *data = svm_data_create();
	struct svm_ranges ranges = {};

	svm_data_add_dense(data, 1, 1, (const double[]){ 1, 0, -7 }, 3);
	svm_data_add_dense(data, 2, 1, NULL, 0);
	if (input && !svm_ranges_read(&ranges, input) &&
	    svm_write_scaled(&ranges, data, stdout) > 2ULL * ranges.count)
		abort();
	svm_ranges_free(&ranges);
	input_close(input);

	input = input_open_memory("fuzz", bytes, size);
	if (input && !svm_weights_read(input, data) && !(data->weight[0] + data->weight[1] >= 0))
		abort();
	input_close(input);
	svm_data_destroy(data);
	return 0;
}
