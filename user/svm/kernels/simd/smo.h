/* SPDX-License-Identifier: GPL-2.0 */
/*
 * SMO within a working set, with the second-order choice of Fan, Chen and Lin,
 * "Working Set Selection Using Second Order Information for Training Support
 * Vector Machines". A step raises one variable and lowers another by as much.
 *
 * To find where a maximum is, each number carries its index in its lowest
 * bits. The search is then one max() a vector, and ties fall alike at any width.
 */
#ifndef MLC_SVM_SIMD_SMO_H
#define MLC_SVM_SIMD_SMO_H

#define INDEX_MASK ((u64)SVM_MAX_WORKING_SET - 1)

/* Stands in for a curvature that is not positive. */
#define LEAST_CURVATURE 1e-12

/* Vectors in SVM_LANES variables. */
#define STRIDE (SVM_LANES / LANES)

/* The state of one side of the split. */
struct side {
	u32 from, to;
	u32 top; /* of those that can rise, the one with the highest gradient */
	double violation;
};

INLINE vec_bits v_indices(u32 first)
{
	vec_bits indices = {};

	FOR_UNROLLED(lane, LANES)
		indices[lane] = first + lane;
	return indices;
}

INLINE vec v_tag(vec value, vec_bits indices)
{
	return (vec)(((vec_bits)value & ~INDEX_MASK) | indices);
}

INLINE double highest(const vec parts[STRIDE])
{
	vec most = parts[0];

	FOR_UNROLLED(i, STRIDE)
		most = v_max(most, parts[i]);
	return v_highest(most);
}

INLINE u32 tag_of(double tagged)
{
	u64 bits;

	memcpy(&bits, &tagged, sizeof(bits));
	return bits & INDEX_MASK;
}

/* Applies a step along rows @up and @down to the gradient, and surveys the result. */
INLINE void update_side(const struct svm_subproblem *problem, struct side *side, const float *up,
			const float *down, double step)
{
	const double *no_rise = problem->no_rise, *no_fall = problem->no_fall;
	vec_bits indices = v_indices(side->from);
	double *gradient = problem->gradient;
	vec tops[STRIDE], bottoms[STRIDE];
	double top;

	FOR_UNROLLED(i, STRIDE)
		tops[i] = bottoms[i] = v_all(-SVM_BARRED);
	for (size_t at = side->from, to = side->to; at < to;) {
		FOR_UNROLLED(i, STRIDE) {
			vec change = v_widen(down + at) - v_widen(up + at);
			vec g = v_fma(v_all(step), change, v_load(gradient + at));

			v_store(gradient + at, g);
			tops[i] = v_max(tops[i], v_tag(g - v_load(no_rise + at), indices));
			bottoms[i] = v_max(bottoms[i], -v_load(no_fall + at) - g);
			at += LANES;
			indices += LANES;
		}
	}
	top = highest(tops);
	side->top = tag_of(top);
	side->violation = top > -SVM_BARRED / 2 ? gradient[side->top] + highest(bottoms) : 0;
}

/* The variable to lower with which the objective gains most. */
INLINE u32 find_partner(const struct svm_subproblem *problem, const struct side *side)
{
	const float *row = problem->kernel + side->top * problem->stride;
	vec top_diagonal = v_all(problem->diagonal[side->top]);
	vec top_gradient = v_all(problem->gradient[side->top]);
	vec_bits indices = v_indices(side->from);
	vec best[STRIDE];

	FOR_UNROLLED(i, STRIDE)
		best[i] = v_all(0);
	for (size_t at = side->from, to = side->to; at < to;) {
		FOR_UNROLLED(i, STRIDE) {
			vec slope = top_gradient - v_load(problem->gradient + at) -
				    v_load(problem->no_fall + at);
			vec curvature = v_fma(v_widen(row + at), v_all(-2),
					      top_diagonal + v_load(problem->diagonal + at));
			vec gain = slope * slope / v_max(curvature, v_all(LEAST_CURVATURE));

			best[i] = v_max(best[i], v_where(slope > 0, v_tag(gain, indices)));
			at += LANES;
			indices += LANES;
		}
	}
	return tag_of(highest(best));
}

INLINE void note_bounds(const struct svm_subproblem *problem, u32 i)
{
	problem->no_rise[i] = problem->value[i] < problem->high[i] ? 0 : SVM_BARRED;
	problem->no_fall[i] = problem->value[i] > problem->low[i] ? 0 : SVM_BARRED;
}

/* Returns the length of the step. A variable that reaches its bound lands on it exactly. */
INLINE double take_step(const struct svm_subproblem *problem, u32 up, u32 down)
{
	double *value = problem->value;
	double curvature = problem->diagonal[up] + problem->diagonal[down] -
			   2.0 * problem->kernel[up * problem->stride + down];
	double step =
		(problem->gradient[up] - problem->gradient[down]) / max(curvature, LEAST_CURVATURE);
	double headroom = problem->high[up] - value[up], legroom = value[down] - problem->low[down];

	step = min(step, min(headroom, legroom));
	value[up] = step == headroom ? problem->high[up] : value[up] + step;
	value[down] = step == legroom ? problem->low[down] : value[down] - step;
	note_bounds(problem, up);
	note_bounds(problem, down);
	return step;
}

static TARGET u64 smo(const struct svm_subproblem *problem, double tolerance, u64 max_steps)
{
	struct side sides[2] = { { .to = problem->split },
				 { .from = problem->split, .to = problem->size } };
	u32 up = 0, down = 0;
	double step = 0;

	for (u32 i = 0; i < problem->size; i++)
		note_bounds(problem, i);
	for (u64 steps = 0;; steps++) {
		const struct side *worse;

		for (int i = 0; i < 2; i++) {
			if (sides[i].from < sides[i].to)
				update_side(problem, &sides[i],
					    problem->kernel + up * problem->stride,
					    problem->kernel + down * problem->stride, step);
		}
		worse = &sides[sides[1].violation > sides[0].violation];
		if (!(worse->violation >= tolerance) || steps == max_steps)
			return steps;
		up = worse->top;
		down = find_partner(problem, worse);
		step = take_step(problem, up, down);
	}
}

#endif
