/* SPDX-License-Identifier: GPL-2.0 */
/* Telling a table from LIBSVM's format. */
#ifndef MLC_SVM_SNIFF_H
#define MLC_SVM_SNIFF_H

#include <linux/types.h>

/* @text is the start of a file. */
bool svm_looks_like_csv(const u8 *text, size_t bytes);

#endif
