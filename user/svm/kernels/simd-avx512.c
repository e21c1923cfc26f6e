// SPDX-License-Identifier: GPL-2.0
/* The inner loops for AVX-512. They give the same bits as those for AVX2. */
#ifdef __x86_64__
#include <immintrin.h>

#define LANES 8
#define REGISTERS 32
#define TARGET __attribute__((target("avx512f,avx512bw,avx512dq,fma")))

#include "svm/kernels/simd/types.h"

INLINE vec v_fma(vec a, vec b, vec c)
{
	return _mm512_fmadd_pd(a, b, c);
}

INLINE vec_pairs v_fma_single(vec_pairs a, vec_pairs b, vec_pairs c)
{
	return _mm512_fmadd_ps(a, b, c);
}

/* Each step interleaves the first half of the rows with the second. Three steps transpose eight. */
INLINE void v_transpose(vec rows[LANES])
{
	const __m512i low = { 0, 8, 1, 9, 2, 10, 3, 11 }, high = { 4, 12, 5, 13, 6, 14, 7, 15 };

	FOR_UNROLLED(step, 3) {
		vec next[LANES];

		FOR_UNROLLED(i, LANES)
			next[i] = _mm512_permutex2var_pd(rows[i / 2], i % 2 ? high : low,
							 rows[i / 2 + LANES / 2]);
		FOR_UNROLLED(i, LANES)
			rows[i] = next[i];
	}
}

INLINE vec v_max(vec a, vec b)
{
	return _mm512_max_pd(a, b);
}

INLINE vec v_min(vec a, vec b)
{
	return _mm512_min_pd(a, b);
}

INLINE vec v_widen(const float *from)
{
	return _mm512_cvtps_pd(_mm256_loadu_ps(from));
}

INLINE double v_highest(vec a)
{
	return _mm512_reduce_max_pd(a);
}

/* The first 32 values of the table fit two registers, and most codes are among them. */
INLINE void v_decode(const struct svm_table *table, const u8 *from, vec out[CODE_VECTORS])
{
	bool small = !_mm512_cmpgt_epu8_mask(_mm512_loadu_si512(from), _mm512_set1_epi8(31));
	__m512 low = _mm512_loadu_ps(table->rounded), high = _mm512_loadu_ps(table->rounded + 16);

	FOR_UNROLLED(i, CODE_VECTORS / 2) {
		__m512i codes = _mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)from + i));
		__m512 floats = small ? _mm512_permutex2var_ps(low, codes, high) :
					_mm512_i32gather_ps(codes, table->rounded, sizeof(float));

		out[2 * i] = _mm512_cvtps_pd(_mm512_castps512_ps256(floats));
		out[2 * i + 1] = _mm512_cvtps_pd(_mm512_extractf32x8_ps(floats, 1));
	}
}

#include "svm/kernels/simd/table.h"

static bool usable(void)
{
	return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
	       __builtin_cpu_supports("avx512dq");
}

const struct svm_simd svm_simd_avx512 = { .name = "avx512", .usable = usable, SIMD_OPERATIONS };
#endif
