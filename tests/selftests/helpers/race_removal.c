// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: race_removal ORIGIN SVM-LRU-MODEL ROUNDS
 *
 * Creates, reloads and removes a cache over and over, while other threads use
 * its sysfs files, its models and a recording. ORIGIN is a device-mapper device.
 */
#include <err.h>
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "uapi/mlcache.h"

#include "checker/fixture.h"
#include "checker/random.h"

struct racer {
	const char *name;
	int (*act)(uint64_t *random);
	pthread_t thread;
	uint64_t random;
	atomic_ulong won;
	unsigned long lost;
};

static _Atomic dev_t cache;
static atomic_bool stop;
static struct policies policies;
static struct model model;

static int read_setting(uint64_t *random)
{
	static const char *const patterns[] = { "[!ps]*", "policy", "params/*", "stats/*" };
	char value[SETTING_BYTES];
	int result = -1;
	glob_t found;

	settings_find(cache, patterns[random_below(random, 4)], &found);
	errno = ENOENT;
	for (size_t i = 0; i < found.gl_pathc; i++)
		result = setting_get(cache, setting_name(found.gl_pathv[i]), value);
	globfree(&found);
	return result;
}

static int switch_policy(uint64_t *random)
{
	return setting_set(cache, "policy", policies.names[random_below(random, policies.count)]);
}

static int resize(uint64_t *random)
{
	if (random_percent(random, 50))
		return dm_message(cache, "set size 256K");
	return setting_set(cache, "size", "16K");
}

/* These files go away when the policy changes, too. */
static int tune(uint64_t *random)
{
	int result = -1;
	glob_t found;

	settings_find(cache, "params/*", &found);
	errno = ENOENT;
	for (size_t i = 0; i < found.gl_pathc; i++)
		result = setting_set(cache, setting_name(found.gl_pathv[i]), "1");
	globfree(&found);
	return result;
}

static int swap_model(uint64_t *random)
{
	return random_percent(random, 50) ? model_set(cache, &model) : model_get(cache, "svm-lru");
}

/* Either hangs up at once, or reads until the cache is gone. */
static int record(uint64_t *random)
{
	struct mlcache_event events[8];
	int fd = recording_open(cache);
	ssize_t length = random_percent(random, 50);

	if (fd < 0)
		return -1;
	while (length > 0)
		length = read(fd, events, sizeof(events));
	if (length < 0)
		err(1, "reading a recording");
	return close(fd);
}

/* The cache, or its table, policy or model, is not there; or a guessed value is out of range. */
static bool is_expected(int error)
{
	return error == ENOENT || error == ENODEV || error == ENXIO || error == ENODATA ||
	       error == EBUSY || error == EINVAL || error == ERANGE;
}

static void *race(void *argument)
{
	struct racer *racer = argument;

	while (!stop) {
		if (!racer->act(&racer->random))
			racer->won++;
		else if (is_expected(errno))
			racer->lost++;
		else
			err(1, "%s", racer->name);
		usleep(random_below(&racer->random, 4000));
	}
	return NULL;
}

static void live_and_die(const char *origin, uint32_t round)
{
	struct dm_line line;

	cache = fixture_create(origin);
	fixture_write(cache, 2 * round);
	fixture_line(&line, origin);
	if (dm_load(cache, &line) || dm_resume(cache))
		err(1, "reloading");
	fixture_verify(cache, 2 * round, "a reload");
	fixture_write(cache, 2 * round + 1);
	while (dm_remove(cache))
		if (errno != EBUSY)
			err(1, "removing");
	fixture_verify(dm_find(origin), 2 * round + 1, "removal");
}

int main(int argc, char **argv)
{
	static struct racer racers[] = {
		{ .name = "read", .act = read_setting }, { .name = "policy", .act = switch_policy },
		{ .name = "size", .act = resize },	 { .name = "tune", .act = tune },
		{ .name = "model", .act = swap_model },	 { .name = "record", .act = record },
	};
	struct racer *racer, *end = racers + sizeof(racers) / sizeof(*racers);
	uint32_t round = 0, rounds;

	if (argc != 4)
		errx(2, "usage: race_removal ORIGIN SVM-LRU-MODEL ROUNDS");
	model_read(&model, argv[2]);
	rounds = (uint32_t)atoi(argv[3]);
	cache = fixture_create(argv[1]);
	policies_find(cache, &policies);
	if (dm_remove(cache))
		err(1, "removing");

	for (racer = racers; racer < end; racer++) {
		racer->random = (uint64_t)(racer - racers);
		if (pthread_create(&racer->thread, NULL, race, racer))
			errx(1, "cannot start a thread");
	}
	while (round < rounds)
		live_and_die(argv[1], round++);
	for (racer = racers; racer < end; racer++)
		while (!racer->won && round < rounds + 500)
			live_and_die(argv[1], round++);
	stop = true;

	printf("rounds %u; calls that succeeded and failed:", round);
	for (racer = racers; racer < end; racer++) {
		pthread_join(racer->thread, NULL);
		if (!racer->won)
			errx(1, "%s never succeeded", racer->name);
		printf(" %s %lu/%lu", racer->name, racer->won, racer->lost);
	}
	printf("\n");
	return 0;
}
