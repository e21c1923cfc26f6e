/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The commands of mlcache. Each gets its own name as argv[0], answers --help,
 * and returns an enum exit_status. main() checks that its output was written.
 */
#ifndef MLC_CLI_COMMANDS_H
#define MLC_CLI_COMMANDS_H

#include <getopt.h>

#include "util/report.h"

/* Reports a mistake in the command line, points to --help, and returns EXIT_USAGE. */
int usage_error(const char *format, ...) __attribute__((format(printf, 1, 2)));

/*
 * getopt_long() that reports an unknown option or a missing value as a usage
 * error, and then returns '?'. Each of @options whose val is a letter is also
 * that short option, so give the others a val above 255.
 */
int next_option(int argc, char **argv, const struct option *options);

/* Caches */

/* Simulation */

/* Learning */

#endif
