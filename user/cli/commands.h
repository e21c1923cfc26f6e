/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The commands of mlcache. Each gets its own name as argv[0], answers --help,
 * and returns an enum exit_status. main() checks that its output was written.
 */
#ifndef MLC_CLI_COMMANDS_H
#define MLC_CLI_COMMANDS_H

#include <getopt.h>

#include "core/policy.h"
#include "util/report.h"

/* The name of the command, once main() has found it. */
extern const char *running_command;

/* Reports a mistake in the command line, points to --help, and returns EXIT_USAGE. */
int usage_error(const char *format, ...) __attribute__((format(printf, 1, 2)));

/*
 * getopt_long() that reports an unknown option or a missing value as a usage
 * error, and then returns '?'. Each of @options whose val is a letter is also
 * that short option, so give the others a val above 255.
 */
int next_option(int argc, char **argv, const struct option *options);

/* The options of a command that has no others. */
extern const struct option only_help[];

/* For an @option that ends the command: prints @help for 'h', and returns the exit status. */
int help_or_usage(int option, const char *help);

/* These return 0, or EXIT_USAGE after a usage error that names @what. */
int expect_arguments(int argc, char **argv, int least, int most, const char *what);
int parse_seconds(const char *what, const char *text, double *seconds);
int parse_positive(const char *what, const char *text, u64 most, u64 *count);

/* Likewise: refuses to write @what, which is binary, to a terminal. */
int expect_no_terminal(const char *what, const char *path);

static inline int exit_status(bool failed)
{
	return failed ? EXIT_FAILED : EXIT_OK;
}

/* Caches */
int cmd_create(int argc, char **argv);
int cmd_remove(int argc, char **argv);
int cmd_list(int argc, char **argv);
int cmd_stat(int argc, char **argv);
int cmd_set(int argc, char **argv);
int cmd_flush(int argc, char **argv);
int cmd_start(int argc, char **argv);
int cmd_stop(int argc, char **argv);
int cmd_check(int argc, char **argv);
int cmd_record(int argc, char **argv);
int cmd_replay(int argc, char **argv);
int cmd_model(int argc, char **argv);

/* Simulation */
int cmd_sim(int argc, char **argv);

/* Learning */
int cmd_train(int argc, char **argv);
int cmd_tune(int argc, char **argv);

#endif
