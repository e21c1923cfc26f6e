// SPDX-License-Identifier: GPL-2.0
/* The pieces that many command lines have. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/commands.h"
#include "util/units.h"

#define MIN_SECONDS 0.001
#define MAX_SECONDS 1e9

const struct option only_help[] = { { "help", no_argument, NULL, 'h' }, {} };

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
