// SPDX-License-Identifier: GPL-2.0
/*
 * One line of a number and INDEX:VALUE pairs settles it. Short of that the lines vote, since a
 * table may hold times of day, and LIBSVM's format may have faults or labels that are words.
 */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "svm/data/cells.h"
#include "svm/data/reader.h"
#include "svm/data/sniff.h"
#include "svm/data/words.h"
#include "util/report.h"

enum look { NEUTRAL, TABLE, PAIRS, SURELY_PAIRS, NR_LOOKS };

static bool is_pair(const char *word)
{
	size_t digits = strncasecmp(word, "qid:", 4) ? strspn(word, "0123456789") : 3;

	return digits && word[digits] == ':' && !strchr(word + digits + 1, ':');
}

static enum look look_of(char *line)
{
	char *rest = *line == '"' ? svm_unquote(line) : line;
	u32 words = rest != line, pairs = 0, others = 0;
	bool numeric = false, separated, awaited = false;
	const char *word;

	if (!rest)
		return TABLE;
	rest[strcspn(rest, "#")] = '\0';
	separated = strpbrk(rest, ",;|");
	while ((word = svm_next_word(&rest))) {
		if (is_pair(word))
			pairs++;
		else if (!words)
			numeric = svm_looks_numeric(word);
		else if (!awaited)
			others++;
		awaited = word[strlen(word) - 1] == ':';
		words++;
	}
	if (pairs && !others && numeric)
		return SURELY_PAIRS;
	if (pairs && pairs >= others && !separated)
		return PAIRS;
	return separated || words > 1 ? TABLE : NEUTRAL;
}

bool svm_looks_like_csv(const u8 *text, size_t bytes)
{
	char *copy = memcpy(xcalloc(bytes + 1, 1), text, bytes), *rest = copy;
	u32 votes[NR_LOOKS] = {};

	while (rest && !votes[SURELY_PAIRS]) {
		char *line = svm_skip_blanks(strsep(&rest, "\r\n"));

		if (!svm_is_blank_or_comment(line))
			votes[look_of(line + (*line == '#'))]++;
	}
	free(copy);
	return !votes[SURELY_PAIRS] && votes[TABLE] > votes[PAIRS];
}
