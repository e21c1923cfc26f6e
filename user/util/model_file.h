/* SPDX-License-Identifier: GPL-2.0 */
/* Models in files. The path "-" is standard input or output. */
#ifndef MLC_UTIL_MODEL_FILE_H
#define MLC_UTIL_MODEL_FILE_H

#include <stdio.h>

#include "core/model.h"

/* Returns a model for mlc_model_destroy(), or reports and returns NULL. */
struct mlc_model *model_file_read(const char *path);

/* The file appears whole or not at all. Returns 0, or reports and returns -1. */
int model_file_write(const char *path, const struct mlc_model *model);

/* For a file that was opened before the model was made. */
void model_file_put(FILE *out, const struct mlc_model *model);

#endif
