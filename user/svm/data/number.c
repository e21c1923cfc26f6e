// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <endian.h>
#include <float.h>
#include <linux/kernel.h>
#include <math.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "svm/data/number.h"

/* Any number of this many digits fits 64 bits. */
#define LONG_DIGITS 19

/* This many digits tell any two doubles apart. */
#define FULL_DIGITS 17

/* The highest power of five that fits 63 bits. */
#define MAX_FIVES 27

#define SHORT_DECIMALS 9
#define SHORT_LIMIT 1e6

/* U+2212, which word processors and some spreadsheets put for a minus. */
#define UNICODE_MINUS "\xe2\x88\x92"

const double svm_powers_of_ten[2][SVM_EXACT_DIGITS + 1] = {
	{ 1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15 },
	{ -1e0, -1e1, -1e2, -1e3, -1e4, -1e5, -1e6, -1e7, -1e8, -1e9, -1e10, -1e11, -1e12, -1e13,
	  -1e14, -1e15 },
};

const char *svm_scan_index(const char *text, u64 *index)
{
	const char *end;

	while (text[0] == '0' && isdigit((u8)text[1]))
		text++;
	*index = 0;
	end = svm_scan_digits(text, index);
	if (end - text > LONG_DIGITS)
		*index = U64_MAX;
	return end == text ? NULL : end;
}

#ifdef __SIZEOF_INT128__
static u64 power_of_five(u32 power)
{
	static const u64 small[] = { 1, 5, 25, 125, 625, 3125, 15625, 78125 };
	static const u64 eights[] = { 1, 390625, 152587890625, 59604644775390625 };

	return small[power % 8] * eights[power / 8];
}

/* Returns @number / 10^@decimals, rightly rounded. */
static double divide_exactly(u64 number, u32 decimals)
{
	u64 fives = power_of_five(decimals), quotient, scale_bits;
	/* This shift gives the quotient 62 or 63 bits, well beyond a double's 53. */
	int shift = 62 + __builtin_clzll(number | 1) - __builtin_clzll(fives);
	__uint128_t shifted = (__uint128_t)number << shift;
	double scale;

	quotient = shifted / fives;
	/* A remainder shows in the lowest bit, so that it decides what would look like a tie. */
	quotient |= (__uint128_t)quotient * fives != shifted;
	scale_bits = (u64)(DBL_MAX_EXP - 1 - shift - (int)decimals) << (DBL_MANT_DIG - 1);
	memcpy(&scale, &scale_bits, sizeof(scale));
	return (s64)quotient * scale;
}

/* Reads an unsigned decimal of under LONG_DIGITS significant digits. Returns NULL for others. */
static const char *scan_long_number(const char *text, double *value)
{
	const char *end;
	u64 number = 0, exponent = 0;
	ptrdiff_t digits, decimals = 0;

	end = svm_scan_digits(text, &number);
	digits = end - text;
	if (!digits || digits >= LONG_DIGITS)
		return NULL;
	if (*end == '.') {
		const char *first = end + 1, *counted = first;

		for (digits = number ? digits : 0; !number && *counted == '0';)
			counted++;
		end = svm_scan_digits(counted, &number);
		digits += end - counted;
		decimals = end - first;
	}
	if (*end == 'e' || *end == 'E') {
		bool negative = end[1] == '-';

		text = end + 1 + (negative || end[1] == '+');
		end = svm_scan_short_index(text, &exponent);
		if (!end || end == text)
			return NULL;
		decimals += negative ? (ptrdiff_t)exponent : -(ptrdiff_t)exponent;
	}
	if (digits >= LONG_DIGITS || decimals < 0 || decimals > MAX_FIVES)
		return NULL;
	*value = divide_exactly(number, decimals);
	return end;
}

/* Returns @size * 10^@decimals, rounded to the nearest whole number, or on a tie to the even. */
static u64 multiply_exactly(double size, u32 decimals)
{
	int exponent;
	u64 mantissa = frexp(size, &exponent) * 0x1p53;
	__uint128_t product = (__uint128_t)mantissa * power_of_five(decimals);
	int shift = DBL_MANT_DIG - exponent - (int)decimals;

	return (product + ((__uint128_t)1 << (shift - 1)) - 1 + (product >> shift & 1)) >> shift;
}

/* Writes what "%.17g" would for a @size of the usual range. Returns NULL for any other. */
static char *format_long_number(char *text, double size)
{
	static const double below_one[] = { 1e-1, 1e-2, 1e-3, 1e-4 };
	u32 whole = 0, zeros = 0;
	char *end;

	if (!(size >= 1e-4 && size < 1e14))
		return NULL;
	while (size >= svm_powers_of_ten[0][whole])
		whole++;
	while (size < below_one[zeros])
		zeros++;
	if (!whole) {
		memcpy(text, "0.000", 2 + zeros);
		end = svm_format_count(text + 2 + zeros,
				       multiply_exactly(size, FULL_DIGITS + zeros));
	} else {
		end = svm_format_count(text + 1, multiply_exactly(size, FULL_DIGITS - whole));
		memmove(text, text + 1, whole);
		text[whole] = '.';
	}
	while (end[-1] == '0')
		end--;
	return end - (end[-1] == '.');
}
#else
static const char *scan_long_number(const char *text, double *value)
{
	return NULL;
}

static char *format_long_number(char *text, double size)
{
	return NULL;
}
#endif

static const char *scan_unsigned(const char *text, double *value)
{
	const char *end;
	char *stop;

	if (!isalnum((u8)*text) && *text != '.')
		return NULL;
	end = svm_scan_short_number(text, value) ?: scan_long_number(text, value);
	if (end)
		return end;
	*value = strtod(text, &stop);
	return stop == text ? NULL : stop;
}

const char *svm_scan_number(const char *text, double *value)
{
	bool negative = *text == '-';
	const char *end;

	if (*text == UNICODE_MINUS[0] && !strncmp(text, UNICODE_MINUS, 3)) {
		negative = true;
		text += 3;
	} else {
		text += negative | (*text == '+');
	}
	end = scan_unsigned(text, value);
	if (end)
		*value = *value * svm_powers_of_ten[negative][0] + 0.0;
	return end;
}

bool svm_parse_number(const char *text, double *value)
{
	const char *end = svm_scan_number(text, value);

	return end && !*end && isfinite(*value);
}

/* Writes the last @digits of @number, with leading zeros, so that they end at @end. */
static void format_digits(char *end, u64 number, u32 digits)
{
	for (; digits >= 2; digits -= 2, number /= 100) {
		u32 pair = number % 100;

		*--end = '0' + pair % 10;
		*--end = '0' + pair / 10;
	}
	if (digits)
		*--end = '0' + number % 10;
}

char *svm_format_count(char *text, u64 count)
{
	u32 digits = 1;

	for (u64 limit = 10; digits <= LONG_DIGITS && count >= limit; limit *= 10)
		digits++;
	format_digits(text + digits, count, digits);
	return text + digits;
}

/* Writes the point and the SHORT_DECIMALS digits of @fraction, without the zeros at their end. */
static char *format_fraction(char *text, u32 fraction)
{
	/* Each step splits every field of the word in two, until a field is one byte and digit. */
	u64 word = fraction / 10 / 10000 | (u64)(fraction / 10 % 10000) << 32;
	u64 high = (word * 10486 >> 20) & 0x0000007f0000007fULL;
	u32 digits;

	word = high | (word - 100 * high) << 16;
	high = (word * 103 >> 10) & 0x000f000f000f000fULL;
	word = high | (word - 10 * high) << 8;
	digits = fraction % 10 ? SHORT_DECIMALS : sizeof(word) - __builtin_clzll(word) / 8;
	word = htole64(word + 0x3030303030303030ULL);
	text[0] = '.';
	memcpy(text + 1, &word, sizeof(word));
	text[SHORT_DECIMALS] = '0' + fraction % 10;
	return text + 1 + digits;
}

char *svm_format_number(char *text, double value)
{
	const u64 unit = 1000000000;
	double size = fabs(value);
	u64 scaled = size < SHORT_LIMIT ? (s64)(size * unit + 0.5) : 0;
	char *digits = text + (value < 0), *end;

	*text = '-';
	if ((s64)scaled / (double)unit != size)
		return format_long_number(digits, size) ?:
			       text + snprintf(text, SVM_NUMBER_TEXT, "%.17g", value);
	end = svm_format_count(digits, scaled / unit);
	return scaled % unit ? format_fraction(end, scaled % unit) : end;
}
