// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>

#include "svm/kernels/simd.h"
#include "svm/solver/drift.h"
#include "util/report.h"

/* Each of these costs as much as computing a row, of which training has computed hundreds. */
#define PROBES 32U

/* Sets @sums to K @coefs for the tile's columns, where @support lists the coefficients in use. */
static void sum_rows(struct svm_view *view, const struct svm_tile *tile, const double *coefs,
		     const u32 *support, u32 count, double *sums)
{
	for (u32 done = 0; done < count; done += SVM_BATCH) {
		u32 batch = min(count - done, SVM_BATCH), rows[SVM_BATCH];
		double factors[SVM_BATCH];
		void *out[SVM_BATCH];

		for (u32 i = 0; i < batch; i++) {
			rows[i] = svm_view_item(view, support[done + i]);
			factors[i] = coefs[support[done + i]];
			out[i] = view->workers[0]->scratch[i];
		}
		svm_tile_floats(tile, rows, batch, out);
		tile->space->simd->add_floats(sums, tile->count, (const void *const *)out, factors,
					      batch);
	}
	view->stats.evaluations += (u64)count * tile->count;
}

double svm_drift(struct svm_view *view, const double *coefs)
{
	u32 *support = xcalloc(view->size, sizeof(*support)), count = 0;
	struct svm_tile *tile = svm_tile_create(view->store->space);
	u32 columns[PROBES], items[PROBES], probes;
	double sums[PROBES] = {}, drift = 0;

	for (u32 column = 0; column < view->size; column++) {
		if (coefs[column] != 0)
			support[count++] = column;
	}
	probes = min(count, PROBES);
	for (u32 i = 0; i < probes; i++) {
		columns[i] = support[(u64)count * i / probes];
		items[i] = svm_view_item(view, columns[i]);
	}
	svm_tile_load(tile, items, probes);
	sum_rows(view, tile, coefs, support, count, sums);
	for (u32 i = 0; i < probes; i++)
		drift = fmax(drift, fabs(sums[i] - view->f[columns[i]]));
	svm_tile_destroy(tile);
	free(support);
	return drift;
}
