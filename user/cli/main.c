// SPDX-License-Identifier: GPL-2.0
/* mlcache: finds the command, and runs it. */
#include <linux/kernel.h>
#include <stdio.h>
#include <string.h>

#include "cli/commands.h"
#include "util/output.h"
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

#define END_OF_COMMANDS (commands + ARRAY_SIZE(commands))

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
			running_command = command->name;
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

	if (output_flush_stdout() && !status)
		return EXIT_FAILED;
	return status;
}
