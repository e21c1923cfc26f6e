/* SPDX-License-Identifier: GPL-2.0 */
/* Building and reading struct svm_matrix and struct svm_data. */
#ifndef MLC_SVM_MATRIX_H
#define MLC_SVM_MATRIX_H

#include "svm/svm.h"

void svm_matrix_init(struct svm_matrix *matrix);
void svm_matrix_free(struct svm_matrix *matrix);
void svm_matrix_grow(struct svm_matrix *matrix);

/* Closes the row that svm_matrix_push() has been adding to. */
void svm_matrix_end_row(struct svm_matrix *matrix);

/* Sorts the open row and drops its zeros. False if it has an index twice, which is @repeated. */
bool svm_matrix_tidy_row(struct svm_matrix *matrix, u32 *repeated);

/* Adds the entries of @row to the open row. */
void svm_matrix_push_row(struct svm_matrix *to, const struct svm_matrix *from, u32 row);

/* Fills the empty matrix @to with these @rows of @from. Many are copied on all threads. */
void svm_matrix_select(struct svm_matrix *to, const struct svm_matrix *from, const u32 *rows,
		       u32 count);

double svm_matrix_get(const struct svm_matrix *matrix, u32 row, u32 index);
u64 svm_matrix_hash_row(const struct svm_matrix *matrix, u32 row);
bool svm_matrix_rows_equal(const struct svm_matrix *matrix, u32 a, u32 b);

/* The indices that occur, in rising order. The caller frees them. */
u32 *svm_matrix_indices(const struct svm_matrix *matrix, u32 *count);

/* How many of the @count rising @values are less than @value. */
u32 svm_rank(const u32 *values, u32 count, u32 value);

/* Closes a sample whose features, and any label set, are in the open rows. */
void svm_data_end_sample(struct svm_data *data, double label, double weight);

/* The open row ends at start[rows + 1]. */
static inline void svm_matrix_push(struct svm_matrix *matrix, u32 index, double value)
{
	size_t at = matrix->start[matrix->rows + 1]++;

	if (at == matrix->entry_room)
		svm_matrix_grow(matrix);
	matrix->index[at] = index;
	matrix->value[at] = value;
}

static inline u32 svm_row_length(const struct svm_matrix *matrix, u32 row)
{
	return matrix->start[row + 1] - matrix->start[row];
}

static inline size_t svm_matrix_entries(const struct svm_matrix *matrix)
{
	return matrix->start[matrix->rows];
}

#endif
