/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What mlcache-svm-train, -predict and -scale share. A mistake in the command
 * line is reported, and ends the program with EXIT_USAGE.
 */
#ifndef MLC_SVM_TOOL_H
#define MLC_SVM_TOOL_H

#include <getopt.h>

#include "svm/data/read.h"

enum tool_option {
	TOOL_FORMAT = 256,
	TOOL_LABEL_COLUMN,
	TOOL_IGNORE_COLUMNS,
	TOOL_HEADER,
	TOOL_WORD_LABELS,
	TOOL_THREADS,
	TOOL_SIMD,
	TOOL_HELP,
	TOOL_VERSION,
	TOOL_OWN_OPTIONS /* the first that is free */
};

/* clang-format off */
#define TOOL_OPTIONS \
	{ "format", required_argument, NULL, TOOL_FORMAT }, \
	{ "label-column", required_argument, NULL, TOOL_LABEL_COLUMN }, \
	{ "ignore-columns", required_argument, NULL, TOOL_IGNORE_COLUMNS }, \
	{ "header", required_argument, NULL, TOOL_HEADER }, \
	{ "word-labels", no_argument, NULL, TOOL_WORD_LABELS }, \
	{ "help", no_argument, NULL, TOOL_HELP }, \
	{ "version", no_argument, NULL, TOOL_VERSION }

#define TOOL_CPU_OPTIONS \
	{ "threads", required_argument, NULL, TOOL_THREADS }, \
	{ "simd", required_argument, NULL, TOOL_SIMD }
/* clang-format on */

#define TOOL_HELP_TEXT                                                                     \
	"  --format F          of the data: auto, libsvm or csv\n"                         \
	"  --label-column C    in CSV: its name, its number from 1, first, last or none\n" \
	"  --ignore-columns L  in CSV: columns to leave out, such as Id,4,7-9\n"           \
	"  --header H          whether CSV begins with names: auto, yes or no\n"           \
	"  --word-labels       take labels as words, even those that look like numbers\n"

#define TOOL_CPU_HELP_TEXT                                  \
	"  --threads N         default: one for each CPU\n" \
	"  --simd S            avx512, avx2 or portable; default: the CPU's best\n"

struct tool {
	const char *help;
	const char *letters; /* for getopt(), beginning with a colon */
	const struct option *options;
	int argc;
	char **argv;
	struct svm_read_options read;
};

void tool_usage_error(const char *format, ...) __attribute__((format(printf, 1, 2), noreturn));

/* The next option that is not one of the shared ones, or -1. */
int tool_next_option(struct tool *tool);

/* The second value of an option that has two. */
const char *tool_second_value(struct tool *tool, const char *option);

/* Returns the operands, which end with NULL. If there are too few, the message asks for @names. */
char **tool_operands(struct tool *tool, int least, int most, const char *names);

double tool_number(const char *option, const char *text);
double tool_positive(const char *option, const char *text);
int tool_whole(const char *option, const char *text, int least, int most);
int tool_word(const char *option, const char *text, const char *const *words, int count);

/* Refuses an output that would replace an input. */
void tool_keep_apart(const char *output, const char *input);

#endif
