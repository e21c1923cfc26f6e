/* SPDX-License-Identifier: GPL-2.0 */
#ifndef MLC_LIB_HASH_H
#define MLC_LIB_HASH_H

#include <linux/types.h>

/* Returns 32 well-mixed bits of @key. It has no random seed, so that every run gives the same. */
static inline u32 mlc_hash(u64 key)
{
	key ^= key >> 32;
	key *= 0x9e3779b97f4a7c15ULL;
	key ^= key >> 32;
	return (u32)((key * 0xd6e8feb86659fd93ULL) >> 32);
}

/* Maps a hash evenly onto 0 .. @range - 1 without a division. */
static inline u32 mlc_hash_scale(u32 hash, u32 range)
{
	return (u32)(((u64)hash * range) >> 32);
}

#endif
