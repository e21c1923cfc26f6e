/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's allocator, as the C library's. */
#ifndef MLC_COMPAT_SLAB_H
#define MLC_COMPAT_SLAB_H

#include <stdlib.h>

#define GFP_KERNEL 0U
#define __GFP_NOWARN 0U
#define __GFP_RETRY_MAYFAIL 0U

static inline void *kvzalloc(size_t bytes, unsigned int flags)
{
	return calloc(1, bytes);
}

static inline void kvfree(void *memory)
{
	free(memory);
}

#endif
