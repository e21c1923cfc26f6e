// SPDX-License-Identifier: GPL-2.0
/* The cache of kernel rows as a solver sees it, and the in-process interface. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "svm/models/session.h"
#include "svm/solver/pass.h"

#define SEED 1
#define SAMPLES (4 * SVM_TILE)
#define FEATURES 40

static const u32 groups[] = { 0, 1 };

static struct svm_data *make_data(bool binary)
{
	struct svm_data *data = svm_data_create();

	for (u32 i = 0; i < SAMPLES; i++) {
		double x[FEATURES];

		for (u32 f = 0; f < FEATURES; f++)
			x[f] = binary ? lrand48() % 2 : drand48();
		svm_data_add_dense(data, x[0] + x[1] + drand48() > 1.4 ? 1 : -1, 1, x, FEATURES);
	}
	return data;
}

static struct svm_session *open_session(const struct svm_data *data, enum svm_type type,
					const char *policy, double megabytes)
{
	struct svm_params params;

	svm_params_init(&params);
	params.type = type;
	params.cache_policy = policy;
	params.cache_mb = megabytes;
	return svm_session_create(data, &params);
}

/* Returns the kernel values that it took. */
static u64 fetch(struct svm_view *view, u32 column)
{
	u64 evaluations = 0;

	svm_pass_add(view, &column, &(double){ 1 }, 1);
	for (u32 i = 0; i < view->threads; i++) {
		evaluations += view->workers[i]->evaluations;
		view->workers[i]->evaluations = 0;
	}
	return evaluations;
}

static void a_row_survives_reordering_and_is_extended_by_what_it_lacks(void **state)
{
	struct svm_data *data = make_data(false);
	struct svm_session *session = open_session(data, SVM_EPSILON_SVR, "lru", 10);
	struct svm_view view;
	bool keep[SAMPLES];

	svm_view_init(&view, &session->store, groups, 1);
	assert_int_equal(fetch(&view, 1), SAMPLES);
	for (u32 i = 0; i < SAMPLES; i++)
		keep[i] = i % 4 != 0;
	svm_view_shrink(&view, keep);
	assert_int_equal(fetch(&view, 1), 0);
	assert_int_equal(fetch(&view, 2), 3 * SVM_TILE);
	svm_pass_restore(&view);
	assert_int_equal(fetch(&view, 1), SVM_TILE); /* all of it for restoring row 2 */
	assert_int_equal(fetch(&view, 2), SVM_TILE);
	assert_int_equal(view.stats.rows_extended, 1);
	assert_int_equal(fetch(&view, 2), 0);
	svm_view_free(&view);
	svm_session_destroy(session);
	svm_data_destroy(data);
}

static void the_least_budget_holds_two_rows(void **state)
{
	struct svm_data *data = make_data(false);
	struct svm_session *session = open_session(data, SVM_EPSILON_SVR, "lru", 1e-9);
	struct svm_view view;

	svm_view_init(&view, &session->store, groups, 1);
	assert_int_equal(fetch(&view, 1) + fetch(&view, 2), 2 * SAMPLES);
	assert_int_equal(fetch(&view, 1) + fetch(&view, 2), 0);
	assert_int_equal(fetch(&view, 3) + fetch(&view, 1), 2 * SAMPLES);
	svm_view_free(&view);
	svm_session_destroy(session);
	svm_data_destroy(data);
}

/* Takes @view through many orders, and @plain through the same changes with no cache or bands. */
static void wander(struct svm_view *view, struct svm_view *plain)
{
	for (int step = 1; step <= 90; step++) {
		double changes[20];
		bool keep[SAMPLES];
		u32 columns[20];

		for (u32 i = 0; i < 20; i++) {
			columns[i] = (i * 3 + lrand48() % 3) * 17;
			changes[i] = drand48() - 0.5;
		}
		svm_pass_add(view, columns, changes, 20);
		svm_pass_add(plain, columns, changes, 20);
		for (u32 i = 0; i < SAMPLES; i++)
			keep[i] = lrand48() % 4;
		if (step % 15 && step % 3 == 0)
			svm_view_shrink(view, keep);
		if (step % 15)
			continue;
		svm_pass_restore(view);
		for (u32 i = 0; i < view->size; i++)
			assert_true(fabs(view->f[i] - plain->f[i]) < 1e-11);
	}
}

static void f_is_right_through_any_shrinking(void **state)
{
	printf("# seed %d\n", SEED);
	for (int variant = 0; variant < 8; variant++) {
		struct svm_data *data = make_data(variant & 1);
		struct svm_session *cached =
			open_session(data, SVM_C_SVC, "hcst", variant & 2 ? 9 : 0.04);
		struct svm_session *uncached = open_session(data, SVM_C_SVC, "none", 1);
		struct svm_view view, plain;

		cached->store.revisits = variant & 4;
		svm_view_init(&view, &cached->store, groups, 2);
		svm_view_init(&plain, &uncached->store, groups, 2);
		wander(&view, &plain);
		assert_true(view.stats.hits > 0);
		svm_view_free(&view);
		svm_view_free(&plain);
		svm_session_destroy(cached);
		svm_session_destroy(uncached);
		svm_data_destroy(data);
	}
}

/* The widest street between (0, 0) and (2, 0) has the decision function x - 1. */
static void a_linear_model_has_the_weights_of_the_widest_margin(void **state)
{
	static const double x[][2] = { { 0, 0 }, { -1, 3 }, { 2, 0 }, { 4, 1 }, { 9, 9 } };
	struct svm_data *data = svm_data_create();
	double weights[2], values[5];
	struct svm_params params;
	struct svm_model *model;

	for (int i = 0; i < 5; i++)
		svm_data_add_dense(data, i == 2 || i == 3 ? 1 : -1, i < 4, x[i], 2);
	svm_params_init(&params);
	params.kernel.type = SVM_LINEAR;
	model = svm_train(data, &params);
	assert_float_equal(svm_linear_weights(model, weights, 2), -1, 1e-3);
	assert_float_equal(weights[0], 1, 1e-3);
	assert_float_equal(weights[1], 0, 1e-3);
	svm_decide(model, data, values);
	for (int i = 0; i < 5; i++)
		assert_float_equal(values[i], x[i][0] - 1, 1e-2);
	svm_model_destroy(model);
	svm_data_destroy(data);
}

static void a_solver_stops_at_its_limit_and_says_so(void **state)
{
	struct svm_data *data = make_data(false);
	struct svm_stats stats = {};
	struct svm_params params;

	svm_params_init(&params);
	params.max_iterations = 10;
	params.stats = &stats;
	svm_model_destroy(svm_train(data, &params));
	assert_int_equal(stats.iterations, 10);
	assert_int_equal(stats.unconverged, 1);
	svm_data_destroy(data);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_row_survives_reordering_and_is_extended_by_what_it_lacks),
		cmocka_unit_test(the_least_budget_holds_two_rows),
		cmocka_unit_test(f_is_right_through_any_shrinking),
		cmocka_unit_test(a_linear_model_has_the_weights_of_the_widest_margin),
		cmocka_unit_test(a_solver_stops_at_its_limit_and_says_so),
	};

	srand48(SEED);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
