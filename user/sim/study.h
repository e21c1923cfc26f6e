/* SPDX-License-Identifier: GPL-2.0 */
/* Runs of several policies at several sizes on one trace, and the ways to show them. */
#ifndef MLC_SIM_STUDY_H
#define MLC_SIM_STUDY_H

#include "sim/sim.h"

#define STUDY_MAX_POLICIES 32U
#define STUDY_MAX_SIZES 256U
#define STUDY_TEXT 320 /* room for any sentence made here */

struct study_policy {
	const struct mlc_policy *policy;
	s32 params[MLC_MAX_PARAMS];
	struct mlc_model *model; /* the study's own, or NULL */
};

/* The run that pays best, by the time model. */
struct advice {
	bool given; /* false if belady was the only policy */
	bool pays;
	u32 policy;
	u32 size;
	struct sim_result by_default; /* if it pays: that run in the device's default mode */
	char text[STUDY_TEXT];
};

struct study {
	/* What to run. The study owns the trace. */
	struct trace *trace;
	struct study_policy policies[STUDY_MAX_POLICIES];
	u32 nr_policies;
	u64 sizes[STUDY_MAX_SIZES]; /* in blocks, no two the same */
	u32 nr_sizes;
	struct sim_config common; /* all but the policy, the size and the timeline */
	struct sim_costs costs;

	/* What came of it: for each policy, its sizes in turn. */
	struct sim_result *results;
	struct sim_timeline *timelines; /* NULL unless they were asked for */
	struct sim_result uncached;
	struct advice advice;
};

/* Both do nothing for one that is there already. */
void study_add_policy(struct study *study, const struct mlc_policy *policy);
void study_add_size(struct study *study, u64 blocks);

/* Its place in the study, or -1. */
int study_find_policy(const struct study *study, const struct mlc_policy *policy);

/* Returns 0, or reports and returns -1. */
int study_run(struct study *study, bool timelines);
void study_free(struct study *study);

/*
 * Fills in study->uncached and study->advice, which all output but CSV needs. It may take one more
 * run. Returns 0, or reports and returns -1.
 */
int study_advise(struct study *study);

static inline enum mlc_mode study_default_mode(void)
{
	return (enum mlc_mode)mlc_keys[MLC_KEY_MODE].initial;
}

/* The time of a run, as a share of the time with no cache. */
static inline double study_time_ratio(const struct study *study, const struct sim_result *result)
{
	double before = sim_seconds(&study->uncached, &study->costs);

	return before > 0 ? sim_seconds(result, &study->costs) / before : 1;
}

static inline size_t study_index(const struct study *study, u32 policy, u32 size)
{
	return (size_t)policy * study->nr_sizes + size;
}

static inline const struct sim_result *study_result(const struct study *study, u32 policy, u32 size)
{
	return &study->results[study_index(study, policy, size)];
}

static inline double study_seconds(const struct study *study, u32 policy, u32 size)
{
	return sim_seconds(study_result(study, policy, size), &study->costs);
}

static inline u64 study_bytes(const struct study *study, u32 size)
{
	return study->sizes[size] * trace_info(study->trace)->block_size;
}

/* The table's cells and the two sentences above it, which the page shows too. */
#define STUDY_COLUMNS 9
#define STUDY_CELL 32

extern const char *const study_headings[STUDY_COLUMNS];

void study_cells(const struct study *study, const char *name, const struct sim_result *result,
		 char cells[STUDY_COLUMNS][STUDY_CELL]);
char *study_describe_trace(const struct study *study, char text[STUDY_TEXT]);
char *study_describe_setup(const struct study *study, char text[STUDY_TEXT]);
char *study_describe_size(const struct study *study, u32 size, char text[STUDY_TEXT]);

void study_print_table(const struct study *study, FILE *out);
void study_print_csv(const struct study *study, FILE *out);
void study_print_json(const struct study *study, FILE *out);

#endif
