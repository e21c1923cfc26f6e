// SPDX-License-Identifier: GPL-2.0
/* Training: the labels, the replay of candidates, the export of SVMs, and the contest. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <cmocka.h>

#include "learn/contest.h"
#include "learn/fit.h"
#include "policy/svm_lru/order.h"

#define SEED 20231004U
#define BLOCKS 100U

static unsigned int seed = SEED;

static u32 random_below(u32 limit)
{
	return (u32)rand_r(&seed) % limit;
}

static void append(struct trace *trace, u64 block, u32 blocks, u8 op)
{
	assert_null(trace_append(
		trace,
		&(struct trace_request){ .sector = block * 8, .sectors = blocks * 8, .op = op }));
}

/* Single blocks that would just fit in the cache, between reads that never come back. */
static struct trace *hot_and_scan(u32 rounds)
{
	struct trace *trace = trace_create("hot and scan", TRACE_DEFAULT_BLOCK_SIZE);

	for (u32 i = 0; i < rounds; i++) {
		append(trace, 2 * random_below(BLOCKS * 4 / 5), 1, (u8)random_below(2));
		append(trace, 1000 + 4 * i, 2, MLCACHE_OP_READ);
	}
	trace_finish(trace);
	return trace;
}

static struct trace *loop(u32 blocks, u32 accesses)
{
	struct trace *trace = trace_create("loop", TRACE_DEFAULT_BLOCK_SIZE);

	for (u32 i = 0; i < accesses; i++)
		append(trace, 2 * (u64)(i % blocks), 1, MLCACHE_OP_READ);
	trace_finish(trace);
	return trace;
}

static struct train_job job_of(const struct trace *trace)
{
	static s32 params[MLC_MAX_PARAMS];

	mlc_policy_defaults(&mlc_policy_svm_lru, params);
	return (struct train_job){ .trace = trace,
				   .accesses = trace_info(trace)->accesses,
				   .blocks = BLOCKS,
				   .shards = 1,
				   .mode = MLC_WRITEBACK,
				   .params = params };
}

static struct svm_lru_model *data_of(struct mlc_model *model)
{
	return (struct svm_lru_model *)model->data;
}

static struct outcome outcome_at(const struct labels *labels, u32 rung)
{
	struct outcome sum = {};

	for (u32 cell = 0; cell < labels->nr_cells; cell++) {
		sum.returned += labels->cells[cell][rung].returned;
		sum.waiting += labels->cells[cell][rung].waiting;
	}
	return sum;
}

static void labels_tell_when_blocks_come_back(void **state)
{
	/* With 64 blocks an access is a tick, so each of these returns at age 40. */
	struct trace *trace = loop(40, 4000);
	struct train_job job = job_of(trace);
	struct labels *labels;
	struct tape *tape;

	job.blocks = MLC_TICKS_PER_CAPACITY;
	tape = tape_create(&job, 0);
	labels = labels_create(tape, 0, tape->count);
	assert_true(label_age(10) == 32 && label_age(11) == 48);
	assert_float_equal(outcome_at(labels, 10).returned, 0, 0);
	assert_float_equal(outcome_at(labels, 10).waiting, 4000, 0);
	assert_in_range((u64)outcome_at(labels, 11).returned, 3960, 4000);
	free(labels);

	labels = labels_create(tape, 0, 40);
	assert_float_equal(outcome_at(labels, LABEL_RUNGS - 1).returned, 0, 0);
	free(labels);
	tape_free(tape);
	trace_free(trace);
}

static void a_replay_counts_what_the_simulator_counts(void **state)
{
	static const u32 guards[] = { SVM_LRU_PLAIN, 1, 5 };
	struct mlc_model *model = mlc_model_create(&mlc_policy_svm_lru);
	struct trace *trace = hot_and_scan(2000);
	struct train_job job = job_of(trace);

	data_of(model)->kernel = SVM_LRU_RBF;
	for (size_t i = 0; i < sizeof(data_of(model)->table); i++)
		data_of(model)->table[i] = (u8)random_below(256);
	svm_lru_model_finish(data_of(model));
	for (job.mode = 0; job.mode < MLC_NR_MODES; job.mode++) {
		struct tape *tape = tape_create(&job, 1000);
		struct sim_config config = { .policy = model->policy,
					     .blocks = BLOCKS,
					     .mode = job.mode,
					     .model = model,
					     .warmup = 1000 };
		struct sim_result result;

		for (size_t i = 0; i < ARRAY_SIZE(guards); i++) {
			data_of(model)->guard = guards[i];
			assert_int_equal(sim_run(trace, &config, &result), 0);
			assert_int_equal(tape_replay(tape, data_of(model)), result.misses);
		}
		tape_free(tape);
	}
	mlc_model_destroy(model);
	trace_free(trace);
}

/* As the module would have it: through the file and the validation. */
static struct mlc_model *shipped(const struct svm_model *svm, enum svm_lru_kernel kernel)
{
	struct mlc_model *model = mlc_model_create(&mlc_policy_svm_lru), *loaded;
	u8 *file = malloc(mlc_model_max_bytes(model->policy));
	const char *why;

	data_of(model)->kernel = kernel;
	fit_export(svm, NULL, data_of(model));
	assert_int_equal(mlc_model_decode(file, mlc_model_encode(model, file), &loaded, &why), 0);
	mlc_model_destroy(model);
	free(file);
	return loaded;
}

static void the_modules_answer_is_the_svms_on_the_whole_grid(void **state)
{
	double *values = calloc(MLC_NR_CELLS, sizeof(*values));
	struct svm_data *grid = svm_data_create();
	struct sample samples[100];

	for (u32 cell = 0; cell < MLC_NR_CELLS; cell++)
		fit_add_cell(grid, cell, 0, 1);
	for (size_t i = 0; i < ARRAY_SIZE(samples); i++) {
		u8 levels[MLC_NR_FEATURES];

		samples[i].cell = random_below(MLC_NR_CELLS);
		mlc_cell_levels(samples[i].cell, levels);
		samples[i].weight = levels[MLC_FEATURE_FREQUENCY] - 0.5 - random_below(5);
	}
	for (enum svm_lru_kernel kernel = SVM_LRU_LINEAR; kernel < SVM_LRU_NR_KERNELS; kernel++) {
		struct svm_model *svm = fit_svm(samples, ARRAY_SIZE(samples), kernel, 1);
		struct mlc_model *model = shipped(svm, kernel);

		svm_decide(svm, grid, values);
		assert_false(svm_lru_model_is_lru(data_of(model)));
		for (u32 cell = 0; cell < MLC_NR_CELLS; cell++)
			assert_int_equal(svm_lru_model_reused(data_of(model), cell),
					 values[cell] > 0);
		mlc_model_destroy(model);
		svm_model_destroy(svm);
	}
	svm_data_destroy(grid);
	free(values);
}

static void scores_are_precision_recall_and_their_harmonic_mean(void **state)
{
	struct labels *labels = calloc(1, sizeof(*labels) + 2 * sizeof(labels->cells[0]));
	struct tape tape = { .nr_cells = 2, .cells = { 7, 9 } };
	struct svm_lru_model model = {};
	struct scores scores;

	/* Cell 7 is classed as reused, and 30 of its 40 are. So are 20 of cell 9. */
	labels->nr_cells = 2;
	labels->cells[0][0].waiting = 40;
	labels->cells[0][1].returned = 30;
	labels->cells[1][0].waiting = 100;
	labels->cells[1][1].returned = 20;
	svm_lru_model_set_reused(&model, 7);
	scores = plan_score(&(struct plan){ .horizon = 1 }, labels, &tape, &model);
	assert_float_equal(scores.precision, 0.75, 1e-6);
	assert_float_equal(scores.recall, 0.6, 1e-6);
	assert_float_equal(scores.f1, 2 * 0.75 * 0.6 / 1.35, 1e-6);
	free(labels);
}

static void a_thinned_trace_stands_for_the_whole(void **state)
{
	struct trace *trace = trace_create("long", TRACE_DEFAULT_BLOCK_SIZE);
	struct sim_config config = { .policy = &mlc_policy_lru, .blocks = 4096 };
	struct train_job job;
	struct sim_result lru;
	struct tape *tape;

	for (u32 i = 0; i < 70000; i++)
		append(trace, 8 * (u64)random_below(1024), 8, MLCACHE_OP_READ);
	trace_finish(trace);
	job = job_of(trace);
	job.blocks = config.blocks;
	tape = tape_create(&job, 0);
	assert_int_equal(tape->thinning, 2);
	assert_int_equal(sim_run(trace, &config, &lru), 0);
	assert_in_range(2 * tape_replay(tape, &(struct svm_lru_model){}), lru.misses * 95 / 100,
			lru.misses * 105 / 100);
	tape_free(tape);
	trace_free(trace);
}

static enum verdict verdict_of(const struct trace *trace, const struct sim_config *current)
{
	struct contest contest;
	enum verdict verdict;

	assert_int_equal(contest_run(&contest, trace, current, &sim_ssd_costs), 0);
	verdict = contest.verdict;
	contest_free(&contest);
	return verdict;
}

static void the_contest_replaces_a_poor_policy_and_then_keeps_its_winner(void **state)
{
	struct sim_config current = { .policy = &mlc_policy_lru, .blocks = BLOCKS };
	struct trace *trace = hot_and_scan(3000);
	struct contest contest;

	assert_int_equal(contest_run(&contest, trace, &current, &sim_ssd_costs), 0);
	assert_int_equal(contest.verdict, VERDICT_CHANGE);
	assert_null(mlc_policies[contest.count]);
	for (size_t i = 0; i < contest.count; i++) {
		const struct entrant *entrant = &contest.entrants[i];

		assert_int_equal(entrant->result.accesses, 3000);
		assert_true(entrant->seconds >= contest.entrants->seconds);
		assert_int_equal(!!entrant->model, !!trainer_find(entrant->policy));
		if (entrant->policy == &mlc_policy_svm_lru)
			assert_true(entrant->result.misses <
				    contest.current.result.misses * 9 / 10);
	}
	current.policy = contest.entrants->policy;
	current.model = contest.entrants->model;
	assert_int_equal(verdict_of(trace, &current), VERDICT_KEEP);
	contest_free(&contest);
	trace_free(trace);
}

static void the_contest_decides_nothing_without_enough_misses(void **state)
{
	struct sim_config current = { .policy = &mlc_policy_lru, .blocks = BLOCKS };
	struct trace *traces[] = { loop(BLOCKS + 1, 1), loop(BLOCKS + 1, 3 * BLOCKS),
				   loop(BLOCKS, 20 * BLOCKS) };

	for (size_t i = 0; i < ARRAY_SIZE(traces); i++) {
		assert_int_equal(verdict_of(traces[i], &current), VERDICT_TOO_SHORT);
		trace_free(traces[i]);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(labels_tell_when_blocks_come_back),
		cmocka_unit_test(a_replay_counts_what_the_simulator_counts),
		cmocka_unit_test(the_modules_answer_is_the_svms_on_the_whole_grid),
		cmocka_unit_test(scores_are_precision_recall_and_their_harmonic_mean),
		cmocka_unit_test(a_thinned_trace_stands_for_the_whole),
		cmocka_unit_test(the_contest_replaces_a_poor_policy_and_then_keeps_its_winner),
		cmocka_unit_test(the_contest_decides_nothing_without_enough_misses),
	};

	print_message("seed %u\n", SEED);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
