/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Vectors of LANES doubles, for an instruction set whose functions need the
 * attribute TARGET, and which has REGISTERS of them. The file that defines those
 * three goes on to define:
 *
 *	vec v_fma(vec a, vec b, vec c)	a * b + c, fused or not, but always alike
 *	vec_pairs v_fma_single(a, b, c)	the same, with two floats in each lane
 *	void v_transpose(vec rows[LANES])
 *	vec v_max(vec a, vec b), v_min()
 *	vec v_widen(const float *from)
 *	double v_highest(vec a)
 *	void v_decode(const struct svm_table *table, const u8 *codes, vec out[CODE_VECTORS])
 */
#ifndef MLC_SVM_SIMD_TYPES_H
#define MLC_SVM_SIMD_TYPES_H

#include <linux/kernel.h>
#include <string.h>

#include "svm/kernels/simd.h"

#define INLINE static inline __attribute__((always_inline)) TARGET
#define FOR_UNROLLED(i, count) _Pragma("GCC unroll 16") for (u32 i = 0; i < (u32)(count); i++)

/* All may alias their elements, and be unaligned. In the other order, GCC 14 for arm64 crashes. */
#define VECTOR_OF(bytes) __attribute__((vector_size(bytes), may_alias, aligned(1)))
typedef double vec VECTOR_OF(8 * LANES);
typedef u64 vec_bits VECTOR_OF(8 * LANES);
typedef float vec_floats VECTOR_OF(4 * LANES);
typedef u32 vec_float_bits VECTOR_OF(4 * LANES);
typedef float vec_pairs VECTOR_OF(8 * LANES);
typedef u8 vec_bytes VECTOR_OF(8 * LANES);

/* One vector of codes decodes to this many vectors of doubles. */
#define CODE_VECTORS 8

INLINE vec v_all(double value)
{
	const vec zero = {};

	return value - zero;
}

INLINE vec v_load(const double *from)
{
	return *(const vec *)from;
}

INLINE void v_store(double *to, vec value)
{
	*(vec *)to = value;
}

/* @value where @mask, a comparison, is true; elsewhere 0. */
#define v_where(mask, value) ((vec)((vec_bits)(mask) & (vec_bits)(value)))

#endif
