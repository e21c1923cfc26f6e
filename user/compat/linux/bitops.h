/* SPDX-License-Identifier: GPL-2.0 */
/* Bit searches, with the kernel's conventions. */
#ifndef MLC_COMPAT_BITOPS_H
#define MLC_COMPAT_BITOPS_H

#include <linux/types.h>

static inline int fls(u32 x)
{
	return x ? 32 - __builtin_clz(x) : 0;
}

static inline int fls64(u64 x)
{
	return x ? 64 - __builtin_clzll(x) : 0;
}

static inline unsigned long __ffs64(u64 x)
{
	return (unsigned long)__builtin_ctzll(x);
}

/* Without a table or a call, since not every x86-64 has an instruction for it. */
static inline unsigned int hweight8(unsigned int x)
{
	x = (x & 0x55) + (x >> 1 & 0x55);
	x = (x & 0x33) + (x >> 2 & 0x33);
	return (x & 0x0f) + (x >> 4);
}

#endif
