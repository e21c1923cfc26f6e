// SPDX-License-Identifier: GPL-2.0
/*
 * The samples are the columns of a tile, and the support vectors its rows. Each
 * row is added to the decisions in which its vector has a coefficient.
 */
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "svm/matrix.h"
#include "svm/predict.h"
#include "svm/probability.h"
#include "svm/simd.h"
#include "util/report.h"

/* With very many classes, tiles are narrowed to keep a thread's sums within this many. */
#define MAX_SUMS (1U << 20)

#define MIN_PARALLEL_VALUES 1000000

struct job {
	const struct svm_model *model;
	struct svm_matrix terms; /* for each row: its decisions, with their coefficients */
	struct svm_space space;
	u32 width;
	double *values; /* either these */
	struct svm_predictions *predictions; /* or these */
};

/* One thread's. */
struct work {
	struct svm_tile *tile;
	double *rows, *sums, *values, *scratch;
};

static u32 pair_number(u32 classes, u32 first, u32 second)
{
	return first * (2 * classes - first - 1) / 2 + second - first - 1;
}

static void list_terms(const struct svm_model *model, struct svm_matrix *terms)
{
	u32 nr = 0, class_end = 0;

	svm_matrix_init(terms);
	for (u32 row = 0; row < model->vectors.rows; row++) {
		const double *coefs = model->coefs + (size_t)row * model->nr_coefs;

		while (model->class_vectors && row >= class_end + model->class_vectors[nr])
			class_end += model->class_vectors[nr++];
		for (u32 i = 0; i < model->nr_coefs; i++) {
			u32 decision = i;

			if (model->class_vectors)
				decision = i < nr ? pair_number(model->nr_classes, i, nr) :
						    pair_number(model->nr_classes, nr, i + 1);
			if (coefs[i] != 0)
				svm_matrix_push(terms, decision, coefs[i]);
		}
		svm_matrix_end_row(terms);
	}
}

/* A linear model needs only one row for each decision. Returns false if that would be more. */
static bool collapse(const struct svm_model *model, struct svm_matrix *terms,
		     struct svm_matrix *rows)
{
	const struct svm_matrix *vectors = &model->vectors;
	u32 count, *indices = svm_matrix_indices(vectors, &count);
	double *weights;

	if ((u64)count * model->nr_decisions > svm_matrix_entries(vectors)) {
		free(indices);
		return false;
	}
	weights = xcalloc((size_t)count * model->nr_decisions, sizeof(*weights));
	for (u32 row = 0; row < vectors->rows; row++) {
		for (size_t at = vectors->start[row]; at < vectors->start[row + 1]; at++) {
			double *feature = weights + svm_rank(indices, count, vectors->index[at]);

			for (size_t term = terms->start[row]; term < terms->start[row + 1]; term++)
				feature[(size_t)terms->index[term] * count] +=
					terms->value[term] * vectors->value[at];
		}
	}
	svm_matrix_free(terms);
	svm_matrix_init(terms);
	for (u32 decision = 0; decision < model->nr_decisions; decision++) {
		for (u32 i = 0; i < count; i++) {
			if (weights[(size_t)decision * count + i] != 0)
				svm_matrix_push(rows, indices[i],
						weights[(size_t)decision * count + i]);
		}
		svm_matrix_end_row(rows);
		svm_matrix_push(terms, decision, 1);
		svm_matrix_end_row(terms);
	}
	free(weights);
	free(indices);
	return true;
}

static u32 highest(const double *values, u32 count)
{
	u32 best = 0;

	for (u32 i = 1; i < count; i++)
		best = values[i] > values[best] ? i : best;
	return best;
}

static void vote(const struct svm_model *model, const double *values, double *votes)
{
	memset(votes, 0, model->nr_classes * sizeof(*votes));
	for (u32 a = 0; a < model->nr_classes; a++) {
		u32 wins = 0;

		for (u32 b = a + 1; b < model->nr_classes; b++, values++) {
			wins += *values > 0;
			votes[b] += !(*values > 0);
		}
		votes[a] += wins;
	}
}

static void find_probabilities(const struct svm_model *model, struct work *work, double *result)
{
	double total = 0;

	for (u32 i = 0; i < model->nr_decisions; i++) {
		work->values[i] = svm_sigmoid(work->values[i], model->prob_a[i], model->prob_b[i]);
		total += work->values[i];
	}
	if (model->scheme == SVM_ONE_AGAINST_ONE) {
		svm_couple(work->values, model->nr_classes, result, work->scratch);
		return;
	}
	for (u32 i = 0; i < model->nr_classes; i++)
		result[i] =
			work->values[i] / (model->scheme == SVM_MULTI_LABEL || !total ? 1 : total);
}

static void conclude(const struct job *job, struct work *work, size_t sample)
{
	struct svm_predictions *predictions = job->predictions;
	const struct svm_model *model = job->model;
	double *merits = work->values, threshold = 0;
	u32 classes = model->nr_classes;

	if (!svm_is_classifier(model->type)) {
		predictions->labels[sample] =
			model->type == SVM_ONE_CLASS ? (merits[0] > 0 ? 1 : -1) : merits[0];
		return;
	}
	if (predictions->probabilities) {
		merits = predictions->probabilities + sample * classes;
		threshold = 0.5;
		find_probabilities(model, work, merits);
	} else if (model->scheme == SVM_ONE_AGAINST_ONE) {
		merits = work->scratch;
		vote(model, work->values, merits);
	}
	predictions->labels[sample] = model->labels[highest(merits, classes)];
	for (u32 i = 0; predictions->chosen && i < classes; i++)
		predictions->chosen[sample * classes + i] = merits[i] > threshold;
}

static void add_rows(const struct job *job, struct work *work, u32 first)
{
	const struct svm_matrix *terms = &job->terms;
	u32 count = min(terms->rows - first, SVM_BATCH), rows[SVM_BATCH];
	void *out[SVM_BATCH];

	for (u32 i = 0; i < count; i++) {
		rows[i] = first + i;
		out[i] = work->rows + i * SVM_TILE;
	}
	svm_tile_doubles(work->tile, rows, count, out);
	for (u32 i = 0; i < count; i++) {
		for (size_t at = terms->start[rows[i]]; at < terms->start[rows[i] + 1]; at++)
			job->space.simd->add_doubles(work->sums +
							     (size_t)terms->index[at] * job->width,
						     work->tile->count, out[i], terms->value[at]);
	}
}

static void decide_tile(const struct job *job, struct work *work, u32 first)
{
	u32 count = min(job->space.columns.count - first, job->width), columns[SVM_TILE];
	size_t decisions = job->model->nr_decisions;

	for (u32 i = 0; i < count; i++)
		columns[i] = first + i;
	svm_tile_load(work->tile, columns, count);
	memset(work->sums, 0, decisions * job->width * sizeof(*work->sums));
	for (u32 row = 0; row < job->terms.rows; row += SVM_BATCH)
		add_rows(job, work, row);
	for (u32 i = 0; i < count; i++) {
		double *values = job->values ? job->values + columns[i] * decisions : work->values;

		for (size_t d = 0; d < decisions; d++)
			values[d] = work->sums[d * job->width + i] - job->model->rho[d];
		if (job->predictions)
			conclude(job, work, columns[i]);
	}
}

/* Every thread of a team runs it. */
static void decide_share(const struct job *job)
{
	size_t decisions = job->model->nr_decisions, classes = job->model->nr_classes;
	bool pairs = job->model->scheme == SVM_ONE_AGAINST_ONE;
	struct work work = {
		.tile = svm_tile_create(&job->space),
		.rows = svm_alloc(SVM_BATCH * SVM_TILE, sizeof(double)),
		.sums = svm_alloc(decisions * job->width, sizeof(double)),
		.values = xcalloc(decisions, sizeof(double)),
		.scratch = xcalloc(pairs ? classes * (classes + 1) : 0, sizeof(double)),
	};

#pragma omp for schedule(dynamic)
	for (u32 first = 0; first < job->space.columns.count; first += job->width)
		decide_tile(job, &work, first);
	svm_tile_destroy(work.tile);
	free(work.rows);
	free(work.sums);
	free(work.values);
	free(work.scratch);
}

static void decide(struct job *job, const struct svm_matrix *x)
{
	const struct svm_model *model = job->model;
	const struct svm_matrix *rows = &model->vectors;
	struct svm_matrix collapsed;

	svm_matrix_init(&collapsed);
	list_terms(model, &job->terms);
	if (model->kernel.type == SVM_LINEAR && collapse(model, &job->terms, &collapsed))
		rows = &collapsed;
	svm_space_init(&job->space, &model->kernel,
		       &(struct svm_points){ .x = rows, .count = rows->rows },
		       &(struct svm_points){ .x = x, .count = x->rows }, SVM_ANY_LAYOUT);
	job->width =
		min(svm_round_up(MAX_SUMS / (model->nr_decisions + 1) + 1, SVM_LANES), SVM_TILE);
#pragma omp parallel if ((u64)rows->rows * x->rows >= MIN_PARALLEL_VALUES)
	decide_share(job);
	svm_space_free(&job->space);
	svm_matrix_free(&job->terms);
	svm_matrix_free(&collapsed);
}

void svm_decide(const struct svm_model *model, const struct svm_data *data, double *values)
{
	if (model->nr_decisions)
		decide(&(struct job){ .model = model, .values = values }, &data->x);
}

void svm_predict(const struct svm_model *model, const struct svm_data *data, bool probability,
		 struct svm_predictions *predictions)
{
	size_t cells = (size_t)data->x.rows * model->nr_classes;

	*predictions = (struct svm_predictions){
		.labels = xcalloc(data->x.rows, sizeof(double)),
		.probabilities = probability ? xcalloc(cells, sizeof(double)) : NULL,
		.chosen = model->scheme == SVM_MULTI_LABEL ? xcalloc(cells, sizeof(bool)) : NULL,
	};
	decide(&(struct job){ .model = model, .predictions = predictions }, &data->x);
}

void svm_predictions_free(struct svm_predictions *predictions)
{
	free(predictions->labels);
	free(predictions->probabilities);
	free(predictions->chosen);
}

double svm_linear_weights(const struct svm_model *model, double *weights, u32 count)
{
	const struct svm_matrix *vectors = &model->vectors;

	memset(weights, 0, count * sizeof(*weights));
	for (u32 row = 0; row < vectors->rows; row++) {
		for (size_t at = vectors->start[row]; at < vectors->start[row + 1]; at++) {
			if (vectors->index[at] - 1 < count)
				weights[vectors->index[at] - 1] +=
					model->coefs[row] * vectors->value[at];
		}
	}
	return -model->rho[0];
}
