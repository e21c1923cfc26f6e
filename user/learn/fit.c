// SPDX-License-Identifier: GPL-2.0
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "learn/fit.h"
#include "util/report.h"

/* The classes settle long before the coefficients do. */
#define TOLERANCE 0.05
#define ITERATIONS_PER_SAMPLE 20

/* The largest weight of a linear model, in fixed point. */
#define FIXED_MAX 0x1p30

/* An input has about ten ones, and neighbours on the grid differ in one. */
static const struct svm_kernel kernels[SVM_LRU_NR_KERNELS] = {
	[SVM_LRU_LINEAR] = { .type = SVM_LINEAR },
	[SVM_LRU_POLYNOMIAL] = { .type = SVM_POLYNOMIAL, .degree = 3, .gamma = 0.125, .coef0 = 1 },
	[SVM_LRU_RBF] = { .type = SVM_RBF, .gamma = 0.25 },
	[SVM_LRU_SIGMOID] = { .type = SVM_SIGMOID, .gamma = 0.03125, .coef0 = -1 },
};

/* Each level has an input. An ordered feature sets those up to its level, so near means alike. */
static bool sets_input(u32 feature, u32 level, u32 input)
{
	return feature == MLC_FEATURE_KIND ? input == level : input && input <= level;
}

void fit_add_cell(struct svm_data *data, u32 cell, double label, double weight)
{
	double inputs[MLC_NR_LEVELS];
	u8 levels[MLC_NR_FEATURES];
	u32 count = 0;

	mlc_cell_levels(cell, levels);
	for (u32 feature = 0; feature < MLC_NR_FEATURES; feature++)
		for (u32 input = 0; input < mlc_feature_levels[feature]; input++)
			inputs[count++] = sets_input(feature, levels[feature], input);
	svm_data_add_dense(data, label, weight, inputs, count);
}

struct svm_model *fit_svm(const struct sample *samples, u32 count, enum svm_lru_kernel kernel,
			  double cost)
{
	double totals[2] = {};
	struct svm_params params;
	struct svm_model *svm;
	struct svm_data *data;
	double scale;

	count = min(count, FIT_MAX_SAMPLES);
	while (count && !samples[count - 1].weight)
		count--;
	for (u32 i = 0; i < count; i++)
		totals[samples[i].weight > 0] += fabs(samples[i].weight);
	if (!totals[false] || !totals[true])
		return NULL;

	/* The lighter class bounds the loss. This gives C one meaning for any length of trace. */
	scale = FIT_MAX_SAMPLES / fmin(totals[false], totals[true]);
	data = svm_data_create();
	for (u32 i = 0; i < count; i++)
		fit_add_cell(data, samples[i].cell, samples[i].weight > 0 ? 1 : -1,
			     scale * fabs(samples[i].weight));
	svm_params_init(&params);
	params.kernel = kernels[kernel];
	params.cost = cost;
	params.tolerance = TOLERANCE;
	params.max_iterations = (u64)ITERATIONS_PER_SAMPLE * FIT_MAX_SAMPLES;
	svm = svm_train(data, &params);
	svm_data_destroy(data);
	return svm;
}

static void export_weights(const struct svm_model *svm, struct svm_lru_model *model)
{
	double inputs[MLC_NR_LEVELS], weights[MLC_NR_LEVELS] = {};
	double bias = svm_linear_weights(svm, inputs, MLC_NR_LEVELS);
	double largest = fmax(fabs(bias), 1);
	u32 first = 0;

	for (u32 feature = 0; feature < MLC_NR_FEATURES; feature++) {
		u32 levels = mlc_feature_levels[feature];

		for (u32 level = 0; level < levels; level++) {
			for (u32 input = 0; input < levels; input++)
				if (sets_input(feature, level, input))
					weights[first + level] += inputs[first + input];
			largest = fmax(largest, fabs(weights[first + level]));
		}
		first += levels;
	}
	model->bias = (s32)lround(bias / largest * FIXED_MAX);
	for (u32 i = 0; i < MLC_NR_LEVELS; i++)
		model->weights[i] = (s32)lround(weights[i] / largest * FIXED_MAX);
}

static void export_table(const struct svm_model *svm, const struct tape *tape,
			 struct svm_lru_model *model)
{
	u32 count = tape ? tape->nr_cells : MLC_NR_CELLS;
	double *values = xcalloc(count, sizeof(*values));
	struct svm_data *data = svm_data_create();

	for (u32 i = 0; i < count; i++)
		fit_add_cell(data, tape ? tape->cells[i] : i, 0, 1);
	svm_decide(svm, data, values);
	memset(model->table, 0, sizeof(model->table));
	for (u32 i = 0; i < count; i++)
		if (values[i] > 0)
			svm_lru_model_set_reused(model, tape ? tape->cells[i] : i);
	svm_data_destroy(data);
	free(values);
}

void fit_export(const struct svm_model *svm, const struct tape *tape, struct svm_lru_model *model)
{
	if (model->kernel == SVM_LRU_LINEAR)
		export_weights(svm, model);
	else
		export_table(svm, tape, model);
	svm_lru_model_finish(model);
}
