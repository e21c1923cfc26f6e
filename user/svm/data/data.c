// SPDX-License-Identifier: GPL-2.0
/* A data set: a matrix of features, with each sample's label and weight. */
#include <linux/kernel.h>
#include <stdlib.h>

#include "svm/data/legend.h"
#include "svm/data/matrix.h"
#include "util/report.h"

struct svm_data *svm_data_create(void)
{
	struct svm_data *data = xcalloc(1, sizeof(*data));

	svm_matrix_init(&data->x);
	svm_matrix_init(&data->label_sets);
	data->label = xcalloc(data->x.row_room, sizeof(*data->label));
	data->weight = xcalloc(data->x.row_room, sizeof(*data->weight));
	return data;
}

void svm_data_destroy(struct svm_data *data)
{
	if (!data)
		return;
	svm_matrix_free(&data->x);
	svm_matrix_free(&data->label_sets);
	svm_legend_destroy(data->legend);
	free(data->label);
	free(data->weight);
	free(data);
}

void svm_data_end_sample(struct svm_data *data, double label, double weight)
{
	size_t room = data->x.row_room;

	data->label[data->x.rows] = label;
	data->weight[data->x.rows] = weight;
	svm_matrix_end_row(&data->x);
	svm_matrix_end_row(&data->label_sets);
	if (data->x.row_room != room) {
		data->label = xreallocarray(data->label, data->x.row_room, sizeof(*data->label));
		data->weight = xreallocarray(data->weight, data->x.row_room, sizeof(*data->weight));
	}
}

void svm_data_add_dense(struct svm_data *data, double label, double weight, const double *x,
			u32 count)
{
	for (u32 i = 0; i < count; i++) {
		if (x[i] != 0)
			svm_matrix_push(&data->x, i + 1, x[i]);
	}
	data->max_index = max(data->max_index, count);
	svm_data_end_sample(data, label, weight);
}
