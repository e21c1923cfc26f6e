/* SPDX-License-Identifier: GPL-2.0 */
/* Deciding the use of each column of a table, and telling the user. */
#ifndef MLC_SVM_ASSIGN_H
#define MLC_SVM_ASSIGN_H

#include "svm/data/columns.h"

/* Leaves no column open. Returns 0, or reports and returns -1. Either way, free @columns. */
int svm_assign_columns(struct svm_columns *columns, const struct svm_preview *preview);
void svm_columns_free(struct svm_columns *columns);

#endif
