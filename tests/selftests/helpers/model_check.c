// SPDX-License-Identifier: GPL-2.0
/* The model checker: random overlapping requests and administration, against a shadow copy. */
#include <err.h>
#include <fcntl.h>
#include <getopt.h>
#include <inttypes.h>
#include <linux/fs.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#include "checker/control.h"
#include "checker/random.h"
#include "checker/worker.h"

#define MAX_THREADS 64
#define MAX_AREA_BYTES (64U << 20)
#define HANG_SECONDS 120
#define POLL_US 20000

static const char usage[] =
	"Usage: model_check [OPTION]... DEVICE ORIGIN\n"
	"Overwrite DEVICE, up to 64 MiB of it, with random requests and check all that is read.\n"
	"  --seed N        fixes each thread's requests, though not how they interleave\n"
	"  --seconds N     run at least this long (default 0)\n"
	"  --requests N    and for at least this many requests (default 2000)\n"
	"  --threads N     (default 4)\n"
	"  --sync PERCENT  share of flushes and FUA writes (default 6)\n"
	"  --control N     change the cache about once in N requests (default 100); 0 for never\n"
	"  --keep-mode     but never change its mode\n"
	"  --flaky DEVICE  break and mend this device-mapper device under it; requests may fail\n"
	"  --log DEVICE    mark each flush and FUA write in this dm-log-writes device\n"
	"  --history FILE  save the requests, for replay_log\n"
	"  --verbose       print each change to the cache\n";

struct run {
	struct load load;
	struct control control;
	struct worker workers[MAX_THREADS];
	const char *history;
	uint64_t seed;
	uint64_t seconds;
	uint64_t requests;
	uint64_t threads;
	uint64_t control_every;
};

static uint64_t parse_optarg(uint64_t min, uint64_t max)
{
	char *end;
	uint64_t value = strtoull(optarg, &end, 10);

	if (end == optarg || *end || value < min || value > max)
		errx(2, "'%s' is not a number from %" PRIu64 " to %" PRIu64, optarg, min, max);
	return value;
}

static void apply_option(struct run *run, int option)
{
	switch (option) {
	case 's':
		run->seed = parse_optarg(0, UINT64_MAX);
		break;
	case 'S':
		run->seconds = parse_optarg(0, UINT32_MAX);
		break;
	case 'r':
		run->requests = parse_optarg(0, UINT32_MAX);
		break;
	case 't':
		run->threads = parse_optarg(1, MAX_THREADS);
		break;
	case 'y':
		run->load.sync_percent = (uint32_t)parse_optarg(0, 100);
		break;
	case 'c':
		run->control_every = parse_optarg(0, INT32_MAX);
		break;
	case 'k':
		run->control.keep_mode = true;
		break;
	case 'f':
		run->control.flaky = dm_find(optarg);
		break;
	case 'l':
		run->load.log = dm_find(optarg);
		break;
	case 'H':
		run->history = optarg;
		break;
	case 'v':
		run->control.verbose = true;
		break;
	default:
		fputs(usage, option == 'h' ? stdout : stderr);
		exit(option == 'h' ? 0 : 2);
	}
}

static void parse_options(struct run *run, int argc, char **argv)
{
	static const struct option options[] = {
		{ "seed", required_argument, NULL, 's' },
		{ "seconds", required_argument, NULL, 'S' },
		{ "requests", required_argument, NULL, 'r' },
		{ "threads", required_argument, NULL, 't' },
		{ "sync", required_argument, NULL, 'y' },
		{ "control", required_argument, NULL, 'c' },
		{ "keep-mode", no_argument, NULL, 'k' },
		{ "flaky", required_argument, NULL, 'f' },
		{ "log", required_argument, NULL, 'l' },
		{ "history", required_argument, NULL, 'H' },
		{ "verbose", no_argument, NULL, 'v' },
		{ "help", no_argument, NULL, 'h' },
		{},
	};
	int option;

	while ((option = getopt_long(argc, argv, "", options, NULL)) != -1)
		apply_option(run, option);
	if (argc - optind != 2)
		apply_option(run, '?');
	if (run->control.flaky && !run->control_every)
		errx(2, "--flaky does nothing with --control 0");
}

static void open_devices(struct load *load, const char *device, const char *origin)
{
	uint64_t size;
	int block;

	load->device = open(device, O_RDWR | O_DIRECT | O_EXCL);
	if (load->device < 0 || ioctl(load->device, BLKGETSIZE64, &size) ||
	    ioctl(load->device, BLKSSZGET, &block))
		err(1, "%s", device);
	load->origin = open(origin, O_RDONLY | O_DIRECT);
	if (load->origin < 0)
		err(1, "%s", origin);
	load->sectors = (uint32_t)(MIN(size, MAX_AREA_BYTES) / SECTOR_BYTES);
	load->unit = (uint32_t)block / SECTOR_BYTES;
	shadow_init(&load->shadow, load->sectors);
}

static uint64_t requests_done(const struct load *load)
{
	uint64_t total = 0;

	for (int kind = 0; kind < NR_OP_KINDS; kind++)
		total += load->done[kind];
	return total;
}

static void *watch_for_hang(void *argument)
{
	struct load *load = argument;
	uint64_t before;

	do {
		before = requests_done(load);
		sleep(HANG_SECONDS);
	} while (requests_done(load) != before);
	warnx("HANG: no request completed in %d seconds; in flight, reads aside:", HANG_SECONDS);
	shadow_print_in_flight(&load->shadow);
	exit(1);
}

static void start_thread(pthread_t *thread, void *(*function)(void *), void *argument)
{
	if (pthread_create(thread, NULL, function, argument))
		errx(1, "cannot start a thread");
}

/* Paced by requests, so that a slow guest meets the same mix as a fast one. */
static void administer(struct run *run)
{
	struct control *control = &run->control;
	time_t end = time(NULL) + (time_t)run->seconds;
	uint64_t due = 0, done;

	while ((done = requests_done(&run->load)) < run->requests || time(NULL) < end) {
		if (run->control_every && done >= due) {
			control_step(control);
			due = requests_done(&run->load) +
			      random_below(&control->random, 2 * (uint32_t)run->control_every);
		} else {
			usleep(POLL_US);
		}
	}
}

static void run_workers(struct run *run)
{
	run->load.may_fail = run->control.flaky;
	for (uint64_t i = 0; i < run->threads; i++)
		start_thread(&run->workers[i].thread, worker_run, &run->workers[i]);
	administer(run);
	run->load.stop = true;
	for (uint64_t i = 0; i < run->threads; i++)
		pthread_join(run->workers[i].thread, NULL);
	control_mend(&run->control);
	run->load.may_fail = false;
}

/* The first pass settles every sector, so the others must find the very same. */
static void compare_with_origin(struct run *run)
{
	struct worker *worker = &run->workers[0];

	worker_verify(worker, run->load.device, "the last read");
	worker_flush(worker);
	/* With a log, replay_log judges the origin. */
	if (!run->load.log)
		worker_verify(worker, run->load.origin, "the origin at the end");
	if (run->control_every) {
		control_reload(&run->control);
		worker_verify(worker, run->load.device, "a read after the last reload");
	}
}

static void print_counts(const struct run *run)
{
	printf("requests %" PRIu64, requests_done(&run->load));
	for (int kind = 0; kind < NR_OP_KINDS; kind++)
		printf(" %s %lu", op_names[kind], run->load.done[kind]);
	printf(" failed %lu controls %" PRIu64 "\n", run->load.failed, run->control.steps);
}

int main(int argc, char **argv)
{
	static struct run run = {
		.load.sync_percent = 6,
		.requests = 2000,
		.threads = 4,
		.control_every = 100,
	};
	pthread_t watchdog;

	run.seed = (uint64_t)time(NULL);
	parse_options(&run, argc, argv);
	printf("seed %" PRIu64 "\n", run.seed);
	fflush(stdout);

	open_devices(&run.load, argv[optind], argv[optind + 1]);
	for (uint64_t i = 0; i < run.threads; i++)
		worker_init(&run.workers[i], &run.load, random_next(&run.seed));
	if (run.control_every) {
		run.control.random = random_next(&run.seed);
		run.control.pages = run.load.sectors / 8;
		run.control.cache = dm_find(argv[optind]);
		control_init(&run.control);
	}
	start_thread(&watchdog, watch_for_hang, &run.load);

	worker_fill(&run.workers[0]);
	run_workers(&run);
	compare_with_origin(&run);
	if (run.history)
		history_save(&run.load.shadow.history, run.history);
	print_counts(&run);
	return 0;
}
