// SPDX-License-Identifier: GPL-2.0
#include <linux/types.h>
#include <string.h>

#include "util/escape.h"

/* The length of the UTF-8 character at @at, or 0 if it is none. */
static size_t character_length(const u8 *at)
{
	static const u32 least[] = { 0, 0, 0x80, 0x800, 0x10000 };
	size_t length = *at >= 0xf0 ? 4 : *at >= 0xe0 ? 3 : 2;
	u32 code = *at & (0x7fU >> length);

	if (*at < 0x80)
		return 1;
	if (*at < 0xc0 || *at >= 0xf8)
		return 0;
	for (size_t i = 1; i < length; i++) {
		if ((at[i] & 0xc0) != 0x80)
			return 0;
		code = code << 6 | (at[i] & 0x3f);
	}
	if (code < least[length] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff))
		return 0;
	return length;
}

static void put_text(FILE *out, const char *text, void (*put_ascii)(FILE *out, char c))
{
	while (*text) {
		size_t length = character_length((const u8 *)text);

		if (length == 1)
			put_ascii(out, *text);
		else if (length)
			fwrite(text, 1, length, out);
		else
			fputs("\xef\xbf\xbd", out);
		text += length ? length : 1;
	}
}

static void put_json_ascii(FILE *out, char c)
{
	if (c == '"' || c == '\\')
		fprintf(out, "\\%c", c);
	else if (c < ' ' || c == 0x7f || c == '<')
		fprintf(out, "\\u%04x", c);
	else
		fputc(c, out);
}

void put_json_string(FILE *out, const char *text)
{
	fputc('"', out);
	put_text(out, text, put_json_ascii);
	fputc('"', out);
}

static void put_html_ascii(FILE *out, char c)
{
	if (strchr("<>&\"'", c))
		fprintf(out, "&#%d;", c);
	else
		fputc(c < ' ' && c != '\n' ? ' ' : c, out);
}

void put_html_text(FILE *out, const char *text)
{
	put_text(out, text, put_html_ascii);
}
