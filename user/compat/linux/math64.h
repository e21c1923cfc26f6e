/* SPDX-License-Identifier: GPL-2.0 */
/* 64-bit division, which 32-bit kernels only offer as functions. */
#ifndef MLC_COMPAT_MATH64_H
#define MLC_COMPAT_MATH64_H

#include <linux/types.h>

static inline u64 div_u64(u64 dividend, u32 divisor)
{
	return dividend / divisor;
}

static inline u64 div_u64_rem(u64 dividend, u32 divisor, u32 *remainder)
{
	*remainder = (u32)(dividend % divisor);
	return dividend / divisor;
}

static inline u64 div64_u64(u64 dividend, u64 divisor)
{
	return dividend / divisor;
}

/* By halves, as 32-bit machines have no wider type. @shift is from 1 to 63. */
static inline u64 mul_u64_u64_shr(u64 a, u64 b, unsigned int shift)
{
	u64 low = (u64)(u32)a * (u32)b;
	u64 first = (a >> 32) * (u32)b + (low >> 32);
	u64 second = (b >> 32) * (u32)a + (u32)first;
	u64 high = (a >> 32) * (b >> 32) + (first >> 32) + (second >> 32);

	return high << (64 - shift) | (a * b) >> shift;
}

#endif
