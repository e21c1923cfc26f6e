// SPDX-License-Identifier: GPL-2.0
/* Prints how many double-precision multiply-adds a second all the threads can do, in billions. */
#include <math.h>
#include <omp.h>
#include <stdio.h>

#include "svm/kernels/simd.h"

#define COUNT 300000000ULL
#define TRIES 5

int main(void)
{
	const struct svm_simd *simd = svm_simd();
	double least = INFINITY;

	for (int try = 0; try < TRIES; try++) {
		double start = omp_get_wtime();

#pragma omp parallel
		simd->spin(COUNT);
		least = fmin(least, omp_get_wtime() - start);
	}
	printf("%.1f %s\n", COUNT * simd->lanes * omp_get_max_threads() / least / 1e9, simd->name);
	return 0;
}
