/* SPDX-License-Identifier: GPL-2.0 */
#ifndef MLC_SVM_PARALLEL_H
#define MLC_SVM_PARALLEL_H

#include <linux/types.h>
#include <omp.h>

#define SVM_PARALLEL_COPY (1U << 19)

typedef void svm_step(void *context, u32 index, u32 thread);

/*
 * Steps that allocate must get their threads from here, and not from OpenMP itself: libsvm.so wraps
 * this function, to catch a lack of memory in any thread.
 */
void svm_run_team(u32 threads, u32 count, svm_step *step, void *context);

/*
 * Calls @step for each index below @count, with the number of its thread. One
 * thread stays out of OpenMP, where even a team of one costs system calls.
 */
static inline void svm_parallel(u32 threads, u32 count, svm_step *step, void *context)
{
	if (threads == 1 || count <= 1) {
		for (u32 index = 0; index < count; index++)
			step(context, index, 0);
		return;
	}
	svm_run_team(threads, count, step, context);
}

/* The threads that the caller can put to work: only itself, if it is already one of a team. */
static inline u32 svm_free_threads(void)
{
	return omp_in_parallel() ? 1 : omp_get_max_threads();
}

/* The threads that are worth waking to copy or read so many @values. */
static inline u32 svm_threads_for(u64 values)
{
	return values < SVM_PARALLEL_COPY ? 1 : svm_free_threads();
}

/* Where share number @share of @shares begins, among @count things. */
static inline u32 svm_share_start(u32 count, u32 share, u32 shares)
{
	return (u64)count * share / shares;
}

#endif
