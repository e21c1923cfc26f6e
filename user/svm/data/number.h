/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Numbers in text, exactly and fast. The usual short decimals never reach the C
 * library, which would otherwise take longer than a small training does.
 */
#ifndef MLC_SVM_NUMBER_H
#define MLC_SVM_NUMBER_H

#include <linux/types.h>

#define SVM_NUMBER_TEXT 32

/* These return the end of the number at @text, or NULL if none is there. */
const char *svm_scan_number(const char *text, double *value); /* may be NaN or infinite */
const char *svm_scan_index(const char *text, u64 *index); /* U64_MAX if it is that or more */

/* Whether all of @text is one finite number. */
bool svm_parse_number(const char *text, double *value);

/* These return the end of what they wrote, with no NUL. It reads back as the same number. */
char *svm_format_number(char *text, double value);
char *svm_format_count(char *text, u64 count);

#endif
