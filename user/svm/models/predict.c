// SPDX-License-Identifier: GPL-2.0
/*
 * The samples are the columns of a tile, and the support vectors its rows. Each
 * row is added to the decisions in which its vector has a coefficient.
 */
#include <linux/kernel.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "svm/data/matrix.h"
#include "svm/kernels/simd.h"
#include "svm/models/predict.h"
#include "svm/models/probability.h"
#include "svm/models/terms.h"
#include "svm/parallel.h"
#include "util/report.h"

/* With very many classes, tiles are narrowed to keep a thread's sums within this many. */
#define MAX_SUMS (1U << 21)

#define MIN_PARALLEL_VALUES 1000000

struct job {
	const struct svm_model *model;
	struct svm_terms terms;
	struct svm_space space;
	u32 width;
	atomic_uint next; /* the first sample that no thread has taken */
	double *values; /* a job fills in either the decision values */
	struct svm_predictions *predictions; /* or the predictions */
};

/* Each thread has one of these. */
struct work {
	struct svm_tile *tile;
	double *rows, *sums, *values, *scratch;
};

static u32 highest(const double *values, u32 count)
{
	u32 best = 0;

	for (u32 i = 1; i < count; i++)
		best = values[i] > values[best] ? i : best;
	return best;
}

/* Counts the votes of a whole tile at once, so that the sums are read in the order of memory. */
static void vote(const struct job *job, struct work *work, u32 first)
{
	const struct svm_model *model = job->model;
	size_t classes = model->nr_classes, count = work->tile->count;
	const double *sums = work->sums, *rho = model->rho;
	u32 *votes = xcalloc(classes * count, sizeof(*votes));

	for (size_t a = 0; a < classes; a++) {
		for (size_t b = a + 1; b < classes; b++, sums += job->width, rho++) {
#pragma omp simd
			for (size_t i = 0; i < count; i++) {
				u32 wins = sums[i] > *rho;

				votes[a * count + i] += wins;
				votes[b * count + i] += !wins;
			}
		}
	}
	for (size_t i = 0; i < count; i++) {
		for (size_t a = 0; a < classes; a++)
			work->scratch[a] = votes[a * count + i];
		job->predictions->labels[first + i] =
			model->labels[highest(work->scratch, classes)];
	}
	free(votes);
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

	if (model->type == SVM_ONE_CLASS && predictions->probabilities) {
		double *pair = predictions->probabilities + sample * classes;

		pair[0] = svm_density_probability(model->density_marks, merits[0]);
		pair[1] = 1 - pair[0];
	}
	if (!svm_is_classifier(model->type)) {
		predictions->labels[sample] =
			model->type == SVM_ONE_CLASS ? (merits[0] > 0 ? 1 : -1) : merits[0];
		return;
	}
	if (predictions->probabilities) {
		merits = predictions->probabilities + sample * classes;
		threshold = 0.5;
		find_probabilities(model, work, merits);
	}
	predictions->labels[sample] = model->labels[highest(merits, classes)];
	for (u32 i = 0; predictions->chosen && i < classes; i++)
		predictions->chosen[sample * classes + i] = merits[i] > threshold;
}

static void add_batch(const struct job *job, struct work *work, u32 batch)
{
	const struct svm_matrix *terms = &job->terms.batches;
	u32 count = min(job->space.rows.count - batch * SVM_BATCH, SVM_BATCH), rows[SVM_BATCH];
	size_t at = terms->start[batch], end = terms->start[batch + 1];
	void *out[SVM_BATCH];

	for (u32 i = 0; i < count; i++) {
		rows[i] = batch * SVM_BATCH + i;
		out[i] = work->rows + i * SVM_TILE;
	}
	svm_tile_doubles(work->tile, rows, count, out);
	while (at < end) {
		size_t decision = terms->index[at] / SVM_BATCH, first = at;
		const void *used[SVM_BATCH];

		for (; at < end && terms->index[at] / SVM_BATCH == decision; at++)
			used[at - first] = out[terms->index[at] % SVM_BATCH];
		job->space.simd->add_doubles(work->sums + decision * job->width, work->tile->count,
					     used, terms->value + first, at - first);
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
	for (u32 batch = 0; batch < job->terms.batches.rows; batch++)
		add_batch(job, work, batch);
	if (job->predictions && !job->predictions->probabilities && job->model->class_vectors) {
		vote(job, work, first);
		return;
	}
	for (u32 i = 0; i < count; i++) {
		double *values = job->values ? job->values + columns[i] * decisions : work->values;

		for (size_t d = 0; d < decisions; d++)
			values[d] = work->sums[d * job->width + i] - job->model->rho[d];
		if (job->predictions)
			conclude(job, work, columns[i]);
	}
}

/* Each thread runs this once, and takes tiles until none is left. */
static void decide_share(void *context, u32 index, u32 thread)
{
	struct job *job = context;
	size_t decisions = job->model->nr_decisions, classes = job->model->nr_classes;
	bool pairs = job->model->scheme == SVM_ONE_AGAINST_ONE;
	struct work work = {
		.tile = svm_tile_create(&job->space),
		.rows = svm_alloc(SVM_BATCH * SVM_TILE, sizeof(double)),
		.sums = svm_alloc(decisions * job->width, sizeof(double)),
		.values = xcalloc(decisions, sizeof(double)),
		.scratch = xcalloc(pairs ? classes * (classes + 1) : 0, sizeof(double)),
	};

	for (u32 first;
	     (first = atomic_fetch_add(&job->next, job->width)) < job->space.columns.count;)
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
	const struct svm_matrix *rows = svm_terms_init(&job->terms, model);
	bool small = (u64)rows->rows * x->rows < MIN_PARALLEL_VALUES;
	u32 threads = small ? 1 : svm_free_threads();

	svm_space_init(&job->space, &model->kernel,
		       &(struct svm_points){ .x = rows, .count = rows->rows },
		       &(struct svm_points){ .x = x, .count = x->rows }, SVM_ANY_LAYOUT);
	job->width =
		min(svm_round_up(MAX_SUMS / (model->nr_decisions + 1) + 1, SVM_LANES), SVM_TILE);
	svm_parallel(threads, threads, decide_share, job);
	svm_space_free(&job->space);
	svm_terms_free(&job->terms);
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
