// SPDX-License-Identifier: GPL-2.0
/* Programs compare the texts of LIBSVM's complaints, so those are kept as part of the interface. */
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>

#include "svm/data/matrix.h"
#include "svm/data/read.h"
#include "svm/libsvm/call.h"
#include "svm/libsvm/problem.h"
#include "util/map.h"
#include "util/report.h"

static bool uses_cost(int type)
{
	return type == SVM_C_SVC || svm_is_regression(type);
}

static bool uses_nu(int type)
{
	return type != SVM_C_SVC && type != SVM_EPSILON_SVR;
}

static const char *check_kernel(const struct libsvm_params *params)
{
	bool has_gamma = params->kernel != SVM_LINEAR && params->kernel != SVM_PRECOMPUTED;

	if (params->kernel < 0 || params->kernel >= SVM_NR_KERNELS)
		return "unknown kernel type";
	if (has_gamma && params->gamma < 0)
		return "gamma < 0";
	if (params->kernel == SVM_POLYNOMIAL && params->degree < 0)
		return "degree of polynomial kernel < 0";
	if (has_gamma &&
	    (!isfinite(params->gamma) || (params->kernel != SVM_RBF && !isfinite(params->coef0))))
		return "gamma or coef0 is not finite";
	return NULL;
}

/* The comparisons are written so that NaN fails them. */
static const char *check_solver(const struct libsvm_params *params)
{
	if (!(params->cache_mb > 0))
		return "cache_size <= 0";
	if (!(params->tolerance > 0))
		return "eps <= 0";
	if (uses_cost(params->type) && !(params->cost > 0))
		return "C <= 0";
	if (uses_nu(params->type) && !(params->nu > 0 && params->nu <= 1))
		return "nu <= 0 or nu > 1";
	if (params->type == SVM_EPSILON_SVR && !(params->epsilon >= 0))
		return "p < 0";
	if (params->shrinking & ~1)
		return "shrinking != 0 and shrinking != 1";
	if (params->probability & ~1)
		return "probability != 0 and probability != 1";
	if (!LIBSVM_HAS_MARKS && params->probability && params->type == SVM_ONE_CLASS)
		return "one-class SVM probability output not supported yet";
	for (int i = 0; params->type == SVM_C_SVC && i < params->nr_weights; i++) {
		if (!(params->weights[i] >= 0))
			return "a class weight is negative";
	}
	return NULL;
}

static const char *check_samples(const struct libsvm_problem *problem, int type)
{
	double limit = svm_is_classifier(type) ? INT_MAX : HUGE_VAL;

	if (problem->count > (int)SVM_MAX_SAMPLES)
		return "there are too many samples";
	for (int i = 0; i < problem->count; i++) {
		if (type != SVM_ONE_CLASS &&
		    !(fabs(problem->labels[i]) <= limit && isfinite(problem->labels[i])))
			return "a label is not finite, or is too large for a class";
		for (const struct libsvm_node *node = problem->samples[i];
		     node->index != LIBSVM_END; node++) {
			if (node->index < 0 || !isfinite(node->value))
				return "a feature is not finite, or its index is negative";
		}
	}
	return NULL;
}

const char *libsvm_find_fault(const struct libsvm_problem *problem,
			      const struct libsvm_params *params)
{
	const char *fault;

	if (params->type < 0 || params->type >= SVM_NR_TYPES)
		return "unknown svm type";
	fault = check_kernel(params) ?: check_solver(params);
	return fault || !problem ? fault : check_samples(problem, params->type);
}

u32 *libsvm_number_classes(const struct libsvm_problem *problem, u32 *nr_classes)
{
	u32 *class_of = xcalloc(problem->count, sizeof(*class_of));
	struct map numbers = {};
	bool swapped;

	for (int i = 0; i < problem->count; i++) {
		u64 *number = map_put(&numbers, (u32)(int)problem->labels[i]);

		if (!*number)
			*number = numbers.count;
		class_of[i] = *number - 1;
	}
	*nr_classes = numbers.count;
	/* Of -1 and +1 alone, +1 comes first. */
	swapped = numbers.count == 2 && (int)problem->labels[0] == -1 && map_find(&numbers, 1);
	for (int i = 0; swapped && i < problem->count; i++)
		class_of[i] ^= 1;
	map_free(&numbers);
	return class_of;
}

struct extremes {
	const struct libsvm_problem *problem;
	u32 nr_classes, fewest, most; /* samples in a class */
};

static int find_extremes(void *context)
{
	struct extremes *extremes = context;
	u32 *class_of = libsvm_number_classes(extremes->problem, &extremes->nr_classes);
	u32 *counts = xcalloc(extremes->nr_classes, sizeof(*counts));

	for (int i = 0; i < extremes->problem->count; i++)
		counts[class_of[i]]++;
	for (u32 i = 0; i < extremes->nr_classes; i++) {
		extremes->fewest = min(extremes->fewest, counts[i]);
		extremes->most = max(extremes->most, counts[i]);
	}
	free(counts);
	free(class_of);
	return 0;
}

const char *libsvm_check_parameter(const struct libsvm_problem *problem,
				   const struct libsvm_params *params)
{
	struct extremes sizes = { .problem = problem, .fewest = U32_MAX };
	const char *fault = libsvm_find_fault(problem, params);

	if (fault || !problem || problem->count < 1 || params->type != SVM_NU_SVC)
		return fault;
	if (libsvm_call(find_extremes, &sizes))
		return "out of memory";
	if (params->nu * (sizes.fewest + sizes.most) / 2 > sizes.fewest)
		return "specified nu is infeasible";
	return NULL;
}

/* LIBSVM finds a precomputed kernel's values by their places in a sample, whatever their indices. */
int libsvm_push_nodes(struct svm_matrix *matrix, const struct libsvm_node *nodes, bool precomputed)
{
	u32 repeated;

	for (u32 place = 0; nodes[place].index != LIBSVM_END; place++)
		svm_matrix_push(matrix, precomputed ? place : (u32)nodes[place].index,
				nodes[place].value);
	if (!svm_matrix_tidy_row(matrix, &repeated))
		return report_error("a sample has the index %u twice", repeated);
	return 0;
}

static int check_serial(const struct libsvm_node *nodes)
{
	u32 length = 0;

	while (nodes[length].index != LIBSVM_END)
		length++;
	if (length && nodes->value >= 1 && nodes->value < length)
		return 0;
	return report_error("a precomputed kernel's row must begin with its serial number, from 1");
}

/* The result's max_index stays 0, so that a gamma of 0 means 0, as it does in LIBSVM's library. */
struct svm_data *libsvm_copy_samples(const struct libsvm_problem *problem,
				     const struct libsvm_params *params, const u32 *picks,
				     u32 count)
{
	bool precomputed = params->kernel == SVM_PRECOMPUTED;
	struct svm_data *data = svm_data_create();

	for (u32 i = 0; i < count; i++) {
		u32 sample = picks ? picks[i] : i;
		const struct libsvm_node *nodes = problem->samples[sample];
		double label = params->type == SVM_ONE_CLASS ? 1 : problem->labels[sample];

		if ((precomputed && check_serial(nodes)) ||
		    libsvm_push_nodes(&data->x, nodes, precomputed)) {
			svm_data_destroy(data);
			return NULL;
		}
		svm_data_end_sample(data, svm_is_classifier(params->type) ? (int)label : label, 1);
	}
	return data;
}

/* Programs leave rubbish in the parameters that their type does not use. */
struct svm_params libsvm_copy_params(const struct libsvm_params *given)
{
	u32 count = given->type == SVM_C_SVC ? max(given->nr_weights, 0) : 0;
	struct svm_class_weight *weights = xcalloc(count, sizeof(*weights));
	struct svm_params params;

	for (u32 i = 0; i < count; i++)
		weights[i] =
			(struct svm_class_weight){ given->weighted_labels[i], given->weights[i] };
	svm_params_init(&params);
	params.type = given->type;
	params.kernel = libsvm_kernel(given);
	params.cost = uses_cost(given->type) ? given->cost : 1;
	params.nu = uses_nu(given->type) ? given->nu : 0;
	params.epsilon = given->type == SVM_EPSILON_SVR ? given->epsilon : 0;
	params.tolerance = given->tolerance;
	params.shrinking = given->shrinking;
	params.probability = given->probability;
	params.class_weights = weights;
	params.nr_class_weights = count;
	params.cache_mb = given->cache_mb;
	return params;
}

void libsvm_destroy_param(struct libsvm_params *params)
{
	free(params->weighted_labels);
	free(params->weights);
}
