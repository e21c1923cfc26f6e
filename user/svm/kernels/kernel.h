/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Kernel values, a tile at a time.
 *
 * A tile is up to SVM_TILE points, transposed into a thread's own buffer so
 * that one vector holds one feature of several points. Then any number of rows
 * is computed against it while it is in the CPU's cache. Nothing else is ever
 * transposed, so the columns can be any points in any order.
 *
 * Arithmetic is in double precision, unless a tile is set to take its dot products
 * in single. Training rounds the results to floats, as LIBSVM does. Where every
 * feature is 0 or 1, a kernel value depends only on a small count, its code: a row
 * is then a byte a value, with a table to decode it.
 */
#ifndef MLC_SVM_KERNEL_H
#define MLC_SVM_KERNEL_H

#include "svm/kernels/points.h"

#define SVM_TILE 256U
#define SVM_CODES 256U

/* This many rows are computed in one call, and are still in the CPU's cache when they are used. */
#define SVM_BATCH 16U

extern const char *const svm_layout_names[SVM_NR_LAYOUTS];

struct svm_table {
	double precise[SVM_CODES];
	float rounded[SVM_CODES];
	u8 planes[sizeof(float)][SVM_CODES]; /* each byte of the rounded values, for shuffles */
};

/* A kernel with the points that it is taken between. Threads share it, and only read it. */
struct svm_space {
	struct svm_kernel kernel;
	const struct svm_simd *simd;
	enum svm_layout layout;
	u32 nr_features; /* that the rows have; an index that they lack gets this number */
	struct svm_points rows, columns;
	struct svm_table table;
};

/* An entry of a sparse tile. */
struct svm_posting {
	double value;
	u32 column;
};

struct svm_postings {
	u32 first, count;
};

struct svm_tile {
	const struct svm_space *space;
	bool single; /* take dot products in single precision; set it before loading */
	u32 count;
	u32 points[SVM_TILE];
	double norm[SVM_TILE];
	u8 ones[SVM_TILE]; /* binary: how many features each column has */
	u8 *bytes; /* binary: by feature, then column */
	double *dense; /* by panel, then feature, then column; for full points, see simd/full.h */
	u32 dense_room; /* in columns */
	struct svm_postings *lists; /* sparse: by feature */
	struct svm_posting *postings;
	size_t posting_room;
};

/*
 * Prepares to compute the kernel between @rows and @columns, or among the rows if
 * @columns is NULL. Of each, x, source and count must be set, and are borrowed.
 * Returns 0, or reports and returns -1 if @layout does not suit the data.
 */
int svm_space_init(struct svm_space *space, const struct svm_kernel *kernel,
		   const struct svm_points *rows, const struct svm_points *columns,
		   enum svm_layout layout);
void svm_space_free(struct svm_space *space);

/*
 * Lets tiles use single precision, if that is faster and likely to be accurate
 * enough. The columns must be the rows, and no thread may be using the space yet.
 */
void svm_space_offer_single(struct svm_space *space);

/* The features that a row has on average, each of which costs an operation a value. */
double svm_space_row_cost(const struct svm_space *space);

/* Whether every kernel value among the rows is sure to fit a float. */
bool svm_space_fits_floats(const struct svm_space *space);

struct svm_tile *svm_tile_create(const struct svm_space *space);
void svm_tile_destroy(struct svm_tile *tile);
void svm_tile_load(struct svm_tile *tile, const u32 *columns, u32 count);

/* These compute at most SVM_BATCH @rows. Each of @out needs room for SVM_TILE values. */
void svm_tile_cells(const struct svm_tile *tile, const u32 *rows, u32 count, void *const *out);
void svm_tile_floats(const struct svm_tile *tile, const u32 *rows, u32 count, void *const *out);
void svm_tile_doubles(const struct svm_tile *tile, const u32 *rows, u32 count, void *const *out);

static inline bool svm_space_has_single(const struct svm_space *space)
{
	return space->rows.single.words;
}

/* A cell is a kernel value as the cache holds it: a code or a float. */
static inline size_t svm_cell_size(const struct svm_space *space)
{
	return space->layout == SVM_BINARY ? sizeof(u8) : sizeof(float);
}

#endif
