/* SPDX-License-Identifier: GPL-2.0 */
/* What the name of a column says about it. */
#ifndef MLC_SVM_NAMES_H
#define MLC_SVM_NAMES_H

#include "svm/data/words.h"

/* How strongly a name marks the label, from the least. */
enum svm_label_hint {
	SVM_NO_HINT,
	SVM_MAYBE_LABEL, /* features are often called so too */
	SVM_LIKELY_LABEL,
	SVM_SURELY_LABEL, /* and the values above it rank the names that are */
};

u32 svm_label_hint(const char *name);

/* Whether @name is a usual one for a column that only identifies the samples. */
bool svm_names_an_id(const char *name);

/*
 * Copies @name to @folded without its case and punctuation, which R and databases change, and
 * returns @folded.
 */
char *svm_fold_name(const char *name, char folded[SVM_WORD_TEXT]);

#endif
