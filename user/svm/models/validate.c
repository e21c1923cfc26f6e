// SPDX-License-Identifier: GPL-2.0
/*
 * A fold is trained as the whole data set with some weights set to 0, so all the
 * folds have the same kernel rows, and share them through the session's cache.
 */
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "svm/data/matrix.h"
#include "svm/models/validate.h"
#include "util/progress.h"
#include "util/report.h"

/* With fewer items than this, threads do better with a fold each. */
#define SMALL_PROBLEM 10000

/* Deals @count samples out to the folds, in equal runs of a random order. */
static void deal(struct svm_random *random, u32 *samples, u32 count, u32 folds, u32 *fold_of)
{
	svm_shuffle(random, samples, count);
	for (u64 fold = 0, at = 0; fold < folds; fold++) {
		for (; at < (fold + 1) * count / folds; at++)
			fold_of[samples[at]] = fold;
	}
}

/* Classes are dealt one by one, so that each fold has its share of each. */
static u32 *assign_folds(const struct svm_session *session, u32 folds, struct svm_random *random)
{
	const struct svm_data *data = session->data;
	bool stratify = session->nr_classes && !data->multi_label && folds < session->nr_samples;
	u32 *fold_of = xcalloc(data->x.rows, sizeof(*fold_of));
	u32 *samples = xcalloc(session->nr_samples, sizeof(*samples));

	for (u32 nr = 0; nr < (stratify ? session->nr_classes : 1); nr++) {
		u32 count = 0;

		for (u32 sample = 0; sample < data->x.rows; sample++) {
			if (data->weight[sample] && (!stratify || session->class_of[sample] == nr))
				samples[count++] = sample;
		}
		deal(random, samples, count, folds, fold_of);
	}
	free(samples);
	return fold_of;
}

static void copy_sample(struct svm_data *to, const struct svm_data *from, u32 sample)
{
	svm_matrix_push_row(&to->x, &from->x, sample);
	svm_matrix_push_row(&to->label_sets, &from->label_sets, sample);
	svm_data_end_sample(to, from->label[sample], from->weight[sample]);
}

static void run_fold(struct svm_run run, const u32 *fold_of, u32 fold, struct svm_score *score)
{
	const struct svm_session *session = run.session;
	const struct svm_data *data = session->data;
	double *weights = xcalloc(data->x.rows, sizeof(*weights));
	struct svm_data *test = svm_data_create();

	for (u32 sample = 0; sample < data->x.rows; sample++) {
		if (fold_of[sample] != fold)
			weights[sample] = data->weight[sample];
		else if (data->weight[sample])
			copy_sample(test, data, sample);
	}
	run.weights = weights;
	if (test->x.rows == session->nr_samples) {
		/* Every class has one sample. With nothing to learn from, all are wrong. */
		score->total = test->x.rows;
	} else if (test->x.rows) {
		struct svm_model *model = svm_session_train(&run);
		struct svm_predictions predictions;

		svm_predict(model, test, session->params.probability && model->labels,
			    &predictions);
		svm_score(model, test, &predictions, score);
		svm_predictions_free(&predictions);
		svm_model_destroy(model);
	}
	svm_data_destroy(test);
	free(weights);
}

int svm_cross_validate(struct svm_session *session, double cost, u32 folds, const char *progress,
		       struct svm_score *score)
{
	struct svm_run run = { .session = session, .cost = cost };
	struct svm_score *scores;
	u32 *fold_of, done = 0;

	if (session->nr_samples < 2)
		return report_error("cross-validation needs at least two samples");
	if (svm_session_check_nu(session))
		return -1;
	folds = min(folds, session->nr_samples);
	session->store.revisits = true;
	svm_random_init(&run.random);
	fold_of = assign_folds(session, folds, &run.random);
	scores = xcalloc(folds, sizeof(*scores));

	if (session->store.nr_items < SMALL_PROBLEM) {
#pragma omp parallel for schedule(dynamic)
		for (u32 fold = 0; fold < folds; fold++) {
			run_fold(run, fold_of, fold, &scores[fold]);
			if (progress)
				progress_show(progress,
					      __atomic_add_fetch(&done, 1, __ATOMIC_RELAXED) /
						      (double)folds);
		}
	} else {
		for (u32 fold = 0; fold < folds; fold++) {
			if (progress)
				progress_show(progress, (double)fold / folds);
			run_fold(run, fold_of, fold, &scores[fold]);
		}
	}
	progress_clear();

	*score = (struct svm_score){};
	for (u32 fold = 0; fold < folds; fold++)
		svm_score_add(score, &scores[fold]);
	free(scores);
	free(fold_of);
	return 0;
}
