/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The 32 bits that dm-cache stores for each cached chunk. Any policy can use them.
 *
 *	bits 0-6	accesses to the volume since the chunk's last, as an age class
 *	bits 8-11	uses of the chunk while it has been cached, up to 15
 *
 * Other bits are written as 0 and ignored. dm-cache withholds hints that were
 * written under another major version of the policy, which is MLC_HINT_VERSION.
 */
#ifndef MLC_PLUGIN_HINT_H
#define MLC_PLUGIN_HINT_H

#include <linux/bitops.h>
#include <linux/kernel.h>

#define MLC_HINT_VERSION 1
#define MLC_AGE_CLASSES 124U
#define MLC_MAX_USES 15U

/* Ages below 8 are their own classes. Each doubling from there has four. */
static inline u32 mlc_age_class(u32 age)
{
	u32 shift = (u32)fls(age >> 3);

	return 4 * shift + (age >> shift);
}

static inline u32 mlc_hint(u32 age, u32 uses)
{
	return mlc_age_class(age) | uses << 8;
}

/* The least age in the hint's class. */
static inline u32 mlc_hint_age(u32 hint)
{
	u32 class = min(hint & 0x7f, MLC_AGE_CLASSES - 1);

	return class < 8 ? class : (4 + class % 4) << (class / 4 - 1);
}

static inline u8 mlc_hint_uses(u32 hint)
{
	return (hint >> 8) & MLC_MAX_USES;
}

#endif
