/* SPDX-License-Identifier: GPL-2.0 */
/* LIBSVM's problems and parameters, as the trainer takes them. */
#ifndef MLC_LIBSVM_PROBLEM_H
#define MLC_LIBSVM_PROBLEM_H

#include "svm/libsvm/abi.h"
#include "svm/svm.h"

/* As libsvm_check_parameter(), but lets an infeasible nu pass, as LIBSVM's training does. */
const char *libsvm_find_fault(const struct libsvm_problem *problem,
			      const struct libsvm_params *params);

static inline struct svm_kernel libsvm_kernel(const struct libsvm_params *params)
{
	return (struct svm_kernel){ params->kernel, params->degree, params->gamma, params->coef0 };
}

/* The functions below allocate, so they are for use within libsvm_call(). */

/* Adds @nodes to the open row of @matrix. Returns 0, or reports and returns -1. */
int libsvm_push_nodes(struct svm_matrix *matrix, const struct libsvm_node *nodes, bool precomputed);

/*
 * Copies the @count samples that @picks names, or the first @count if it is NULL. Reports and
 * returns NULL on failure.
 */
struct svm_data *libsvm_copy_samples(const struct libsvm_problem *problem,
				     const struct libsvm_params *params, const u32 *picks,
				     u32 count);

/* The caller frees the class weights of the result. */
struct svm_params libsvm_copy_params(const struct libsvm_params *params);

/* Returns the number of each sample's class, in the order that a model would give the classes. */
u32 *libsvm_number_classes(const struct libsvm_problem *problem, u32 *nr_classes);

#endif
