// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "svm/data/number.h"
#include "svm/data/words.h"
#include "util/report.h"

/* This is the FNV-1a hash. */
static u64 hash_text(const char *text)
{
	u64 hash = 0xcbf29ce484222325ULL;

	for (; *text; text++)
		hash = (hash ^ (u8)*text) * 0x100000001b3ULL;
	return hash;
}

/* A text whose hash is taken has the next free one. Sets @key to where the search ended. */
static u32 search(const struct svm_words *words, const char *text, u64 *key)
{
	const u64 *number;

	for (*key = hash_text(text); (number = map_find(&words->numbers, *key)); ++*key) {
		if (!strcmp(words->texts[*number - 1], text))
			return *number;
	}
	return 0;
}

u32 svm_words_find(const struct svm_words *words, const char *text)
{
	u64 key;

	return search(words, text, &key);
}

u32 svm_words_add(struct svm_words *words, const char *text)
{
	u64 key;
	u32 number = search(words, text, &key);

	if (number)
		return number;
	if (words->count == words->room) {
		words->room = 2 * words->room + 8;
		words->texts = xreallocarray(words->texts, words->room, sizeof(*words->texts));
	}
	words->texts[words->count++] = xstrdup(text);
	*map_put(&words->numbers, key) = words->count;
	return words->count;
}

void svm_words_free(struct svm_words *words)
{
	for (u32 i = 0; i < words->count; i++)
		free(words->texts[i]);
	free(words->texts);
	map_free(&words->numbers);
	*words = (struct svm_words){};
}

static bool is_continuation(u8 byte)
{
	return (byte & 0xc0) == 0x80;
}

static bool is_utf8(const u8 *text)
{
	while (*text) {
		u8 lead = *text++;
		u32 following = (lead >= 0xc2) + (lead >= 0xe0) + (lead >= 0xf0);

		if (lead >= 0x80 && !following)
			return false;
		for (; following; following--) {
			if (!is_continuation(*text++))
				return false;
		}
	}
	return true;
}

char *svm_clean_word(const char *text, char word[SVM_WORD_TEXT])
{
	const u8 *from = (const u8 *)text;
	bool latin = !is_utf8(from);
	size_t length = 0;

	for (; *from && length <= SVM_MAX_WORD; from++) {
		if (latin && *from >= 0x80) {
			word[length++] = 0xc0 | *from >> 6;
			word[length++] = 0x80 | (*from & 0x3f);
		} else {
			word[length++] = *from < ' ' || *from == 0x7f ? ' ' : *from;
		}
	}
	if (length > SVM_MAX_WORD) {
		for (length = SVM_MAX_WORD; is_continuation(word[length]);)
			length--;
	}
	word[length] = '\0';
	return word;
}

void svm_put_quoted(FILE *stream, const char *word)
{
	fputc('"', stream);
	for (; *word; word++) {
		if (*word == '"')
			fputc('"', stream);
		fputc(*word, stream);
	}
	fputc('"', stream);
}

void svm_put_word(FILE *stream, const char *word)
{
	double value;

	if (strpbrk(word, " \"#:,;|\xa0") || svm_scan_number(word, &value) ||
	    svm_means_missing(word))
		svm_put_quoted(stream, word);
	else
		fputs(word, stream);
}

char *svm_unquote(char *text)
{
	char *to = text;

	for (text++; *text; text++) {
		if (*text == '"' && *++text != '"') {
			*to = '\0';
			return text;
		}
		*to++ = *text;
	}
	return NULL;
}

bool svm_starts_with_error(const char *text)
{
	static const char *const errors[] = {
		"#N/A",	  "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!",   "#NULL!", "#SPILL!",
		"#CALC!", "#ERROR!", "#NV",	"#N/D",	 "#WERT!", "#BEZUG!", "#ZAHL!", "#VALEUR!",
	};

	for (u32 i = 0; *text == '#' && i < ARRAY_SIZE(errors); i++) {
		size_t length = strlen(errors[i]);

		/* A comment may begin with one too, as in "#N/A rows were removed". */
		if (!strncasecmp(text, errors[i], length) && !isalnum((u8)text[length]))
			return text[length] != ' ' || !isalpha((u8)text[length + 1]);
	}
	return false;
}

bool svm_means_missing(const char *text)
{
	static const char *const marks[] = { "", "?", "NA", "N/A", "<NA>", "NaN", "null", "\\N" };

	for (u32 i = 0; i < ARRAY_SIZE(marks); i++) {
		if (!strcasecmp(text, marks[i]))
			return true;
	}
	return svm_starts_with_error(text);
}
