// SPDX-License-Identifier: GPL-2.0
#include <float.h>
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "svm/data/matrix.h"
#include "svm/kernels/simd.h"
#include "util/report.h"

/* So that the distance between two points is a code. */
#define MAX_ONES (SVM_CODES / 2 - 1)
#define MAX_BINARY_FEATURES 4096U

/* Beyond this a dense tile is several megabytes, and must be well filled to pay. */
#define MANY_FEATURES 2048U

/* Indices below this are numbered through a table instead of by a search. */
#define SMALL_INDICES (1U << 20)

const char *const svm_layout_names[SVM_NR_LAYOUTS] = { "auto", "dense", "sparse", "binary" };

/* The rows' indices, numbered from 0 in rising order. */
struct numbering {
	u32 *indices, count;
	u32 *table, table_size; /* by index, for the small ones */
};

static void init_numbering(struct numbering *numbering, const struct svm_matrix *x)
{
	u32 count, *indices = svm_matrix_indices(x, &count);
	u32 size = count ? min(indices[count - 1], SMALL_INDICES - 1) + 1 : 0;
	u32 *table = xcalloc(size, sizeof(*table));

	for (u32 index = 0; index < size; index++)
		table[index] = count;
	for (u32 i = 0; i < count && indices[i] < size; i++)
		table[indices[i]] = i;
	*numbering = (struct numbering){ indices, count, table, size };
}

static u32 number_of(const struct numbering *numbering, u32 index)
{
	u32 rank;

	if (index < numbering->table_size)
		return numbering->table[index];
	rank = svm_rank(numbering->indices, numbering->count, index);
	return rank < numbering->count && numbering->indices[rank] == index ? rank :
									      numbering->count;
}

static void copy_points(struct svm_points *points, const struct numbering *numbering, bool binary)
{
	const struct svm_matrix *x = points->x;
	size_t entries = 0;

	points->start = xcalloc((size_t)points->count + 1, sizeof(*points->start));
	for (u32 point = 0; point < points->count; point++) {
		entries += svm_row_length(x, svm_point_source(points, point));
		points->start[point + 1] = entries;
	}
	points->feature = xcalloc(entries, sizeof(*points->feature));
	points->value = binary ? NULL : xcalloc(entries, sizeof(*points->value));
	points->norm = xcalloc(points->count, sizeof(*points->norm));
	for (u32 point = 0; point < points->count; point++) {
		size_t from = x->start[svm_point_source(points, point)];
		double norm = 0;

		for (size_t to = points->start[point]; to < points->start[point + 1];
		     to++, from++) {
			points->feature[to] = number_of(numbering, x->index[from]);
			if (!binary)
				points->value[to] = x->value[from];
			norm += x->value[from] * x->value[from];
		}
		points->norm[point] = norm;
	}
}

static void free_points(struct svm_points *points)
{
	free(points->start);
	free(points->feature);
	free(points->value);
	free(points->norm);
}

static bool is_binary(const struct svm_matrix *x)
{
	for (size_t at = 0; at < svm_matrix_entries(x); at++) {
		if (x->value[at] != 1)
			return false;
	}
	for (u32 row = 0; row < x->rows; row++) {
		if (svm_row_length(x, row) > MAX_ONES)
			return false;
	}
	return true;
}

static bool suits_binary(const struct svm_space *space)
{
	return space->nr_features <= MAX_BINARY_FEATURES && is_binary(space->rows.x) &&
	       is_binary(space->columns.x);
}

/*
 * For each feature of a row, a dense tile costs a vector operation for every few
 * columns, and a sparse one a scalar operation for each column that has the feature.
 */
static enum svm_layout best_layout(const struct svm_space *space)
{
	const struct svm_matrix *x = space->rows.x;
	double density = svm_matrix_entries(x) / fmax((double)x->rows * space->nr_features, 1);

	if (suits_binary(space))
		return SVM_BINARY;
	return density >= (space->nr_features > MANY_FEATURES ? 0.25 : 0.08) ? SVM_DENSE :
									       SVM_SPARSE;
}

static void init_table(struct svm_space *space)
{
	struct svm_table *table = &space->table;

	space->simd->fill_table(&space->kernel, table->precise);
	for (u32 code = 0; code < SVM_CODES; code++) {
		double value = table->precise[code];
		u32 bits;

		/* Subnormal numbers are slow. */
		table->rounded[code] = fabs(value) < FLT_MIN ? 0 : value;
		memcpy(&bits, &table->rounded[code], sizeof(bits));
		for (u32 byte = 0; byte < sizeof(bits); byte++)
			table->planes[byte][code] = bits >> 8 * byte;
	}
}

int svm_space_init(struct svm_space *space, const struct svm_kernel *kernel,
		   const struct svm_points *rows, const struct svm_points *columns,
		   enum svm_layout layout)
{
	struct numbering numbering;
	int error = 0;

	*space = (struct svm_space){
		.kernel = *kernel,
		.simd = svm_simd(),
		.layout = SVM_DENSE,
		.rows = *rows,
		.columns = columns ? *columns : *rows,
	};
	if (kernel->type == SVM_PRECOMPUTED)
		return 0;

	init_numbering(&numbering, rows->x);
	space->nr_features = numbering.count;
	space->layout = layout == SVM_ANY_LAYOUT ? best_layout(space) : layout;
	if (layout == SVM_BINARY && !suits_binary(space)) {
		error = report_error(
			"the binary layout is for at most %u features, all 0 or 1, with at most %u ones a sample",
			MAX_BINARY_FEATURES, MAX_ONES);
	} else {
		copy_points(&space->rows, &numbering, space->layout == SVM_BINARY);
		if (columns)
			copy_points(&space->columns, &numbering, space->layout == SVM_BINARY);
		else
			space->columns = space->rows;
		if (space->layout == SVM_BINARY)
			init_table(space);
	}
	free(numbering.indices);
	free(numbering.table);
	return error;
}

void svm_space_free(struct svm_space *space)
{
	if (space->columns.start != space->rows.start)
		free_points(&space->columns);
	free_points(&space->rows);
}

double svm_space_row_cost(const struct svm_space *space)
{
	return space->rows.start ?
		       (double)space->rows.start[space->rows.count] / space->rows.count :
		       0;
}

bool svm_space_fits_floats(const struct svm_space *space)
{
	const struct svm_kernel *kernel = &space->kernel;
	const struct svm_matrix *x = space->rows.x;
	double most = 0;

	if (kernel->type == SVM_PRECOMPUTED) {
		for (size_t at = 0; at < svm_matrix_entries(x); at++)
			most = fmax(most, fabs(x->value[at]));
		return most <= FLT_MAX;
	}
	for (u32 point = 0; point < space->rows.count; point++)
		most = fmax(most, space->rows.norm[point]);
	if (kernel->type == SVM_POLYNOMIAL)
		return pow(kernel->gamma * most + fabs(kernel->coef0), kernel->degree) <= FLT_MAX;
	return most <= (kernel->type == SVM_LINEAR ? FLT_MAX : DBL_MAX / 4);
}
