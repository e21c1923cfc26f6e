// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "svm/data/matrix.h"
#include "svm/parallel.h"
#include "util/report.h"

#define INITIAL_ROOM 64

struct entry {
	u32 index;
	double value;
};

void svm_matrix_init(struct svm_matrix *matrix)
{
	*matrix = (struct svm_matrix){
		.start = xcalloc(INITIAL_ROOM + 2, sizeof(*matrix->start)),
		.row_room = INITIAL_ROOM,
	};
	svm_matrix_grow(matrix);
}

void svm_matrix_free(struct svm_matrix *matrix)
{
	free(matrix->start);
	free(matrix->index);
	free(matrix->value);
}

void svm_matrix_grow(struct svm_matrix *matrix)
{
	matrix->entry_room = 2 * matrix->entry_room + INITIAL_ROOM;
	matrix->index = xreallocarray(matrix->index, matrix->entry_room, sizeof(*matrix->index));
	matrix->value = xreallocarray(matrix->value, matrix->entry_room, sizeof(*matrix->value));
}

void svm_matrix_end_row(struct svm_matrix *matrix)
{
	if (++matrix->rows == matrix->row_room) {
		matrix->row_room *= 2;
		matrix->start = xreallocarray(matrix->start, matrix->row_room + 2, sizeof(size_t));
	}
	matrix->start[matrix->rows + 1] = matrix->start[matrix->rows];
}

/* Also for struct entry, which begins with its index. */
static int compare_indices(const void *a, const void *b)
{
	u32 x = *(const u32 *)a, y = *(const u32 *)b;

	return (x > y) - (x < y);
}

static void sort_entries(u32 *index, double *value, size_t count)
{
	struct entry *entries = xcalloc(count, sizeof(*entries));

	for (size_t i = 0; i < count; i++)
		entries[i] = (struct entry){ index[i], value[i] };
	qsort(entries, count, sizeof(*entries), compare_indices);
	for (size_t i = 0; i < count; i++) {
		index[i] = entries[i].index;
		value[i] = entries[i].value;
	}
	free(entries);
}

bool svm_matrix_tidy_row(struct svm_matrix *matrix, u32 *repeated)
{
	size_t first = matrix->start[matrix->rows];
	size_t count = matrix->start[matrix->rows + 1] - first, kept = 0;
	double *value = matrix->value + first;
	u32 *index = matrix->index + first;

	for (size_t i = 1; i < count; i++) {
		if (index[i] < index[i - 1]) {
			sort_entries(index, value, count);
			break;
		}
	}
	for (size_t i = 0; i < count; i++) {
		if (i + 1 < count && index[i] == index[i + 1]) {
			*repeated = index[i];
			return false;
		}
		index[kept] = index[i];
		value[kept] = value[i];
		kept += value[i] != 0;
	}
	matrix->start[matrix->rows + 1] = first + kept;
	return true;
}

void svm_matrix_push_row(struct svm_matrix *to, const struct svm_matrix *from, u32 row)
{
	for (size_t at = from->start[row]; at < from->start[row + 1]; at++)
		svm_matrix_push(to, from->index[at], from->value[at]);
}

struct selection {
	struct svm_matrix *to;
	const struct svm_matrix *from;
	const u32 *rows;
};

static void copy_row(void *context, u32 row, u32 thread)
{
	const struct selection *selection = context;
	const struct svm_matrix *from = selection->from, *to = selection->to;
	size_t source = from->start[selection->rows[row]], length = svm_row_length(to, row);

	memcpy(to->index + to->start[row], from->index + source, length * sizeof(*to->index));
	memcpy(to->value + to->start[row], from->value + source, length * sizeof(*to->value));
}

void svm_matrix_select(struct svm_matrix *to, const struct svm_matrix *from, const u32 *rows,
		       u32 count)
{
	for (u32 row = 0; row < count; row++) {
		to->start[row + 1] += svm_row_length(from, rows[row]);
		svm_matrix_end_row(to);
	}
	while (to->entry_room < svm_matrix_entries(to))
		svm_matrix_grow(to);
	svm_parallel(svm_threads_for(svm_matrix_entries(to)), count, copy_row,
		     &(struct selection){ to, from, rows });
}

u32 svm_rank(const u32 *values, u32 count, u32 value)
{
	u32 low = 0;

	while (low < count) {
		u32 middle = low + (count - low) / 2;

		if (values[middle] < value)
			low = middle + 1;
		else
			count = middle;
	}
	return low;
}

double svm_matrix_get(const struct svm_matrix *matrix, u32 row, u32 index)
{
	const u32 *indices = matrix->index + matrix->start[row];
	u32 count = svm_row_length(matrix, row);
	u32 at = index < count && indices[index] == index ? index : svm_rank(indices, count, index);

	return at < count && indices[at] == index ? matrix->value[matrix->start[row] + at] : 0;
}

u64 svm_matrix_hash_row(const struct svm_matrix *matrix, u32 row)
{
	u64 hash = 0;

	for (size_t at = matrix->start[row]; at < matrix->start[row + 1]; at++) {
		u64 bits;

		memcpy(&bits, &matrix->value[at], sizeof(bits));
		hash = (hash ^ (hash >> 29) ^ (bits + matrix->index[at])) * 0x9e3779b97f4a7c15ULL;
	}
	return hash;
}

bool svm_matrix_rows_equal(const struct svm_matrix *matrix, u32 a, u32 b)
{
	size_t x = matrix->start[a], y = matrix->start[b];
	u32 count = svm_row_length(matrix, a);

	if (count != svm_row_length(matrix, b))
		return false;
	for (u32 i = 0; i < count; i++) {
		if (matrix->index[x + i] != matrix->index[y + i] ||
		    matrix->value[x + i] != matrix->value[y + i])
			return false;
	}
	return true;
}

u32 *svm_matrix_indices(const struct svm_matrix *matrix, u32 *count)
{
	size_t entries = svm_matrix_entries(matrix), found = 0;
	size_t small = entries + 1; /* indices below this are ticked off, the others sorted */
	u32 *indices = xcalloc(entries, sizeof(*indices));
	bool *seen = xcalloc(small, sizeof(*seen));

	for (size_t at = 0; at < entries; at++) {
		u32 index = matrix->index[at];

		if (index >= small || !seen[index])
			indices[found++] = index;
		if (index < small)
			seen[index] = true;
	}
	free(seen);
	qsort(indices, found, sizeof(*indices), compare_indices);
	*count = 0;
	for (size_t i = 0; i < found; i++) {
		if (!*count || indices[i] != indices[*count - 1])
			indices[(*count)++] = indices[i];
	}
	return xreallocarray(indices, *count, sizeof(*indices));
}
