// SPDX-License-Identifier: GPL-2.0
#include <math.h>
#include <omp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <strings.h>

#include "svm/data/number.h"
#include "svm/kernels/simd.h"
#include "svm/tool.h"
#include "util/output.h"
#include "util/report.h"
#include "util/version.h"

#define MAX_THREADS 1024

void tool_usage_error(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	report_usage(NULL, format, args);
	va_end(args);
	exit(EXIT_USAGE);
}

double tool_number(const char *option, const char *text)
{
	double value;

	if (!svm_parse_number(text, &value))
		tool_usage_error("%s needs a number, not '%s'", option, text);
	return value;
}

double tool_positive(const char *option, const char *text)
{
	double value = tool_number(option, text);

	if (value <= 0)
		tool_usage_error("%s must be above 0, not %s", option, text);
	return value;
}

int tool_whole(const char *option, const char *text, int least, int most)
{
	double value = tool_number(option, text);

	if (value != rint(value) || value < least || value > most)
		tool_usage_error("%s needs a whole number from %d to %d, not %s", option, least,
				 most, text);
	return value;
}

int tool_word(const char *option, const char *text, const char *const *words, int count)
{
	char all[CHOICES_TEXT] = "";

	for (int i = 0; i < count; i++) {
		if (!strcasecmp(text, words[i]))
			return i;
		add_choice(all, words[i]);
	}
	tool_usage_error("%s cannot be '%s'; it is one of: %s", option, text, all);
}

static void print_and_exit(const char *text)
{
	fputs(text, stdout);
	exit(output_flush_stdout() ? EXIT_FAILED : EXIT_OK);
}

static bool take_shared_option(struct tool *tool, int option)
{
	const char *word = tool->argv[optind - 1];

	switch (option) {
	case TOOL_FORMAT:
		tool->read.format = tool_word("--format", optarg, svm_format_names, SVM_NR_FORMATS);
		return true;
	case TOOL_LABEL_COLUMN:
		tool->read.label_column = optarg;
		return true;
	case TOOL_IGNORE_COLUMNS:
		if (tool->read.ignored_columns)
			tool_usage_error(
				"give --ignore-columns once, with commas between the columns");
		tool->read.ignored_columns = optarg;
		return true;
	case TOOL_HEADER:
		tool->read.header = tool_word("--header", optarg, svm_header_names, SVM_NR_HEADERS);
		return true;
	case TOOL_WORD_LABELS:
		tool->read.word_labels = true;
		return true;
	case TOOL_THREADS:
		omp_set_num_threads(tool_whole("--threads", optarg, 1, MAX_THREADS));
		return true;
	case TOOL_SIMD:
		if (svm_simd_choose(optarg))
			exit(EXIT_USAGE);
		return true;
	case TOOL_HELP:
	case TOOL_VERSION:
		print_and_exit(option == TOOL_HELP ? tool->help : "mlcache " VERSION "\n");
		return true;
	case ':':
		tool_usage_error("option '%s' needs a value", word);
	case '?':
		if (optopt && optopt < TOOL_FORMAT)
			tool_usage_error("unknown option '-%c'", optopt);
		tool_usage_error("unknown option '%s'", word);
	default:
		return false;
	}
}

int tool_next_option(struct tool *tool)
{
	int option;

	if (tool->argc < 2) {
		fputs(tool->help, stderr);
		exit(EXIT_USAGE);
	}
	do {
		option = getopt_long(tool->argc, tool->argv, tool->letters, tool->options, NULL);
	} while (take_shared_option(tool, option));
	return option;
}

const char *tool_second_value(struct tool *tool, const char *option)
{
	if (optind >= tool->argc)
		tool_usage_error("option '%s' needs two values", option);
	return tool->argv[optind++];
}

char **tool_operands(struct tool *tool, int least, int most, const char *names)
{
	if (tool->argc - optind < least)
		tool_usage_error("expected %s", names);
	if (tool->argc - optind > most)
		tool_usage_error("unexpected argument '%s'", tool->argv[optind + most]);
	return tool->argv + optind;
}

void tool_keep_apart(const char *output, const char *input)
{
	if (output && input && output_would_destroy(output, input))
		tool_usage_error("writing '%s' would destroy an input", output);
}
