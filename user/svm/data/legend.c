// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "svm/data/legend.h"
#include "svm/data/reader.h"
#include "util/report.h"

#define OPENING "# mlcache-legend "
#define VERSION "1"

static const char *const role_names[SVM_NR_ROLES] = { "feature", "label", "unused" };

struct svm_legend *svm_legend_create(void)
{
	return xcalloc(1, sizeof(struct svm_legend));
}

void svm_legend_add_column(struct svm_legend *legend, enum svm_role role, const char *name)
{
	if (legend->nr_columns == legend->room) {
		legend->room = 2 * legend->room + 8;
		legend->columns =
			xreallocarray(legend->columns, legend->room, sizeof(*legend->columns));
	}
	legend->columns[legend->nr_columns++] = (struct svm_column){ role, xstrdup(name) };
	legend->with_role[role]++;
}

struct svm_legend *svm_legend_copy(const struct svm_legend *legend)
{
	struct svm_legend *copy;

	if (!legend)
		return NULL;
	copy = svm_legend_create();
	for (u32 i = 0; i < legend->nr_columns; i++)
		svm_legend_add_column(copy, legend->columns[i].role, legend->columns[i].name);
	for (u32 i = 0; i < legend->classes.count; i++)
		svm_words_add(&copy->classes, legend->classes.texts[i]);
	return copy;
}

void svm_legend_destroy(struct svm_legend *legend)
{
	if (!legend)
		return;
	for (u32 i = 0; i < legend->nr_columns; i++)
		free(legend->columns[i].name);
	free(legend->columns);
	svm_words_free(&legend->classes);
	free(legend);
}

const char *svm_class_word(const struct svm_legend *legend, double label)
{
	if (!legend || label < 1 || label > legend->classes.count)
		return NULL;
	return legend->classes.texts[(u32)label - 1];
}

static bool goes_without_saying(const struct svm_legend *legend, u32 highest_feature)
{
	for (u32 i = 0; i < legend->nr_columns; i++) {
		const struct svm_column *column = &legend->columns[i];

		if (*column->name || column->role != (i ? SVM_FEATURE : SVM_LABEL))
			return false;
	}
	return !legend->classes.count && legend->with_role[SVM_FEATURE] <= highest_feature;
}

static void write_entry(FILE *stream, const char *key, const char *word)
{
	fprintf(stream, "# %s ", key);
	svm_put_quoted(stream, word);
	fputc('\n', stream);
}

void svm_legend_write(const struct svm_legend *legend, u32 highest_feature, FILE *stream)
{
	if (!legend || goes_without_saying(legend, highest_feature))
		return;
	fputs(OPENING VERSION "\n", stream);
	for (u32 i = 0; i < legend->nr_columns; i++)
		write_entry(stream, role_names[legend->columns[i].role], legend->columns[i].name);
	for (u32 i = 0; i < legend->classes.count; i++)
		write_entry(stream, "class", legend->classes.texts[i]);
	fputs("# end\n", stream);
}

static int add_entry(struct input *input, struct svm_legend *legend, const char *key,
		     const char *word)
{
	u32 classes = legend->classes.count;

	if (legend->nr_columns == SVM_MAX_COLUMNS || classes > SVM_MAX_CLASS_WORDS)
		return input_error(input, "the legend is too long");
	if (!strcasecmp(key, "class")) {
		if (!*word || svm_words_add(&legend->classes, word) <= classes)
			return input_error(input, "the class '%s' is empty or repeated", word);
		return 0;
	}
	for (u32 role = 0; role < SVM_NR_ROLES; role++) {
		if (strcasecmp(key, role_names[role]) != 0)
			continue;
		if (role == SVM_LABEL && legend->with_role[SVM_LABEL])
			return input_error(input, "the legend has two labels");
		svm_legend_add_column(legend, role, word);
		return 0;
	}
	return input_error(input, "a legend has no '%s'", key);
}

static int read_entries(struct input *input, struct svm_legend *legend)
{
	char *line, word[SVM_WORD_TEXT];
	int status;

	while ((status = input_line(input, &line, NULL)) > 0) {
		const char *key = NULL;

		line = svm_skip_blanks(line);
		if (!*line)
			continue;
		if (*line++ == '#')
			key = svm_next_word(&line);
		if (key && !strcasecmp(key, "end"))
			return 0;
		if (!key || *line != '"' || !svm_unquote(line))
			return input_error(input, "a line of a legend must be: # KEY \"NAME\"");
		if (add_entry(input, legend, key, svm_clean_word(line, word)))
			return -1;
	}
	return status ?: input_error(input, "the legend is cut short: it has no '# end'");
}

static int read_legend(struct input *input, char *rest, struct svm_legend **legend)
{
	const char *version = svm_next_word(&rest) ?: "";

	if (*legend)
		return input_error(input, "the legend is repeated");
	if (strcmp(version, VERSION) != 0)
		return input_error(
			input, "the legend has version '%s'; this program reads " VERSION, version);
	*legend = svm_legend_create();
	return read_entries(input, *legend);
}

int svm_next_line_or_legend(struct input *input, char **line, struct svm_legend **legend)
{
	int status;

	while ((status = input_line(input, line, NULL)) > 0) {
		*line = svm_skip_blanks(*line);
		if (!svm_is_blank_or_comment(*line))
			break;
		if (!strncasecmp(*line, OPENING, strlen(OPENING)) &&
		    read_legend(input, *line + strlen(OPENING), legend))
			return -1;
	}
	return status;
}
