// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "util/input.h"
#include "util/model_file.h"
#include "util/output.h"
#include "util/report.h"

struct mlc_model *model_file_read(const char *path)
{
	struct input *input = input_open(path);
	struct mlc_model *model = NULL;
	const char *why;
	ssize_t bytes;
	u8 *file;

	if (!input)
		return NULL;
	/* One byte more than the limit, so that the decoder sees a file that is over it. */
	file = xcalloc(1, MLC_MODEL_MAX_BYTES + 1);
	bytes = input_read(input, file, MLC_MODEL_MAX_BYTES + 1);
	if (bytes >= 0 && mlc_model_decode(file, (size_t)bytes, &model, &why))
		input_error(input, "%s", why);
	free(file);
	input_close(input);
	return model;
}

void model_file_put(FILE *out, const struct mlc_model *model)
{
	u8 *file = xcalloc(1, mlc_model_max_bytes(model->policy));

	fwrite(file, 1, mlc_model_encode(model, file), out);
	free(file);
}

int model_file_write(const char *path, const struct mlc_model *model)
{
	struct output *output = output_open(path);

	if (!output)
		return -1;
	model_file_put(output_stream(output), model);
	return output_commit(output);
}
