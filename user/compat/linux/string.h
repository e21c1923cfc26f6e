/* SPDX-License-Identifier: GPL-2.0 */
#ifndef MLC_COMPAT_STRING_H
#define MLC_COMPAT_STRING_H

#include <string.h>
#include <strings.h>

#endif
