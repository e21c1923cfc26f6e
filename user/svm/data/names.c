// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <linux/kernel.h>
#include <string.h>
#include <strings.h>

#include "svm/data/names.h"

static const struct {
	const char *name;
	u32 hint;
} label_names[] = {
	{ "label", SVM_SURELY_LABEL + 3 },   { "labels", SVM_SURELY_LABEL + 2 },
	{ "class", SVM_SURELY_LABEL + 1 },   { "target", SVM_SURELY_LABEL },
	{ "y", SVM_LIKELY_LABEL },	     { "outcome", SVM_LIKELY_LABEL },
	{ "species", SVM_LIKELY_LABEL },     { "variety", SVM_LIKELY_LABEL },
	{ "diagnosis", SVM_LIKELY_LABEL },   { "survived", SVM_LIKELY_LABEL },
	{ "classes", SVM_LIKELY_LABEL },     { "classlabel", SVM_LIKELY_LABEL },
	{ "output", SVM_MAYBE_LABEL },	     { "response", SVM_MAYBE_LABEL },
	{ "result", SVM_MAYBE_LABEL },	     { "category", SVM_MAYBE_LABEL },
	{ "quality", SVM_MAYBE_LABEL },	     { "type", SVM_MAYBE_LABEL },
	{ "targetclass", SVM_LIKELY_LABEL },
};

char *svm_fold_name(const char *name, char folded[SVM_WORD_TEXT])
{
	size_t length = 0;

	for (; *name && length < SVM_WORD_TEXT - 1; name++) {
		if (isalnum((u8)*name) || (u8)*name >= 0x80)
			folded[length++] = tolower((u8)*name);
	}
	folded[length] = '\0';
	return folded;
}

u32 svm_label_hint(const char *name)
{
	char folded[SVM_WORD_TEXT];

	svm_fold_name(name, folded);
	for (u32 i = 0; i < ARRAY_SIZE(label_names); i++) {
		if (!strcasecmp(name, label_names[i].name))
			return label_names[i].hint;
		if (!strcmp(folded, label_names[i].name))
			return min_t(u32, label_names[i].hint, SVM_LIKELY_LABEL);
	}
	return SVM_NO_HINT;
}

bool svm_names_an_id(const char *name)
{
	static const char *const ids[] = { "id", "index", "no", "row", "rownames", "unnamed0" };
	size_t length = strlen(name);
	char folded[SVM_WORD_TEXT];

	svm_fold_name(name, folded);
	for (u32 i = 0; i < ARRAY_SIZE(ids); i++) {
		if (!strcmp(folded, ids[i]))
			return true;
	}
	if (length < 3 || strcasecmp(name + length - 2, "id") != 0)
		return false;
	/* These are names such as user_id and PassengerId, but not acid. */
	return !isalpha((u8)name[length - 3]) ||
	       (islower((u8)name[length - 3]) && name[length - 2] == 'I');
}
