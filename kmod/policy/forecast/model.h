/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The model: for each bin, the chance that a block returns at an age in that
 * bin, given that it has not returned before. Its logit is the sum of one row
 * of weights for each feature.
 *
 * All shards train one model with no lock. A race can lose a step, no more:
 * every word is in range by itself, and no index is taken from one unchecked.
 */
#ifndef MLC_FORECAST_MODEL_H
#define MLC_FORECAST_MODEL_H

#include "core/model.h"
#include "policy/forecast/features.h"

#define FC_LOGIT 512 /* a weight that adds 1 to the logit */
#define FC_ZERO_WEIGHT 2048 /* weights are stored plus this, so they add up without borrows */
#define FC_MAX_WEIGHT (2 * FC_ZERO_WEIGHT - 1)

#define FC_CHANCES 512U
#define FC_RATES 256U

/* A word holds four bins, so that rows are added four bins at a time with no vector unit. */
union fc_weights {
	u16 of[FC_BINS];
	u64 words[FC_BINS / 4];
};

struct fc_row {
	union fc_weights weights;
	u16 errors[FC_BINS]; /* sums of squares, which slow the steps as in AdaGrad */
};

struct fc_model {
	struct fc_row rows[FC_ROWS];
	u32 samples; /* how many have been taken; the count saturates */

	/* These tables do not change after fc_model_blank(). */
	struct fc_ages ages;
	u16 chances[FC_CHANCES]; /* the logistic function, in 1/65536 */
	u16 rates[FC_RATES]; /* the learning rate, by a weight's sum of errors */
};

/* The worth of a block at the start of each bin: log2 of hits per time held, in eighths. */
struct fc_curve {
	u8 worth[FC_BINS];
};

#define FC_WORTH_DOUBLING 8U

extern const struct mlc_model_ops fc_model_ops;

static inline u16 fc_blank_weight(u32 row, u32 bin)
{
	return (u16)(FC_ZERO_WEIGHT + fc_prior(row, bin) * FC_LOGIT / 10);
}

static inline struct fc_model *fc_model_of(struct mlc_model *model)
{
	return (struct fc_model *)model->data;
}

void fc_model_blank(void *data);

/* Fills in @curve from bin @first to bin @last, which may be past the end. */
void fc_forecast(const struct fc_model *model, const struct fc_rows *rows, u32 first, u32 last,
		 struct fc_curve *curve);

/* Trains the model on whether a block @returned in @bin. Returns whether it had expected that. */
bool fc_train(struct fc_model *model, const struct fc_rows *rows, u32 bin, bool returned,
	      u32 random);

#endif
