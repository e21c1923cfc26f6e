/* SPDX-License-Identifier: GPL-2.0 */
/* For qsort() and bsearch(). */
#ifndef MLC_UTIL_COMPARE_H
#define MLC_UTIL_COMPARE_H

#include <linux/types.h>

static inline int compare_u64(const void *left, const void *right)
{
	u64 a = *(const u64 *)left, b = *(const u64 *)right;

	return (a > b) - (a < b);
}

#endif
