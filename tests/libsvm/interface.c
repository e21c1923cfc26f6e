// SPDX-License-Identifier: GPL-2.0
/*
 * LIBSVM's interface as a C program sees it: the layout, who owns what, threads, and a lack of
 * memory. It is built once for each release's struct, and the leak checker watches every test.
 */
#include <errno.h>
#include <libsvm/svm.h>
#include <math.h>
#include <omp.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

#include "svm/libsvm/abi.h"

#define SAMPLES 90
#define FEATURES 24
#define CLASSES 3
#define THREADS 4

/* Every this many allocations, one is made to fail. A prime reaches each place in a loop. */
#define STRIDE 11

struct points {
	struct libsvm_problem problem;
	double labels[SAMPLES];
	struct libsvm_node *samples[SAMPLES];
	struct libsvm_node nodes[SAMPLES][FEATURES + 1];
};

static char printed[1024];
static atomic_long allocations_left = -1;
static bool threads_refused;

void *real_tsearch(const void *key, void **root, void *compare) __asm__("__real_tsearch");
void *failing_tsearch(const void *key, void **root, void *compare) __asm__("__wrap_tsearch");
int real_create(pthread_t *thread, void *attributes, void *(*run)(void *),
		void *argument) __asm__("__real_pthread_create");
int failing_create(pthread_t *thread, void *attributes, void *(*run)(void *),
		   void *argument) __asm__("__wrap_pthread_create");

/* The library notes each allocation with tsearch(), and takes a failure of that for its own. */
void *failing_tsearch(const void *key, void **root, void *compare)
{
	return allocations_left-- == 0 ? NULL : real_tsearch(key, root, compare);
}

int failing_create(pthread_t *thread, void *attributes, void *(*run)(void *), void *argument)
{
	return threads_refused ? EAGAIN : real_create(thread, attributes, run, argument);
}

static void keep_last_line(const char *text)
{
	snprintf(printed, sizeof(printed), "%s", text);
}

static void stay_quiet(const char *text)
{
}

/* The first features are common and the last are rare, so that both kinds of column occur. */
static void make_points(struct points *points, bool binary, double offset)
{
	unsigned int seed = 1;

	points->problem = (struct libsvm_problem){ SAMPLES, points->labels, points->samples };
	for (int i = 0; i < SAMPLES; i++) {
		struct libsvm_node *node = points->samples[i] = points->nodes[i];

		points->labels[i] = 10 - i % CLASSES;
		for (int index = 0; index < FEATURES; index++) {
			double value = rand_r(&seed) / (double)RAND_MAX + 0.2 * (i % CLASSES);

			if (rand_r(&seed) % FEATURES >= index)
				*node++ = (struct libsvm_node){ 2 * index, binary ? 1 : value };
		}
		points->nodes[i][0].value += offset;
		node->index = LIBSVM_END;
	}
}

static struct libsvm_params usual(int type, int kernel)
{
	return (struct libsvm_params){ .type = type,
				       .kernel = kernel,
				       .degree = 3,
				       .gamma = 0.1,
				       .coef0 = 0.5,
				       .cache_mb = 1,
				       .tolerance = 0.001,
				       .cost = 1,
				       .nu = 0.5,
				       .epsilon = 0.1,
				       .shrinking = 1 };
}

static char *temporary_file(char path[32])
{
	int fd = mkstemp(strcpy(path, "/tmp/libsvm-test-XXXXXX"));

	assert_true(fd >= 0);
	close(fd);
	return path;
}

#define SAME(type, ours, theirs, shift)                                            \
	do {                                                                       \
		assert_int_equal(offsetof(struct libsvm_##type, ours),             \
				 offsetof(struct THEIR_##type, theirs) + (shift)); \
		assert_int_equal(sizeof(((struct libsvm_##type *)0)->ours),        \
				 sizeof(((struct THEIR_##type *)0)->theirs));      \
	} while (0)
#define THEIR_node svm_node
#define THEIR_problem svm_problem
#define THEIR_params svm_parameter
#define THEIR_model svm_model

static void the_layout_is_that_of_the_installed_header(void **state)
{
	/* Between the releases, the one change is a pointer after probB. */
	const ptrdiff_t shift =
		(LIBSVM_HAS_MARKS - (LIBSVM_VERSION >= 330)) * (ptrdiff_t)sizeof(void *);

	assert_int_equal(libsvm_version, MLC_LIBSVM_VERSION);
	assert_int_equal(sizeof(struct libsvm_node), sizeof(struct svm_node));
	assert_int_equal(sizeof(struct libsvm_problem), sizeof(struct svm_problem));
	assert_int_equal(sizeof(struct libsvm_params), sizeof(struct svm_parameter));
	assert_int_equal(sizeof(struct libsvm_model), sizeof(struct svm_model) + shift);
	SAME(node, index, index, 0);
	SAME(node, value, value, 0);
	SAME(problem, count, l, 0);
	SAME(problem, labels, y, 0);
	SAME(problem, samples, x, 0);
	SAME(params, type, svm_type, 0);
	SAME(params, kernel, kernel_type, 0);
	SAME(params, degree, degree, 0);
	SAME(params, gamma, gamma, 0);
	SAME(params, coef0, coef0, 0);
	SAME(params, cache_mb, cache_size, 0);
	SAME(params, tolerance, eps, 0);
	SAME(params, cost, C, 0);
	SAME(params, nr_weights, nr_weight, 0);
	SAME(params, weighted_labels, weight_label, 0);
	SAME(params, weights, weight, 0);
	SAME(params, nu, nu, 0);
	SAME(params, epsilon, p, 0);
	SAME(params, shrinking, shrinking, 0);
	SAME(params, probability, probability, 0);
	SAME(model, params, param, 0);
	SAME(model, nr_classes, nr_class, 0);
	SAME(model, nr_vectors, l, 0);
	SAME(model, vectors, SV, 0);
	SAME(model, coefs, sv_coef, 0);
	SAME(model, rho, rho, 0);
	SAME(model, prob_a, probA, 0);
	SAME(model, prob_b, probB, 0);
	SAME(model, samples, sv_indices, shift);
	SAME(model, labels, label, shift);
	SAME(model, class_vectors, nSV, shift);
	SAME(model, owns_nodes, free_sv, shift);
}

static void a_trained_model_borrows_its_vectors_and_a_loaded_one_owns_them(void **state)
{
	struct points *points = malloc(sizeof(*points));
	char path[32];

	temporary_file(path);
	for (int type = C_SVC; type <= NU_SVR; type++) {
		struct libsvm_params params = usual(type, RBF);
		struct libsvm_model *model, *loaded;
		double ours[CLASSES] = {}, again[CLASSES] = {};
		int samples[SAMPLES];

		make_points(points, false, 0);
		params.probability = type != ONE_CLASS || LIBSVM_HAS_MARKS;
		model = libsvm_train(&points->problem, &params);
		libsvm_get_sv_indices(model, samples);
		assert_true(libsvm_get_nr_sv(model) > 10 && !model->owns_nodes);
		for (int i = 0; i < model->nr_vectors; i++)
			assert_ptr_equal(model->vectors[i], points->samples[samples[i] - 1]);
		assert_int_equal(libsvm_save_model(path, model), 0);
		loaded = libsvm_load_model(path);
		assert_true(loaded->owns_nodes && !loaded->samples);
		assert_int_equal(libsvm_check_probability_model(loaded), params.probability);
		assert_true(libsvm_predict_probability(model, points->samples[7], ours) ==
			    libsvm_predict_probability(loaded, points->samples[7], again));
		assert_memory_equal(ours, again, sizeof(ours));
		libsvm_free_and_destroy_model(&model);
		assert_null(model);
		libsvm_free_and_destroy_model(&model);
		libsvm_free_model_content(loaded);
		libsvm_free_model_content(loaded);
		free(loaded);
	}
	unlink(path);
	free(points);
}

/* A copy with its own array of vectors is unknown to the library, like a model made by hand. */
static void check_against_hand_made(const struct libsvm_model *model,
				    const struct libsvm_node *sample)
{
	struct libsvm_node *vectors[SAMPLES];
	struct libsvm_model copy = *model;
	double fast[CLASSES], slow[CLASSES];

	copy.vectors = memcpy(vectors, model->vectors, model->nr_vectors * sizeof(vectors[0]));
	assert_true(libsvm_predict_values(model, sample, fast) ==
		    libsvm_predict_values(&copy, sample, slow));
	for (int i = 0; i < CLASSES; i++)
		assert_true(fabs(fast[i] - slow[i]) < 1e-9);
}

static void transposed_vectors_give_the_values_of_the_plain_formula(void **state)
{
	static const struct libsvm_node strange[][4] = {
		{ { LIBSVM_END, 0 } },
		{ { 1, 1 }, { 2, 0 }, { INT32_MAX, 1 }, { LIBSVM_END, 0 } },
		{ { 2, -0.5 }, { 3, 2 }, { 40, 0.25 }, { LIBSVM_END, 0 } },
	};
	static struct points points;

	for (int round = 0; round < 9; round++) {
		struct libsvm_params params = usual(C_SVC, round < 8 ? round / 2 : RBF);
		struct libsvm_model *model;

		make_points(&points, round % 2, round < 8 ? 0 : 1.7e9);
		model = libsvm_train(&points.problem, &params);
		for (int i = 0; i < SAMPLES; i++)
			check_against_hand_made(model, points.samples[i]);
		for (int i = 0; i < 3; i++)
			check_against_hand_made(model, strange[i]);
		/* Programs tune a model in place. */
		model->params.gamma *= 2;
		model->rho[1] += 1;
		model->coefs[0][0] = 5;
		check_against_hand_made(model, points.samples[0]);
		model->vectors[0] = points.samples[SAMPLES - 1];
		check_against_hand_made(model, points.samples[0]);
		libsvm_free_and_destroy_model(&model);
	}
}

struct worker {
	const struct points *points;
	const struct libsvm_model *shared;
	double own[SAMPLES], common[SAMPLES];
};

static void *work(void *context)
{
	struct libsvm_params params = usual(C_SVC, RBF);
	struct worker *worker = context;
	struct libsvm_model *model = libsvm_train(&worker->points->problem, &params);

	for (int i = 0; i < SAMPLES; i++) {
		double values[CLASSES];

		worker->common[i] = libsvm_predict(worker->shared, worker->points->samples[i]);
		libsvm_predict_values(model, worker->points->samples[i], values);
		worker->own[i] = values[0];
	}
	libsvm_free_and_destroy_model(&model);
	return NULL;
}

static void threads_get_what_one_thread_gets(void **state)
{
	struct libsvm_params params = usual(NU_SVR, POLY);
	static struct worker workers[THREADS + 1];
	static struct points points;
	struct libsvm_model *shared;
	pthread_t threads[THREADS];

	make_points(&points, false, 0);
	shared = libsvm_train(&points.problem, &params);
	for (int i = 0; i <= THREADS; i++)
		workers[i] = (struct worker){ .points = &points, .shared = shared };
	for (int i = 0; i < THREADS; i++)
		assert_int_equal(pthread_create(&threads[i], NULL, work, &workers[i]), 0);
	for (int i = 0; i < THREADS; i++)
		pthread_join(threads[i], NULL);
	threads_refused = true;
	work(&workers[THREADS]);
	threads_refused = false;
	assert_true(workers[THREADS].own[0] != 0 && workers[THREADS].common[0] != 0);
	for (int i = 0; i < THREADS; i++)
		assert_memory_equal(&workers[i], &workers[THREADS], sizeof(workers[i]));
	libsvm_free_and_destroy_model(&shared);
}

/* Returns whether everything worked. What did not must have said why. */
static bool use_everything(const struct points *points, const char *path)
{
	struct libsvm_params params = usual(C_SVC, RBF);
	struct libsvm_problem few = { 12, points->problem.labels, points->problem.samples };
	struct libsvm_model *model = libsvm_train(&few, &params);
	bool worked = model && !libsvm_save_model(path, model);
	double predictions[SAMPLES];

	libsvm_free_and_destroy_model(&model);
	model = worked ? libsvm_load_model(path) : NULL;
	worked = model;
	if (model) {
		libsvm_cross_validation(&few, &params, 2, predictions);
		for (int i = 0; i < few.count; i++)
			worked &= !isnan(predictions[i]);
		assert_false(isnan(libsvm_predict(model, points->samples[0])));
	}
	libsvm_free_and_destroy_model(&model);
	assert_true(worked || strstr(printed, " memory"));
	return worked;
}

static void allocations_may_fail_without_an_exit_or_a_leak(void **state)
{
	static struct points points;
	long failures = 0, runs = 0;
	char path[32];

	make_points(&points, false, 0);
	temporary_file(path);
	libsvm_set_print_string_function(keep_last_line);
	do {
		allocations_left = runs++ * STRIDE;
		*printed = '\0';
		failures += !use_everything(&points, path);
	} while (allocations_left < 0);
	allocations_left = -1;
	libsvm_set_print_string_function(stay_quiet);
	print_message("# %ld of %ld runs failed\n", failures, runs);
	assert_true(failures > 30);
	assert_true(use_everything(&points, path));
	unlink(path);
}

static void faults_are_returned_and_told_to_the_hook(void **state)
{
	struct libsvm_params params = usual(NU_SVC, RBF);
	static struct points points;
	double predictions[SAMPLES];

	make_points(&points, false, 0);
	libsvm_set_print_string_function(keep_last_line);
	assert_null(libsvm_check_parameter(&points.problem, &params));
	points.labels[0] = 99;
	assert_string_equal(libsvm_check_parameter(&points.problem, &params),
			    "specified nu is infeasible");
	params = usual(ONE_CLASS, RBF);
	params.probability = 1;
	assert_int_equal(!libsvm_check_parameter(NULL, &params), LIBSVM_HAS_MARKS);

	params = usual(C_SVC, PRECOMPUTED);
	assert_null(libsvm_train(&points.problem, &params));
	assert_non_null(strstr(printed, "serial number"));
	params = usual(C_SVC, RBF);
	points.nodes[5][0].value = NAN;
	assert_null(libsvm_train(&points.problem, &params));
	assert_non_null(strstr(printed, libsvm_check_parameter(&points.problem, &params)));
	libsvm_cross_validation(&points.problem, &params, 3, predictions);
	assert_true(isnan(predictions[0]));

	assert_null(libsvm_load_model("/dev/null"));
	assert_non_null(strstr(printed, "/dev/null: the model ends"));
	assert_int_equal(libsvm_save_model("/dev/null", NULL), -1);
	libsvm_set_print_string_function(stay_quiet);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_layout_is_that_of_the_installed_header),
		cmocka_unit_test(a_trained_model_borrows_its_vectors_and_a_loaded_one_owns_them),
		cmocka_unit_test(transposed_vectors_give_the_values_of_the_plain_formula),
		cmocka_unit_test(threads_get_what_one_thread_gets),
		cmocka_unit_test(allocations_may_fail_without_an_exit_or_a_leak),
		cmocka_unit_test(faults_are_returned_and_told_to_the_hook),
	};

	/* Two threads are enough for a team, which then trains the three pairs of classes. */
	omp_set_num_threads(2);
	libsvm_set_print_string_function(stay_quiet);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
