// SPDX-License-Identifier: GPL-2.0
#include <math.h>
#include <stdlib.h>

#include "learn/classes.h"
#include "policy/svm_lru/order.h"
#include "util/report.h"

/* Blocks that come straight back need a stay of at least two ticks. */
#define FIRST_RUNG 2U

/* Stands for any weight so high that one return is reason enough. */
#define MAX_WEIGHT 1000.0

/* What classing a cell as reused gains and costs. */
struct offer {
	double hits;
	double held;
	double rate;
};

static double window_of(const struct plan *plan)
{
	return label_age(plan->horizon) - label_age(plan->soon);
}

static struct offer offer_of(const struct plan *plan, const struct outcome *rungs)
{
	struct offer offer = { .hits = rungs[plan->horizon].returned - rungs[plan->soon].returned,
			       .held = rungs[plan->horizon].held - rungs[plan->soon].held };

	/* One more unused access in each cell, so that a rare one must earn its place. */
	offer.rate = offer.hits / (offer.held + window_of(plan));
	return offer;
}

static int by_falling_rate(const void *left, const void *right)
{
	const struct offer *a = left, *b = right;

	return (a->rate < b->rate) - (a->rate > b->rate);
}

/*
 * Gives the room to the best offers, and sets the weight that tells them from
 * the rest. Returns the hits to expect, or -1 if even the short while is too long.
 */
static double fill_cache(struct plan *plan, const struct labels *labels, struct offer *offers)
{
	double room = labels->room, hits = 0, lowest = 1, refused = 0;
	u32 count = 0;

	for (u32 cell = 0; cell < labels->nr_cells; cell++) {
		room -= labels->cells[cell][plan->soon].held;
		hits += labels->cells[cell][plan->soon].returned;
		offers[count] = offer_of(plan, labels->cells[cell]);
		count += offers[count].hits > 0;
	}
	if (room <= 0)
		return -1;
	qsort(offers, count, sizeof(*offers), by_falling_rate);
	for (u32 i = 0; i < count && !refused; i++) {
		double share = offers[i].held > room ? room / offers[i].held : 1;

		hits += share * offers[i].hits;
		room -= share * offers[i].held;
		if (share > 0.5)
			lowest = offers[i].rate;
		else
			refused = offers[i].rate;
	}
	plan->weight = fmin(2 / ((lowest + refused) * window_of(plan)), MAX_WEIGHT);
	return hits;
}

struct plan plan_create(const struct labels *labels, u32 guard)
{
	struct offer *offers = xcalloc(labels->nr_cells + 1, sizeof(*offers));
	struct plan best = { .guard = guard, .horizon = FIRST_RUNG, .weight = 1 };
	double most = 0;

	for (u32 rung = FIRST_RUNG; rung < LABEL_RUNGS - 1; rung++) {
		/* The plain rule gives an unused block no time at all. */
		struct plan plan = { .guard = guard, .horizon = rung };
		double hits;

		if (guard != SVM_LRU_PLAIN) {
			plan.soon = rung;
			plan.horizon = min(rung + (u32)lround(2 * log2(guard)), LABEL_RUNGS - 1);
		}
		hits = fill_cache(&plan, labels, offers);
		if (hits < 0)
			break;
		if (hits > most) {
			most = hits;
			best = plan;
		}
	}
	free(offers);
	return best;
}

static int by_falling_weight(const void *left, const void *right)
{
	const struct sample *a = left, *b = right;

	if (fabs(a->weight) != fabs(b->weight))
		return fabs(a->weight) < fabs(b->weight) ? 1 : -1;
	return (a->cell > b->cell) - (a->cell < b->cell);
}

void plan_samples(const struct plan *plan, const struct labels *labels, const struct tape *tape,
		  struct sample *samples)
{
	for (u32 i = 0; i < labels->nr_cells; i++) {
		struct offer offer = offer_of(plan, labels->cells[i]);
		double unused = offer.held / window_of(plan);

		samples[i].cell = tape->cells[i];
		samples[i].weight = unused ? plan->weight * offer.hits - unused - 1 : 0;
	}
	qsort(samples, labels->nr_cells, sizeof(*samples), by_falling_weight);
}

static double ratio(double part, double whole)
{
	return whole > 0 ? part / whole : 0;
}

struct scores plan_score(const struct plan *plan, const struct labels *labels,
			 const struct tape *tape, const struct svm_lru_model *model)
{
	double found = 0, reused = 0, claimed = 0;

	for (u32 i = 0; i < labels->nr_cells; i++) {
		double hits = offer_of(plan, labels->cells[i]).hits;

		reused += hits;
		if (svm_lru_model_reused(model, tape->cells[i])) {
			found += hits;
			claimed += labels->cells[i][plan->soon].waiting;
		}
	}
	return (struct scores){ .precision = ratio(found, claimed),
				.recall = ratio(found, reused),
				.f1 = ratio(2 * found, claimed + reused) };
}
