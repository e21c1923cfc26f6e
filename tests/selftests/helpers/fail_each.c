// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: fail_each ORIGIN SVM-LRU-MODEL
 *
 * Runs each control operation with its first allocation failing, then its
 * second, and so on to the last. It must succeed, or fail and change nothing;
 * dirty data survives either way. ORIGIN is a device-mapper device, and the
 * caller has set up the kernel's fault injection.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "checker/fixture.h"

struct operation {
	const char *name;
	int (*run)(const char *value);
	const char *value;
	const char *before; /* of the setting @name, if it is one */
};

static dev_t cache;
static struct dm_line line;
static struct model model;
static int fail_nth;

static int load_table(const char *unused)
{
	return dm_load(cache, &line);
}

static int swap_table(const char *unused)
{
	return dm_resume(cache);
}

static int set_size(const char *value)
{
	return setting_set(cache, "size", value);
}

static int set_readahead(const char *value)
{
	return setting_set(cache, "readahead_kb", value);
}

static int set_policy(const char *value)
{
	return setting_set(cache, "policy", value);
}

static int set_model(const char *unused)
{
	return model_set(cache, &model);
}

static int get_model(const char *policy)
{
	return model_get(cache, policy);
}

static int record(const char *unused)
{
	int fd = recording_open(cache);

	return fd < 0 ? -1 : close(fd);
}

static void arm(unsigned int nth)
{
	char text[16];

	/* This write is a fault site too, and may use up one that was never reached. */
	while (write(fail_nth, text, (size_t)snprintf(text, sizeof(text), "%u", nth)) < 0)
		if (errno != EFAULT)
			err(1, "fail-nth");
}

/* Returns whether the fault was reached. */
static bool disarm(void)
{
	char left[16] = "";
	bool reached = pread(fail_nth, left, sizeof(left) - 1, 0) < 0 || !atoi(left);

	arm(0);
	return reached;
}

static bool attempt(const struct operation *operation, unsigned int nth)
{
	static uint32_t generation;
	struct dm_line before, after;
	int result, error;
	bool reached;

	if (operation->before && setting_set(cache, operation->name, operation->before))
		err(1, "%s=%s", operation->name, operation->before);
	if (operation->run == swap_table && dm_load(cache, &line))
		err(1, "loading a table");
	fixture_write(cache, ++generation);
	dm_get_table(cache, &before);

	arm(nth);
	result = operation->run(operation->value);
	error = errno;
	reached = disarm();

	/* Copies from and to user space are fault sites too. */
	if (result && (!reached || (error != ENOMEM && error != EFAULT)))
		errx(1, "%s with fault %u: %s", operation->name, nth, strerror(error));
	if (operation->run == swap_table && dm_resume(cache))
		err(1, "resuming after fault %u", nth);
	dm_get_table(cache, &after);
	if (result && operation->run != swap_table && strcmp(before.args, after.args))
		errx(1, "%s failed at fault %u, yet the table is now %s", operation->name, nth,
		     after.args);
	fixture_verify(cache, generation, operation->name);
	return reached;
}

static unsigned int fail_each(const struct operation *operation)
{
	unsigned int faults = 0;

	while (attempt(operation, faults + 1))
		faults++;
	return faults;
}

int main(int argc, char **argv)
{
	/* One policy stands for all: they allocate alike, and the unit tests fail each one's. */
	static const struct operation operations[] = {
		{ "load", load_table, NULL, NULL },
		{ "resume", swap_table, NULL, NULL },
		{ "size", set_size, "160K", "128K" },
		{ "size", set_size, "16K", "128K" },
		{ "model", set_model, NULL, NULL },
		{ "save", get_model, "svm-lru", NULL },
		{ "record", record, NULL, NULL },
		{ "readahead_kb", set_readahead, "64", "0" },
		{ "policy", set_policy, "forecast", "lru" },
	};

	if (argc != 3)
		errx(2, "usage: fail_each ORIGIN SVM-LRU-MODEL");
	fail_nth = open("/proc/self/fail-nth", O_RDWR);
	if (fail_nth < 0)
		err(1, "/proc/self/fail-nth");
	model_read(&model, argv[2]);
	fixture_line(&line, argv[1]);
	cache = fixture_create(argv[1]);

	for (size_t i = 0; i < sizeof(operations) / sizeof(*operations); i++)
		printf("%s %u ", operations[i].name, fail_each(&operations[i]));
	printf("\n");
	if (dm_remove(cache))
		err(1, "removing");
	return 0;
}
