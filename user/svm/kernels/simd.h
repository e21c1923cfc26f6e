/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The inner loops, once for each instruction set. They are written once, in
 * simd/{math,rows,full,smo}.h, over the few primitives that each simd-NAME.c defines.
 *
 * A lane's result never depends on its position or on its neighbours. That is
 * why a kernel value has the same bits wherever it is computed, and so why the
 * cache and the number of threads cannot change a model.
 */
#ifndef MLC_SVM_SIMD_H
#define MLC_SVM_SIMD_H

#include "svm/kernels/kernel.h"
#include "svm/kernels/memory.h"

#define SVM_MAX_WORKING_SET 512U

/* This is far beyond any gradient, but finite, so that its low bits can carry an index. */
#define SVM_BARRED 1e300

/*
 * A working set's own problem. Variables [0, split) and [split, size) trade only
 * among themselves. Both are multiples of SVM_LANES, made up with variables
 * that cannot move.
 */
struct svm_subproblem {
	u32 size, split;
	size_t stride;
	const float *kernel; /* size rows, each stride after the last */
	double *diagonal, *gradient, *value, *low, *high;
	double *no_rise, *no_fall; /* scratch: SVM_BARRED for a variable at that bound, else 0 */
};

struct svm_simd {
	const char *name;
	bool (*usable)(void);
	u32 lanes;
	u32 panel; /* columns of a dense tile that lie together */

	/*
	 * Computes the kernel between the points @rows and the tile's columns. Each of
	 * @out gets tile->count of them rounded up to SVM_LANES, as doubles if
	 * @precise, else as floats. Not for the binary layout.
	 */
	void (*values)(const struct svm_tile *tile, const u32 *rows, u32 count, void *const *out,
		       bool precise);

	/* These two load a tile, and compute against it as values() does, where points are full. */
	void (*load_full)(struct svm_tile *tile);
	void (*full_values)(const struct svm_tile *tile, const u32 *rows, u32 count,
			    void *const *out, bool precise);

	/* For the binary layout: sets each of @out to the SVM_TILE codes of its row. */
	void (*codes)(const struct svm_tile *tile, const u32 *rows, u32 count, void *const *out);

	/* Sets the kernel value of each of the SVM_CODES codes. */
	void (*fill_table)(const struct svm_kernel *kernel, double *table);

	/* sums[j] += factors[i] * rows[i][j], in the order of i, for @width rounded up. */
	void (*add_floats)(double *sums, u32 width, const void *const *rows, const double *factors,
			   u32 count);
	void (*add_codes)(double *sums, u32 width, const void *const *rows, const double *factors,
			  u32 count, const struct svm_table *table);
	void (*add_doubles)(double *sums, u32 width, const void *const *rows, const double *factors,
			    u32 count);

	/*
	 * Turns the dot products of one point with @count others, a multiple of 32, into kernel
	 * values. @norm and @norms are their squared norms.
	 */
	void (*apply_kernel)(const struct svm_kernel *kernel, double *dots, u32 count, double norm,
			     const double *norms);

	/* Runs SMO until no pair violates by @tolerance. Returns the number of steps. */
	u64 (*smo)(const struct svm_subproblem *problem, double tolerance, u64 max_steps);

	/* Does nothing but @count independent multiply-adds a lane, to measure the peak rate. */
	double (*spin)(u64 count);
};

extern const struct svm_simd svm_simd_avx512, svm_simd_avx2, svm_simd_portable;

/* The instruction sets, the fastest first. NULL ends the list. */
extern const struct svm_simd *const svm_simds[];

/* The best that the CPU has, unless svm_simd_choose() has named another. */
const struct svm_simd *svm_simd(void);

/* Call it before any other thread uses the trainer. Returns 0, or reports and returns -1. */
int svm_simd_choose(const char *name);

#endif
