// SPDX-License-Identifier: GPL-2.0
/* Feeds a trace to a machine, and runs many such pairs at once. */
#include <stdlib.h>
#include <string.h>

#include "core/model.h"
#include "sim/belady.h"
#include "sim/dirty.h"
#include "sim/request.h"
#include "sim/timeline.h"
#include "util/progress.h"

#define PROGRESS_ACCESSES (1U << 18)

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
static u64 attend(void *context)
{
	struct run *run = context;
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

static void feed(struct run *run)
{
	struct machine *machine = &run->machine;
	struct trace_cursor cursor;

	/* A run of the whole trace goes on to the discards and flushes behind its last access. */
	if (run->end < trace_info(run->batch->trace)->accesses)
		machine->end = run->end;
	machine->attend = attend;
	machine->context = run;
	machine->due = attend(run);
	trace_cursor_init(&cursor, run->batch->trace);
	while (machine->time < machine->end && trace_cursor_refill(&cursor))
		machine_serve(machine, cursor.batch, cursor.count);
	machine_write_last(machine);
}

static int run_one(struct batch *batch, const struct sim_config *config, struct sim_result *result)
{
	struct run run = { batch, config, .end = last_access(batch->trace, config) };
	int error = machine_init(&run.machine, config, trace_info(batch->trace)->shift);

	if (!error) {
		run.machine.future = config->policy == &sim_belady ? batch->future : NULL;
		feed(&run);
		machine_get_counts(&run.machine, result);
		if (config->learned)
			memcpy(config->learned, run.machine.model,
			       sizeof(*config->learned) + config->policy->model->data_size);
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
