// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <linux/kernel.h>
#include <string.h>

#include "util/units.h"

static const char prefixes[] = "KMGTPE";

/* Returns what follows the digits, or NULL if there are none or too many. */
static const char *scan_digits(const char *text, u64 *value)
{
	const char *at = text;

	for (*value = 0; isdigit((u8)*at); at++)
		if (__builtin_mul_overflow(*value, 10, value) ||
		    __builtin_add_overflow(*value, *at - '0', value))
			return NULL;
	return at == text ? NULL : at;
}

static const char *scan_decimal(const char *text, u64 *whole, u64 *billionths)
{
	const char *at = scan_digits(text, whole);

	*billionths = 0;
	if (!at || *at != '.' || !isdigit((u8)at[1]))
		return at;
	for (u64 place = SHARE_WHOLE / 10; isdigit((u8)at[1]); at++, place /= 10)
		*billionths += place * (u64)(at[1] - '0');
	return at + 1;
}

bool parse_count(const char *text, u64 *count)
{
	const char *rest = scan_digits(text, count);

	return rest && !*rest;
}

bool parse_bytes(const char *text, u64 *bytes, bool *has_unit)
{
	u64 whole, billionths, unit = 1;
	const char *rest = scan_decimal(text, &whole, &billionths);
	const char *prefix;

	if (!rest)
		return false;
	if (has_unit)
		*has_unit = *rest;
	rest += rest[0] == ' ' && rest[1];
	prefix = *rest ? strchr(prefixes, toupper((u8)*rest)) : NULL;
	if (prefix) {
		unit <<= 10 * (prefix - prefixes + 1);
		rest += 1 + (toupper((u8)rest[1]) == 'I');
	}
	rest += toupper((u8)*rest) == 'B';
	return !*rest && (prefix || !billionths) && !__builtin_mul_overflow(whole, unit, bytes) &&
	       !__builtin_add_overflow(*bytes, share_of(billionths, unit), bytes);
}

bool parse_share(const char *text, u64 *share)
{
	u64 whole, billionths;
	const char *rest = scan_decimal(text, &whole, &billionths);

	if (!rest || strcmp(rest, "%") || whole > 1000000)
		return false;
	*share = (whole * SHARE_WHOLE + billionths) / 100;
	return true;
}

u64 share_of(u64 share, u64 total)
{
	u64 part = share % SHARE_WHOLE, result;

	part = total / SHARE_WHOLE * part + total % SHARE_WHOLE * part / SHARE_WHOLE;
	if (__builtin_mul_overflow(share / SHARE_WHOLE, total, &result) ||
	    __builtin_add_overflow(result, part, &result))
		return U64_MAX;
	return result;
}

char *format_bytes(u64 bytes, char text[UNITS_TEXT])
{
	double value = (double)bytes / 1024;
	size_t prefix = 0;

	if (bytes < 1024) {
		snprintf(text, UNITS_TEXT, "%llu B", bytes);
		return text;
	}
	for (; value >= 1023.5; prefix++)
		value /= 1024;
	snprintf(text, UNITS_TEXT, value < 999.5 ? "%.3g %ciB" : "%.0f %ciB", value,
		 prefixes[prefix]);
	return text;
}

char *format_count(u64 count, char text[UNITS_TEXT])
{
	char digits[UNITS_TEXT];
	int length = snprintf(digits, sizeof(digits), "%llu", count);
	char *to = text;

	for (int i = 0; i < length; i++) {
		if (i && (length - i) % 3 == 0)
			*to++ = ',';
		*to++ = digits[i];
	}
	*to = '\0';
	return text;
}
