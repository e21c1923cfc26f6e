// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "trace/fields.h"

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
	bool more = true;

	fields->count = 0;
	for (u32 i = 0; more && i < TRACE_MAX_FIELDS; i++) {
		char *start, *end;

		while (is_blank(*line) && (separator == ' ' || *line != separator))
			line++;
		start = line;
		end = line;
		if (unlikely(*line == '"'))
			line = unquote(line, &end);
		while (*line && *line != separator && *line != other)
			*end++ = *line++;
		more = *line++;
		while (end > start && is_blank(end[-1]))
			end--;
		*end = '\0';
		fields->at[i] = start;
		if (end > start)
			fields->count = i + 1;
	}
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

bool field_rwbs(const char *text, struct operation *operation)
{
	static const char ops[] = "RWDN", modifiers[] = "MASFBE";
	static const u8 op_codes[] = { MLCACHE_OP_READ, MLCACHE_OP_WRITE, MLCACHE_OP_DISCARD,
				       OPERATION_OTHER };
	static const u8 flags[sizeof(modifiers)] = { MLCACHE_EVENT_META, MLCACHE_EVENT_READAHEAD,
						     MLCACHE_EVENT_SYNC, MLCACHE_EVENT_FUA };
	const char *found;

	/* F is a flush before the operation's letter, and FUA behind it. */
	*operation = (struct operation){ OPERATION_OTHER, 0, toupper((u8)*text) == 'F' };
	text += operation->preflush;
	found = *text ? strchr(ops, toupper((u8)*text)) : NULL;
	if (found) {
		operation->op = op_codes[found - ops];
		text++;
	} else if (!operation->preflush) {
		return false;
	}
	for (; *text; text++) {
		found = strchr(modifiers, toupper((u8)*text));
		if (!found)
			return false;
		operation->flags |= flags[found - modifiers];
	}
	return true;
}

bool field_operation(const char *text, struct operation *operation)
{
	static const struct {
		const char *word;
		u8 op;
	} words[] = {
		{ "read", MLCACHE_OP_READ },	   { "write", MLCACHE_OP_WRITE },
		{ "rd", MLCACHE_OP_READ },	   { "wr", MLCACHE_OP_WRITE },
		{ "discard", MLCACHE_OP_DISCARD }, { "trim", MLCACHE_OP_DISCARD },
		{ "unmap", MLCACHE_OP_DISCARD },   { "flush", MLCACHE_OP_FLUSH },
		{ "sync", MLCACHE_OP_FLUSH },	   { "datasync", MLCACHE_OP_FLUSH },
	};

	for (size_t i = 0; text[0] && text[1] && i < ARRAY_SIZE(words); i++) {
		if (!strcasecmp(text, words[i].word)) {
			*operation = (struct operation){ .op = words[i].op };
			return true;
		}
	}
	return field_rwbs(text, operation);
}

u8 scsi_operation(u64 code)
{
	switch (code) {
	case 0x08: /* READ (6), (10), (16) and (12) */
	case 0x28:
	case 0x88:
	case 0xa8:
		return MLCACHE_OP_READ;
	case 0x0a: /* WRITE, likewise */
	case 0x2a:
	case 0x8a:
	case 0xaa:
	case 0x2e: /* WRITE AND VERIFY */
	case 0x8e:
	case 0xae:
		return MLCACHE_OP_WRITE;
	case 0x35: /* SYNCHRONIZE CACHE */
	case 0x91:
		return MLCACHE_OP_FLUSH;
	default:
		return OPERATION_OTHER;
	}
}
