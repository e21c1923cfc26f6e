// SPDX-License-Identifier: GPL-2.0
/* The inner loops for any CPU. The compiler makes SSE2 or NEON of them, or scalar code. */
#define LANES 2
#define REGISTERS 16
#define TARGET

#include "svm/kernels/simd/types.h"

INLINE vec v_fma(vec a, vec b, vec c)
{
#ifdef __FP_FAST_FMA
	FOR_UNROLLED(i, LANES)
		c[i] = __builtin_fma(a[i], b[i], c[i]);
	return c;
#else
	return a * b + c;
#endif
}

INLINE vec_pairs v_fma_single(vec_pairs a, vec_pairs b, vec_pairs c)
{
#ifdef __FP_FAST_FMAF
	FOR_UNROLLED(i, 2 * LANES)
		c[i] = __builtin_fmaf(a[i], b[i], c[i]);
	return c;
#else
	return a * b + c;
#endif
}

INLINE void v_transpose(vec rows[LANES])
{
	vec_bits a = (vec_bits)rows[0], b = (vec_bits)rows[1];
	vec_bits first = { a[0], b[0] }, second = { a[1], b[1] };

	rows[0] = (vec)first;
	rows[1] = (vec)second;
}

INLINE vec v_pick(vec_bits first, vec a, vec b)
{
	return (vec)((first & (vec_bits)a) | (~first & (vec_bits)b));
}

INLINE vec v_max(vec a, vec b)
{
	return v_pick((vec_bits)(a > b), a, b);
}

INLINE vec v_min(vec a, vec b)
{
	return v_pick((vec_bits)(a < b), a, b);
}

INLINE vec v_widen(const float *from)
{
	return __builtin_convertvector(*(const vec_floats *)from, vec);
}

INLINE double v_highest(vec a)
{
	return max(a[0], a[1]);
}

INLINE void v_decode(const struct svm_table *table, const u8 *codes, vec out[CODE_VECTORS])
{
	FOR_UNROLLED(i, CODE_VECTORS) {
		vec pair = { table->rounded[codes[2 * i]], table->rounded[codes[2 * i + 1]] };

		out[i] = pair;
	}
}

#include "svm/kernels/simd/table.h"

static bool usable(void)
{
	return true;
}

const struct svm_simd svm_simd_portable = { .name = "portable", .usable = usable, SIMD_OPERATIONS };
