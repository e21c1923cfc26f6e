/* SPDX-License-Identifier: GPL-2.0 */
/* Finding the label among a table's columns, from their names and their values. */
#ifndef MLC_SVM_GUESS_H
#define MLC_SVM_GUESS_H

#include "svm/data/columns.h"

/* Settles the label if an open column's name leaves no doubt. */
void svm_find_named_label(struct svm_columns *columns);

/* Settles the label. Reports and returns -1 if the values speak against the only choice. */
int svm_guess_label(struct svm_columns *columns);

#endif
