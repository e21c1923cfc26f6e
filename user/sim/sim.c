// SPDX-License-Identifier: GPL-2.0
/* Feeds a trace to a machine, and runs many such pairs at once. */
#include <stdlib.h>
#include <string.h>

#include "sim/belady.h"
#include "sim/machine.h"
#include "sim/timeline.h"
#include "sim/walk.h"
#include "util/progress.h"

#define PROGRESS_ACCESSES (1U << 18)
#define BUNCH 256U

/* What the runs of one call share. */
struct batch {
	const struct trace *trace;
	u32 *future;
	u64 total; /* accesses of all runs; 0 to show no progress */
	u64 done; /* atomic */
};

struct run {
	struct batch *batch;
	const struct sim_config *config;
	struct machine machine;
	u64 end;
	u64 due; /* when attend() is next needed */
	u64 shown; /* accesses that the progress includes */
};

static u64 last_access(const struct trace *trace, const struct sim_config *config)
{
	u64 accesses = trace_info(trace)->accesses;

	return config->until ? min(config->until, accesses) : accesses;
}

/* When the next point of the timeline is due. */
static u64 next_point(const struct run *run)
{
	u64 counted = run->end - run->config->warmup;

	return run->config->warmup + counted * run->machine.timeline->nr_points /
					     clamp_t(u64, counted, 1, TIMELINE_POINTS);
}

static void add_point(const struct machine *machine)
{
	struct timeline_point *point = &machine->timeline->points[machine->timeline->nr_points++];
	struct sim_result counts;

	machine_get_counts(machine, &counts);
	point->time = machine->time;
	point->accesses = counts.accesses;
	point->misses = counts.misses;
	memcpy(point->counters, counts.counters, sizeof(point->counters));
	memcpy(point->params, machine->params, sizeof(point->params));
}

/* Does what is due between two accesses, and returns when something is next. */
static u64 attend(struct run *run)
{
	struct machine *machine = &run->machine;
	u64 warmup = min(run->config->warmup, run->end);
	u64 next = min(machine->time + PROGRESS_ACCESSES, run->end);
	u64 done =
		__atomic_add_fetch(&run->batch->done, machine->time - run->shown, __ATOMIC_RELAXED);

	run->shown = machine->time;
	if (run->batch->total)
		progress_show("simulating", (double)done / (double)run->batch->total);
	if (machine->time < warmup)
		return min(next, warmup);
	if (machine->time == warmup) {
		machine_reset_counts(machine);
		machine->timeline = warmup < run->end ? run->config->timeline : NULL;
	}
	if (!machine->timeline)
		return next;
	if (machine->time == next_point(run))
		add_point(machine);
	return min(next, next_point(run));
}

static bool is_cut_short(const struct run *run)
{
	return run->machine.time == run->end && run->end < trace_info(run->batch->trace)->accesses;
}

/* For a span in which something falls due. */
static void feed_in_parts(struct run *run, const struct mlc_span *span)
{
	struct machine *machine = &run->machine;

	for (u32 offset = 0, end; offset < span->blocks && !is_cut_short(run); offset = end) {
		end = (u32)min_t(u64, span->blocks, offset + run->due - machine->time);
		machine_access(machine, span, offset, end);
		if (machine->time == run->due)
			run->due = attend(run);
	}
}

static void feed_alone(struct run *run, const struct sim_step *step)
{
	if (step->op == MLCACHE_OP_FLUSH)
		machine_flush(&run->machine);
	else if (step->op == MLCACHE_OP_DISCARD)
		machine_discard(&run->machine, step->span.first, step->span.blocks);
	else
		feed_in_parts(run, &step->span);
}

/* Plain reads and writes go to the machine in bunches, which lets it look ahead. */
static void feed(struct run *run)
{
	struct sim_step steps[BUNCH + 1];
	struct sim_walk walk;
	bool more = true;

	run->due = attend(run);
	sim_walk_init(&walk, run->batch->trace, run->config->mode);
	/* Only the policies that can be trained ask how sequential a request is. */
	walk.without_runs = !run->config->policy->model;
	while (more && !is_cut_short(run)) {
		u64 room = run->due - run->machine.time;
		struct sim_step *step = steps;

		for (;; room -= step++->span.blocks) {
			more = sim_walk_step(&walk, step);
			if (!more || step->op > MLCACHE_OP_WRITE || step->span.blocks >= room ||
			    step == &steps[BUNCH])
				break;
		}
		machine_access_all(&run->machine, steps, (u32)(step - steps));
		if (more)
			feed_alone(run, step);
	}
}

static int run_one(struct batch *batch, const struct sim_config *config, struct sim_result *result)
{
	struct run run = { batch, config, .end = last_access(batch->trace, config) };
	int error = machine_init(&run.machine, config);

	if (!error) {
		run.machine.future = config->policy == &sim_belady ? batch->future : NULL;
		feed(&run);
		machine_finish(&run.machine, result);
	}
	machine_free(&run.machine);
	return error;
}

/* Works out the future if @config is the first to need it. */
static int prepare(struct batch *batch, const struct sim_config *config)
{
	if (config->policy != &sim_belady || batch->future)
		return 0;
	batch->future = belady_foresee(batch->trace);
	return batch->future ? 0 : -1;
}

int sim_run(const struct trace *trace, const struct sim_config *config, struct sim_result *result)
{
	struct batch batch = { .trace = trace };
	int error = prepare(&batch, config) ? -1 : run_one(&batch, config, result);

	free(batch.future);
	return error;
}

int sim_run_all(const struct trace *trace, const struct sim_config *configs,
		struct sim_result *results, size_t count)
{
	struct batch batch = { .trace = trace };
	bool failed = false;

	for (size_t i = 0; i < count; i++) {
		if (prepare(&batch, &configs[i]))
			return -1;
		batch.total += last_access(trace, &configs[i]);
	}
	/* Slow policies come late in the list, and should not be the last to start. */
#pragma omp parallel for schedule(dynamic) if (count > 1)
	for (size_t i = 1; i <= count; i++)
		if (!__atomic_load_n(&failed, __ATOMIC_RELAXED) &&
		    run_one(&batch, &configs[count - i], &results[count - i]))
			__atomic_store_n(&failed, true, __ATOMIC_RELAXED);
	progress_clear();
	free(batch.future);
	return failed ? -1 : 0;
}

void sim_run_uncached(const struct trace *trace, const struct sim_config *config,
		      struct sim_result *result)
{
	u64 skip = config->warmup, next[2] = { U64_MAX, U64_MAX };
	u64 blocks[2] = { 0 }, seeks[2] = { 0 };
	struct sim_walk walk;
	struct sim_step step;

	sim_walk_init(&walk, trace, MLC_WRITETHROUGH);
	while (sim_walk_step(&walk, &step)) {
		u64 skipped = min_t(u64, skip, step.span.blocks);

		if (step.op > MLCACHE_OP_WRITE)
			continue;
		skip -= skipped;
		blocks[step.op] += step.span.blocks - skipped;
		seeks[step.op] += !skipped && step.span.first != next[step.op];
		next[step.op] = step.span.first + step.span.blocks;
	}
	*result = (struct sim_result){
		.accesses = blocks[MLCACHE_OP_READ] + blocks[MLCACHE_OP_WRITE],
		.misses = blocks[MLCACHE_OP_READ] + blocks[MLCACHE_OP_WRITE],
		.read_misses = blocks[MLCACHE_OP_READ],
		.sequential_reads = blocks[MLCACHE_OP_READ] - seeks[MLCACHE_OP_READ],
		.write_misses = blocks[MLCACHE_OP_WRITE],
		.direct_writes = blocks[MLCACHE_OP_WRITE],
		.seeks = seeks[MLCACHE_OP_READ] + seeks[MLCACHE_OP_WRITE],
	};
}
