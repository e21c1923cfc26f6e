// SPDX-License-Identifier: GPL-2.0
/*
 * The sigmoid follows Lin, Lin and Weng, "A Note on Platt's Probabilistic Outputs
 * for Support Vector Machines", and coupling the second method of Wu, Lin and
 * Weng, "Probability Estimates for Multi-class Classification by Pairwise
 * Coupling". One-class models bin their decision values by density, as in Que and Lin, "One-Class
 * SVM Probabilistic Outputs". The constants are those papers', and so LIBSVM's.
 */
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "svm/models/probability.h"
#include "util/report.h"

#define NEWTON_STEPS 100
#define NEWTON_TOLERANCE 1e-5
#define NEWTON_RIDGE 1e-12
#define SHORTEST_STEP 1e-10
#define SUFFICIENT_DECREASE 1e-4

#define LEAST_PROBABILITY 1e-7
#define COUPLING_SWEEPS 100U
#define COUPLING_TOLERANCE 0.005

#define OUTLIER_DEVIATIONS 5

/* The probability of the unlikely answer, for a value beyond the first or the last mark. */
#define BEYOND_MARKS 0.001

/* The negative log likelihood at (a, b), with its derivatives. */
struct point {
	double a, b, loss;
	double da, db, daa, dab, dbb;
};

double svm_sigmoid(double value, double a, double b)
{
	double z = a * value + b, small = exp(-fabs(z));

	return (z >= 0 ? small : 1) / (1 + small);
}

/* @wanted are the probabilities that a negative and a positive sample should have. */
static struct point evaluate(const struct svm_outcome *outcomes, u32 count, const double wanted[2],
			     double a, double b)
{
	struct point point = { .a = a, .b = b, .daa = NEWTON_RIDGE, .dbb = NEWTON_RIDGE };

	for (const struct svm_outcome *outcome = outcomes; count--; outcome++) {
		double x = outcome->value, z = a * x + b, t = wanted[outcome->target > 0];
		double p = svm_sigmoid(x, a, b);
		double slope = outcome->weight * (t - p), bend = outcome->weight * p * (1 - p);

		point.loss += outcome->weight * ((z >= 0 ? t : t - 1) * z + log1p(exp(-fabs(z))));
		point.da += slope * x;
		point.db += slope;
		point.daa += bend * x * x;
		point.dab += bend * x;
		point.dbb += bend;
	}
	return point;
}

/* Newton's step, halved until it gains enough. False if none does. */
static bool descend(const struct svm_outcome *outcomes, u32 count, const double wanted[2],
		    struct point *at)
{
	double determinant = at->daa * at->dbb - at->dab * at->dab;
	double a = (at->dab * at->db - at->dbb * at->da) / determinant;
	double b = (at->dab * at->da - at->daa * at->db) / determinant;

	for (double step = 1; step >= SHORTEST_STEP; step /= 2) {
		struct point next =
			evaluate(outcomes, count, wanted, at->a + step * a, at->b + step * b);

		if (next.loss < at->loss + SUFFICIENT_DECREASE * step * (at->da * a + at->db * b)) {
			*at = next;
			return true;
		}
	}
	return false;
}

void svm_fit_sigmoid(const struct svm_outcome *outcomes, u32 count, double *a, double *b)
{
	double weights[2] = {}, wanted[2];
	struct point at;

	for (u32 i = 0; i < count; i++)
		weights[outcomes[i].target > 0] += outcomes[i].weight;
	wanted[0] = 1 / (weights[0] + 2);
	wanted[1] = (weights[1] + 1) / (weights[1] + 2);
	at = evaluate(outcomes, count, wanted, 0, log((weights[0] + 1) / (weights[1] + 1)));
	for (int i = 0; i < NEWTON_STEPS && fmax(fabs(at.da), fabs(at.db)) >= NEWTON_TOLERANCE;
	     i++) {
		if (!descend(outcomes, count, wanted, &at))
			break;
	}
	*a = at.a;
	*b = at.b;
}

static double mean_error(const struct svm_outcome *outcomes, u32 count, double limit)
{
	double sum = 0, weight = 0;

	for (const struct svm_outcome *outcome = outcomes; count--; outcome++) {
		double error = fabs(outcome->target - outcome->value);

		if (error <= limit) {
			sum += outcome->weight * error;
			weight += outcome->weight;
		}
	}
	return sum / weight;
}

double svm_fit_laplace(const struct svm_outcome *outcomes, u32 count)
{
	double deviation = M_SQRT2 * mean_error(outcomes, count, INFINITY);

	return mean_error(outcomes, count, OUTLIER_DEVIATIONS * deviation);
}

void svm_print_laplace(FILE *stream, double scale)
{
	fprintf(stream, "Errors follow a Laplace distribution e^(-|z|/sigma)/(2sigma), sigma=%g\n",
		scale);
}

static int compare_values(const void *a, const void *b)
{
	double x = ((const struct svm_outcome *)a)->value,
	       y = ((const struct svm_outcome *)b)->value;

	return (x > y) - (x < y);
}

/* Returns the value at @rank, from 0, where a sample of weight n takes up n ranks. */
static double value_at_rank(const struct svm_outcome *sorted, u32 count, double rank)
{
	double value = 0;

	for (u32 i = 0; i < count && rank >= 0; i++) {
		if (sorted[i].weight)
			value = sorted[i].value;
		rank -= sorted[i].weight;
	}
	return value;
}

/* Each side of 0 is cut into bins of equally many samples, and a mark is the middle of a bin. */
double *svm_fit_density(struct svm_outcome *outcomes, u32 count)
{
	const u32 bins = SVM_DENSITY_MARKS / 2;
	double outside = 0, inside = 0, edges[SVM_DENSITY_MARKS + 1] = {}, *marks;

	for (u32 i = 0; i < count; i++)
		*(outcomes[i].value < 0 ? &outside : &inside) += outcomes[i].weight;
	if (outside < bins || inside < bins)
		return NULL;
	qsort(outcomes, count, sizeof(*outcomes), compare_values);
	for (u32 i = 0; i < bins; i++) {
		edges[i] = value_at_rank(outcomes, count, floor(i * outside / bins));
		edges[bins + 1 + i] = value_at_rank(outcomes, count,
						    outside + floor((i + 1) * inside / bins) - 1);
	}
	marks = xcalloc(SVM_DENSITY_MARKS, sizeof(*marks));
	for (u32 i = 0; i < SVM_DENSITY_MARKS; i++)
		marks[i] = (edges[i] + edges[i + 1]) / 2;
	return marks;
}

double svm_density_probability(const double *marks, double value)
{
	u32 passed = 0;

	while (passed < SVM_DENSITY_MARKS && value >= marks[passed])
		passed++;
	return clamp((double)passed / SVM_DENSITY_MARKS, BEYOND_MARKS, 1 - BEYOND_MARKS);
}

/* The matrix Q for which p'Qp is the sum over pairs of (r_ji p_i - r_ij p_j) squared. */
static void fill_form(const double *pairs, size_t classes, double *form)
{
	memset(form, 0, classes * classes * sizeof(*form));
	for (size_t i = 0; i < classes; i++) {
		for (size_t j = i + 1; j < classes; j++) {
			double wins = clamp(*pairs, LEAST_PROBABILITY, 1 - LEAST_PROBABILITY);

			form[i * classes + i] += (1 - wins) * (1 - wins);
			form[j * classes + j] += wins * wins;
			form[i * classes + j] = form[j * classes + i] = -wins * (1 - wins);
			pairs++;
		}
	}
}

/* Sets @product to Qp and returns p'Qp. */
static double apply_form(const double *form, size_t classes, const double *p, double *product)
{
	double value = 0;

	for (size_t i = 0; i < classes; i++) {
		product[i] = 0;
		for (size_t j = 0; j < classes; j++)
			product[i] += form[i * classes + j] * p[j];
		value += p[i] * product[i];
	}
	return value;
}

void svm_couple(const double *pairs, u32 classes, double *p, double *scratch)
{
	double *product = scratch, *form = scratch + classes;

	if (classes == 2) {
		p[0] = clamp(pairs[0], LEAST_PROBABILITY, 1 - LEAST_PROBABILITY);
		p[1] = 1 - p[0];
		return;
	}
	fill_form(pairs, classes, form);
	for (u32 i = 0; i < classes; i++)
		p[i] = 1.0 / classes;
	for (u32 sweep = 0; sweep < max(COUPLING_SWEEPS, classes); sweep++) {
		double value = apply_form(form, classes, p, product), worst = 0;

		/* At the minimum, every element of Qp is p'Qp. */
		for (u32 i = 0; i < classes; i++)
			worst = max(worst, fabs(product[i] - value));
		if (worst < COUPLING_TOLERANCE / classes)
			return;
		for (size_t i = 0; i < classes; i++) {
			const double *row = form + i * classes;
			double change = (value - product[i]) / row[i], shrink = 1 / (1 + change);

			value = (value + change * (change * row[i] + 2 * product[i])) * shrink *
				shrink;
			p[i] += change;
			for (u32 j = 0; j < classes; j++) {
				product[j] = (product[j] + change * row[j]) * shrink;
				p[j] *= shrink;
			}
		}
	}
}
