/* SPDX-License-Identifier: GPL-2.0 */
/* Computing rows of kernel values against a tile, and adding rows up. */
#ifndef MLC_SVM_SIMD_ROWS_H
#define MLC_SVM_SIMD_ROWS_H

#include "svm/kernels/simd/math.h"

/* Eight sums keep two multiply-add units of latency four busy. */
#define SUMS 8
#define PANEL (SUMS * LANES)
#define FOR_SUMS(i) FOR_UNROLLED(i, SUMS)

INLINE void finish_as(const struct svm_tile *tile, u32 row, const double *dots, u32 from, u32 to,
		      void *out, bool precise)
{
	const struct svm_kernel kernel = tile->space->kernel;
	double norm = tile->space->rows.norm[row];

	for (u32 column = from; column < to; column += GROUP * LANES, dots += GROUP * LANES) {
		vec x[GROUP];

		FOR_GROUP(i)
			x[i] = v_load(dots + i * LANES);
		group_kernel(&kernel, x, norm, tile->norm + column, precise);
		FOR_GROUP(i) {
			u32 at = column + i * LANES;

			if (at >= to)
				break;
			if (precise)
				v_store((double *)out + at, x[i]);
			else
				*(vec_floats *)((float *)out + at) =
					__builtin_convertvector(x[i], vec_floats);
		}
	}
}

/* Stores the kernel values of columns [@from, @to), whose dot products are @dots. */
static TARGET void finish(const struct svm_tile *tile, u32 row, const double *dots, u32 from,
			  u32 to, void *out, bool precise)
{
	if (precise)
		finish_as(tile, row, dots, from, to, out, true);
	else
		finish_as(tile, row, dots, from, to, out, false);
}

INLINE void dense_dots(const struct svm_points *points, u32 row, const double *panel, double *dots)
{
	vec sums[SUMS] = {};

	for (size_t at = points->start[row]; at < points->start[row + 1]; at++) {
		const double *columns = panel + (size_t)points->feature[at] * PANEL;
		vec value = v_all(points->value[at]);

		FOR_SUMS(i)
			sums[i] = v_fma(value, v_load(columns + i * LANES), sums[i]);
	}
	FOR_SUMS(i)
		v_store(dots + i * LANES, sums[i]);
}

static TARGET void dense_values(const struct svm_tile *tile, const u32 *rows, u32 count,
				void *const *out, bool precise)
{
	const struct svm_space *space = tile->space;
	u32 width = svm_round_up(tile->count, SVM_LANES);
	double dots[PANEL] __attribute__((aligned(SVM_ALIGN)));

	for (u32 from = 0; from < width; from += PANEL) {
		const double *panel = tile->dense + from * ((size_t)space->nr_features + 1);
		u32 to = min(from + PANEL, width);

		for (u32 i = 0; i < count; i++) {
			dense_dots(&space->rows, rows[i], panel, dots);
			finish(tile, rows[i], dots, from, to, out[i], precise);
		}
	}
}

static TARGET void sparse_values(const struct svm_tile *tile, u32 row, void *out, bool precise)
{
	const struct svm_points *points = &tile->space->rows;
	double dots[SVM_TILE] __attribute__((aligned(SVM_ALIGN))) = {};

	for (size_t at = points->start[row]; at < points->start[row + 1]; at++) {
		struct svm_postings list = tile->lists[points->feature[at]];
		const struct svm_posting *posting = tile->postings + list.first;
		double value = points->value[at];

		for (u32 i = 0; i < list.count; i++)
			dots[posting[i].column] += value * posting[i].value;
	}
	finish(tile, row, dots, 0, svm_round_up(tile->count, SVM_LANES), out, precise);
}

static TARGET void values(const struct svm_tile *tile, const u32 *rows, u32 count, void *const *out,
			  bool precise)
{
	if (tile->space->layout == SVM_DENSE) {
		dense_values(tile, rows, count, out, precise);
		return;
	}
	for (u32 i = 0; i < count; i++)
		sparse_values(tile, rows[i], out[i], precise);
}

#define BYTE_SUMS (SVM_TILE / sizeof(vec_bytes) < SUMS ? SVM_TILE / sizeof(vec_bytes) : SUMS)

INLINE void row_codes(const struct svm_tile *tile, u32 row, u8 *out)
{
	const struct svm_points *points = &tile->space->rows;
	size_t first = points->start[row], end = points->start[row + 1];
	bool distance = tile->space->kernel.type == SVM_RBF;

	for (u32 column = 0; column < SVM_TILE; column += BYTE_SUMS * sizeof(vec_bytes)) {
		const vec_bytes *ones = (const vec_bytes *)(tile->ones + column);
		vec_bytes dots[BYTE_SUMS] = {};

		for (size_t at = first; at < end; at++) {
			const u8 *has = tile->bytes + points->feature[at] * SVM_TILE + column;

			FOR_UNROLLED(i, BYTE_SUMS)
				dots[i] += ((const vec_bytes *)has)[i];
		}
		FOR_UNROLLED(i, BYTE_SUMS) {
			if (distance)
				dots[i] = ones[i] + (u8)(end - first) - dots[i] - dots[i];
			((vec_bytes *)(out + column))[i] = dots[i];
		}
	}
}

static TARGET void codes(const struct svm_tile *tile, const u32 *rows, u32 count, void *const *out)
{
	for (u32 i = 0; i < count; i++)
		row_codes(tile, rows[i], out[i]);
}

INLINE vec v_cell(const void *row, size_t column, bool precise)
{
	return precise ? v_load((const double *)row + column) :
			 v_widen((const float *)row + column);
}

INLINE void add_rows(double *totals, u32 width, const void *const *rows, const double *factors,
		     u32 count, bool precise)
{
	size_t column = 0;

	for (; column + PANEL <= width; column += PANEL) {
		vec sums[SUMS];

		FOR_SUMS(i)
			sums[i] = v_load(totals + column + i * LANES);
		for (u32 r = 0; r < count; r++) {
			FOR_SUMS(i)
				sums[i] = v_fma(v_all(factors[r]),
						v_cell(rows[r], column + i * LANES, precise),
						sums[i]);
		}
		FOR_SUMS(i)
			v_store(totals + column + i * LANES, sums[i]);
	}
	for (; column < width; column += LANES) {
		vec sum = v_load(totals + column);

		for (u32 r = 0; r < count; r++)
			sum = v_fma(v_all(factors[r]), v_cell(rows[r], column, precise), sum);
		v_store(totals + column, sum);
	}
}

static TARGET void add_floats(double *totals, u32 width, const void *const *rows,
			      const double *factors, u32 count)
{
	add_rows(totals, width, rows, factors, count, false);
}

static TARGET void add_doubles(double *totals, u32 width, const void *const *rows,
			       const double *factors, u32 count)
{
	add_rows(totals, width, rows, factors, count, true);
}

/* Reads whole vectors of codes, and writes as many totals. */
static TARGET void add_codes(double *totals, u32 width, const void *const *rows,
			     const double *factors, u32 count, const struct svm_table *table)
{
	for (size_t column = 0; column < width; column += PANEL) {
		vec sums[SUMS];

		FOR_SUMS(i)
			sums[i] = v_load(totals + column + i * LANES);
		for (u32 r = 0; r < count; r++) {
			vec decoded[CODE_VECTORS];

			v_decode(table, (const u8 *)rows[r] + column, decoded);
			FOR_SUMS(i)
				sums[i] = v_fma(v_all(factors[r]), decoded[i], sums[i]);
		}
		FOR_SUMS(i)
			v_store(totals + column + i * LANES, sums[i]);
	}
}

static TARGET double spin(u64 count)
{
	enum { CHAINS = 12 };
	vec chains[CHAINS], total = {};

	FOR_UNROLLED(i, CHAINS)
		chains[i] = v_all(count + i);
	for (u64 done = 0; done < count; done += CHAINS) {
		FOR_UNROLLED(i, CHAINS)
			chains[i] = v_fma(chains[i], v_all(0.75), v_all(0.25));
	}
	FOR_UNROLLED(i, CHAINS)
		total += chains[i];
	return total[0];
}

#endif
