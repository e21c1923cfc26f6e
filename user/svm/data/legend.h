/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A legend says what the numbers of a data set stood for in its file: which columns of a table
 * became the features and the label, and which words the classes. A model or a range file keeps
 * the legend of its training data, so that test data can be read alike.
 *
 * It is stored as comments at the end of such a file, where LIBSVM has stopped reading:
 *
 *	# mlcache-legend 1
 *	# unused "Id"
 *	# feature "length"
 *	# label "fruit"
 *	# class "pear"
 *	# class "fig"
 *	# end
 *
 * The columns are in the table's order, and have empty names if it had no header. The classes are
 * labels 1, 2 and so on.
 */
#ifndef MLC_SVM_LEGEND_H
#define MLC_SVM_LEGEND_H

#include "svm/data/words.h"
#include "util/input.h"

#define SVM_MAX_COLUMNS (1U << 22)
#define SVM_MAX_CLASS_WORDS 65536U

enum svm_role { SVM_FEATURE, SVM_LABEL, SVM_UNUSED, SVM_NR_ROLES };

struct svm_column {
	enum svm_role role;
	char *name;
};

struct svm_legend {
	struct svm_column *columns; /* none unless the data was a table */
	u32 nr_columns, room;
	u32 with_role[SVM_NR_ROLES]; /* how many of them have each */
	struct svm_words classes; /* none if the labels were numbers */
};

struct svm_legend *svm_legend_create(void);
void svm_legend_add_column(struct svm_legend *legend, enum svm_role role, const char *name);

/* These take NULL, which stands for an empty legend. */
struct svm_legend *svm_legend_copy(const struct svm_legend *legend);
void svm_legend_destroy(struct svm_legend *legend);

static inline bool svm_has_class_words(const struct svm_legend *legend)
{
	return legend && legend->classes.count;
}

/* The word for @label, or NULL if it is only a number. */
const char *svm_class_word(const struct svm_legend *legend, double label);

/*
 * Writes nothing if the file says as much without it: the data had no words, and was at most a
 * table of a label and then the features 1 to @highest_feature.
 */
void svm_legend_write(const struct svm_legend *legend, u32 highest_feature, FILE *stream);

/* As svm_next_line(), but if it passes a legend it sets @legend, which the caller destroys. */
int svm_next_line_or_legend(struct input *input, char **line, struct svm_legend **legend);

#endif
