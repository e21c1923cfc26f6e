// SPDX-License-Identifier: GPL-2.0
#include <string.h>

#include "cli/cache_options.h"
#include "cli/commands.h"
#include "learn/trainer.h"
#include "sim/sim.h"
#include "util/model_file.h"
#include "util/output.h"

static const char help[] =
	"Usage: mlcache train TRACE... --size SIZE -o MODEL [OPTION]...\n"
	"Learn from a trace which blocks come back, and write a model for 'mlcache model load'.\n\n"
	"  -s, --size SIZE         of the cache: blocks (1000), bytes (64M) or a share (5%)\n"
	"  -o, --output MODEL      where to write it; - is standard output\n"
	"  -p, --policy POLICY     the policy to train (svm-lru)\n"
	"      --until PART        learn from this first part only: 50%, or a count of accesses\n"
	"  -k, --kernel KERNEL     for svm-lru, try only linear, polynomial, rbf or sigmoid\n";

enum { OPTION_UNTIL = 256 };

struct request {
	const struct trainer *trainer;
	const char *output;
	struct trace_options trace;
	struct sim_size size;
	struct sim_size until;
	struct cache_options cache;
	s32 params[MLC_MAX_PARAMS];
	struct train_job job;
};

static int parse_policy(const char *name, struct request *request)
{
	char names[CHOICES_TEXT] = "";

	request->trainer = trainer_find(mlc_policy_find(name));
	if (request->trainer)
		return 0;
	for (size_t i = 0; trainers[i]; i++)
		add_choice(names, trainers[i]->policy->name);
	return usage_error("cannot train '%s'; these policies take a model: %s", name, names);
}

static int parse_option(int option, struct request *request)
{
	switch (option) {
	case 's':
		return sim_size_parse(optarg, &request->size);
	case 'o':
		request->output = optarg;
		return 0;
	case 'p':
		return parse_policy(optarg, request);
	case 'k':
		request->job.kernel = optarg;
		return 0;
	case OPTION_UNTIL:
		return sim_part_parse("--until", optarg, &request->until);
	case CACHE_OPTION_MODE:
	case CACHE_OPTION_SHARDS:
	case CACHE_OPTION_SET:
	case CACHE_OPTION_COSTS:
	case CACHE_OPTION_ORIGIN_SIZE:
		return cache_options_take(&request->cache, option, optarg);
	default:
		return trace_parse_option(&request->trace, option, optarg);
	}
}

static int check_request(struct request *request)
{
	const struct trainer *trainer = request->trainer;
	const char *kernel = request->job.kernel;

	if (expect_no_terminal("a model", request->output))
		return EXIT_USAGE;
	if (kernel && (!trainer->has_kernel || !trainer->has_kernel(kernel)))
		return usage_error("%s has no kernel '%s'", trainer->policy->name, kernel);
	mlc_policy_defaults(trainer->policy, request->params);
	if (cache_options_tune(&request->cache, trainer->policy, request->params))
		return EXIT_USAGE;
	return cache_options_check_used(&request->cache);
}

static int size_job(struct request *request, struct trace *trace)
{
	struct train_job *job = &request->job;

	job->trace = trace;
	job->mode = request->cache.settings.mode;
	job->shards = request->cache.settings.shards;
	job->limits = request->cache.settings.limits;
	job->sectors = request->cache.sectors;
	job->costs = &request->cache.costs;
	job->params = request->params;
	job->report = strcmp(request->output, "-") ? stdout : stderr;
	job->accesses = trace_info(trace)->accesses;
	if (request->until.text)
		job->accesses = min(job->accesses, sim_part_accesses(&request->until, trace));
	if (!job->accesses)
		return usage_error("--until %s leaves nothing to learn from", request->until.text);
	if (cache_options_check_trace(&request->cache, trace) ||
	    sim_size_blocks(&request->size, trace, &job->blocks))
		return EXIT_USAGE;
	if (job->blocks < job->shards)
		return usage_error("%u shards need at least as many blocks", job->shards);
	return EXIT_OK;
}

static int write_model(const struct request *request, FILE *out)
{
	struct mlc_model *model = trainer_run(request->trainer, &request->job);

	if (!model)
		return EXIT_FAILED;
	model_file_put(out, model);
	mlc_model_destroy(model);
	return EXIT_OK;
}

static int train(struct request *request, char *const *files, size_t count)
{
	struct output *output = output_open(request->output);
	struct trace *trace = output ? trace_load_files(files, count, &request->trace) : NULL;
	int status = EXIT_FAILED;

	if (trace) {
		trace_report_format(trace);
		status = size_job(request, trace);
		if (!status)
			status = write_model(request, output_stream(output));
		trace_free(trace);
	}
	if (!status)
		return exit_status(output_commit(output));
	output_abort(output);
	return status;
}

static int parse_and_train(int argc, char **argv, struct request *request)
{
	static const struct option options[] = {
		{ "size", required_argument, NULL, 's' },
		{ "output", required_argument, NULL, 'o' },
		{ "policy", required_argument, NULL, 'p' },
		{ "kernel", required_argument, NULL, 'k' },
		{ "until", required_argument, NULL, OPTION_UNTIL },
		CACHE_LONG_OPTIONS,
		TRACE_LONG_OPTIONS,
		{ "help", no_argument, NULL, 'h' },
		{},
	};
	int option;

	while ((option = next_option(argc, argv, options)) != -1) {
		if (option == 'h') {
			fputs(help, stdout);
			cache_options_print_help(stdout, 26);
			trace_print_options_help(stdout);
			return EXIT_OK;
		}
		if (parse_option(option, request))
			return EXIT_USAGE;
	}
	if (expect_arguments(argc, argv, 1, argc, "TRACE"))
		return EXIT_USAGE;
	if (!request->size.text)
		return usage_error("say what cache the model is for, with --size SIZE");
	if (!request->output)
		return usage_error("say where the model goes, with -o MODEL");
	if (check_request(request))
		return EXIT_USAGE;
	if (trace_would_be_destroyed(argv + optind, (size_t)(argc - optind), request->output))
		return usage_error("the model would overwrite the trace");
	return train(request, argv + optind, (size_t)(argc - optind));
}

int cmd_train(int argc, char **argv)
{
	struct request request = { .trainer = trainers[0] };

	cache_options_init(&request.cache);
	return parse_and_train(argc, argv, &request);
}
