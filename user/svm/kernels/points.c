// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "svm/data/matrix.h"
#include "svm/kernels/memory.h"
#include "svm/kernels/points.h"
#include "svm/parallel.h"
#include "util/report.h"

/* Indices below this are numbered through a table instead of by a search. */
#define SMALL_INDICES (1U << 20)

/* A centre is the median of this many points, so a few outliers or missing values cannot move it. */
#define CENTRE_SAMPLES 31U

/* A float below this becomes 0, since its products could be subnormal, and those are slow. */
#define LEAST_SINGLE 1e-18

struct copy {
	struct svm_points *points;
	const struct svm_features *features;
};

void svm_features_init(struct svm_features *features, const struct svm_matrix *x)
{
	u32 count, *indices = svm_matrix_indices(x, &count);
	u32 size = count ? min(indices[count - 1], SMALL_INDICES - 1) + 1 : 0;
	u32 *table = xcalloc(size, sizeof(*table));

	for (u32 index = 0; index < size; index++)
		table[index] = count;
	for (u32 i = 0; i < count && indices[i] < size; i++)
		table[indices[i]] = i;
	*features = (struct svm_features){
		.indices = indices,
		.count = count,
		.table = table,
		.table_size = size,
		.centre = xcalloc(count, sizeof(double)),
		.centred = xcalloc(count, sizeof(u32)),
	};
}

void svm_features_free(struct svm_features *features)
{
	free(features->indices);
	free(features->table);
	free(features->centre);
	free(features->centred);
}

static inline u32 number_of(const struct svm_features *features, u32 index)
{
	u32 rank;

	if (index < features->table_size)
		return features->table[index];
	rank = svm_rank(features->indices, features->count, index);
	return rank < features->count && features->indices[rank] == index ? rank : features->count;
}

static double median(const struct svm_matrix *x, const u32 *rows, u32 count, u32 index)
{
	double sorted[CENTRE_SAMPLES] = {};

	for (u32 i = 0; i < count; i++) {
		double value = svm_matrix_get(x, rows[i], index);
		u32 at = i;

		for (; at && sorted[at - 1] > value; at--)
			sorted[at] = sorted[at - 1];
		sorted[at] = value;
	}
	return sorted[count / 2];
}

void svm_features_centre(struct svm_features *features, const struct svm_points *points,
			 double least)
{
	u32 count = min(points->count, CENTRE_SAMPLES), rows[CENTRE_SAMPLES];
	u8 *votes = xcalloc(features->count, sizeof(*votes));
	const struct svm_matrix *x = points->x;

	for (u32 i = 0; i < count; i++) {
		rows[i] = svm_point_source(points, svm_share_start(points->count, i, count));
		for (size_t at = x->start[rows[i]]; at < x->start[rows[i] + 1]; at++)
			votes[number_of(features, x->index[at])] += fabs(x->value[at]) > least;
	}
	/* Unless most of the values are far out, the median is not. */
	for (u32 number = 0; number < features->count; number++) {
		if (votes[number] > count / 2)
			features->centre[number] =
				median(x, rows, count, features->indices[number]);
		if (features->centre[number] != 0)
			features->centred[features->nr_centred++] = number;
	}
	free(votes);
}

/* Appends an entry to @point, which is the last one so far. */
static inline void add_entry(struct svm_points *points, u32 point, u32 number, double value)
{
	size_t to = points->start[point + 1]++;

	points->feature[to] = number;
	if (points->value)
		points->value[to] = value;
	points->norm[point] += value * value;
}

/* Merges the row's entries with the centred features, which are no longer 0 where it lacks them. */
static void copy_entries(struct svm_points *points, const struct svm_features *features, u32 point)
{
	const u32 *centred = features->centred, *end = centred + features->nr_centred;
	u32 row = svm_point_source(points, point);
	const struct svm_matrix *x = points->x;

	points->start[point + 1] = points->start[point];
	for (size_t at = x->start[row]; at < x->start[row + 1]; at++) {
		u32 number = number_of(features, x->index[at]);
		double value = x->value[at];

		for (; centred < end && features->indices[*centred] < x->index[at]; centred++)
			add_entry(points, point, *centred, -features->centre[*centred]);
		if (centred < end && *centred == number)
			value -= features->centre[*centred++];
		add_entry(points, point, number, value);
	}
	for (; centred < end; centred++)
		add_entry(points, point, *centred, -features->centre[*centred]);
}

static void copy_full(void *context, u32 point, u32 thread)
{
	const struct copy *copy = context;
	const struct svm_features features = *copy->features;
	double *to = svm_array_point(&copy->points->full, point), norm = 0;
	u32 row = svm_point_source(copy->points, point);
	const struct svm_matrix x = *copy->points->x;

	memset(to, 0, copy->points->full.stride * sizeof(*to));
	for (size_t at = x.start[row]; at < x.start[row + 1]; at++) {
		u32 number = number_of(&features, x.index[at]);

		if (number < features.count)
			to[number] = x.value[at];
		else
			norm += x.value[at] * x.value[at];
	}
	for (u32 number = 0; number < features.count; number++) {
		to[number] -= features.centre[number];
		norm += to[number] * to[number];
	}
	copy->points->norm[point] = norm;
}

static void copy_single(void *context, u32 point, u32 thread)
{
	const struct svm_points *points = context;
	const double *from = svm_array_point(&points->full, point);
	float *to = (float *)svm_array_point(&points->single, point);

	memset(to, 0, points->single.stride * sizeof(double));
	for (u32 i = 0; i < points->full.length; i++)
		to[i] = fabs(from[i]) < LEAST_SINGLE ? 0 : from[i];
}

static struct svm_array make_array(u32 count, u32 length)
{
	u32 stride = svm_round_up(length, SVM_LANES);

	return (struct svm_array){ svm_alloc_raw((size_t)count * stride, sizeof(double)), length,
				   stride };
}

static u32 copy_threads(const struct svm_points *points)
{
	return svm_threads_for((u64)points->count * points->full.length);
}

void svm_points_copy(struct svm_points *points, const struct svm_features *features,
		     enum svm_storage storage)
{
	size_t room = (size_t)points->count * features->nr_centred;

	points->norm = xcalloc(points->count, sizeof(*points->norm));
	if (storage == SVM_FULL) {
		points->full = make_array(points->count, features->count);
		svm_parallel(copy_threads(points), points->count, copy_full,
			     &(struct copy){ points, features });
		return;
	}
	for (u32 point = 0; point < points->count; point++)
		room += svm_row_length(points->x, svm_point_source(points, point));
	points->start = xcalloc((size_t)points->count + 1, sizeof(*points->start));
	points->feature = xcalloc(room, sizeof(*points->feature));
	points->value = storage == SVM_ENTRIES ? xcalloc(room, sizeof(*points->value)) : NULL;
	for (u32 point = 0; point < points->count; point++)
		copy_entries(points, features, point);
}

void svm_points_add_single(struct svm_points *points)
{
	points->single = make_array(points->count, DIV_ROUND_UP(points->full.length, 2));
	svm_parallel(copy_threads(points), points->count, copy_single, points);
}

void svm_points_free(struct svm_points *points)
{
	free(points->norm);
	free(points->start);
	free(points->feature);
	free(points->value);
	free(points->full.words);
	free(points->single.words);
}
