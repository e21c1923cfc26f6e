// SPDX-License-Identifier: GPL-2.0
/* Dividing a training into tasks, and making a model of their results. */
#include <linux/kernel.h>
#include <math.h>
#include <omp.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "svm/data/legend.h"
#include "svm/data/matrix.h"
#include "svm/models/model.h"
#include "svm/models/probability.h"
#include "svm/models/task.h"
#include "svm/parallel.h"
#include "util/progress.h"
#include "util/report.h"

/* Tasks with more columns than this keep all the threads busy one at a time. */
#define LARGE_TASK 10000

#define LABEL_TEXT 64

struct plan {
	const struct svm_run *run;
	const struct svm_session *session;
	struct svm_model *model;
	u32 *classes; /* the session's number for each of the model's */
	u32 *place; /* the reverse */
	double *weights; /* of each of the session's classes, in this run */
	u32 *counts; /* of their samples */
	double total_weight;
	u32 total_count;
	struct svm_task *tasks;
	struct svm_random *randoms;
};

static void count_samples(struct plan *plan)
{
	const struct svm_session *session = plan->session;
	const struct svm_data *data = session->data;

	for (u32 sample = 0; sample < data->x.rows; sample++) {
		double weight = plan->run->weights[sample];

		plan->total_weight += weight;
		plan->total_count += !!weight;
		plan->weights[session->class_of[sample]] += data->multi_label ? 0 : weight;
		plan->counts[session->class_of[sample]] += !!weight;
	}
	for (u32 nr = 0; data->multi_label && nr < session->nr_classes; nr++) {
		const struct svm_task task = { .classes = { nr } };

		for (u32 sample = 0; sample < data->x.rows; sample++) {
			if (svm_task_is_positive(session, &task, sample))
				plan->weights[nr] += plan->run->weights[sample];
		}
	}
}

/* A fold may lack some classes. Then its model does too, unless it predicts sets of them. */
static void choose_classes(struct plan *plan)
{
	const struct svm_session *session = plan->session;
	struct svm_model *model = plan->model;

	model->nr_classes = 0;
	model->labels = xcalloc(session->nr_classes, sizeof(*model->labels));
	for (u32 nr = 0; nr < session->nr_classes; nr++) {
		if (!plan->weights[nr] && !session->data->multi_label)
			continue;
		plan->place[nr] = model->nr_classes;
		plan->classes[model->nr_classes] = nr;
		model->labels[model->nr_classes++] = session->labels[nr];
	}
}

/* Whether each task cross-validates, to prepare for probabilities. */
static bool has_folds(const struct svm_session *session)
{
	return session->params.probability && session->params.type != SVM_ONE_CLASS;
}

static void list_tasks(struct plan *plan)
{
	const struct svm_model *model = plan->model;
	bool pairs = svm_by_pairs(model->type, model->scheme);
	struct svm_random random = plan->run->random;
	struct svm_task *task;

	task = plan->tasks = xcalloc(model->nr_decisions, sizeof(*plan->tasks));
	for (u32 a = 0; model->labels && a < model->nr_classes; a++) {
		if (!pairs)
			*task++ = (struct svm_task){ .classes = { plan->classes[a] } };
		for (u32 b = a + 1; pairs && b < model->nr_classes; b++)
			*task++ = (struct svm_task){ .classes = { plan->classes[a],
								  plan->classes[b] } };
	}
	if (!has_folds(plan->session))
		return;
	/* Each task gets the random numbers that it would draw if the tasks ran in order. */
	plan->randoms = xcalloc(model->nr_decisions, sizeof(*plan->randoms));
	for (u32 i = 0; i < model->nr_decisions; i++) {
		const u32 *classes = plan->tasks[i].classes;

		plan->randoms[i] = random;
		plan->tasks[i].random = &plan->randoms[i];
		svm_random_skip(&random,
				pairs ? plan->counts[classes[0]] + plan->counts[classes[1]] :
					plan->total_count);
	}
}

static const char *name_class(const struct svm_session *session, u32 nr, char text[LABEL_TEXT])
{
	const char *word = svm_class_word(session->data->legend, session->labels[nr]);

	if (word)
		snprintf(text, LABEL_TEXT, "class '%.40s'", word);
	else
		snprintf(text, LABEL_TEXT, "class %d", session->labels[nr]);
	return text;
}

/* Each side's alphas must add up to half of nu times the samples, and none can exceed 1. */
static int check_nu(const struct plan *plan)
{
	const struct svm_session *session = plan->session;
	bool pairs = session->params.scheme == SVM_ONE_AGAINST_ONE;
	double most = 1, a = 0, b = 0;
	const u32 *worst = NULL;
	char one[LABEL_TEXT], other[LABEL_TEXT] = "the rest";

	for (u32 i = 0; i < plan->model->nr_decisions; i++) {
		const u32 *classes = plan->tasks[i].classes;
		double x = plan->weights[classes[0]];
		double y = pairs ? plan->weights[classes[1]] : plan->total_weight - x;

		if (x > 0 && y > 0 && 2 * fmin(x, y) / (x + y) < most) {
			most = 2 * fmin(x, y) / (x + y);
			worst = classes;
			a = x;
			b = y;
		}
	}
	if (!worst || session->params.nu <= most)
		return 0;
	if (pairs)
		name_class(session, worst[1], other);
	return report_error(
		"nu = %g is infeasible: with %g samples in %s and %g in %s, it can be at most %g",
		session->params.nu, a, name_class(session, worst[0], one), b, other, most);
}

/* Runs task @i with its share of the time until @deadline, when @threads tasks run at once. */
static void run_task(struct plan *plan, u32 i, u32 threads, double deadline, const char *progress)
{
	u32 turns = DIV_ROUND_UP(plan->model->nr_decisions - i, threads);
	double now = omp_get_wtime();

	plan->tasks[i].deadline = now + (deadline - now) / turns;
	svm_task_run(plan->run, &plan->tasks[i], progress);
}

/* Tasks that get a thread each. */
struct queue {
	struct plan *plan;
	u32 threads;
	double deadline;
	atomic_uint taken, done;
};

static void take_tasks(void *context, u32 index, u32 thread)
{
	struct queue *queue = context;
	struct plan *plan = queue->plan;
	u32 count = plan->model->nr_decisions;

	for (u32 i; (i = queue->taken++) < count;) {
		run_task(plan, i, queue->threads, queue->deadline, NULL);
		if (plan->run->progress)
			progress_show("training", ++queue->done / (double)count);
	}
}

static void run_tasks(struct plan *plan)
{
	const struct svm_store *store = &plan->session->store;
	u32 count = plan->model->nr_decisions;
	u64 columns = (u64)store->nr_items * min(store->nr_groups, 2U) / store->nr_groups;
	bool together = count >= (u32)omp_get_max_threads() && columns < LARGE_TASK;
	double deadline = omp_get_wtime() + (plan->session->params.max_seconds ?: INFINITY);
	bool progress = plan->run->progress;

	if (together && count > 1) {
		struct queue queue = { .plan = plan,
				       .threads = svm_free_threads(),
				       .deadline = deadline };

		svm_parallel(queue.threads, queue.threads, take_tasks, &queue);
	} else {
		for (u32 i = 0; i < count; i++) {
			char label[LABEL_TEXT] = "training";

			if (count > 1)
				snprintf(label, sizeof(label), "training %u of %u", i + 1, count);
			run_task(plan, i, 1, deadline, progress ? label : NULL);
		}
	}
	if (progress)
		progress_clear();
}

/* Returns, for each sample that some task needs, its number among the vectors plus one. */
static u32 *collect_vectors(const struct plan *plan)
{
	const struct svm_session *session = plan->session;
	const struct svm_matrix *x = &session->data->x;
	struct svm_model *model = plan->model;
	u32 *number = xcalloc(x->rows, sizeof(*number)), count = 0;

	for (const struct svm_task *task = plan->tasks; task < plan->tasks + model->nr_decisions;
	     task++) {
		for (u32 i = 0; i < task->nr_supports; i++)
			number[task->supports[i].sample] = 1;
	}
	if (svm_by_pairs(model->type, model->scheme))
		model->class_vectors = xcalloc(model->nr_classes, sizeof(*model->class_vectors));
	model->samples = xcalloc(session->nr_samples, sizeof(*model->samples));
	for (u32 i = 0; i < session->nr_samples; i++) {
		u32 sample = session->samples[i];

		if (!number[sample])
			continue;
		if (model->kernel.type == SVM_PRECOMPUTED) {
			svm_matrix_push(&model->vectors, 0, svm_matrix_get(x, sample, 0));
			svm_matrix_end_row(&model->vectors);
		}
		model->samples[count++] = sample;
		number[sample] = count;
		if (model->class_vectors)
			model->class_vectors[plan->place[session->class_of[sample]]]++;
	}
	if (model->kernel.type != SVM_PRECOMPUTED)
		svm_matrix_select(&model->vectors, x, model->samples, count);
	return number;
}

/* In one-against-one, a vector has a coefficient against each class but its own. */
static u32 coef_index(const struct plan *plan, u32 decision, u32 sample)
{
	const u32 *classes = plan->tasks[decision].classes;

	if (!plan->model->class_vectors)
		return decision;
	if (plan->session->class_of[sample] == classes[0])
		return plan->place[classes[1]] - 1;
	return plan->place[classes[0]];
}

static void assemble(const struct plan *plan)
{
	struct svm_model *model = plan->model;
	u32 *number = collect_vectors(plan);

	model->coefs = xcalloc((size_t)model->vectors.rows * model->nr_coefs, sizeof(double));
	model->rho = xcalloc(model->nr_decisions, sizeof(double));
	if (has_folds(plan->session)) {
		model->prob_a = xcalloc(model->nr_decisions, sizeof(double));
		model->prob_b = model->labels ? xcalloc(model->nr_decisions, sizeof(double)) : NULL;
	}
	for (u32 decision = 0; decision < model->nr_decisions; decision++) {
		const struct svm_task *task = &plan->tasks[decision];

		for (u32 i = 0; i < task->nr_supports; i++) {
			u32 sample = task->supports[i].sample;

			model->coefs[(size_t)(number[sample] - 1) * model->nr_coefs +
				     coef_index(plan, decision, sample)] = task->supports[i].coef;
		}
		model->rho[decision] = task->rho;
		if (model->prob_a)
			model->prob_a[decision] = task->prob_a;
		if (model->prob_b)
			model->prob_b[decision] = task->prob_b;
	}
	free(number);
}

static void mark_density(const struct plan *plan)
{
	const struct svm_data *data = plan->session->data;
	struct svm_outcome *outcomes = xcalloc(data->x.rows, sizeof(*outcomes));
	double *values = xcalloc(data->x.rows, sizeof(*values));

	svm_decide(plan->model, data, values);
	for (u32 sample = 0; sample < data->x.rows; sample++)
		outcomes[sample] = (struct svm_outcome){ .value = values[sample],
							 .weight = plan->run->weights[sample] };
	plan->model->density_marks = svm_fit_density(outcomes, data->x.rows);
	if (!plan->model->density_marks)
		report_note(
			"warning: the model gives no probabilities, which need %u samples on each side of its boundary; change -n",
			SVM_DENSITY_MARKS / 2);
	free(outcomes);
	free(values);
}

static void print_results(const struct plan *plan)
{
	const struct svm_model *model = plan->model;

	if (model->nr_classes == 1 && model->scheme != SVM_MULTI_LABEL)
		report_note(
			"warning: the training data has only one class, which the model will always predict");
	for (u32 i = 0; i < model->nr_decisions; i++)
		svm_task_print(plan->run, &plan->tasks[i]);
	if (model->labels)
		fprintf(plan->run->log, "Total nSV = %u\n", model->vectors.rows);
}

static void free_plan(struct plan *plan)
{
	for (u32 i = 0; i < plan->model->nr_decisions; i++)
		free(plan->tasks[i].supports);
	free(plan->tasks);
	free(plan->randoms);
	free(plan->classes);
	free(plan->place);
	free(plan->weights);
	free(plan->counts);
}

static void make_plan(struct plan *plan, const struct svm_run *run)
{
	const struct svm_session *session = run->session;
	struct svm_model *model = svm_model_create();

	*plan = (struct plan){
		.run = run,
		.session = session,
		.model = model,
		.classes = xcalloc(session->nr_classes, sizeof(u32)),
		.place = xcalloc(session->nr_classes, sizeof(u32)),
		.weights = xcalloc(session->nr_classes, sizeof(double)),
		.counts = xcalloc(session->nr_classes, sizeof(u32)),
	};
	model->type = session->params.type;
	model->scheme = session->params.scheme;
	model->kernel = session->params.kernel;
	model->nr_classes = 2;
	count_samples(plan);
	if (svm_is_classifier(model->type))
		choose_classes(plan);
	svm_model_set_shape(model);
	list_tasks(plan);
}

int svm_session_check_nu(struct svm_session *session)
{
	struct svm_run run = { .session = session, .weights = session->data->weight };
	struct plan plan;
	int error;

	if (session->params.type != SVM_NU_SVC)
		return 0;
	make_plan(&plan, &run);
	error = check_nu(&plan);
	free_plan(&plan);
	svm_model_destroy(plan.model);
	return error;
}

struct svm_model *svm_session_train(const struct svm_run *run)
{
	struct plan plan;

	make_plan(&plan, run);
	run_tasks(&plan);
	assemble(&plan);
	if (run->marks_density)
		mark_density(&plan);
	if (run->log)
		print_results(&plan);
	free_plan(&plan);
	return plan.model;
}

struct svm_model *svm_train(const struct svm_data *data, const struct svm_params *params)
{
	struct svm_run run = {
		.session = svm_session_create(data, params),
		.weights = data->weight,
		.cost = params->cost,
		.marks_density = params->probability && params->type == SVM_ONE_CLASS,
		.log = params->log,
		.progress = params->progress,
	};
	struct svm_model *model = NULL;

	if (!run.session)
		return NULL;
	svm_random_init(&run.random);
	if (!svm_session_check_nu(run.session))
		model = svm_session_train(&run);
	svm_session_destroy(run.session);
	if (model)
		model->legend = svm_legend_copy(data->legend);
	/* A one-class model predicts 1 or -1, whatever its samples were called. */
	if (model && model->legend && !model->labels)
		svm_words_free(&model->legend->classes);
	return model;
}
