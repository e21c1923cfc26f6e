/* SPDX-License-Identifier: GPL-2.0 */
#ifndef MLC_UTIL_VERSION_H
#define MLC_UTIL_VERSION_H

/* Of all the programs. The packages take theirs from this line. */
#define VERSION "0.1.0"

#endif
