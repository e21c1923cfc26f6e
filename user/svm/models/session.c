// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/hash.h"
#include "svm/data/matrix.h"
#include "svm/models/session.h"
#include "svm/parallel.h"
#include "util/compare.h"
#include "util/report.h"

/* Below this, squares and sums of coefficients stay finite. */
#define MAX_BOUND 1e100

/* Single precision seldom meets a lower tolerance, and does not pay for its check in smaller groups. */
#define SINGLE_TOLERANCE 1e-4
#define SINGLE_GROUP 500

void svm_params_init(struct svm_params *params)
{
	*params = (struct svm_params){
		.type = SVM_C_SVC,
		.kernel = { .type = SVM_RBF, .degree = 3 },
		.cost = 1,
		.nu = 0.5,
		.epsilon = 0.1,
		.tolerance = 0.001,
		.shrinking = true,
		.cache_mb = 100,
		.cache_policy = "auto",
	};
}

/* An open-addressed table of class numbers plus one, by label. */
struct class_table {
	u32 *slots, size, limit;
};

static u32 *find_slot(const struct svm_session *session, const struct class_table *table, int label)
{
	u32 at = mlc_hash_scale(mlc_hash(label), table->size);

	while (table->slots[at] && session->labels[table->slots[at] - 1] != label)
		at = (at + 1) % table->size;
	return &table->slots[at];
}

static int add_label(struct svm_session *session, const struct class_table *table, double label)
{
	u32 *slot;

	if (label != rint(label) || fabs(label) > INT_MAX)
		return report_error("the class label %g is not a whole number of at most %d", label,
				    INT_MAX);
	slot = find_slot(session, table, label);
	if (!*slot) {
		if (session->nr_classes == table->limit)
			return report_error(
				"there are more than %u classes; is the label the right column? For regression, use -s 3",
				table->limit);
		session->labels[session->nr_classes] = label;
		*slot = ++session->nr_classes;
	}
	return *slot - 1;
}

static int add_labels(struct svm_session *session, const struct class_table *table)
{
	const struct svm_data *data = session->data;
	const struct svm_matrix *sets = &data->label_sets;

	if (data->multi_label) {
		u32 count, *labels = svm_matrix_indices(sets, &count);
		int nr = 0;

		for (u32 i = 0; i < count && nr >= 0; i++)
			nr = add_label(session, table, labels[i]);
		free(labels);
		return count ? min(nr, 0) : report_error("no sample has a label");
	}
	for (u32 sample = 0; sample < data->x.rows; sample++) {
		int nr = data->weight[sample] ? add_label(session, table, data->label[sample]) : 0;

		if (nr < 0)
			return -1;
		session->class_of[sample] = nr;
	}
	return 0;
}

static void weigh_classes(struct svm_session *session, const struct class_table *table)
{
	const struct svm_params *params = &session->params;

	session->class_weights = xcalloc(session->nr_classes, sizeof(double));
	for (u32 nr = 0; nr < session->nr_classes; nr++)
		session->class_weights[nr] = 1;
	for (u32 i = 0; i < params->nr_class_weights; i++) {
		const struct svm_class_weight *given = &params->class_weights[i];
		u32 slot = *find_slot(session, table, given->label);

		if (slot)
			session->class_weights[slot - 1] *= given->weight;
		else if (params->log)
			report_note("warning: class %d has a weight but no samples", given->label);
	}
}

static int find_classes(struct svm_session *session)
{
	const struct svm_data *data = session->data;
	u32 limit =
		session->params.scheme == SVM_ONE_AGAINST_ONE ? SVM_MAX_CLASSES : SVM_MAX_LABELS;
	u32 most = min(data->x.rows + svm_matrix_entries(&data->label_sets), limit);
	struct class_table table = { xcalloc(2 * most + 2, sizeof(u32)), 2 * most + 2, limit };
	bool has[2] = {}, other = data->multi_label;
	int error;

	session->labels = xcalloc(most, sizeof(*session->labels));
	/* Of -1 and +1 alone, +1 is first, so that it has the positive decision values. */
	for (u32 sample = 0; sample < data->x.rows; sample++) {
		if (data->weight[sample]) {
			has[data->label[sample] > 0] = true;
			other |= fabs(data->label[sample]) != 1;
		}
	}
	if (has[0] && has[1] && !other)
		add_label(session, &table, 1);
	error = add_labels(session, &table);
	if (!error)
		weigh_classes(session, &table);
	free(table.slots);
	return error;
}

static void group_samples(struct svm_session *session, u32 nr_groups)
{
	const struct svm_data *data = session->data;
	u32 *start = xcalloc(nr_groups + 2, sizeof(*start));

	for (u32 sample = 0; sample < data->x.rows; sample++)
		start[(nr_groups > 1 ? session->class_of[sample] : 0) + 2] +=
			!!data->weight[sample];
	for (u32 group = 0; group < nr_groups; group++)
		start[group + 2] += start[group + 1];
	session->nr_samples = start[nr_groups + 1];
	session->samples = xcalloc(session->nr_samples, sizeof(*session->samples));
	for (u32 sample = 0; sample < data->x.rows; sample++) {
		if (data->weight[sample])
			session->samples[start[(nr_groups > 1 ? session->class_of[sample] : 0) +
					       1]++] = sample;
	}
	session->sample_start = start;
}

struct hashing {
	const struct svm_data *data;
	u32 *hashes; /* by sample */
};

static void hash_sample(void *context, u32 sample, u32 thread)
{
	const struct hashing *hashing = context;
	const struct svm_data *data = hashing->data;
	u64 label;

	memcpy(&label, &data->label[sample], sizeof(label));
	hashing->hashes[sample] = mlc_hash(svm_matrix_hash_row(&data->x, sample) +
					   svm_matrix_hash_row(&data->label_sets, sample) + label);
}

static bool samples_equal(const struct svm_data *data, u32 a, u32 b)
{
	return data->label[a] == data->label[b] && svm_matrix_rows_equal(&data->x, a, b) &&
	       svm_matrix_rows_equal(&data->label_sets, a, b);
}

/*
 * Returns a group's samples in the low halves of keys, sorted by their number of features. Loops
 * over neighbouring items then run equally long, and their kernel values are alike.
 */
static u64 *sort_group(const struct svm_session *session, u32 group, u32 *count)
{
	const u32 *samples = session->samples + session->sample_start[group];
	u64 *keys;

	*count = session->sample_start[group + 1] - session->sample_start[group];
	keys = xcalloc(*count, sizeof(*keys));
	for (u32 i = 0; i < *count; i++)
		keys[i] = (u64)svm_row_length(&session->data->x, samples[i]) << 32 | samples[i];
	qsort(keys, *count, sizeof(*keys), compare_u64);
	return keys;
}

static void find_items(struct svm_session *session, u32 nr_groups)
{
	const struct svm_data *data = session->data;
	u32 size = 2 * session->nr_samples + 1, count = 0;
	u32 *table = xcalloc(size, sizeof(*table)); /* of items plus one */
	u32 *hashes = xcalloc(data->x.rows, sizeof(*hashes));

	svm_parallel(svm_threads_for(svm_matrix_entries(&data->x)), data->x.rows, hash_sample,
		     &(struct hashing){ data, hashes });
	session->item_of = xcalloc(data->x.rows, sizeof(*session->item_of));
	session->first_sample = xcalloc(session->nr_samples, sizeof(*session->first_sample));
	session->group_start = xcalloc(nr_groups + 1, sizeof(*session->group_start));
	for (u32 group = 0; group < nr_groups; group++) {
		u32 members;
		u64 *keys = sort_group(session, group, &members);

		for (u32 i = 0; i < members; i++) {
			u32 sample = keys[i];
			u32 at = mlc_hash_scale(hashes[sample], size);

			while (table[at] &&
			       !samples_equal(data, session->first_sample[table[at] - 1], sample))
				at = (at + 1) % size;
			if (!table[at]) {
				session->first_sample[count] = sample;
				table[at] = ++count;
			}
			session->item_of[sample] = table[at] - 1;
		}
		session->group_start[group + 1] = count;
		free(keys);
	}
	free(hashes);
	free(table);
}

static int check(const struct svm_data *data, const struct svm_params *params)
{
	double total = 0, most = params->cost;

	for (u32 sample = 0; sample < data->x.rows; sample++) {
		total += data->weight[sample];
		if (svm_is_regression(params->type) && fabs(data->label[sample]) > MAX_BOUND)
			return report_error("the target %g is too large", data->label[sample]);
	}
	for (u32 i = 0; i < params->nr_class_weights; i++)
		most *= fmax(params->class_weights[i].weight, 1);
	if (!(total > 0))
		return report_error("there is no sample with a weight above 0");
	if (!(fmax(most, 1) * total <= MAX_BOUND))
		return report_error("C and the weights are too large");
	if (data->multi_label && !svm_is_classifier(params->type))
		return report_error("sets of labels need a classifier, -s 0 or -s 1");
	return 0;
}

static int open_store(struct svm_session *session)
{
	const struct svm_params *params = &session->params;
	u32 nr_groups = svm_by_pairs(params->type, params->scheme) ? session->nr_classes : 1;
	struct svm_points items = { .x = &session->data->x };

	group_samples(session, nr_groups);
	find_items(session, nr_groups);
	items.source = session->first_sample;
	items.count = session->group_start[nr_groups];
	if (svm_space_init(&session->space, &params->kernel, &items, NULL, params->layout))
		return -1;
	if (!svm_space_fits_floats(&session->space))
		return report_error(
			"the kernel's values would overflow; scale the features, as mlcache-svm-scale does");
	if (params->tolerance >= SINGLE_TOLERANCE && items.count / nr_groups >= SINGLE_GROUP)
		svm_space_offer_single(&session->space);
	session->store = (struct svm_store){
		.space = &session->space,
		.nr_items = items.count,
		.nr_groups = nr_groups,
		.group_start = session->group_start,
		.revisits = params->probability || params->scheme != SVM_ONE_AGAINST_ONE,
	};
	return svm_store_open(&session->store, params);
}

struct svm_session *svm_session_create(const struct svm_data *data, const struct svm_params *given)
{
	struct svm_session *session;
	struct svm_params *params;

	if (check(data, given))
		return NULL;
	session = xcalloc(1, sizeof(*session));
	session->data = data;
	params = &session->params;
	*params = *given;
	if (!params->kernel.gamma && data->max_index)
		params->kernel.gamma = 1.0 / data->max_index;
	if (data->multi_label)
		params->scheme = SVM_MULTI_LABEL;
	else if (!svm_is_classifier(params->type))
		params->scheme = SVM_ONE_AGAINST_ONE;

	session->class_of = xcalloc(data->x.rows, sizeof(*session->class_of));
	if ((svm_is_classifier(params->type) && find_classes(session)) || open_store(session)) {
		svm_session_destroy(session);
		return NULL;
	}
	return session;
}

void svm_session_destroy(struct svm_session *session)
{
	svm_store_close(&session->store, session->params.stats);
	svm_space_free(&session->space);
	free(session->labels);
	free(session->class_weights);
	free(session->class_of);
	free(session->samples);
	free(session->sample_start);
	free(session->item_of);
	free(session->first_sample);
	free(session->group_start);
	free(session);
}
