// SPDX-License-Identifier: GPL-2.0
/* Making, reading, writing, querying and freeing LIBSVM's struct svm_model. */
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "svm/data/matrix.h"
#include "svm/libsvm/call.h"
#include "svm/libsvm/model.h"
#include "svm/libsvm/problem.h"
#include "svm/libsvm/registry.h"
#include "svm/models/model.h"
#include "util/report.h"

#define FIRST_READ 65536

int libsvm_version = MLC_LIBSVM_VERSION;

/* A model on its way to or from a file. */
struct transfer {
	const char *path;
	char *text;
	size_t bytes;
	FILE *stream;
	const struct libsvm_model *saved;
	struct libsvm_model *loaded;
};

static void *copy_of(const void *array, size_t count, size_t size)
{
	return array ? memcpy(xcalloc(count, size), array, count * size) : NULL;
}

static void export_nodes(struct libsvm_model *to, const struct svm_matrix *vectors)
{
	struct libsvm_node *node;

	to->owns_nodes = 1;
	if (!vectors->rows)
		return;
	node = xcalloc(svm_matrix_entries(vectors) + vectors->rows, sizeof(*node));
	for (u32 row = 0; row < vectors->rows; row++) {
		to->vectors[row] = node;
		for (size_t at = vectors->start[row]; at < vectors->start[row + 1]; at++)
			*node++ = (struct libsvm_node){ vectors->index[at], vectors->value[at] };
		node++->index = LIBSVM_END;
	}
}

struct libsvm_model *libsvm_export_model(const struct svm_model *model,
					 const struct libsvm_problem *problem)
{
	const struct svm_kernel *kernel = &model->kernel;
	struct libsvm_model *to = xcalloc(1, sizeof(*to));
	u32 count = model->vectors.rows;

	*to = (struct libsvm_model)
	{
		.params = { .type = model->type,
			    .kernel = kernel->type,
			    .degree = kernel->degree,
			    .gamma = kernel->gamma,
			    .coef0 = kernel->coef0 },
		.nr_classes = model->nr_classes, .nr_vectors = count,
		.vectors = xcalloc(count, sizeof(struct libsvm_node *)),
		.coefs = xcalloc(model->nr_coefs, sizeof(double *)),
		.rho = copy_of(model->rho, model->nr_decisions, sizeof(double)),
		.prob_a = copy_of(model->prob_a, model->nr_decisions, sizeof(double)),
		.prob_b = copy_of(model->prob_b, model->nr_decisions, sizeof(double)),
#if LIBSVM_HAS_MARKS
		.density_marks = copy_of(model->density_marks, SVM_DENSITY_MARKS, sizeof(double)),
#endif
		.samples = problem ? xcalloc(count, sizeof(int)) : NULL,
		.labels = copy_of(model->labels, model->nr_classes, sizeof(int)),
		.class_vectors = copy_of(model->class_vectors, model->nr_classes, sizeof(int)),
	};
	for (u32 i = 0; i < model->nr_coefs; i++) {
		to->coefs[i] = xcalloc(count, sizeof(double));
		for (size_t row = 0; row < count; row++)
			to->coefs[i][row] = model->coefs[row * model->nr_coefs + i];
	}
	for (u32 row = 0; problem && row < count; row++) {
		to->vectors[row] = problem->samples[model->samples[row]];
		to->samples[row] = model->samples[row] + 1;
	}
	if (!problem)
		export_nodes(to, &model->vectors);
	return to;
}

static struct svm_model *import_model(const struct libsvm_model *from)
{
	struct svm_model *model = svm_model_create();

	model->type = from->params.type;
	model->kernel = libsvm_kernel(&from->params);
	model->nr_classes = from->nr_classes;
	svm_model_set_shape(model);
	model->rho = copy_of(from->rho, model->nr_decisions, sizeof(double));
	model->prob_a = copy_of(from->prob_a, model->nr_decisions, sizeof(double));
	model->prob_b = copy_of(from->prob_b, model->nr_decisions, sizeof(double));
	model->density_marks =
		copy_of(libsvm_density_marks(from), SVM_DENSITY_MARKS, sizeof(double));
	model->labels = copy_of(from->labels, model->nr_classes, sizeof(int));
	model->class_vectors = copy_of(from->class_vectors, model->nr_classes, sizeof(int));
	model->coefs = xcalloc((size_t)from->nr_vectors * model->nr_coefs, sizeof(double));
	for (size_t row = 0; row < (size_t)from->nr_vectors; row++) {
		const struct libsvm_node *node = from->vectors[row];

		for (u32 i = 0; i < model->nr_coefs; i++)
			model->coefs[row * model->nr_coefs + i] = from->coefs[i][row];
		if (model->kernel.type == SVM_PRECOMPUTED)
			svm_matrix_push(&model->vectors, 0, (int)node->value);
		for (; model->kernel.type != SVM_PRECOMPUTED && node->index != LIBSVM_END; node++)
			svm_matrix_push(&model->vectors, node->index, node->value);
		svm_matrix_end_row(&model->vectors);
	}
	return model;
}

static int write_model(void *context)
{
	const struct transfer *transfer = context;
	struct svm_model *model = import_model(transfer->saved);

	svm_model_write_alone(model, transfer->stream);
	svm_model_destroy(model);
	return 0;
}

int libsvm_save_model(const char *path, const struct libsvm_model *model)
{
	struct transfer transfer = { .saved = model, .stream = model ? fopen(path, "we") : NULL };
	int error;

	if (!transfer.stream)
		return -1;
	error = libsvm_call(write_model, &transfer) || ferror(transfer.stream);
	return fclose(transfer.stream) || error ? -1 : 0;
}

/* The whole file is read first, so that it is closed again whatever happens later. */
static int read_file(struct transfer *transfer)
{
	FILE *stream = fopen(transfer->path, "re");
	size_t room = 0;
	int error = 0;

	if (!stream)
		return -1;
	while (!error && transfer->bytes == room) {
		char *text = realloc(transfer->text, room = 2 * room + FIRST_READ);

		if (text) {
			transfer->text = text;
			transfer->bytes +=
				fread(text + transfer->bytes, 1, room - transfer->bytes, stream);
		}
		if (!text || ferror(stream))
			error = report_error("%s: %m", transfer->path);
	}
	fclose(stream);
	return error;
}

static int parse_model(void *context)
{
	struct transfer *transfer = context;
	struct input *input = input_open_memory(transfer->path, transfer->text, transfer->bytes);
	struct svm_model *model = input ? svm_model_read(input) : NULL;

	input_close(input);
	if (!model)
		return -1;
	if (model->scheme != SVM_ONE_AGAINST_ONE)
		report_error("%s: only mlcache-svm-predict can use a model of the scheme %s",
			     transfer->path, svm_scheme_names[model->scheme]);
	else if (svm_model_highest_feature(model) > INT_MAX)
		report_error("%s: an index is above %d", transfer->path, INT_MAX);
	else
		transfer->loaded = libsvm_export_model(model, NULL);
	svm_model_destroy(model);
	return transfer->loaded ? 0 : -1;
}

struct libsvm_model *libsvm_load_model(const char *path)
{
	struct transfer transfer = { .path = path };
	bool failed = read_file(&transfer) || libsvm_call(parse_model, &transfer);

	free(transfer.text);
	if (failed)
		return NULL;
	libsvm_register_model(transfer.loaded);
	return transfer.loaded;
}

int libsvm_get_svm_type(const struct libsvm_model *model)
{
	return model->params.type;
}

int libsvm_get_nr_class(const struct libsvm_model *model)
{
	return model->nr_classes;
}

int libsvm_get_nr_sv(const struct libsvm_model *model)
{
	return model->nr_vectors;
}

void libsvm_get_labels(const struct libsvm_model *model, int *labels)
{
	for (int i = 0; model->labels && i < model->nr_classes; i++)
		labels[i] = model->labels[i];
}

void libsvm_get_sv_indices(const struct libsvm_model *model, int *samples)
{
	for (int i = 0; model->samples && i < model->nr_vectors; i++)
		samples[i] = model->samples[i];
}

double libsvm_get_svr_probability(const struct libsvm_model *model)
{
	if (svm_is_regression(model->params.type) && model->prob_a)
		return model->prob_a[0];
	report_error("the model is no regression that was trained for probabilities");
	return 0;
}

int libsvm_check_probability_model(const struct libsvm_model *model)
{
	if (model->params.type == SVM_ONE_CLASS)
		return !!libsvm_density_marks(model);
	return model->prob_a && (model->prob_b || svm_is_regression(model->params.type));
}

void libsvm_free_model_content(struct libsvm_model *model)
{
	libsvm_unregister_model(model);
	if (model->owns_nodes && model->nr_vectors > 0 && model->vectors)
		free(model->vectors[0]);
	for (int i = 0; model->coefs && i < model->nr_classes - 1; i++)
		free(model->coefs[i]);
	free(model->vectors);
	free(model->coefs);
	free(model->rho);
	free(model->prob_a);
	free(model->prob_b);
	free(libsvm_density_marks(model));
	free(model->samples);
	free(model->labels);
	free(model->class_vectors);
	*model = (struct libsvm_model){ .params = model->params,
					.nr_classes = model->nr_classes,
					.nr_vectors = model->nr_vectors,
					.owns_nodes = model->owns_nodes };
}

void libsvm_free_and_destroy_model(struct libsvm_model **model)
{
	if (!model || !*model)
		return;
	libsvm_free_model_content(*model);
	free(*model);
	*model = NULL;
}
