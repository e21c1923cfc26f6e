// SPDX-License-Identifier: GPL-2.0
/* The pieces that many command lines have. */
#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands.h"
#include "util/units.h"

#define MIN_SECONDS 0.001
#define MAX_SECONDS 1e9

const struct option only_help[] = { { "help", no_argument, NULL, 'h' }, {} };

const char *running_command;

int usage_error(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	report_usage(running_command, format, args);
	va_end(args);
	return EXIT_USAGE;
}

int next_option(int argc, char **argv, const struct option *options)
{
	char letters[128] = ":";
	size_t used = 1;
	int found;

	for (const struct option *o = options; o->name && used + 2 < sizeof(letters); o++) {
		if (o->val < 0 || o->val > UCHAR_MAX || !isalpha(o->val))
			continue;
		letters[used++] = (char)o->val;
		if (o->has_arg == required_argument)
			letters[used++] = ':';
	}
	found = getopt_long(argc, argv, letters, options, NULL);
	if (found == ':')
		usage_error("option '%s' needs a value", argv[optind - 1]);
	else if (found == '?' && optopt && strncmp(argv[optind - 1], "--", 2) != 0)
		usage_error("unknown option '-%c'", optopt);
	else if (found == '?')
		usage_error("unknown option '%s'", argv[optind - 1]);
	return found == ':' ? '?' : found;
}

int help_or_usage(int option, const char *help)
{
	if (option != 'h')
		return EXIT_USAGE;
	fputs(help, stdout);
	return EXIT_OK;
}

int expect_arguments(int argc, char **argv, int least, int most, const char *what)
{
	if (argc - optind < least)
		return usage_error("expected %s", what);
	if (argc - optind > most)
		return usage_error("unexpected argument '%s'", argv[optind + most]);
	return 0;
}

int parse_seconds(const char *what, const char *text, double *seconds)
{
	char *end;

	*seconds = strtod(text, &end);
	if (text[strspn(text, "0123456789.")] || *end || *seconds < MIN_SECONDS ||
	    *seconds > MAX_SECONDS)
		return usage_error("%s must be a number of seconds above 0, not '%s'", what, text);
	return 0;
}

int parse_positive(const char *what, const char *text, u64 most, u64 *count)
{
	if (!parse_count(text, count) || !*count)
		return usage_error("%s must be a whole number above 0, not '%s'", what, text);
	if (*count > most)
		return usage_error("%s can be at most %llu", what, most);
	return 0;
}

int expect_no_terminal(const char *what, const char *path)
{
	if (!strcmp(path, "-") && isatty(STDOUT_FILENO))
		return usage_error("%s is binary; redirect standard output", what);
	return 0;
}
