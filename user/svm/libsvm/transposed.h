/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A model's support vectors, arranged by feature, for the kernel values of one sample at a time.
 * The trainer's tiles need many samples at once, but LIBSVM's interface gives only one. Here each
 * feature of the sample adds one column to the dot products with all the vectors.
 *
 * It is constant once it is made, and holds nothing of the model but the vectors.
 */
#ifndef MLC_LIBSVM_TRANSPOSED_H
#define MLC_LIBSVM_TRANSPOSED_H

#include "svm/libsvm/abi.h"
#include "svm/svm.h"

struct libsvm_transposed;

/* Returns NULL if memory is short. */
struct libsvm_transposed *libsvm_transpose(const struct libsvm_model *model);
void libsvm_transposed_destroy(struct libsvm_transposed *transposed);

/*
 * Returns the kernel value of @sample with each vector, for the caller to free. Returns NULL if
 * memory is short, or if dot products would not give the values precisely.
 */
double *libsvm_kernel_values(const struct libsvm_transposed *transposed,
			     const struct svm_kernel *kernel, const struct libsvm_node *sample);

#endif
