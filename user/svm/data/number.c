// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "svm/data/number.h"

/* A number of this many digits is exact as a double, so one division rounds it rightly. */
#define EXACT_DIGITS 15

#define SHORT_DECIMALS 9
#define SHORT_LIMIT 1e6

/* U+2212, which word processors and some spreadsheets put for a minus. */
#define UNICODE_MINUS "\xe2\x88\x92"

static const double powers[EXACT_DIGITS + 1] = { 1e0, 1e1, 1e2,	 1e3,  1e4,  1e5,  1e6,	 1e7,
						 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15 };

static bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

/* Wraps round after 19 digits. */
static const char *scan_digits(const char *text, u64 *number)
{
	for (; is_digit(*text); text++)
		*number = *number * 10 + (*text - '0');
	return text;
}

const char *svm_scan_index(const char *text, u64 *index)
{
	const char *end;

	while (text[0] == '0' && is_digit(text[1]))
		text++;
	*index = 0;
	end = scan_digits(text, index);
	if (end - text > 19)
		*index = U64_MAX;
	return end == text ? NULL : end;
}

const char *svm_scan_number(const char *text, double *value)
{
	bool negative = *text == '-';
	size_t digits, decimals = 0;
	const char *end;
	u64 number = 0;

	if (negative || *text == '+') {
		text++;
	} else if (*text == UNICODE_MINUS[0] && !strncmp(text, UNICODE_MINUS, 3)) {
		negative = true;
		text += 3;
	}
	end = scan_digits(text, &number);
	digits = end - text;
	if (*end == '.') {
		end = scan_digits(end + 1, &number);
		decimals = end - text - digits - 1;
		digits += decimals;
	}
	if (digits && digits <= EXACT_DIGITS && *end != 'e' && *end != 'E') {
		*value = (s64)number / powers[decimals];
	} else {
		char *stop;

		if (!digits && !isalpha((unsigned char)*text))
			return NULL;
		*value = strtod(text, &stop);
		if (stop == text)
			return NULL;
		end = stop;
	}
	if (negative)
		*value = 0 - *value;
	return end;
}

bool svm_parse_number(const char *text, double *value)
{
	const char *end = svm_scan_number(text, value);

	return end && !*end && isfinite(*value);
}

char *svm_format_count(char *text, u64 count)
{
	char digits[SVM_NUMBER_TEXT];
	u32 length = 0;

	do {
		digits[length++] = '0' + count % 10;
		count /= 10;
	} while (count);
	while (length)
		*text++ = digits[--length];
	return text;
}

char *svm_format_number(char *text, double value)
{
	const u64 unit = powers[SHORT_DECIMALS];
	double size = fabs(value);
	u64 scaled = size < SHORT_LIMIT ? (s64)(size * unit + 0.5) : 0;
	char *point;

	if ((s64)scaled / powers[SHORT_DECIMALS] != size)
		return text + snprintf(text, SVM_NUMBER_TEXT, "%.17g", value);
	if (value < 0)
		*text++ = '-';
	point = svm_format_count(text, scaled / unit);
	if (!(scaled % unit))
		return point;
	/* The leading 1 keeps the zeros, and then gives its place to the point. */
	text = svm_format_count(point, unit + scaled % unit);
	*point = '.';
	while (text[-1] == '0')
		text--;
	return text;
}
