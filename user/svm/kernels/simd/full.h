/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Dot products of full points, as a matrix product that is blocked for registers.
 *
 * The tile is made of strips. A strip is LANES columns, transposed so that each
 * vector has one word of each of them. A block of rows runs down a few strips at
 * once, so that each load serves several multiply-adds.
 *
 * In single precision a word is two features. The code is the same, but each lane
 * then sums the even features and the odd ones apart, and adds the two at the end.
 */
#ifndef MLC_SVM_SIMD_FULL_H
#define MLC_SVM_SIMD_FULL_H

#include "svm/kernels/simd/rows.h"

/* A tall block has as many sums as fit the registers. Short ones take the rows that are left. */
#define TALL_ROWS (REGISTERS > 16 ? 8 : 6)
#define TALL_STRIPS 2
#define SHORT_ROWS 2
#define SHORT_STRIPS GROUP

INLINE const struct svm_array *array_of(const struct svm_tile *tile,
					const struct svm_points *points)
{
	return tile->single ? &points->single : &points->full;
}

/* The last column is repeated to fill whole blocks. */
INLINE const double *column_words(const struct svm_tile *tile, u32 column)
{
	return svm_array_point(array_of(tile, &tile->space->columns),
			       tile->points[min(column, tile->count - 1)]);
}

static TARGET void load_full(struct svm_tile *tile)
{
	size_t stride = array_of(tile, &tile->space->columns)->stride;
	u32 width = svm_round_up(tile->count, GROUP * LANES);
	double *to = tile->dense;

	for (u32 first = 0; first < width; first += LANES) {
		const double *from[LANES], *next[LANES];

		FOR_UNROLLED(i, LANES) {
			from[i] = column_words(tile, first + i);
			next[i] = column_words(tile, first + i + SVM_LANES);
		}
		for (size_t word = 0; word < stride; word += LANES, to += LANES * LANES) {
			vec square[LANES];

			FOR_UNROLLED(i, LANES) {
				square[i] = v_load(from[i] + word);
				__builtin_prefetch(next[i] + word, 0, 2);
			}
			v_transpose(square);
			FOR_UNROLLED(i, LANES)
				v_store(to + i * LANES, square[i]);
		}
	}
}

/* Copies a word to every lane as bits, since it may not be a double. */
INLINE vec v_word(const double *word)
{
	const vec_bits zero = {};
	u64 bits;

	memcpy(&bits, word, sizeof(bits));
	return (vec)(zero + bits);
}

/* Adds the two floats of each lane, and makes a double of the sum. */
INLINE vec v_add_pairs(vec_pairs pairs)
{
	vec_pairs sums = pairs + (vec_pairs)((vec_bits)pairs >> 32);
	vec_float_bits low = __builtin_convertvector((vec_bits)sums, vec_float_bits);

	return v_widen((const float *)&low);
}

/* Sets the dot products of @height @rows with the @strips that begin at @tile_words. */
INLINE void block_dots(const struct svm_array *array, const double *const *rows, u32 height,
		       const double *tile_words, u32 strips, double *dots, bool single)
{
	size_t strip_words = (size_t)array->stride * LANES, length = array->length;
	/* Only one kind of sum is used. With a single kind and casts, GCC would copy them all. */
	vec_pairs pairs[TALL_ROWS][GROUP];
	vec sums[TALL_ROWS][GROUP];

	FOR_UNROLLED(r, height) {
		FOR_UNROLLED(s, strips) {
			sums[r][s] = v_all(0);
			pairs[r][s] = (vec_pairs)v_all(0);
		}
	}
	for (size_t word = 0; word < length; word++) {
		vec columns[GROUP];

		FOR_UNROLLED(s, strips)
			columns[s] = v_load(tile_words + s * strip_words + word * LANES);
		FOR_UNROLLED(r, height) {
			vec value = v_word(rows[r] + word);

			FOR_UNROLLED(s, strips) {
				if (single)
					pairs[r][s] =
						v_fma_single((vec_pairs)value,
							     (vec_pairs)columns[s], pairs[r][s]);
				else
					sums[r][s] = v_fma(value, columns[s], sums[r][s]);
			}
		}
	}
	FOR_UNROLLED(r, height) {
		FOR_UNROLLED(s, strips)
			v_store(dots + r * PANEL + s * LANES,
				single ? v_add_pairs(pairs[r][s]) : sums[r][s]);
	}
}

/* Sets the dot products of @count @rows with the tile's columns [@from, @to). */
INLINE void panel_dots(const struct svm_tile *tile, const double *const *rows, u32 count, u32 from,
		       u32 to, double dots[SVM_BATCH][PANEL], bool single)
{
	const struct svm_array *array = array_of(tile, &tile->space->rows);
	u32 tall = (count + 1) / TALL_ROWS * TALL_ROWS;

	for (u32 column = from; column < to; column += GROUP * LANES) {
		for (u32 at = column; at < column + GROUP * LANES; at += TALL_STRIPS * LANES) {
			for (u32 r = 0; r < tall; r += TALL_ROWS)
				block_dots(array, rows + r, TALL_ROWS,
					   tile->dense + (size_t)at * array->stride, TALL_STRIPS,
					   dots[r] + at - from, single);
		}
		for (u32 r = tall; r < count; r += SHORT_ROWS)
			block_dots(array, rows + r, SHORT_ROWS,
				   tile->dense + (size_t)column * array->stride, SHORT_STRIPS,
				   dots[r] + column - from, single);
	}
}

static TARGET void full_values(const struct svm_tile *tile, const u32 *rows, u32 count,
			       void *const *out, bool precise)
{
	const struct svm_array *array = array_of(tile, &tile->space->rows);
	double dots[SVM_BATCH][PANEL] __attribute__((aligned(SVM_ALIGN)));
	u32 width = svm_round_up(tile->count, SVM_LANES);
	const double *words[SVM_BATCH];

	/* The last row is repeated to fill a block. */
	for (u32 i = 0; i < SVM_BATCH; i++)
		words[i] = svm_array_point(array, rows[min(i, count - 1)]);
	for (u32 from = 0; from < width; from += PANEL) {
		u32 to = min(from + PANEL, width);

		if (tile->single)
			panel_dots(tile, words, count, from, to, dots, true);
		else
			panel_dots(tile, words, count, from, to, dots, false);
		for (u32 i = 0; i < count; i++)
			finish(tile, rows[i], dots[i], from, to, out[i], precise);
	}
}

#endif
