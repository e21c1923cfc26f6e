/* SPDX-License-Identifier: GPL-2.0 */
/* Numbers as users write and read them. The parsers report nothing, and take no sign. */
#ifndef MLC_UTIL_UNITS_H
#define MLC_UTIL_UNITS_H

#include <linux/types.h>

#define UNITS_TEXT 32 /* room for anything formatted here */

/* A share is in billionths. */
#define SHARE_WHOLE 1000000000ULL

/* Decimal digits and nothing else. */
bool parse_count(const char *text, u64 *count);

/*
 * "4096", "512B", "64k", "1.5G", "2TiB": units are powers of 1024, in either
 * case. @has_unit, which may be NULL, tells a bare number from the others.
 */
bool parse_bytes(const char *text, u64 *bytes, bool *has_unit);

/* "5%", "0.25%" or "150%". */
bool parse_share(const char *text, u64 *share);

/* Rounds down. */
u64 share_of(u64 share, u64 total);

/* "512 B", "4 KiB", "10.5 MiB". Both return @text. */
char *format_bytes(u64 bytes, char text[UNITS_TEXT]);

/* "1,141,869". */
char *format_count(u64 count, char text[UNITS_TEXT]);

#endif
