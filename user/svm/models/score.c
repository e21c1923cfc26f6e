// SPDX-License-Identifier: GPL-2.0
#include "svm/data/matrix.h"
#include "svm/models/predict.h"

static void score_set(const struct svm_model *model, const struct svm_data *data, u32 sample,
		      const bool *chosen, struct svm_score *score)
{
	u32 found = 0, wrong = 0, missed;
	double weight = data->weight[sample];

	for (u32 i = 0; i < model->nr_classes; i++) {
		if (chosen[i] && svm_matrix_get(&data->label_sets, sample, model->labels[i]))
			found++;
		else if (chosen[i])
			wrong++;
	}
	missed = svm_row_length(&data->label_sets, sample) - found;
	score->correct += weight * (!wrong && !missed);
	score->labels_found += weight * found;
	score->labels_missed += weight * missed;
	score->labels_wrong += weight * wrong;
	score->labels_possible += weight * model->nr_classes;
}

void svm_score(const struct svm_model *model, const struct svm_data *data,
	       const struct svm_predictions *predictions, struct svm_score *score)
{
	for (u32 sample = 0; sample < data->x.rows; sample++) {
		double x = predictions->labels[sample], y = data->label[sample];
		double weight = data->weight[sample];

		score->total += weight;
		if (predictions->chosen) {
			score_set(model, data, sample,
				  predictions->chosen + (size_t)sample * model->nr_classes, score);
			continue;
		}
		score->correct += weight * (x == y);
		score->squared_error += weight * (x - y) * (x - y);
		score->x += weight * x;
		score->y += weight * y;
		score->xx += weight * x * x;
		score->yy += weight * y * y;
		score->xy += weight * x * y;
	}
}

void svm_score_add(struct svm_score *total, const struct svm_score *part)
{
	total->total += part->total;
	total->correct += part->correct;
	total->squared_error += part->squared_error;
	total->x += part->x;
	total->y += part->y;
	total->xx += part->xx;
	total->yy += part->yy;
	total->xy += part->xy;
	total->labels_found += part->labels_found;
	total->labels_missed += part->labels_missed;
	total->labels_wrong += part->labels_wrong;
	total->labels_possible += part->labels_possible;
}

double svm_score_correlation(const struct svm_score *score)
{
	double n = score->total, covariance = n * score->xy - score->x * score->y;

	return covariance * covariance /
	       ((n * score->xx - score->x * score->x) * (n * score->yy - score->y * score->y));
}

double svm_score_f1(const struct svm_score *score)
{
	double errors = score->labels_missed + score->labels_wrong;

	return errors ? 2 * score->labels_found / (2 * score->labels_found + errors) : 1;
}

double svm_score_hamming(const struct svm_score *score)
{
	return (score->labels_missed + score->labels_wrong) / score->labels_possible;
}
