// SPDX-License-Identifier: GPL-2.0
/* mlcache-svm-train: train a model, cross-validate, or search for C and gamma. */
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "svm/data/legend.h"
#include "svm/data/number.h"
#include "svm/kernels/simd.h"
#include "svm/models/model.h"
#include "svm/models/validate.h"
#include "svm/tool.h"
#include "util/output.h"
#include "util/report.h"

#define MAX_GRID 256 /* values of either parameter */
#define MAX_POLICIES 64
#define GRID_FOLDS 5
#define LABEL_TEXT 64

static const char help[] =
	"Usage: mlcache-svm-train [OPTION]... DATA [MODEL]\n"
	"Train a support vector machine. DATA is in LIBSVM's format or CSV, and may be\n"
	"compressed, or - for standard input. MODEL defaults to its name plus .model.\n"
	"\n"
	"  -s TYPE             0 C-SVC (default), 1 nu-SVC, 2 one-class, 3 epsilon-SVR, 4 nu-SVR\n"
	"  -t KERNEL           0 linear, 1 polynomial, 2 RBF (default), 3 sigmoid, 4 precomputed\n"
	"  -d DEGREE           of the polynomial (3)\n"
	"  -g GAMMA[,GAMMA]... (1 / the highest feature index); several are searched\n"
	"  -r COEF0            of the polynomial and the sigmoid (0)\n"
	"  -c C[,C]...         the cost of errors (1); several are searched\n"
	"  -n NU               for -s 1, 2 and 4 (0.5)\n"
	"  -p EPSILON          the error that costs epsilon-SVR nothing (0.1)\n"
	"  -m MEGABYTES        for the cache of kernel rows (100)\n"
	"  -e TOLERANCE        at which to stop (0.001)\n"
	"  -h 0|1              shrink the problem as it settles (1)\n"
	"  -b 0|1              prepare for probability estimates (0)\n"
	"  -wLABEL WEIGHT      multiply C by WEIGHT for that class\n"
	"  -W FILE             a weight for each sample, one a line\n"
	"  -v FOLDS            cross-validate instead of writing a model\n"
	"  -q                  print no results of training\n"
	"  --grid              search for C and gamma, then train with the best\n"
	"  --one-against-all   one classifier for each class, not for each pair\n"
	"  --multi-label       labels are sets, even if no sample has two\n"
	"  --max-iterations N  stop each solver after N steps, and write the model so far\n"
	"  --max-seconds S     stop after about S seconds, and write the model so far\n"
	"  --cache-policy P    auto, none, hcst, efu, lru, lfu, lat, or another of mlcache's\n"
	"  --cache-rows N      size the cache in rows instead of by -m\n"
	"  --layout L          auto, dense, sparse or binary\n" TOOL_HELP_TEXT TOOL_CPU_HELP_TEXT;

enum {
	GRID = TOOL_OWN_OPTIONS,
	ONE_AGAINST_ALL,
	MULTI_LABEL,
	CACHE_POLICY,
	CACHE_ROWS,
	LAYOUT,
	MAX_ITERATIONS,
	MAX_SECONDS
};

static const struct option options[] = {
	{ "grid", no_argument, NULL, GRID },
	{ "one-against-all", no_argument, NULL, ONE_AGAINST_ALL },
	{ "multi-label", no_argument, NULL, MULTI_LABEL },
	{ "max-iterations", required_argument, NULL, MAX_ITERATIONS },
	{ "max-seconds", required_argument, NULL, MAX_SECONDS },
	{ "cache-policy", required_argument, NULL, CACHE_POLICY },
	{ "cache-rows", required_argument, NULL, CACHE_ROWS },
	{ "layout", required_argument, NULL, LAYOUT },
	TOOL_OPTIONS,
	TOOL_CPU_OPTIONS,
	{},
};

struct axis {
	double values[MAX_GRID];
	u32 count;
};

struct command {
	struct tool tool;
	struct svm_params params;
	struct svm_stats stats;
	struct svm_class_weight *class_weights;
	const char **weighted_labels; /* as -w spelled each of those */
	struct axis costs, gammas;
	const char *weights_path;
	u32 folds;
	bool grid, quiet;
	FILE *results;
};

static double not_negative(const char *option, const char *text)
{
	double value = tool_number(option, text);

	if (value < 0)
		tool_usage_error("%s cannot be negative", option);
	return value;
}

static void parse_axis(struct axis *axis, const char *option, char *list,
		       double (*parse)(const char *option, const char *text))
{
	for (axis->count = 0; list; axis->count++) {
		if (axis->count == MAX_GRID)
			tool_usage_error("%s takes at most %d values", option, MAX_GRID);
		axis->values[axis->count] = parse(option, strsep(&list, ","));
	}
}

static const char *parse_policy(const char *text)
{
	const char *names[MAX_POLICIES] = { "auto", "none" };
	int count = 2;

	for (u32 i = 0; count < MAX_POLICIES && mlcache_policy_name(i); i++)
		names[count++] = mlcache_policy_name(i);
	return names[tool_word("--cache-policy", text, names, count)];
}

static void add_class_weight(struct command *command)
{
	u32 i = command->params.nr_class_weights++;

	command->weighted_labels[i] = optarg;
	command->class_weights[i].weight =
		tool_positive("-w", tool_second_value(&command->tool, "-w"));
}

/* Only the data shows whether the labels of -w are numbers or words. */
static int find_weighted_classes(const struct command *command, const struct svm_data *data)
{
	for (u32 i = 0; i < command->params.nr_class_weights; i++) {
		const char *text = command->weighted_labels[i];
		int *label = &command->class_weights[i].label;
		char word[SVM_WORD_TEXT];
		double number;

		if (svm_has_class_words(data->legend)) {
			*label = svm_words_find(&data->legend->classes, svm_clean_word(text, word));
			if (!*label)
				return report_error("-w names '%s', which is no sample's class",
						    word);
		} else if (svm_parse_number(text, &number) && number == rint(number) &&
			   fabs(number) <= INT_MAX) {
			*label = number;
		} else {
			return report_error("-w names '%s', but the classes are whole numbers",
					    text);
		}
	}
	return 0;
}

/* Returns false if the option is not one of LIBSVM's parameters. */
static bool take_parameter(struct svm_params *params, int option)
{
	if (option == 's')
		params->type = tool_whole("-s", optarg, 0, SVM_NR_TYPES - 1);
	else if (option == 't')
		params->kernel.type = tool_whole("-t", optarg, 0, SVM_NR_KERNELS - 1);
	else if (option == 'd')
		params->kernel.degree = tool_whole("-d", optarg, 0, INT_MAX);
	else if (option == 'r')
		params->kernel.coef0 = tool_number("-r", optarg);
	else if (option == 'n')
		params->nu = tool_number("-n", optarg);
	else if (option == 'p')
		params->epsilon = not_negative("-p", optarg);
	else if (option == 'm')
		params->cache_mb = tool_positive("-m", optarg);
	else if (option == 'e')
		params->tolerance = tool_positive("-e", optarg);
	else if (option == 'h')
		params->shrinking = tool_whole("-h", optarg, 0, 1);
	else if (option == 'b')
		params->probability = tool_whole("-b", optarg, 0, 1);
	else
		return false;
	return true;
}

static void take_option(struct command *command, int option)
{
	struct svm_params *params = &command->params;

	if (option == 'c')
		parse_axis(&command->costs, "-c", optarg, tool_positive);
	else if (option == 'g')
		parse_axis(&command->gammas, "-g", optarg, not_negative);
	else if (option == 'w')
		add_class_weight(command);
	else if (option == 'W')
		command->weights_path = optarg;
	else if (option == 'v')
		command->folds = tool_whole("-v", optarg, 2, INT_MAX);
	else if (option == 'q')
		command->quiet = true;
	else if (option == GRID)
		command->grid = true;
	else if (option == ONE_AGAINST_ALL)
		params->scheme = SVM_ONE_AGAINST_ALL;
	else if (option == MULTI_LABEL)
		command->tool.read.multi_label = true;
	else if (option == MAX_ITERATIONS)
		params->max_iterations = tool_whole("--max-iterations", optarg, 1, INT_MAX);
	else if (option == MAX_SECONDS)
		params->max_seconds = tool_positive("--max-seconds", optarg);
	else if (option == CACHE_POLICY)
		params->cache_policy = parse_policy(optarg);
	else if (option == CACHE_ROWS)
		params->cache_rows = tool_whole("--cache-rows", optarg, 1, INT_MAX);
	else if (option == LAYOUT)
		params->layout = tool_word("--layout", optarg, svm_layout_names, SVM_NR_LAYOUTS);
}

/* An axis that was not given has one value, or with --grid every other power of two. */
static void complete_axis(struct axis *axis, bool search, int lowest, int highest, double usual)
{
	if (axis->count)
		return;
	for (int power = lowest; search && power <= highest; power += 2)
		axis->values[axis->count++] = ldexp(1, power);
	if (!search)
		axis->values[axis->count++] = usual;
}

static void parse_options(struct command *command)
{
	struct svm_params *params = &command->params;
	enum svm_kernel_type kernel;
	bool has_cost;
	int option;

	while ((option = tool_next_option(&command->tool)) != -1) {
		if (!take_parameter(params, option))
			take_option(command, option);
	}
	if (params->type != SVM_C_SVC && params->type != SVM_EPSILON_SVR &&
	    (params->nu <= 0 || params->nu > 1))
		tool_usage_error("nu must be above 0 and at most 1, not %g", params->nu);
	if (!svm_is_classifier(params->type) &&
	    (params->scheme == SVM_ONE_AGAINST_ALL || command->tool.read.multi_label))
		tool_usage_error("--one-against-all and --multi-label need -s 0 or -s 1");

	/* The ranges of Hsu, Chang and Lin, "A Practical Guide to Support Vector Classification". */
	kernel = params->kernel.type;
	has_cost = params->type != SVM_NU_SVC && params->type != SVM_ONE_CLASS;
	complete_axis(&command->costs, command->grid && has_cost, -5, 15, params->cost);
	complete_axis(&command->gammas,
		      command->grid && kernel != SVM_LINEAR && kernel != SVM_PRECOMPUTED, -15, 3,
		      0);
	command->grid |= command->costs.count * command->gammas.count > 1;
	params->cost = command->costs.values[0];
	params->kernel.gamma = command->gammas.values[0];
	command->tool.read.classes = svm_is_classifier(params->type);
	command->tool.read.numbers = svm_is_regression(params->type);
	command->tool.read.one_class = params->type == SVM_ONE_CLASS;
	command->tool.read.labels_optional = params->type == SVM_ONE_CLASS;
	command->tool.read.serials = kernel == SVM_PRECOMPUTED;
}

static void print_score(const struct command *command, const struct svm_data *data,
			const struct svm_score *score)
{
	FILE *out = command->results;

	if (svm_is_regression(command->params.type)) {
		fprintf(out, "Cross Validation Mean squared error = %g\n",
			score->squared_error / score->total);
		fprintf(out, "Cross Validation Squared correlation coefficient = %g\n",
			svm_score_correlation(score));
		return;
	}
	fprintf(out, "Cross Validation Accuracy = %g%%\n", 100 * score->correct / score->total);
	if (data->multi_label)
		fprintf(out, "Cross Validation Hamming loss = %g\nCross Validation Micro F1 = %g\n",
			svm_score_hamming(score), svm_score_f1(score));
}

static int cross_validate(const struct command *command, const struct svm_data *data)
{
	struct svm_session *session = svm_session_create(data, &command->params);
	struct svm_score score;
	int error;

	if (!session)
		return -1;
	error = svm_cross_validate(session, command->params.cost, command->folds,
				   command->quiet ? NULL : "cross-validating", &score);
	if (!error)
		print_score(command, data, &score);
	svm_session_destroy(session);
	return error;
}

struct trial {
	double cost, gamma;
	double merit; /* the more the better */
	struct svm_score score;
};

/* Of equals, the smaller C and then the smaller gamma give the smoother model. */
static bool is_better(const struct trial *a, const struct trial *b)
{
	if (a->merit != b->merit)
		return a->merit > b->merit;
	return a->cost != b->cost ? a->cost < b->cost : a->gamma < b->gamma;
}

static void judge(const struct command *command, const struct svm_data *data, struct trial *trial)
{
	const struct svm_score *score = &trial->score;
	const char *measure = "accuracy", *unit = "%";

	trial->merit = 100 * score->correct / score->total;
	if (svm_is_regression(command->params.type)) {
		trial->merit = -score->squared_error / score->total;
		measure = "mean squared error";
		unit = "";
	} else if (data->multi_label) {
		trial->merit = svm_score_f1(score);
		measure = "micro F1";
		unit = "";
	}
	if (!command->quiet) {
		fprintf(command->results, "C = %.10g, gamma = %.10g: %s %g%s\n", trial->cost,
			trial->gamma, measure, fabs(trial->merit), unit);
		fflush(command->results);
	}
}

/* All the trials with one gamma have the same kernel rows, and so share a cache. */
static int search_costs(const struct command *command, const struct svm_data *data, u32 row,
			struct trial *best)
{
	const struct axis *costs = &command->costs;
	struct svm_params params = command->params;
	struct svm_session *session;
	int error = 0;

	params.kernel.gamma = command->gammas.values[row];
	params.probability = false;
	params.log = NULL;
	for (u32 i = 0; i < costs->count; i++)
		params.cost = fmax(params.cost, costs->values[i]);
	session = svm_session_create(data, &params);
	if (!session)
		return -1;
	for (u32 i = 0; i < costs->count; i++) {
		struct trial trial = { .cost = costs->values[i],
				       .gamma = session->params.kernel.gamma };
		char label[LABEL_TEXT];

		snprintf(label, sizeof(label), "trial %u of %u", row * costs->count + i + 1,
			 command->gammas.count * costs->count);
		error = svm_cross_validate(session, trial.cost, command->folds ?: GRID_FOLDS,
					   command->quiet ? NULL : label, &trial.score);
		if (error)
			break;
		judge(command, data, &trial);
		if (!best->cost || is_better(&trial, best))
			*best = trial;
	}
	svm_session_destroy(session);
	return error;
}

static int search(struct command *command, const struct svm_data *data)
{
	struct trial best = {};

	for (u32 row = 0; row < command->gammas.count; row++) {
		if (search_costs(command, data, row, &best))
			return -1;
	}
	fprintf(command->results, "Best C = %.10g, gamma = %.10g\n", best.cost, best.gamma);
	print_score(command, data, &best.score);
	command->params.cost = best.cost;
	command->params.kernel.gamma = best.gamma;
	return 0;
}

static int train(struct command *command, const struct svm_data *data, struct output *output)
{
	struct svm_model *model;

	if (command->grid && search(command, data))
		return -1;
	model = svm_train(data, &command->params);
	if (!model)
		return -1;
	svm_model_write(model, output_stream(output));
	svm_model_destroy(model);
	return 0;
}

static void print_stats(const struct command *command)
{
	const struct svm_stats *stats = &command->stats;

	if (stats->limited)
		report_note(
			"warning: training stopped early, at the limit that was set; the result is usable, but not the optimum");
	if (stats->unconverged > stats->limited)
		report_note(
			"warning: the solver stopped short of the tolerance; scaling the features, a lower C or a higher -e may help");
	if (command->quiet)
		return;
	fprintf(command->results,
		"cache %s: hit ratio = %.2f%%, rows computed = %llu, extended = %llu, switches = %llu\n",
		stats->policy, 100.0 * stats->hits / max(stats->accesses, 1), stats->rows_computed,
		stats->rows_extended, stats->switches);
	if (stats->in_single)
		fprintf(command->results,
			"solvers in single precision = %llu, finished in double = %llu\n",
			stats->in_single, stats->redone);
	fprintf(command->results, "kernel evaluations = %llu (%s)\n", stats->evaluations,
		svm_simd()->name);
}

static struct svm_data *load(const struct command *command, const char *path)
{
	struct svm_data *data = svm_data_load(path, &command->tool.read);
	struct input *input;

	/* Cross-validation then scores a one-class model by the samples that it accepts. */
	if (data && command->params.type == SVM_ONE_CLASS &&
	    (data->unlabelled || svm_has_class_words(data->legend))) {
		for (u32 sample = 0; sample < data->x.rows; sample++)
			data->label[sample] = 1;
	}
	if (!data || !command->weights_path)
		return data;
	input = input_open(command->weights_path);
	if (!input || svm_weights_read(input, data)) {
		svm_data_destroy(data);
		data = NULL;
	}
	input_close(input);
	return data;
}

/* The model goes in the current directory unless it is named, as LIBSVM's does. */
static struct output *open_model(struct command *command, char **files)
{
	struct output *output;
	char *path;

	if (!files[1] && !strcmp(files[0], "-"))
		tool_usage_error("data from standard input needs a name for its model");
	if (asprintf(&path, files[1] ? "%s" : "%s.model", files[1] ?: basename(files[0])) < 0)
		return NULL;
	tool_keep_apart(path, files[0]);
	tool_keep_apart(path, command->weights_path);
	if (!strcmp(path, "-"))
		command->results = stderr;
	output = output_open(path);
	free(path);
	return output;
}

static int run(struct command *command, char **files)
{
	bool writes = command->grid || !command->folds;
	struct output *output = writes ? open_model(command, files) : NULL;
	struct svm_data *data = output || !writes ? load(command, files[0]) : NULL;
	int error = -1;

	command->params.log = command->quiet ? NULL : command->results;
	command->params.progress = !command->quiet;
	if (data && !find_weighted_classes(command, data))
		error = writes ? train(command, data, output) : cross_validate(command, data);
	svm_data_destroy(data);
	if (error) {
		output_abort(output);
		return -1;
	}
	print_stats(command);
	return (output && output_commit(output)) || output_flush_stdout();
}

int main(int argc, char **argv)
{
	static struct command command;

	command.tool =
		(struct tool){ help, ":s:t:d:g:r:c:n:p:m:e:h:b:w:W:v:q", options, argc, argv, {} };
	command.results = stdout;
	command.class_weights = xcalloc(argc, sizeof(*command.class_weights));
	command.weighted_labels = xcalloc(argc, sizeof(*command.weighted_labels));
	svm_params_init(&command.params);
	command.params.class_weights = command.class_weights;
	command.params.stats = &command.stats;
	parse_options(&command);
	return run(&command, tool_operands(&command.tool, 1, 2, "a data file")) ? EXIT_FAILED :
										  EXIT_OK;
}
