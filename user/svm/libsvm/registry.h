/* SPDX-License-Identifier: GPL-2.0 */
/*
 * LIBSVM's struct has no room for the transposed vectors that make prediction fast, so they are kept
 * here, for the models that this library has made. A model is known by its array of vectors, which
 * a copy of the struct shares. Any thread may call these.
 */
#ifndef MLC_LIBSVM_REGISTRY_H
#define MLC_LIBSVM_REGISTRY_H

#include "svm/libsvm/transposed.h"

/* If memory is short the model stays unknown, which only makes it slower. */
void libsvm_register_model(const struct libsvm_model *model);
void libsvm_unregister_model(const struct libsvm_model *model);

/*
 * Transposes the vectors at the first call. Returns NULL if the model is unknown, or if the program
 * has replaced any of its vectors.
 */
const struct libsvm_transposed *libsvm_find_transposed(const struct libsvm_model *model);

#endif
