// SPDX-License-Identifier: GPL-2.0
/* The inner loops for any CPU. The compiler makes SSE2 or NEON of them, or scalar code. */
#define LANES 2
#define TARGET

#include "svm/simd/types.h"

INLINE vec v_fma(vec a, vec b, vec c)
{
#ifdef __FP_FAST_FMA
	return (vec){ __builtin_fma(a[0], b[0], c[0]), __builtin_fma(a[1], b[1], c[1]) };
#else
	return a * b + c;
#endif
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
	UNROLLED
	for (int i = 0; i < CODE_VECTORS; i++, codes += LANES)
		out[i] = (vec){ table->rounded[codes[0]], table->rounded[codes[1]] };
}

#include "svm/simd/table.h"

static bool usable(void)
{
	return true;
}

const struct svm_simd svm_simd_portable = { .name = "portable", .usable = usable, SIMD_OPERATIONS };
