/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Numbers in text, exactly and fast. Decimals of the usual sizes never reach the
 * C library, which would otherwise take longer than a small training does.
 */
#ifndef MLC_SVM_NUMBER_H
#define MLC_SVM_NUMBER_H

#include <linux/types.h>

#define SVM_NUMBER_TEXT 32

/* A whole number of this many digits is exact as a double, so one division rounds it rightly. */
#define SVM_EXACT_DIGITS 15

/* An index of this many digits fits 32 bits. */
#define SVM_SHORT_INDEX_DIGITS 9

/* The powers of ten, and then their negatives. */
extern const double svm_powers_of_ten[2][SVM_EXACT_DIGITS + 1];

/* These return the end of the number at @text, or NULL if none is there. */
const char *svm_scan_number(const char *text, double *value); /* may be NaN or infinite */
const char *svm_scan_index(const char *text, u64 *index); /* U64_MAX if it is that or more */

/* Whether all of @text is one finite number. */
bool svm_parse_number(const char *text, double *value);

/*
 * These need room for SVM_NUMBER_TEXT bytes, and return the end of the number,
 * with no NUL. It reads back as the same number.
 */
char *svm_format_number(char *text, double value);
char *svm_format_count(char *text, u64 count);

/* Appends the digits at @text to @number, which wraps round after 19. Returns their end. */
static inline const char *svm_scan_digits(const char *text, u64 *number)
{
	u64 sum = *number;

	for (u32 digit; (digit = (u8)*text - '0') <= 9; text++)
		sum = sum * 10 + digit;
	*number = sum;
	return text;
}

/* Returns the end of the digits, which is @text if there are none, or NULL if they are too many. */
static inline const char *svm_scan_short_index(const char *text, u64 *index)
{
	const char *end;

	*index = 0;
	end = svm_scan_digits(text, index);
	return end - text <= SVM_SHORT_INDEX_DIGITS ? end : NULL;
}

/*
 * The common case of svm_scan_number(): few digits and no exponent. Returns NULL
 * for any other. No branch depends on the sign, which in data is unpredictable.
 */
static inline const char *svm_scan_short_number(const char *text, double *value)
{
	bool negative = *text == '-';
	size_t digits, decimals = 0;
	const char *end;
	u64 number = 0;

	text += negative;
	end = svm_scan_digits(text, &number);
	digits = end - text;
	if (*end == '.') {
		end = svm_scan_digits(end + 1, &number);
		decimals = end - text - digits - 1;
		digits += decimals;
	}
	if (!digits || digits > SVM_EXACT_DIGITS || *end == 'e' || *end == 'E')
		return NULL;
	/* Adding 0 turns -0 into 0. */
	*value = (s64)number / svm_powers_of_ten[negative][decimals] + 0.0;
	return end;
}

#endif
