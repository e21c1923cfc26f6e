/* SPDX-License-Identifier: GPL-2.0 */
/* Telling a table's titles and header from its samples. */
#ifndef MLC_SVM_HEADER_H
#define MLC_SVM_HEADER_H

#include "svm/data/preview.h"

/* Sets the first sample, the header and the names of @preview. Returns 0, or reports and gives -1. */
int svm_find_header(struct svm_preview *preview);

#endif
