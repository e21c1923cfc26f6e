/* SPDX-License-Identifier: GPL-2.0 */
/* Stand-ins for the kernel's general helpers, as far as the core uses them. */
#ifndef MLC_COMPAT_KERNEL_H
#define MLC_COMPAT_KERNEL_H

#include_next <linux/kernel.h>
#include <limits.h>
#include <linux/types.h>
#include <stdio.h>

#define U8_MAX ((u8)0xff)
#define U16_MAX ((u16)0xffff)
#define U32_MAX (~0U)
#define U64_MAX (~0ULL)
#define S16_MAX ((s16)0x7fff)
#define S32_MAX 0x7fffffff
#define S32_MIN (-S32_MAX - 1)
#define S64_MAX 0x7fffffffffffffffLL

#define BIT(n) (1UL << (n))
#define BIT_ULL(n) (1ULL << (n))
#define ARRAY_SIZE(a) (sizeof(a) / sizeof((a)[0]))
#define DIV_ROUND_UP(n, d) (((n) + (d)-1) / (d))
#define container_of(ptr, type, member) ((type *)((char *)(ptr)-offsetof(type, member)))

#define likely(x) __builtin_expect(!!(x), 1)
#define unlikely(x) __builtin_expect(!!(x), 0)

#define READ_ONCE(x) (*(const volatile __typeof__(x) *)&(x))
#define WRITE_ONCE(x, value) (*(volatile __typeof__(x) *)&(x) = (value))

#define mlc_compat_pick(type, x, op, y, a, b) \
	({                                    \
		type a = (x);                 \
		type b = (y);                 \
		a op b ? a : b;               \
	})
#define mlc_compat_join2(a, b) a##b
#define mlc_compat_join(a, b) mlc_compat_join2(a, b)
#define mlc_compat_name() mlc_compat_join(pick_, __COUNTER__)

#define min_t(type, x, y) mlc_compat_pick(type, x, <, y, mlc_compat_name(), mlc_compat_name())
#define max_t(type, x, y) mlc_compat_pick(type, x, >, y, mlc_compat_name(), mlc_compat_name())
#define min(x, y) min_t(__typeof__((x) + (y)), x, y)
#define max(x, y) max_t(__typeof__((x) + (y)), x, y)
#define clamp_t(type, x, low, high) min_t(type, max_t(type, x, low), high)
#define clamp(x, low, high) min(max(x, low), high)

#endif
