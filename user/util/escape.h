/* SPDX-License-Identifier: GPL-2.0 */
/* Writes a user's text so that it stays text. Bytes that are not UTF-8 become U+FFFD. */
#ifndef MLC_UTIL_ESCAPE_H
#define MLC_UTIL_ESCAPE_H

#include <stdio.h>

/* With its quotes. Safe inside an HTML script element too. */
void put_json_string(FILE *out, const char *text);

/* For an element's content or a quoted attribute. */
void put_html_text(FILE *out, const char *text);

#endif
