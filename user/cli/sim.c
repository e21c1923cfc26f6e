// SPDX-License-Identifier: GPL-2.0
/* mlcache sim: compares policies and cache sizes on a trace. */
#include <stdlib.h>
#include <string.h>

#include "cli/cache_options.h"
#include "cli/commands.h"
#include "core/model.h"
#include "sim/page.h"
#include "util/model_file.h"
#include "util/output.h"
#include "util/units.h"

#define DEFAULT_SIZES "1%,2%,5%,10%,20%,50%"

/* The words of an option that may be repeated. They point into argv. */
struct words {
	char *at[STUDY_MAX_SIZES];
	u32 count;
};

struct picture {
	const char *path; /* NULL if it is not wanted */
	struct output *output;
};

struct request {
	char **files;
	size_t nr_files;
	struct trace_options trace;
	struct cache_options cache;
	struct words policies, models;
	struct sim_size sizes[STUDY_MAX_SIZES];
	u32 nr_sizes;
	struct sim_size warmup;
	void (*print)(const struct study *study, FILE *out);
	struct picture html, svg;
	bool help;
};

enum { MODEL = 256, WARMUP, CSV, JSON, HTML, SVG };

static const struct option options[] = {
	{ "policy", required_argument, NULL, 'p' },
	{ "size", required_argument, NULL, 's' },
	{ "model", required_argument, NULL, MODEL },
	{ "warmup", required_argument, NULL, WARMUP },
	{ "csv", no_argument, NULL, CSV },
	{ "json", no_argument, NULL, JSON },
	{ "html", required_argument, NULL, HTML },
	{ "svg", required_argument, NULL, SVG },
	{ "help", no_argument, NULL, 'h' },
	CACHE_LONG_OPTIONS,
	TRACE_LONG_OPTIONS,
	{ 0 },
};

static void print_policy_help(const struct mlc_policy *policy)
{
	printf("  %-9s %s\n", policy->name, policy->summary);
	for (u32 i = 0; i < policy->nr_params; i++) {
		char initial[MLC_PARAM_TEXT];

		mlc_param_format(&policy->params[i], policy->params[i].initial, initial);
		printf("      %s=%s: %s\n", policy->params[i].name, initial,
		       policy->params[i].help);
	}
}

static void print_help(void)
{
	fputs("Usage: mlcache sim TRACE... [--policy P,P...|all] [--size S,S...] [OPTION]...\n"
	      "Runs the module's policies over a trace, and says which pays off, with how much RAM.\n"
	      "TRACE may be compressed; - is standard input. Several files make one trace.\n\n"
	      "  -p, --policy LIST       of those below (all)\n"
	      "  -s, --size LIST         in blocks (1000), bytes (64M) or as a share of the\n"
	      "                          trace's distinct blocks (" DEFAULT_SIZES ")\n"
	      "      --model FILE        from 'mlcache train', for the policy that it names\n"
	      "      --warmup PART       run this share (50%) or count of accesses uncounted\n"
	      "      --csv, --json       print that instead of a table\n"
	      "      --html FILE         also write a page of charts\n"
	      "      --svg FILE          also write the curves of time against size alone\n",
	      stdout);
	cache_options_print_help(stdout, 26);
	trace_print_options_help(stdout);
	puts("\nPolicies, with their tunables and defaults:");
	for (u32 i = 0; mlc_policies[i]; i++)
		print_policy_help(mlc_policies[i]);
	print_policy_help(&sim_belady);
}

static int add_word(struct words *words, char *word)
{
	if (words->count == ARRAY_SIZE(words->at))
		return report_error("'%s' is past the limit of %u values", word, words->count);
	words->at[words->count++] = word;
	return 0;
}

static int add_list(struct words *words, char *list)
{
	while (list)
		if (add_word(words, strsep(&list, ",")))
			return -1;
	return 0;
}

static int add_sizes(struct request *request, char *list)
{
	while (list) {
		if (request->nr_sizes == STUDY_MAX_SIZES)
			return report_error("--size: the limit is %u sizes", STUDY_MAX_SIZES);
		if (sim_size_parse(strsep(&list, ","), &request->sizes[request->nr_sizes++]))
			return -1;
	}
	return 0;
}

static int take_option(struct request *request, int option)
{
	switch (option) {
	case 'p':
		return add_list(&request->policies, optarg);
	case 's':
		return add_sizes(request, optarg);
	case MODEL:
		return add_word(&request->models, optarg);
	case CACHE_OPTION_MODE:
	case CACHE_OPTION_SHARDS:
	case CACHE_OPTION_SET:
	case CACHE_OPTION_COSTS:
	case CACHE_OPTION_ORIGIN_SIZE:
		return cache_options_take(&request->cache, option, optarg);
	case WARMUP:
		return sim_part_parse("--warmup", optarg, &request->warmup);
	case CSV:
	case JSON:
		if (request->print == (option == CSV ? study_print_json : study_print_csv))
			return report_error("--csv and --json exclude each other");
		request->print = option == CSV ? study_print_csv : study_print_json;
		return 0;
	case HTML:
		request->html.path = optarg;
		return 0;
	case SVG:
		request->svg.path = optarg;
		return 0;
	case 'h':
		request->help = true;
		return 0;
	default:
		return trace_parse_option(&request->trace, option, optarg);
	}
}

static int choose_policy(struct study *study, const char *name)
{
	const struct mlc_policy *policy = mlc_policy_find(name);
	bool all = !strcasecmp(name, "all");

	for (u32 i = 0; all && mlc_policies[i]; i++)
		study_add_policy(study, mlc_policies[i]);
	if (all || !strcasecmp(name, sim_belady.name))
		policy = &sim_belady;
	if (!policy)
		return usage_error("unknown policy '%s'", name);
	study_add_policy(study, policy);
	return 0;
}

static int attach_model(struct study *study, const char *path)
{
	struct mlc_model *model = model_file_read(path);
	int place;

	if (!model)
		return EXIT_FAILED;
	place = study_find_policy(study, model->policy);
	if (place >= 0 && !study->policies[place].model) {
		study->policies[place].model = model;
		return 0;
	}
	usage_error("%s is a model for %s, which %s", path, model->policy->name,
		    place < 0 ? "is not among the policies" : "has one already");
	mlc_model_destroy(model);
	return EXIT_USAGE;
}

/* Everything that can be refused before the trace is read. */
static int set_up_policies(struct request *request, struct study *study)
{
	int status = request->policies.count ? 0 : choose_policy(study, "all");

	for (u32 i = 0; !status && i < request->policies.count; i++)
		status = choose_policy(study, request->policies.at[i]);
	for (u32 i = 0; !status && i < study->nr_policies; i++)
		status = cache_options_tune(&request->cache, study->policies[i].policy,
					    study->policies[i].params);
	if (!status)
		status = cache_options_check_used(&request->cache);
	for (u32 i = 0; !status && i < request->models.count; i++)
		status = attach_model(study, request->models.at[i]);
	return status;
}

/* These fit any trace, however small or large. */
static void add_default_sizes(struct study *study)
{
	char list[] = DEFAULT_SIZES;
	u64 share;

	for (char *rest = list; rest && parse_share(strsep(&rest, ","), &share);)
		study_add_size(study,
			       clamp_t(u64, share_of(share, trace_distinct_blocks(study->trace)),
				       study->common.shards, MLC_MAX_CAPACITY));
}

static int set_up_sizes(const struct request *request, struct study *study)
{
	u64 blocks;

	if (cache_options_check_trace(&request->cache, study->trace))
		return EXIT_USAGE;
	if (!request->nr_sizes)
		add_default_sizes(study);
	for (u32 i = 0; i < request->nr_sizes; i++) {
		if (sim_size_blocks(&request->sizes[i], study->trace, &blocks))
			return EXIT_USAGE;
		if (blocks < study->common.shards)
			return usage_error("--size: '%s' is less than one block for each shard",
					   request->sizes[i].text);
		study_add_size(study, blocks);
	}
	study->common.warmup = sim_part_accesses(&request->warmup, study->trace);
	if (study->common.warmup == trace_info(study->trace)->accesses)
		return usage_error("--warmup: '%s' leaves no access to count",
				   request->warmup.text);
	return 0;
}

static int open_picture(struct picture *picture, const struct request *request)
{
	if (!picture->path)
		return 0;
	if (trace_would_be_destroyed(request->files, request->nr_files, picture->path))
		return report_error("will not write over the trace %s", picture->path);
	for (u32 i = 0; i < request->models.count; i++)
		if (output_would_destroy(picture->path, request->models.at[i]))
			return report_error("will not write over the model %s", picture->path);
	picture->output = output_open(picture->path);
	return picture->output ? 0 : -1;
}

static int draw_picture(struct picture *picture, const struct study *study,
			void (*draw)(const struct study *study, FILE *out))
{
	struct output *output = picture->output;

	if (!output)
		return 0;
	picture->output = NULL;
	draw(study, output_stream(output));
	return output_commit(output);
}

static bool takes_stdout(const struct picture *picture)
{
	return picture->path && !strcmp(picture->path, "-");
}

static int simulate(struct request *request, struct study *study)
{
	bool pictures = request->html.path || request->svg.path;
	int status;

	if (open_picture(&request->html, request) || open_picture(&request->svg, request))
		return EXIT_FAILED;
	study->trace = trace_load_files(request->files, request->nr_files, &request->trace);
	if (!study->trace)
		return EXIT_FAILED;
	trace_report_format(study->trace);
	status = set_up_sizes(request, study);
	if (status)
		return status;
	if (study_run(study, request->html.path))
		return EXIT_FAILED;
	if ((pictures || request->print != study_print_csv) && study_advise(study))
		return EXIT_FAILED;
	if (!takes_stdout(&request->html) && !takes_stdout(&request->svg))
		request->print(study, stdout);
	if (output_flush_stdout() || draw_picture(&request->html, study, page_write) ||
	    draw_picture(&request->svg, study, page_time_curves))
		return EXIT_FAILED;
	return EXIT_OK;
}

int cmd_sim(int argc, char **argv)
{
	struct study study = { 0 };
	struct request request = { .print = study_print_table };
	int option, status;

	cache_options_init(&request.cache);
	while ((option = next_option(argc, argv, options)) != -1)
		if (take_option(&request, option))
			return EXIT_USAGE;
	if (request.help) {
		print_help();
		return EXIT_OK;
	}
	if (expect_arguments(argc, argv, 1, argc, "TRACE"))
		return EXIT_USAGE;
	request.files = argv + optind;
	request.nr_files = (size_t)(argc - optind);
	study.common.mode = request.cache.settings.mode;
	study.common.shards = request.cache.settings.shards;
	study.common.limits = request.cache.settings.limits;
	study.common.sectors = request.cache.sectors;
	study.costs = request.cache.costs;
	status = set_up_policies(&request, &study);
	if (!status)
		status = simulate(&request, &study);
	output_abort(request.html.output);
	output_abort(request.svg.output);
	study_free(&study);
	return status;
}
