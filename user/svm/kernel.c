// SPDX-License-Identifier: GPL-2.0
#include <float.h>
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "svm/matrix.h"
#include "svm/simd.h"
#include "util/report.h"

/* So that the distance between two points is a code. */
#define MAX_ONES (SVM_CODES / 2 - 1)
#define MAX_BINARY_FEATURES 4096U

/* Beyond this a dense tile is several megabytes, and must be well filled to pay. */
#define MANY_FEATURES 2048U

/* Indices below this are numbered through a table instead of by a search. */
#define SMALL_INDICES (1U << 20)

const char *const svm_layout_names[SVM_NR_LAYOUTS] = { "auto", "dense", "sparse", "binary" };

static void number_features(struct svm_points *points, const u32 *indices, u32 count)
{
	const struct svm_matrix *x = points->x;
	u32 small = count ? min(indices[count - 1], SMALL_INDICES - 1) + 1 : 0;
	u32 *numbers = xcalloc(small, sizeof(*numbers));

	for (u32 index = 0; index < small; index++)
		numbers[index] = count;
	for (u32 i = 0; i < count && indices[i] < small; i++)
		numbers[indices[i]] = i;

	points->feature = xcalloc(svm_matrix_entries(x), sizeof(*points->feature));
	for (size_t at = 0; at < svm_matrix_entries(x); at++) {
		u32 index = x->index[at];
		u32 number = index < small ? numbers[index] : svm_rank(indices, count, index);

		points->feature[at] = number < count && indices[number] == index ? number : count;
	}
	free(numbers);
}

static void init_points(struct svm_points *points, const struct svm_matrix *x, const u32 *indices,
			u32 count)
{
	points->x = x;
	number_features(points, indices, count);
	points->norm = xcalloc(x->rows, sizeof(*points->norm));
	for (u32 row = 0; row < x->rows; row++) {
		for (size_t at = x->start[row]; at < x->start[row + 1]; at++)
			points->norm[row] += x->value[at] * x->value[at];
	}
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
	return space->kernel.type != SVM_PRECOMPUTED && space->nr_features <= MAX_BINARY_FEATURES &&
	       is_binary(space->rows.x) && is_binary(space->columns.x);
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
		   const struct svm_matrix *rows, const struct svm_matrix *columns,
		   enum svm_layout layout)
{
	*space = (struct svm_space){ .kernel = *kernel, .simd = svm_simd(), .layout = SVM_DENSE };
	space->rows.x = rows;
	space->columns.x = columns;
	if (kernel->type != SVM_PRECOMPUTED) {
		u32 *indices = svm_matrix_indices(rows, &space->nr_features);

		init_points(&space->rows, rows, indices, space->nr_features);
		if (columns == rows)
			space->columns = space->rows;
		else
			init_points(&space->columns, columns, indices, space->nr_features);
		free(indices);
		space->layout = layout == SVM_ANY_LAYOUT ? best_layout(space) : layout;
	}
	if (layout == SVM_BINARY && !suits_binary(space)) {
		svm_space_free(space);
		return report_error(
			"the binary layout is for at most %u features, all 0 or 1, with at most %u ones a sample",
			MAX_BINARY_FEATURES, MAX_ONES);
	}
	if (space->layout == SVM_BINARY)
		init_table(space);
	return 0;
}

void svm_space_free(struct svm_space *space)
{
	if (space->columns.x != space->rows.x) {
		free(space->columns.feature);
		free(space->columns.norm);
	}
	free(space->rows.feature);
	free(space->rows.norm);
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
	for (u32 row = 0; row < x->rows; row++)
		most = fmax(most, space->rows.norm[row]);
	if (kernel->type == SVM_POLYNOMIAL)
		return pow(kernel->gamma * most + fabs(kernel->coef0), kernel->degree) <= FLT_MAX;
	return most <= (kernel->type == SVM_LINEAR ? FLT_MAX : DBL_MAX / 4);
}

struct svm_tile *svm_tile_create(const struct svm_space *space)
{
	struct svm_tile *tile = svm_alloc(sizeof(*tile), 1);
	size_t features = (size_t)space->nr_features + 1;

	tile->space = space;
	if (space->layout == SVM_BINARY)
		tile->bytes = svm_alloc(features, SVM_TILE);
	else if (space->layout == SVM_SPARSE)
		tile->lists = xcalloc(features, sizeof(*tile->lists));
	return tile;
}

void svm_tile_destroy(struct svm_tile *tile)
{
	if (!tile)
		return;
	free(tile->bytes);
	free(tile->dense);
	free(tile->lists);
	free(tile->postings);
	free(tile);
}

static void load_binary(struct svm_tile *tile)
{
	const struct svm_points *points = &tile->space->columns;
	const size_t *start = points->x->start;
	const u32 *feature = points->feature;
	u8 *bytes = tile->bytes;

	memset(bytes, 0, (size_t)tile->space->nr_features * SVM_TILE);
	for (u32 column = 0; column < tile->count; column++) {
		size_t at = start[tile->points[column]], end = start[tile->points[column] + 1];

		tile->ones[column] = end - at;
		for (; at < end; at++)
			bytes[feature[at] * SVM_TILE + column] = 1;
	}
}

static void load_dense(struct svm_tile *tile)
{
	const struct svm_points *points = &tile->space->columns;
	const struct svm_matrix *x = points->x;
	size_t features = (size_t)tile->space->nr_features + 1;
	u32 panel = tile->space->simd->panel;
	u32 width = svm_round_up(tile->count, panel);

	if (width > tile->dense_room) {
		free(tile->dense);
		tile->dense = svm_alloc(features * width, sizeof(double));
		tile->dense_room = width;
	}
	for (u32 first = 0; first < tile->count; first += panel) {
		double *base = memset(tile->dense + first * features, 0,
				      features * panel * sizeof(double));

		for (u32 column = 0; column < min(panel, tile->count - first); column++) {
			u32 point = tile->points[first + column];

			for (size_t at = x->start[point]; at < x->start[point + 1]; at++)
				base[(size_t)points->feature[at] * panel + column] = x->value[at];
		}
	}
}

/* The lists may be far more than the entries, so only those in use are visited. */
static void unload_sparse(struct svm_tile *tile)
{
	const struct svm_points *points = &tile->space->columns;

	for (u32 column = 0; column < tile->count; column++) {
		const size_t *start = &points->x->start[tile->points[column]];

		for (size_t at = start[0]; at < start[1]; at++)
			tile->lists[points->feature[at]] = (struct svm_postings){};
	}
}

/* A counting sort by feature. A list is placed when it is first met, and filled from its end. */
static void load_sparse(struct svm_tile *tile)
{
	const struct svm_points *points = &tile->space->columns;
	size_t entries = 0;
	u32 placed = 1; /* so that 0 marks a list without a place */

	for (u32 column = 0; column < tile->count; column++) {
		const size_t *start = &points->x->start[tile->points[column]];

		for (size_t at = start[0]; at < start[1]; at++)
			tile->lists[points->feature[at]].count++;
		entries += start[1] - start[0];
	}
	if (entries >= tile->posting_room) {
		tile->posting_room = entries + entries / 4 + 1;
		free(tile->postings);
		tile->postings = xcalloc(tile->posting_room, sizeof(*tile->postings));
	}
	for (u32 column = 0; column < tile->count; column++) {
		const size_t *start = &points->x->start[tile->points[column]];

		for (size_t at = start[0]; at < start[1]; at++) {
			struct svm_postings *list = &tile->lists[points->feature[at]];

			if (!list->first) {
				placed += list->count;
				list->first = placed;
			}
			tile->postings[--list->first] =
				(struct svm_posting){ points->x->value[at], column };
		}
	}
}

void svm_tile_load(struct svm_tile *tile, const u32 *columns, u32 count)
{
	const struct svm_space *space = tile->space;

	if (space->layout == SVM_SPARSE)
		unload_sparse(tile);
	tile->count = count;
	memcpy(tile->points, columns, count * sizeof(*columns));
	if (space->kernel.type == SVM_PRECOMPUTED)
		return;
	if (space->layout == SVM_BINARY) {
		load_binary(tile);
		return;
	}
	for (u32 column = 0; column < count; column++)
		tile->norm[column] = space->columns.norm[columns[column]];
	if (space->layout == SVM_DENSE)
		load_dense(tile);
	else
		load_sparse(tile);
}

/* Index 0 of a training sample is its serial number, the index of its kernel values in others. */
static void look_up(const struct svm_tile *tile, u32 row, void *out, bool precise)
{
	const struct svm_space *space = tile->space;
	u32 serial = svm_matrix_get(space->rows.x, row, 0);

	for (u32 column = 0; column < svm_round_up(tile->count, SVM_LANES); column++) {
		double value = 0;

		if (column < tile->count)
			value = svm_matrix_get(space->columns.x, tile->points[column], serial);
		if (precise)
			((double *)out)[column] = value;
		else
			((float *)out)[column] = value;
	}
}

static void decode(const struct svm_tile *tile, u32 row, void *out, bool precise)
{
	const struct svm_table *table = &tile->space->table;
	u32 width = svm_round_up(tile->count, SVM_LANES);
	u8 codes[SVM_TILE];

	tile->space->simd->codes(tile, &row, 1, &(void *){ codes });
	if (precise) {
#pragma GCC unroll 8
		for (u32 column = 0; column < width; column++)
			((double *)out)[column] = table->precise[codes[column]];
	} else {
#pragma GCC unroll 8
		for (u32 column = 0; column < width; column++)
			((float *)out)[column] = table->rounded[codes[column]];
	}
}

static void values(const struct svm_tile *tile, const u32 *rows, u32 count, void *const *out,
		   bool precise)
{
	const struct svm_space *space = tile->space;

	if (space->kernel.type == SVM_PRECOMPUTED) {
		for (u32 i = 0; i < count; i++)
			look_up(tile, rows[i], out[i], precise);
	} else if (space->layout == SVM_BINARY) {
		for (u32 i = 0; i < count; i++)
			decode(tile, rows[i], out[i], precise);
	} else {
		space->simd->values(tile, rows, count, out, precise);
	}
}

void svm_tile_floats(const struct svm_tile *tile, const u32 *rows, u32 count, void *const *out)
{
	values(tile, rows, count, out, false);
}

void svm_tile_doubles(const struct svm_tile *tile, const u32 *rows, u32 count, void *const *out)
{
	values(tile, rows, count, out, true);
}

void svm_tile_cells(const struct svm_tile *tile, const u32 *rows, u32 count, void *const *out)
{
	if (tile->space->layout == SVM_BINARY)
		tile->space->simd->codes(tile, rows, count, out);
	else
		values(tile, rows, count, out, false);
}
