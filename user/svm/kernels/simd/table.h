/* SPDX-License-Identifier: GPL-2.0 */
/* An instruction set includes this after its primitives, to get the loops and its table of them. */
#ifndef MLC_SVM_SIMD_TABLE_H
#define MLC_SVM_SIMD_TABLE_H

#include "svm/kernels/simd/full.h"
#include "svm/kernels/simd/rows.h"
#include "svm/kernels/simd/smo.h"

#define SIMD_OPERATIONS                                                                           \
	.lanes = LANES, .panel = PANEL, .values = values, .load_full = load_full,                 \
	.full_values = full_values, .codes = codes, .fill_table = fill_table,                     \
	.add_floats = add_floats, .add_codes = add_codes, .add_doubles = add_doubles, .smo = smo, \
	.spin = spin, .apply_kernel = apply_kernel

#endif
