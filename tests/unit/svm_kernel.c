// SPDX-License-Identifier: GPL-2.0
/* Kernel values, in every instruction set that this CPU has. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "svm/data/matrix.h"
#include "svm/kernels/simd.h"

#define SEED 1
#define POINTS 203
#define FEATURES 120
#define ROWS SVM_BATCH

static double x[POINTS][FEATURES];
static u32 all[POINTS];

/* The first few points have every feature, and the others ever fewer. */
static struct svm_data *make_points(bool binary)
{
	struct svm_data *data = svm_data_create();

	for (u32 i = 0; i < POINTS; i++) {
		for (u32 f = 0; f < FEATURES; f++)
			x[i][f] = drand48() * i > 7 ? 0 : binary ? 1 : drand48() - 0.4;
		svm_data_add_dense(data, 0, 1, x[i], FEATURES);
		all[i] = i;
	}
	return data;
}

static double expected(const struct svm_kernel *kernel, u32 a, u32 b)
{
	long double dot = 0, distance = 0;

	for (u32 f = 0; f < FEATURES; f++) {
		dot += x[a][f] * x[b][f];
		distance += (x[a][f] - x[b][f]) * (x[a][f] - x[b][f]);
	}
	if (kernel->type == SVM_RBF)
		return expl(-kernel->gamma * distance);
	if (kernel->type == SVM_LINEAR)
		return dot;
	dot = kernel->gamma * dot + kernel->coef0;
	return kernel->type == SVM_SIGMOID ? tanhl(dot) : powl(dot, kernel->degree);
}

static void check_sums(const struct svm_tile *tile, float values[ROWS][SVM_TILE])
{
	const struct svm_space *space = tile->space;
	double sums[SVM_TILE] = {}, factors[ROWS];
	float cells[ROWS][SVM_TILE] = {};
	void *out[ROWS];

	for (u32 i = 0; i < ROWS; i++) {
		out[i] = cells[i];
		factors[i] = 1 << i;
	}
	svm_tile_cells(tile, all, ROWS, out);
	if (space->layout == SVM_BINARY)
		space->simd->add_codes(sums, POINTS, (const void **)out, factors, ROWS,
				       &space->table);
	else
		space->simd->add_floats(sums, POINTS, (const void **)out, factors, ROWS);
	for (u32 column = 0; column < POINTS; column++) {
		double sum = 0;

		for (u32 i = 0; i < ROWS; i++)
			sum += factors[i] * values[i][column];
		assert_true(sum == sums[column]);
	}
}

static void check_space(const struct svm_space *space)
{
	static double precise[ROWS][SVM_TILE];
	static float rounded[ROWS][SVM_TILE];
	struct svm_tile *tile = svm_tile_create(space);
	void *doubles[ROWS], *floats[ROWS];
	float alone[SVM_TILE];

	for (u32 i = 0; i < ROWS; i++) {
		doubles[i] = precise[i];
		floats[i] = rounded[i];
	}
	svm_tile_load(tile, all, POINTS);
	svm_tile_doubles(tile, all, ROWS, doubles);
	svm_tile_floats(tile, all, ROWS, floats);
	check_sums(tile, rounded);
	for (u32 i = 0; i < ROWS * POINTS; i++) {
		u32 row = i % ROWS, column = i / ROWS;
		double value = expected(&space->kernel, row, column);

		assert_true(fabs(precise[row][column] - value) <= 1e-13 * (1 + fabs(value)));
		assert_true(fabs(rounded[row][column] - value) <= 6.1e-8 * fabs(value) + 1e-14);
	}
	/* The same bits with row and column exchanged, in another lane, and outside a block. */
	svm_tile_load(tile, all + 1, ROWS - 1);
	for (u32 column = 0; column < POINTS; column++) {
		svm_tile_floats(tile, &column, 1, &(void *){ alone });
		for (u32 row = 1; row < ROWS; row++)
			assert_true(alone[row - 1] == rounded[row][column]);
	}
	svm_tile_destroy(tile);
}

static void every_layout_gives_the_kernels_value(void **state)
{
	for (u32 layout = SVM_DENSE; layout < SVM_NR_LAYOUTS; layout++) {
		struct svm_data *data = make_points(layout == SVM_BINARY);
		struct svm_points points = { .x = &data->x, .count = POINTS };

		for (u32 type = 0; type < SVM_PRECOMPUTED; type++) {
			struct svm_kernel kernel = { type, 5, 0.03, -0.5 };
			struct svm_space space;

			assert_int_equal(svm_space_init(&space, &kernel, &points, NULL, layout), 0);
			check_space(&space);
			svm_space_free(&space);
		}
		svm_data_destroy(data);
	}
}

/* A value is there with the chance @density. Given an @offset, every seventh feature is near it. */
static struct svm_data *make_shifted(u32 features, double density, double offset)
{
	struct svm_data *data = svm_data_create();

	memset(x, 0, sizeof(x));
	for (u32 i = 0; i < POINTS; i++) {
		for (u32 f = 0; f < features; f++) {
			if (offset && f % 7 == 3)
				x[i][f] = offset + drand48();
			else if (drand48() < density)
				x[i][f] = drand48() - 0.4;
		}
		svm_data_add_dense(data, 0, 1, x[i], features);
		all[i] = i;
	}
	return data;
}

static void full_points_give_the_kernels_value(void **state)
{
	for (u32 type = 0; type < SVM_PRECOMPUTED; type++) {
		struct svm_data *data = make_shifted(FEATURES - 37 * type, 0.9, 0);
		struct svm_points points = { .x = &data->x, .count = POINTS };
		struct svm_space space;

		svm_space_init(&space, &(struct svm_kernel){ type, 5, 0.03, -0.5 }, &points, NULL,
			       SVM_ANY_LAYOUT);
		assert_non_null(space.rows.full.words);
		check_space(&space);
		svm_space_free(&space);
		svm_data_destroy(data);
	}
}

static void an_offset_costs_the_rbf_kernel_no_digits(void **state)
{
	for (u32 variant = 0; variant < 3; variant++) {
		struct svm_data *data = make_shifted(FEATURES, variant ? 0.2 : 0.9, 1.7e9);
		struct svm_points points = { .x = &data->x, .count = POINTS };
		struct svm_space space;

		svm_space_init(&space, &(struct svm_kernel){ SVM_RBF, 0, 0.03, 0 }, &points,
			       &points, variant == 2 ? SVM_SPARSE : SVM_DENSE);
		assert_int_equal(!space.rows.full.words, !!variant);
		check_space(&space);
		svm_space_free(&space);
		svm_data_destroy(data);
	}
}

static void single_precision_is_close_and_alike_in_any_batch(void **state)
{
	struct svm_data *data = make_shifted(FEATURES - 1, 0.9, 1000);
	struct svm_points points = { .x = &data->x, .count = POINTS };
	static float whole[ROWS][SVM_TILE], part[ROWS][SVM_TILE];
	void *wholes[ROWS], *parts[ROWS];
	struct svm_space space;
	struct svm_tile *tile;
	double worst = 0;

	svm_space_init(&space, &(struct svm_kernel){ SVM_RBF, 0, 0.1, 0 }, &points, NULL,
		       SVM_ANY_LAYOUT);
	svm_space_offer_single(&space);
	assert_true(svm_space_has_single(&space));
	for (u32 i = 0; i < ROWS; i++) {
		wholes[i] = whole[i];
		parts[i] = part[i];
	}
	tile = svm_tile_create(&space);
	tile->single = true;
	svm_tile_load(tile, all, POINTS);
	svm_tile_floats(tile, all, ROWS, wholes);
	for (u32 i = 0; i < ROWS * POINTS; i++)
		worst = fmax(worst, fabs(whole[i % ROWS][i / ROWS] /
						 expected(&space.kernel, i % ROWS, i / ROWS) -
					 1));
	/* Double precision would be within 6e-8. */
	assert_true(worst > 7e-8 && worst < 2e-6);

	svm_tile_load(tile, all + 1, ROWS - 1);
	for (u32 count = 1; count <= ROWS; count++) {
		svm_tile_floats(tile, all + 9 * count, count, parts);
		for (u32 i = 0; i < count; i++) {
			for (u32 row = 1; row < ROWS; row++)
				assert_true(part[i][row - 1] == whole[row][9 * count + i]);
		}
	}
	svm_tile_destroy(tile);
	svm_space_free(&space);
	svm_data_destroy(data);
}

static void exp_and_tanh_are_right_over_their_whole_range(void **state)
{
	double table[SVM_CODES];

	for (int step = -300; step <= 300; step++) {
		/* Finely where the values pass from 1 to 0, and coarsely out to the extremes. */
		double gamma = pow(abs(step) < 80 ? 1.1 : 10, step);

		svm_simd()->fill_table(&(struct svm_kernel){ SVM_RBF, 0, gamma, 0 }, table);
		for (int code = 0; code < (int)SVM_CODES; code++) {
			double value = exp(-gamma * code);

			assert_true(fabs(table[code] - value) <= 1e-15 * value + 4e-308);
		}
		svm_simd()->fill_table(&(struct svm_kernel){ SVM_SIGMOID, 0, -gamma, 0 }, table);
		for (int code = 0; code < (int)SVM_CODES; code++)
			assert_true(fabs(table[code] - tanh(-gamma * code)) <=
				    2e-15 * tanh(gamma * code));
	}
}

static void every_code_is_decoded(void **state)
{
	struct svm_data *data = make_points(true);
	struct svm_points points = { .x = &data->x, .count = POINTS };
	double sums[SVM_TILE], one = 1;
	struct svm_space space;
	u8 codes[SVM_TILE];

	svm_space_init(&space, &(struct svm_kernel){ SVM_RBF, 0, 0.1, 0 }, &points, NULL,
		       SVM_BINARY);
	for (u32 highest = 0; highest < SVM_CODES; highest++) {
		for (u32 i = 0; i < SVM_TILE; i++) {
			codes[i] = i % 32 == highest % 32 ? highest : lrand48() % (highest + 1);
			sums[i] = 0;
		}
		space.simd->add_codes(sums, SVM_TILE, &(const void *){ codes }, &one, 1,
				      &space.table);
		for (u32 i = 0; i < SVM_TILE; i++)
			assert_true(sums[i] == space.table.rounded[codes[i]]);
	}
	svm_space_free(&space);
	svm_data_destroy(data);
}

int main(void)
{
	const struct CMUnitTest vector_tests[] = {
		cmocka_unit_test(every_layout_gives_the_kernels_value),
		cmocka_unit_test(full_points_give_the_kernels_value),
		cmocka_unit_test(an_offset_costs_the_rbf_kernel_no_digits),
		cmocka_unit_test(single_precision_is_close_and_alike_in_any_batch),
		cmocka_unit_test(exp_and_tanh_are_right_over_their_whole_range),
		cmocka_unit_test(every_code_is_decoded),
	};
	int failed = 0;

	printf("# seed %d\n", SEED);
	srand48(SEED);
	for (const struct svm_simd *const *simd = svm_simds; *simd; simd++) {
		if (!(*simd)->usable()) {
			printf("# skipped: this CPU has no %s\n", (*simd)->name);
			continue;
		}
		svm_simd_choose((*simd)->name);
		failed += cmocka_run_group_tests_name((*simd)->name, vector_tests, NULL, NULL);
	}
	return failed;
}
