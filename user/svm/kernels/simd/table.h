/* SPDX-License-Identifier: GPL-2.0 */
/* Include last: the loops, and the members of the struct svm_simd that offers them. */
#ifndef MLC_SVM_SIMD_TABLE_H
#define MLC_SVM_SIMD_TABLE_H

#include "svm/kernels/simd/rows.h"
#include "svm/kernels/simd/smo.h"

#define SIMD_OPERATIONS                                                             \
	.lanes = LANES, .panel = PANEL, .values = values, .codes = codes,           \
	.fill_table = fill_table, .add_floats = add_floats, .add_codes = add_codes, \
	.add_doubles = add_doubles, .smo = smo, .spin = spin

#endif
