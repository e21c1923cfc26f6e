/* SPDX-License-Identifier: GPL-2.0 */
/* Little-endian numbers at any alignment. */
#ifndef MLC_CORE_BYTES_H
#define MLC_CORE_BYTES_H

#include <linux/types.h>

static inline u16 mlc_get_le16(const u8 *at)
{
	return (u16)(at[0] | at[1] << 8);
}

static inline u32 mlc_get_le32(const u8 *at)
{
	return mlc_get_le16(at) | (u32)mlc_get_le16(at + 2) << 16;
}

static inline u64 mlc_get_le64(const u8 *at)
{
	return mlc_get_le32(at) | (u64)mlc_get_le32(at + 4) << 32;
}

static inline void mlc_put_le16(u8 *at, u16 value)
{
	at[0] = (u8)value;
	at[1] = (u8)(value >> 8);
}

static inline void mlc_put_le32(u8 *at, u32 value)
{
	mlc_put_le16(at, (u16)value);
	mlc_put_le16(at + 2, (u16)(value >> 16));
}

static inline void mlc_put_le64(u8 *at, u64 value)
{
	mlc_put_le32(at, (u32)value);
	mlc_put_le32(at + 4, (u32)(value >> 32));
}

#endif
