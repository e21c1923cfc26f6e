// SPDX-License-Identifier: GPL-2.0
/* mlcache: finds the command, and holds what all command lines have in common. */
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "cli/commands.h"
#include "util/version.h"

struct command {
	const char *name; /* NULL for a heading */
	int (*run)(int argc, char **argv);
	const char *summary;
};

static const struct command commands[] = {
	{ .summary = "Manage caches" },
	{ "create", cmd_create, "put a cache in front of a block device" },
	{ "remove", cmd_remove, "write a cache back and remove it" },
	{ "list", cmd_list, "show every cache" },
	{ "stat", cmd_stat, "show how a cache is doing" },
	{ "set", cmd_set, "change the size, mode, policy or tunables of a running cache" },
	{ "flush", cmd_flush, "write dirty data to the origin" },

	{ .summary = "Keep caches across reboots" },
	{ "start", cmd_start, "create a cache from /etc/mlcache/NAME.conf, with its model" },
	{ "stop", cmd_stop, "save that cache's model, and remove it" },
	{ "check", cmd_check, "find mistakes in those files" },

	{ .summary = "Work with traces" },
	{ "sim", cmd_sim, "compare policies and cache sizes on a trace" },
	{ "record", cmd_record, "record the requests that reach a cache" },
	{ "replay", cmd_replay, "send a trace to a device, timing and checking it" },

	{ .summary = "Learn what to keep" },
	{ "tune", cmd_tune, "record, train, and switch a cache to the policy that suits it" },
	{ "train", cmd_train, "learn a model from a trace" },
	{ "model", cmd_model, "load, save or describe a model" },
};

#define END_OF_COMMANDS (commands + sizeof(commands) / sizeof(commands[0]))

static const struct command *running;

int usage_error(const char *format, ...)
{
	char text[512];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	report_error("%s", text);
	fprintf(stderr, "Try 'mlcache %s%s--help'.\n", running ? running->name : "",
		running ? " " : "");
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

static void print_overview(FILE *out)
{
	fputs("Usage: mlcache COMMAND [ARGUMENT]...\n"
	      "A block cache in RAM that learns what to keep.\n",
	      out);
	for (const struct command *command = commands; command < END_OF_COMMANDS; command++) {
		if (command->name)
			fprintf(out, "  %-8s %s\n", command->name, command->summary);
		else
			fprintf(out, "\n%s:\n", command->summary);
	}
	fputs("\n'mlcache help COMMAND' describes a command; 'mlcache --version' prints the version.\n",
	      out);
}

static int run_command(int argc, char **argv)
{
	for (const struct command *command = commands; command < END_OF_COMMANDS; command++) {
		if (command->name && !strcmp(command->name, argv[0])) {
			running = command;
			return command->run(argc, argv);
		}
	}
	return usage_error("unknown %s '%s'", argv[0][0] == '-' ? "option" : "command", argv[0]);
}

static int dispatch(int argc, char **argv)
{
	if (argc < 2) {
		print_overview(stderr);
		return EXIT_USAGE;
	}
	if (!strcmp(argv[1], "--version")) {
		puts("mlcache " VERSION);
		return EXIT_OK;
	}
	if (strcmp(argv[1], "help") != 0 && strcmp(argv[1], "--help") != 0 &&
	    strcmp(argv[1], "-h") != 0)
		return run_command(argc - 1, argv + 1);
	if (argc > 2)
		return run_command(2, (char *[]){ argv[2], "--help", NULL });
	print_overview(stdout);
	return EXIT_OK;
}

int main(int argc, char **argv)
{
	int status = dispatch(argc, argv);

	errno = 0;
	if (!fflush(stdout) && !ferror(stdout))
		return status;
	report_error("cannot write to standard output: %s", strerror(errno ? errno : EIO));
	return status ? status : EXIT_FAILED;
}
