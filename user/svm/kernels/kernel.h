/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Kernel values, a tile at a time.
 *
 * A tile is up to SVM_TILE points, transposed into a thread's own buffer so
 * that one vector holds one feature of several points. Then any number of rows
 * is computed against it while it is in the CPU's cache. Nothing else is ever
 * transposed, so the columns can be any points in any order.
 *
 * Arithmetic is in double precision. Training rounds the results to floats, as
 * LIBSVM does. Where every feature is 0 or 1, a kernel value depends only on a
 * small count, its code: a row is then a byte a value, with a table to decode it.
 */
#ifndef MLC_SVM_KERNEL_H
#define MLC_SVM_KERNEL_H

#include "svm/svm.h"

#define SVM_TILE 256U
#define SVM_CODES 256U

/* Rows to compute in one call, so that they are still in cache when they are used. */
#define SVM_BATCH 16U

extern const char *const svm_layout_names[SVM_NR_LAYOUTS];

/* Some rows of a matrix, copied in the order in which they will be read. */
struct svm_points {
	const struct svm_matrix *x;
	const u32 *source; /* each point's row in x, or NULL for all of them in order */
	u32 count;

	/* A precomputed kernel has none of these. */
	size_t *start;
	u32 *feature; /* the space's number for the index */
	double *value; /* NULL in the binary layout */
	double *norm; /* squared */
};

struct svm_table {
	double precise[SVM_CODES];
	float rounded[SVM_CODES];
	u8 planes[sizeof(float)][SVM_CODES]; /* each byte of the rounded values, for shuffles */
};

/* Constant once it is made. */
struct svm_space {
	struct svm_kernel kernel;
	const struct svm_simd *simd;
	enum svm_layout layout;
	u32 nr_features; /* that the rows have; also the number of every other index */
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
	u32 count;
	u32 points[SVM_TILE];
	double norm[SVM_TILE];
	u8 ones[SVM_TILE]; /* binary: how many features each column has */
	u8 *bytes; /* binary: by feature, then column */
	double *dense; /* by panel, then feature, then column */
	u32 dense_room; /* in columns */
	struct svm_postings *lists; /* sparse: by feature */
	struct svm_posting *postings;
	size_t posting_room;
};

/*
 * For K(one of @rows, one of @columns), of which x, source and count are set and
 * borrowed. NULL @columns are the rows. Returns 0, or reports and returns -1 if
 * @layout does not suit the data.
 */
int svm_space_init(struct svm_space *space, const struct svm_kernel *kernel,
		   const struct svm_points *rows, const struct svm_points *columns,
		   enum svm_layout layout);
void svm_space_free(struct svm_space *space);

/* The features that a row has on average, each of which costs an operation a value. */
double svm_space_row_cost(const struct svm_space *space);

/* Whether every kernel value among the rows is sure to fit a float. */
bool svm_space_fits_floats(const struct svm_space *space);

struct svm_tile *svm_tile_create(const struct svm_space *space);
void svm_tile_destroy(struct svm_tile *tile);
void svm_tile_load(struct svm_tile *tile, const u32 *columns, u32 count);

/* Each of @out has room for SVM_TILE cells, floats or doubles. At most SVM_BATCH @rows. */
void svm_tile_cells(const struct svm_tile *tile, const u32 *rows, u32 count, void *const *out);
void svm_tile_floats(const struct svm_tile *tile, const u32 *rows, u32 count, void *const *out);
void svm_tile_doubles(const struct svm_tile *tile, const u32 *rows, u32 count, void *const *out);

static inline u32 svm_point_source(const struct svm_points *points, u32 point)
{
	return points->source ? points->source[point] : point;
}

/* A cell is a kernel value as the cache holds it: a code or a float. */
static inline size_t svm_cell_size(const struct svm_space *space)
{
	return space->layout == SVM_BINARY ? sizeof(u8) : sizeof(float);
}

#endif
