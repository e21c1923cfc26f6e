// SPDX-License-Identifier: GPL-2.0
/*
 * Training and cross-validation. Folds are drawn with rand(), as many numbers and in the same order
 * as LIBSVM draws them, so srand() has the same effect and repeated calls get the same new folds.
 */
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>

#include "svm/libsvm/call.h"
#include "svm/libsvm/model.h"
#include "svm/libsvm/print.h"
#include "svm/libsvm/problem.h"
#include "svm/libsvm/registry.h"
#include "svm/models/predict.h"
#include "svm/models/session.h"
#include "util/report.h"

struct job {
	const struct libsvm_problem *problem;
	const struct libsvm_params *params;
	FILE *log; /* leads to the program's print function */

	struct libsvm_model *model; /* the result of training */

	u32 folds;
	double *predictions; /* the result of cross-validation */
};

/* The caller frees the numbers. */
static u32 *draw(size_t count)
{
	u32 *numbers = xcalloc(count, sizeof(*numbers));

	for (size_t i = 0; i < count; i++)
		numbers[i] = rand(); /* NOLINT: it is LIBSVM's generator that programs seed */
	return numbers;
}

/* For probabilities, each decision function shuffles its samples once. */
static size_t count_draws(const struct svm_session *session)
{
	if (!session->params.probability || session->params.type == SVM_ONE_CLASS)
		return 0;
	return (size_t)session->nr_samples * (session->nr_classes ? session->nr_classes - 1 : 1);
}

static struct svm_model *train_session(struct svm_session *session)
{
	const struct svm_params *params = &session->params;
	u32 *numbers = draw(count_draws(session));
	struct svm_model *model = svm_session_train(&(struct svm_run){
		.session = session,
		.weights = session->data->weight,
		.cost = params->cost,
		.random = { .drawn = numbers },
		.marks_density = params->probability && params->type == SVM_ONE_CLASS,
		.log = params->log,
	});

	free(numbers);
	return model;
}

/* Trains on the samples that @picks names, or on all. Reports and returns NULL on failure. */
static struct svm_model *train_on(const struct job *job, const u32 *picks, u32 count)
{
	struct svm_data *data = libsvm_copy_samples(job->problem, job->params, picks, count);
	struct svm_params params = libsvm_copy_params(job->params);
	struct svm_session *session;
	struct svm_model *model = NULL;
	struct svm_stats stats = {};

	params.log = job->log;
	params.stats = &stats;
	session = data ? svm_session_create(data, &params) : NULL;
	if (session) {
		model = train_session(session);
		svm_session_destroy(session);
	}
	if (stats.unconverged)
		report_note("warning: the solver stopped short of the tolerance");
	free((void *)params.class_weights);
	svm_data_destroy(data);
	return model;
}

static int train(void *context)
{
	struct job *job = context;
	struct svm_model *model = train_on(job, NULL, job->problem->count);

	if (!model)
		return -1;
	job->model = libsvm_export_model(model, job->problem);
	job->model->params = *job->params;
	svm_model_destroy(model);
	return 0;
}

/*
 * Returns the samples by class, and in a random order within each. Class c begins at @starts[c].
 * Only a classifier has classes here, and none if each sample is to be a fold.
 */
static u32 *shuffle_classes(const struct job *job, u32 **starts, u32 *nr_classes)
{
	u32 count = job->problem->count, *class_of;
	u32 *order = xcalloc(count, sizeof(*order)), *numbers = draw(count), *start;
	struct svm_random random = { .drawn = numbers };

	*nr_classes = 1;
	if (svm_is_classifier(job->params->type) && job->folds < count)
		class_of = libsvm_number_classes(job->problem, nr_classes);
	else
		class_of = xcalloc(count, sizeof(*class_of));
	*starts = start = xcalloc(*nr_classes + 2, sizeof(*start));
	for (u32 sample = 0; sample < count; sample++)
		start[class_of[sample] + 2]++;
	for (u32 nr = 0; nr < *nr_classes; nr++)
		start[nr + 2] += start[nr + 1];
	for (u32 sample = 0; sample < count; sample++)
		order[start[class_of[sample] + 1]++] = sample;
	for (u32 nr = 0; nr < *nr_classes; nr++)
		svm_shuffle(&random, order + start[nr], start[nr + 1] - start[nr]);
	free(class_of);
	free(numbers);
	return order;
}

/* Returns the samples by fold, each with its share of each class. Fold f ends at @ends[f]. */
static u32 *deal(const struct job *job, u32 *ends)
{
	u32 *starts, nr_classes, *order = shuffle_classes(job, &starts, &nr_classes);
	u32 *dealt = xcalloc(job->problem->count, sizeof(*dealt)), count = 0;

	for (u64 fold = 0; fold < job->folds; fold++) {
		for (u32 nr = 0; nr < nr_classes; nr++) {
			u32 size = starts[nr + 1] - starts[nr];

			for (u32 i = fold * size / job->folds; i < (fold + 1) * size / job->folds;
			     i++)
				dealt[count++] = order[starts[nr] + i];
		}
		ends[fold] = count;
	}
	free(starts);
	free(order);
	return dealt;
}

static int predict_fold(const struct job *job, const struct svm_model *model, const u32 *picks,
			u32 count)
{
	struct svm_data *data = libsvm_copy_samples(job->problem, job->params, picks, count);
	struct svm_predictions predictions;

	if (!data)
		return -1;
	svm_predict(model, data, job->params->probability && model->labels, &predictions);
	for (u32 i = 0; i < count; i++)
		job->predictions[picks[i]] = predictions.labels[i];
	svm_predictions_free(&predictions);
	svm_data_destroy(data);
	return 0;
}

/* The fold is @dealt from @first to @end. */
static int run_fold(const struct job *job, const u32 *dealt, u32 first, u32 end)
{
	u32 count = job->problem->count - (end - first), *others;
	struct svm_model *model;
	int error;

	/* If each class has one sample, all are in one fold, and nothing can be learned. */
	if (!count)
		return 0;
	others = xcalloc(count, sizeof(*others));
	for (u32 i = 0; i < count; i++)
		others[i] = dealt[i < first ? i : i + end - first];
	model = train_on(job, others, count);
	error = model ? 0 : -1;
	if (model && first < end)
		error = predict_fold(job, model, dealt + first, end - first);
	svm_model_destroy(model);
	free(others);
	return error;
}

static int cross_validate(void *context)
{
	const struct job *job = context;
	u32 *ends = xcalloc(job->folds, sizeof(*ends)), *dealt = deal(job, ends);
	int error = 0;

	for (u32 fold = 0; fold < job->folds && !error; fold++)
		error = run_fold(job, dealt, fold ? ends[fold - 1] : 0, ends[fold]);
	free(dealt);
	free(ends);
	return error;
}

/* The stream has no buffer, so this gets what one fprintf() wrote. */
static ssize_t write_log(void *cookie, const char *bytes, size_t count)
{
	char text[BUFSIZ];
	int taken = min(count, sizeof(text) - 1);

	snprintf(text, sizeof(text), "%.*s", taken, bytes);
	libsvm_print(text);
	return taken;
}

static int run(struct job *job, int (*work)(void *context))
{
	const char *fault = libsvm_find_fault(job->problem, job->params);
	int error;

	if (fault || job->problem->count < 1)
		return report_error("%s", fault ?: "the problem has no samples");
	job->log = fopencookie(NULL, "w", (cookie_io_functions_t){ .write = write_log });
	if (!job->log)
		return report_error("out of memory");
	setvbuf(job->log, NULL, _IONBF, 0);
	error = libsvm_call(work, job);
	fclose(job->log);
	return error;
}

struct libsvm_model *libsvm_train(const struct libsvm_problem *problem,
				  const struct libsvm_params *params)
{
	struct job job = { .problem = problem, .params = params };

	if (run(&job, train))
		return NULL;
	libsvm_register_model(job.model);
	return job.model;
}

void libsvm_cross_validation(const struct libsvm_problem *problem,
			     const struct libsvm_params *params, int folds, double *predictions)
{
	struct job job = { .problem = problem,
			   .params = params,
			   .folds = min(folds, problem->count),
			   .predictions = predictions };

	for (int i = 0; i < problem->count; i++)
		predictions[i] = NAN;
	if (folds < 2 || problem->count < 2)
		report_error("cross-validation needs at least two folds and two samples");
	else
		run(&job, cross_validate);
}
