// SPDX-License-Identifier: GPL-2.0
/* The inner loops for AVX2 with FMA. */
#ifdef __x86_64__
#include <immintrin.h>

#define LANES 4
#define REGISTERS 16
#define TARGET __attribute__((target("avx2,fma")))

#include "svm/kernels/simd/types.h"

INLINE vec v_fma(vec a, vec b, vec c)
{
	return _mm256_fmadd_pd(a, b, c);
}

INLINE vec_pairs v_fma_single(vec_pairs a, vec_pairs b, vec_pairs c)
{
	return _mm256_fmadd_ps(a, b, c);
}

INLINE void v_transpose(vec rows[LANES])
{
	vec even[2] = { _mm256_unpacklo_pd(rows[0], rows[1]),
			_mm256_unpacklo_pd(rows[2], rows[3]) };
	vec odd[2] = { _mm256_unpackhi_pd(rows[0], rows[1]), _mm256_unpackhi_pd(rows[2], rows[3]) };

	rows[0] = _mm256_permute2f128_pd(even[0], even[1], 0x20);
	rows[1] = _mm256_permute2f128_pd(odd[0], odd[1], 0x20);
	rows[2] = _mm256_permute2f128_pd(even[0], even[1], 0x31);
	rows[3] = _mm256_permute2f128_pd(odd[0], odd[1], 0x31);
}

INLINE vec v_max(vec a, vec b)
{
	return _mm256_max_pd(a, b);
}

INLINE vec v_min(vec a, vec b)
{
	return _mm256_min_pd(a, b);
}

INLINE vec v_widen(const float *from)
{
	return _mm256_cvtps_pd(_mm_loadu_ps(from));
}

INLINE double v_highest(vec a)
{
	a = v_max(a, _mm256_permute2f128_pd(a, a, 1));
	return v_max(a, _mm256_permute_pd(a, 1))[0];
}

/* Looks up 16 codes from @first on. A shuffle gives 0 where its index has the top bit. */
INLINE void look_up(const struct svm_table *table, __m256i codes, u32 first, __m256i planes[4])
{
	__m256i index = _mm256_adds_epu8(_mm256_sub_epi8(codes, _mm256_set1_epi8(first)),
					 _mm256_set1_epi8(0x70));

	FOR_UNROLLED(i, 4) {
		__m128i part = _mm_loadu_si128((const __m128i *)&table->planes[i][first]);

		planes[i] |= _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(part), index);
	}
}

INLINE bool any_above(__m256i codes, u32 limit)
{
	return _mm256_movemask_epi8(_mm256_adds_epu8(codes, _mm256_set1_epi8(127 - limit)));
}

/* Gathers are slow, so each byte of the floats is looked up by shuffles, 16 codes at a time. */
INLINE void v_decode(const struct svm_table *table, const u8 *from, vec out[CODE_VECTORS])
{
	__m256i codes = _mm256_loadu_si256((const __m256i *)from);
	__m256i planes[4] = {}, low[2], high[2];

	look_up(table, codes, 0, planes);
	if (any_above(codes, 15)) {
		look_up(table, codes, 16, planes);
		for (u32 first = 32; first < SVM_CODES && any_above(codes, min(first - 1, 127U));
		     first += 16)
			look_up(table, codes, first, planes);
	}
	low[0] = _mm256_unpacklo_epi8(planes[0], planes[1]);
	low[1] = _mm256_unpackhi_epi8(planes[0], planes[1]);
	high[0] = _mm256_unpacklo_epi8(planes[2], planes[3]);
	high[1] = _mm256_unpackhi_epi8(planes[2], planes[3]);
	FOR_UNROLLED(i, 4) {
		__m256 floats = (__m256)(i % 2 ? _mm256_unpackhi_epi16(low[i / 2], high[i / 2]) :
						 _mm256_unpacklo_epi16(low[i / 2], high[i / 2]));

		out[i] = _mm256_cvtps_pd(_mm256_castps256_ps128(floats));
		out[i + 4] = _mm256_cvtps_pd(_mm256_extractf128_ps(floats, 1));
	}
}

#include "svm/kernels/simd/table.h"

static bool usable(void)
{
	return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}

const struct svm_simd svm_simd_avx2 = { .name = "avx2", .usable = usable, SIMD_OPERATIONS };
#endif
