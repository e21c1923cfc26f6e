/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The trainer was written for programs: it exits when memory runs out, assumes the C locale, and
 * starts threads as it likes. A library may do none of that, so it enters the trainer only through
 * libsvm_call().
 */
#ifndef MLC_LIBSVM_CALL_H
#define MLC_LIBSVM_CALL_H

/*
 * Returns what @work does, which is 0 or -1. If memory runs out, @work is abandoned, all that it had
 * allocated is freed, and the result is -1. So @work must not hold a lock or an open file while it
 * allocates, nor reallocate what was allocated before the call.
 */
int libsvm_call(int (*work)(void *context), void *context);

#endif
