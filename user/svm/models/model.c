// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <linux/kernel.h>
#include <stdlib.h>

#include "svm/data/legend.h"
#include "svm/data/matrix.h"
#include "svm/data/number.h"
#include "svm/models/model.h"
#include "util/report.h"

/* Vectors that a thread formats at a time. */
#define CHUNK 256U
#define LARGE_CHUNK_BYTES (1U << 20)

const char *const svm_type_names[SVM_NR_TYPES] = { "c_svc", "nu_svc", "one_class", "epsilon_svr",
						   "nu_svr" };
const char *const svm_kernel_names[SVM_NR_KERNELS] = { "linear", "polynomial", "rbf", "sigmoid",
						       "precomputed" };
const char *const svm_scheme_names[SVM_NR_SCHEMES] = { "one_against_one", "one_against_all",
						       "multi_label" };

struct svm_model *svm_model_create(void)
{
	struct svm_model *model = xcalloc(1, sizeof(*model));

	svm_matrix_init(&model->vectors);
	return model;
}

void svm_model_destroy(struct svm_model *model)
{
	if (!model)
		return;
	svm_matrix_free(&model->vectors);
	free(model->labels);
	free(model->class_vectors);
	free(model->coefs);
	free(model->rho);
	free(model->prob_a);
	free(model->prob_b);
	free(model->density_marks);
	free(model->samples);
	svm_legend_destroy(model->legend);
	free(model);
}

void svm_model_set_shape(struct svm_model *model)
{
	u32 classes = model->nr_classes;

	if (model->scheme == SVM_ONE_AGAINST_ONE) {
		model->nr_decisions = classes * (classes - 1) / 2;
		model->nr_coefs = classes ? classes - 1 : 0;
	} else {
		model->nr_decisions = model->nr_coefs = classes;
	}
}

u32 svm_model_highest_feature(const struct svm_model *model)
{
	const struct svm_matrix *vectors = &model->vectors;
	u32 highest = 0;

	for (u32 row = 0; row < vectors->rows; row++) {
		if (svm_row_length(vectors, row))
			highest = max(highest, vectors->index[vectors->start[row + 1] - 1]);
	}
	return highest;
}

static void write_numbers(FILE *stream, const char *key, const double *values, u32 count)
{
	char text[SVM_NUMBER_TEXT];

	if (!values)
		return;
	fputs(key, stream);
	for (u32 i = 0; i < count; i++)
		fprintf(stream, " %.*s", (int)(svm_format_number(text, values[i]) - text), text);
	fputc('\n', stream);
}

static void write_header(const struct svm_model *model, FILE *stream)
{
	const struct svm_kernel *kernel = &model->kernel;

	fprintf(stream, "svm_type %s\n", svm_type_names[model->type]);
	if (model->scheme != SVM_ONE_AGAINST_ONE)
		fprintf(stream, "scheme %s\n", svm_scheme_names[model->scheme]);
	fprintf(stream, "kernel_type %s\n", svm_kernel_names[kernel->type]);
	if (kernel->type == SVM_POLYNOMIAL)
		fprintf(stream, "degree %d\n", kernel->degree);
	if (kernel->type != SVM_LINEAR && kernel->type != SVM_PRECOMPUTED)
		write_numbers(stream, "gamma", &kernel->gamma, 1);
	if (kernel->type == SVM_POLYNOMIAL || kernel->type == SVM_SIGMOID)
		write_numbers(stream, "coef0", &kernel->coef0, 1);
	fprintf(stream, "nr_class %u\ntotal_sv %u\n", model->nr_classes, model->vectors.rows);
	write_numbers(stream, "rho", model->rho, model->nr_decisions);
	if (model->labels) {
		fputs("label", stream);
		for (u32 i = 0; i < model->nr_classes; i++)
			fprintf(stream, " %d", model->labels[i]);
		fputc('\n', stream);
	}
	write_numbers(stream, "probA", model->prob_a, model->nr_decisions);
	write_numbers(stream, "probB", model->prob_b, model->nr_decisions);
	write_numbers(stream, "prob_density_marks", model->density_marks, SVM_DENSITY_MARKS);
	if (model->class_vectors) {
		fputs("nr_sv", stream);
		for (u32 i = 0; i < model->nr_classes; i++)
			fprintf(stream, " %u", model->class_vectors[i]);
		fputc('\n', stream);
	}
	fputs("SV\n", stream);
}

static char *format_vector(const struct svm_model *model, u32 row, char *text)
{
	const struct svm_matrix *vectors = &model->vectors;

	for (u32 i = 0; i < model->nr_coefs; i++) {
		text = svm_format_number(text, model->coefs[(size_t)row * model->nr_coefs + i]);
		*text++ = ' ';
	}
	for (size_t at = vectors->start[row]; at < vectors->start[row + 1]; at++) {
		text = svm_format_count(text, vectors->index[at]);
		*text++ = ':';
		text = svm_format_number(text, vectors->value[at]);
		*text++ = ' ';
	}
	*text++ = '\n';
	return text;
}

/* Returns the text of the chunk of vectors from @first, which the caller frees. */
static char *format_chunk(const struct svm_model *model, u32 first, size_t *bytes)
{
	const struct svm_matrix *vectors = &model->vectors;
	u32 end = min(first + CHUNK, vectors->rows);
	size_t numbers = (size_t)(end - first) * (model->nr_coefs + 1) +
			 2 * (vectors->start[end] - vectors->start[first]);
	char *text = xreallocarray(NULL, numbers, SVM_NUMBER_TEXT), *next = text;

	for (u32 row = first; row < end; row++)
		next = format_vector(model, row, next);
	*bytes = next - text;
	return text;
}

static void write_in_parallel(const struct svm_model *model, FILE *stream)
{
#pragma omp parallel for ordered schedule(static, 1)
	for (u32 first = 0; first < model->vectors.rows; first += CHUNK) {
		size_t bytes;
		char *text = format_chunk(model, first, &bytes);

#pragma omp ordered
		fwrite(text, 1, bytes, stream);
		free(text);
		/* The disk can work while we format, which leaves less for the final fsync(). */
		if (bytes >= LARGE_CHUNK_BYTES)
			sync_file_range(fileno(stream), 0, 0, SYNC_FILE_RANGE_WRITE);
	}
}

void svm_model_write_alone(const struct svm_model *model, FILE *stream)
{
	write_header(model, stream);
	for (u32 first = 0; first < model->vectors.rows; first += CHUNK) {
		size_t bytes;
		char *text = format_chunk(model, first, &bytes);

		fwrite(text, 1, bytes, stream);
		free(text);
	}
	svm_legend_write(model->legend, svm_model_highest_feature(model), stream);
}

void svm_model_write(const struct svm_model *model, FILE *stream)
{
	if (model->vectors.rows <= 4 * CHUNK) {
		svm_model_write_alone(model, stream);
		return;
	}
	write_header(model, stream);
	write_in_parallel(model, stream);
	svm_legend_write(model->legend, svm_model_highest_feature(model), stream);
}
