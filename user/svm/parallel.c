// SPDX-License-Identifier: GPL-2.0
#include "svm/parallel.h"

void svm_run_team(u32 threads, u32 count, svm_step *step, void *context)
{
#pragma omp parallel for num_threads(threads) schedule(guided)
	for (u32 index = 0; index < count; index++)
		step(context, index, omp_get_thread_num());
}
