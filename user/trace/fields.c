// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "trace/fields.h"
#include "util/clock.h"

static inline bool is_blank(char c)
{
	return c == ' ' || c == '\t';
}

static inline bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

/* Moves the quoted text at @from to @to. Returns what follows the closing quote. */
static char *unquote(char *from, char **to)
{
	for (from++; *from && (*from != '"' || *++from == '"');)
		*(*to)++ = *from++;
	return from;
}

void fields_split(struct fields *fields, char *line, char separator)
{
	char other = separator == ' ' ? '\t' : separator;
	bool stops[256] = { ['\0'] = true };
	bool more = true;

	stops[(u8)separator] = true;
	stops[(u8)other] = true;
	fields->count = 0;
	for (u32 i = 0; more && i < TRACE_MAX_FIELDS; i++) {
		char *start, *end;

		while (is_blank(*line) && (separator == ' ' || *line != separator))
			line++;
		start = line;
		end = line;
		if (unlikely(*line == '"')) {
			line = unquote(line, &end);
			while (*line && *line != separator && *line != other)
				*end++ = *line++;
			while (start < end && is_blank(*start))
				start++;
		} else {
			while (!stops[(u8)*line])
				line++;
			end = line;
		}
		more = *line++;
		while (end > start && is_blank(end[-1]))
			end--;
		*end = '\0';
		fields->at[i] = start;
		if (end > start)
			fields->count = i + 1;
	}
}

void fields_join(struct fields *fields, u32 first, u32 count)
{
	char *end = strchr(fields->at[first], '\0');

	for (u32 i = first + 1; i < first + count; i++) {
		size_t length = strlen(fields->at[i]);

		*end++ = ' ';
		memmove(end, fields->at[i], length + 1);
		end += length;
	}
	memmove(&fields->at[first + 1], &fields->at[first + count],
		(fields->count - first - count) * sizeof(char *));
	fields->count -= count - 1;
}

void fields_drop_empty(struct fields *fields)
{
	u32 kept = 0;

	for (u32 i = 0; i < fields->count; i++)
		if (*fields->at[i])
			fields->at[kept++] = fields->at[i];
	fields->count = kept;
}

bool field_is_one_of(const char *word, const char *list)
{
	size_t wanted = strlen(word);

	while (*list) {
		size_t length = strcspn(list, " ");

		if (length == wanted && !strncasecmp(word, list, length))
			return true;
		list += length + (list[length] == ' ');
	}
	return false;
}

bool field_begins(const char *text, const char *prefix)
{
	return !strncasecmp(text, prefix, strlen(prefix));
}

/* This is FNV-1a. */
u64 field_hash(const char *text)
{
	u64 hash = 0xcbf29ce484222325ULL;

	for (; *text; text++)
		hash = (hash ^ (u8)*text) * 0x100000001b3ULL;
	return hash;
}

bool field_hex(const char *text, u64 *value)
{
	size_t digits;

	if (text[0] == '0' && (text[1] == 'x' || text[1] == 'X'))
		text += 2;
	*value = 0;
	for (digits = 0; isxdigit((u8)text[digits]); digits++)
		*value = *value << 4 | (u64)((text[digits] & 0xf) + (text[digits] > '9' ? 9 : 0));
	return digits && digits <= 16 && !text[digits];
}

/* Returns what follows the digits, which is a digit only if they overflow. */
static inline const char *scan_digits(const char *text, u64 *value)
{
	u64 sum = 0;

	for (; is_digit(*text); text++) {
		u64 digit = (u64)(*text - '0');

		if (unlikely(sum >= U64_MAX / 10) && (sum > U64_MAX / 10 || digit > U64_MAX % 10))
			break;
		sum = sum * 10 + digit;
	}
	*value = sum;
	return text;
}

bool field_integer(const char *text, u64 *value)
{
	const char *rest;

	text += *text == '+';
	rest = scan_digits(text, value);
	if (rest == text)
		return false;
	if (likely(!*rest))
		return true;
	if (*rest == 'x' || *rest == 'X')
		return field_hex(text, value);
	/* Data frames write 8 as "8.0". "8.000" may well be eight thousand. */
	return !strcmp(rest, ".0") || !strcmp(rest, ".00");
}

static bool scientific_time(const char *text, u64 tick_ns, u64 *ns)
{
	char *rest;
	double value = strtod(text, &rest) * (double)tick_ns;

	if (*rest || !(value < 0x1p64))
		return false;
	*ns = (u64)value;
	return true;
}

bool field_time(const char *text, u64 tick_ns, u64 *ns)
{
	const char *rest = scan_digits(text, ns);
	bool fits = !__builtin_mul_overflow(*ns, tick_ns, ns);

	if (rest == text && !(*rest == '.' && is_digit(rest[1])))
		return false;
	if (*rest == '.' || *rest == ',') {
		u64 place = tick_ns / 10;

		for (rest++; is_digit(*rest); rest++, place /= 10)
			*ns += place * (u64)(*rest - '0');
	}
	if (*rest == 'e' || *rest == 'E')
		return scientific_time(text, tick_ns, ns);
	return fits && !*rest;
}

bool field_clock(const char *text, u64 *ns)
{
	u64 hours, minutes;
	char seconds[24];
	size_t length;

	text = scan_digits(text, &hours);
	if (*text != ':' || hours > 24)
		return false;
	text = scan_digits(text + 1, &minutes);
	if (*text++ != ':' || minutes > 59)
		return false;
	length = strspn(text, "0123456789.,");
	snprintf(seconds, sizeof(seconds), "%.*s", (int)length, text);
	text += length + strspn(text + length, " ");
	if (field_is_one_of(text, "am pm"))
		hours = hours % 12 + (field_begins(text, "p") ? 12 : 0);
	else if (*text)
		return false;
	if (!field_time(seconds, NS_PER_SECOND, ns))
		return false;
	*ns += (hours * 60 + minutes) * 60 * NS_PER_SECOND;
	return true;
}

const char *field_device(const char *text, u64 *device)
{
	u64 major, minor;
	const char *rest = scan_digits(text, &major);

	if (rest == text || *rest != ',' || !is_digit(rest[1]))
		return NULL;
	rest = scan_digits(rest + 1, &minor);
	*device = (major << DEVICE_MINOR_BITS) + minor;
	return rest;
}
