/* SPDX-License-Identifier: GPL-2.0 */
/* Data sets as tables. */
#ifndef MLC_SVM_CSV_H
#define MLC_SVM_CSV_H

#include "svm/data/samples.h"

/* Adds all the samples to @reader, and the columns to its legend. Returns 0 or -1. */
int svm_read_csv(struct svm_reader *reader);

#endif
