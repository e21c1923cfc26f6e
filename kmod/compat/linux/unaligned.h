/* SPDX-License-Identifier: GPL-2.0 */
/* Before Linux 6.12 this header had another name. A kernel that has it never gets to this one. */
#include <asm/unaligned.h>
