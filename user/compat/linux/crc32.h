/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's CRC-32. It goes bit by bit, so that libmlcache needs no library for it. */
#ifndef MLC_COMPAT_CRC32_H
#define MLC_COMPAT_CRC32_H

#include <linux/types.h>

/* As in the kernel, the caller inverts the seed and the result. */
static inline u32 crc32_le(u32 crc, const u8 *data, size_t bytes)
{
	for (size_t i = 0; i < bytes; i++) {
		crc ^= data[i];
		for (int bit = 0; bit < 8; bit++)
			crc = (crc >> 1) ^ (crc & 1 ? 0xedb88320U : 0);
	}
	return crc;
}

#endif
