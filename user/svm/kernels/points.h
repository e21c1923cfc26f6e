/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Points: rows of a matrix, copied into the form in which kernel values are computed.
 *
 * The RBF kernel gets a squared distance as |a|^2 + |b|^2 - 2 a.b, which loses its
 * digits when the points are far from the origin. Distances do not depend on the
 * origin, so the copies may have a centre subtracted. The matrix never changes.
 */
#ifndef MLC_SVM_POINTS_H
#define MLC_SVM_POINTS_H

#include "svm/svm.h"

enum svm_storage {
	SVM_INDICES, /* which features a point has, all of them being 1 */
	SVM_ENTRIES, /* the same, with their values */
	SVM_FULL, /* the value of every feature, zeros too */
};

/* Full points, one after another. A word is one double, or two neighbouring floats. */
struct svm_array {
	double *words;
	u32 length; /* the words of a point */
	u32 stride; /* the length rounded up to SVM_LANES; the words between are 0 */
};

struct svm_points {
	const struct svm_matrix *x;
	const u32 *source; /* each point's row in x, or NULL for all of them in order */
	u32 count;

	/* svm_points_copy() sets the norms, and either the next three or full. */
	double *norm; /* squared */
	size_t *start;
	u32 *feature;
	double *value; /* NULL for SVM_INDICES */
	struct svm_array full, single;
};

/* The indices that occur in a matrix, numbered from 0 in rising order, and their centres. */
struct svm_features {
	u32 *indices, count;
	u32 *table, table_size; /* the number of each small index */
	double *centre; /* by number */
	u32 *centred, nr_centred; /* the numbers whose centre is not 0, in rising order */
};

void svm_features_init(struct svm_features *features, const struct svm_matrix *x);
void svm_features_free(struct svm_features *features);

/* Centres each feature on its median among some of @points, if that is further out than @least. */
void svm_features_centre(struct svm_features *features, const struct svm_points *points,
			 double least);

/* An index that @features lacks gets the number features->count, and counts only in the norm. */
void svm_points_copy(struct svm_points *points, const struct svm_features *features,
		     enum svm_storage storage);

/* Gives full points a second copy, in floats. */
void svm_points_add_single(struct svm_points *points);
void svm_points_free(struct svm_points *points);

static inline u32 svm_point_source(const struct svm_points *points, u32 point)
{
	return points->source ? points->source[point] : point;
}

static inline double *svm_array_point(const struct svm_array *array, u32 point)
{
	return array->words + (size_t)point * array->stride;
}

#endif
