// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "svm/data/matrix.h"
#include "svm/kernels/simd.h"
#include "util/report.h"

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
	const size_t *start = points->start;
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

static void make_dense_room(struct svm_tile *tile)
{
	const struct svm_space *space = tile->space;
	u32 width = svm_round_up(tile->count, space->simd->panel);

	if (width <= tile->dense_room)
		return;
	free(tile->dense);
	tile->dense = svm_alloc(((size_t)space->nr_features + SVM_LANES) * width, sizeof(double));
	tile->dense_room = width;
}

static void load_dense(struct svm_tile *tile)
{
	const struct svm_points *points = &tile->space->columns;
	size_t features = (size_t)tile->space->nr_features + 1;
	u32 panel = tile->space->simd->panel;

	for (u32 first = 0; first < tile->count; first += panel) {
		double *base = memset(tile->dense + first * features, 0,
				      features * panel * sizeof(double));

		for (u32 column = 0; column < min(panel, tile->count - first); column++) {
			u32 point = tile->points[first + column];

			for (size_t at = points->start[point]; at < points->start[point + 1]; at++)
				base[(size_t)points->feature[at] * panel + column] =
					points->value[at];
		}
	}
}

/* There may be far more lists than entries, so only the lists in use are cleared. */
static void unload_sparse(struct svm_tile *tile)
{
	const struct svm_points *points = &tile->space->columns;

	for (u32 column = 0; column < tile->count; column++) {
		const size_t *start = &points->start[tile->points[column]];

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
		const size_t *start = &points->start[tile->points[column]];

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
		const size_t *start = &points->start[tile->points[column]];

		for (size_t at = start[0]; at < start[1]; at++) {
			struct svm_postings *list = &tile->lists[points->feature[at]];

			if (!list->first) {
				placed += list->count;
				list->first = placed;
			}
			tile->postings[--list->first] =
				(struct svm_posting){ points->value[at], column };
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
	if (space->layout == SVM_SPARSE) {
		load_sparse(tile);
		return;
	}
	make_dense_room(tile);
	if (space->columns.full.words)
		space->simd->load_full(tile);
	else
		load_dense(tile);
}

/* A training sample has its serial number at index 0. Others hold its kernel value at that index. */
static void look_up(const struct svm_tile *tile, u32 row, void *out, bool precise)
{
	const struct svm_space *space = tile->space;
	u32 serial = svm_matrix_get(space->rows.x, svm_point_source(&space->rows, row), 0);

	for (u32 column = 0; column < svm_round_up(tile->count, SVM_LANES); column++) {
		double value = 0;

		if (column < tile->count)
			value = svm_matrix_get(
				space->columns.x,
				svm_point_source(&space->columns, tile->points[column]), serial);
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
	} else if (space->rows.full.words) {
		space->simd->full_values(tile, rows, count, out, precise);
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
