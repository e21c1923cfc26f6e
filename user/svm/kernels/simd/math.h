/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The kernel functions, from dot products. A result that is to be precise has a
 * relative error of a few units in a double's last place. One that is to become
 * a float has 3e-10, a two-hundredth of the rounding that follows.
 *
 * They work on GROUP vectors in step, since one polynomial is a chain in which
 * each operation waits for the last.
 */
#ifndef MLC_SVM_SIMD_MATH_H
#define MLC_SVM_SIMD_MATH_H

#include <math.h>

#define GROUP 4
#define FOR_GROUP(i) FOR_UNROLLED(i, GROUP)

/* Adding it rounds to a whole number, which is then in the low bits, biased like an exponent. */
#define ROUNDER (0x1.8p52 + 1023)

/* The high part is short enough for its multiples to be exact, even without FMA. */
#define LN2_HIGH 0x1.62e42feep-1
#define LN2_LOW 0x1.a39ef35793c76p-33

/* Below these, exp() would be subnormal, which is slow, so it is 0. */
#define LEAST_DOUBLE_EXPONENT (-708.0)
#define LEAST_FLOAT_EXPONENT (-87.3)

/* Beyond it, tanh() is 1 to the last bit. */
#define TANH_LIMIT 20.0

/* exp(x) is scale * (1 + rest), where scale is a power of two. |x| is at most 708. */
INLINE void split_exp(const vec x[GROUP], vec scale[GROUP], vec rest[GROUP], bool precise)
{
	static const double inverse_factorials[] = {
		1,
		1,
		1. / 2,
		1. / 6,
		1. / 24,
		1. / 120,
		1. / 720,
		1. / 5040,
		1. / 40320,
		1. / 362880,
		1. / 3628800,
		1. / 39916800,
		1. / 479001600,
	};
	const int degree = precise ? 12 : 8;
	vec r[GROUP];

	FOR_GROUP(i) {
		vec rounded = v_fma(x[i], v_all(M_LOG2E), v_all(ROUNDER));
		vec power = rounded - ROUNDER;

		scale[i] = (vec)((vec_bits)rounded << 52);
		r[i] = v_fma(power, v_all(precise ? -LN2_HIGH : -M_LN2), x[i]);
		if (precise)
			r[i] = v_fma(power, v_all(-LN2_LOW), r[i]);
		rest[i] = v_all(inverse_factorials[degree]);
	}
	FOR_UNROLLED(term, degree - 1) {
		FOR_GROUP(i)
			rest[i] =
				v_fma(rest[i], r[i], v_all(inverse_factorials[degree - 1 - term]));
	}
	FOR_GROUP(i)
		rest[i] *= r[i];
}

/* For x of at most 0. A lane that is too low computes rubbish, which is masked. */
INLINE void group_exp(vec x[GROUP], bool precise)
{
	vec least = v_all(precise ? LEAST_DOUBLE_EXPONENT : LEAST_FLOAT_EXPONENT);
	vec scale[GROUP], rest[GROUP];

	split_exp(x, scale, rest, precise);
	FOR_GROUP(i)
		x[i] = v_where(x[i] >= least, v_fma(scale[i], rest[i], scale[i]));
}

/* Through exp(2x) - 1, which is formed without cancellation near 0. */
INLINE void group_tanh(vec x[GROUP], bool precise)
{
	vec scale[GROUP], rest[GROUP];

	FOR_GROUP(i)
		x[i] = v_min(v_max(x[i] + x[i], v_all(-2 * TANH_LIMIT)), v_all(2 * TANH_LIMIT));
	split_exp(x, scale, rest, precise);
	FOR_GROUP(i) {
		vec less_one = v_fma(scale[i], rest[i], scale[i] - 1);

		x[i] = less_one / (less_one + 2);
	}
}

INLINE void group_power(vec x[GROUP], int degree)
{
	vec square[GROUP];

	FOR_GROUP(i) {
		square[i] = x[i];
		x[i] = v_all(1);
	}
	for (; degree; degree >>= 1) {
		FOR_GROUP(i) {
			if (degree & 1)
				x[i] *= square[i];
			square[i] *= square[i];
		}
	}
}

/* Turns dot products into kernel values. The norms are squared, and only RBF needs them. */
INLINE void group_kernel(const struct svm_kernel *kernel, vec x[GROUP], double row_norm,
			 const double *column_norms, bool precise)
{
	vec gamma = v_all(kernel->gamma);

	if (kernel->type == SVM_RBF) {
		FOR_GROUP(i) {
			vec norms = v_load(column_norms + i * LANES) + row_norm;

			x[i] = v_min(v_fma(x[i], v_all(2), -norms), v_all(0)) * gamma;
		}
		group_exp(x, precise);
	} else if (kernel->type != SVM_LINEAR) {
		FOR_GROUP(i)
			x[i] = v_fma(x[i], gamma, v_all(kernel->coef0));
		if (kernel->type == SVM_SIGMOID)
			group_tanh(x, precise);
		else
			group_power(x, kernel->degree);
	}
}

static TARGET void apply_kernel(const struct svm_kernel *kernel, double *dots, u32 count,
				double norm, const double *norms)
{
	for (u32 at = 0; at < count; at += GROUP * LANES) {
		vec x[GROUP];

		FOR_GROUP(i)
			x[i] = v_load(dots + at + i * LANES);
		group_kernel(kernel, x, norm, norms + at, true);
		FOR_GROUP(i)
			v_store(dots + at + i * LANES, x[i]);
	}
}

/* A code is a squared distance for RBF, and a dot product for the others. */
static TARGET void fill_table(const struct svm_kernel *kernel, double *table)
{
	for (u32 code = 0; code < SVM_CODES; code++)
		table[code] = code;
	for (double *part = table; part < table + SVM_CODES; part += GROUP * LANES) {
		vec x[GROUP];

		FOR_GROUP(i)
			x[i] = kernel->type == SVM_RBF ? v_all(0) : v_load(part + i * LANES);
		group_kernel(kernel, x, 0, part, true);
		FOR_GROUP(i)
			v_store(part + i * LANES, x[i]);
	}
}

#endif
