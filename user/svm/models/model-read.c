// SPDX-License-Identifier: GPL-2.0
/* Counts in the header are only checked, never trusted: memory follows what the file holds. */
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "svm/data/legend.h"
#include "svm/data/matrix.h"
#include "svm/data/reader.h"
#include "svm/models/model.h"
#include "svm/models/session.h"
#include "util/report.h"

/* The line of rho for SVM_MAX_CLASSES fits in this many bytes. */
#define MAX_LINE (256U << 20)

enum key {
	TYPE,
	SCHEME,
	KERNEL,
	DEGREE,
	GAMMA,
	COEF0,
	CLASSES,
	TOTAL,
	RHO,
	LABEL,
	PROB_A,
	PROB_B,
	DENSITY,
	CLASS_VECTORS,
	NR_KEYS
};

static const struct {
	const char *name;
	const char *const *words; /* if its value is one of these */
	u32 nr_words;
	bool whole; /* else, if its values are whole numbers from @least to @most */
	double least, most;
} keys[NR_KEYS] = {
	[TYPE] = { .name = "svm_type", .words = svm_type_names, .nr_words = SVM_NR_TYPES },
	[SCHEME] = { .name = "scheme", .words = svm_scheme_names, .nr_words = SVM_NR_SCHEMES },
	[KERNEL] = { .name = "kernel_type", .words = svm_kernel_names, .nr_words = SVM_NR_KERNELS },
	[DEGREE] = { .name = "degree", .whole = true, .most = INT_MAX },
	[GAMMA] = { .name = "gamma" },
	[COEF0] = { .name = "coef0" },
	[CLASSES] = { .name = "nr_class", .whole = true, .least = 1, .most = SVM_MAX_LABELS },
	[TOTAL] = { .name = "total_sv", .whole = true, .most = SVM_MAX_SAMPLES },
	[RHO] = { .name = "rho" },
	[LABEL] = { .name = "label", .whole = true, .least = INT_MIN, .most = INT_MAX },
	[PROB_A] = { .name = "probA" },
	[PROB_B] = { .name = "probB" },
	[DENSITY] = { .name = "prob_density_marks" },
	[CLASS_VECTORS] = { .name = "nr_sv", .whole = true, .most = SVM_MAX_SAMPLES },
};

struct list {
	double *values;
	size_t count, room;
	u64 line; /* 0 if the file has none */
};

struct loader {
	struct input *input;
	struct svm_model *model;
	struct list lists[NR_KEYS];
	struct list coefs;
};

static double *extend(struct list *list)
{
	if (list->count == list->room) {
		list->room = 2 * list->room + 1;
		list->values = xreallocarray(list->values, list->room, sizeof(*list->values));
	}
	return &list->values[list->count++];
}

static int read_word(struct loader *loader, enum key key, char *line)
{
	const char *word = svm_next_word(&line) ?: "";

	for (u32 i = 0; i < keys[key].nr_words; i++) {
		if (!strcasecmp(word, keys[key].words[i])) {
			*extend(&loader->lists[key]) = i;
			return 0;
		}
	}
	return input_error(loader->input, "unknown %s", keys[key].name);
}

static int read_values(struct loader *loader, enum key key, char *line)
{
	struct list *list = &loader->lists[key];

	if (list->line)
		return input_error(loader->input, "%s is repeated", keys[key].name);
	list->line = input_line_number(loader->input);
	if (keys[key].words)
		return read_word(loader, key, line);
	while (*line && *line != '#') {
		double *value = extend(list);

		if (svm_take_number(loader->input, &line, keys[key].name, value))
			return -1;
		if (keys[key].whole &&
		    (*value != rint(*value) || *value < keys[key].least || *value > keys[key].most))
			return input_error(loader->input,
					   "%s must be a whole number from %.0f to %.0f",
					   keys[key].name, keys[key].least, keys[key].most);
	}
	return 0;
}

static int read_header(struct loader *loader)
{
	char *line;
	int status;

	while ((status = svm_next_line(loader->input, &line)) > 0) {
		const char *name = svm_next_word(&line) ?: "";
		enum key key = 0;

		if (!strcasecmp(name, "SV"))
			return 0;
		while (key < NR_KEYS && strcasecmp(name, keys[key].name) != 0)
			key++;
		if (key == NR_KEYS)
			return input_error(loader->input,
					   "this is no line of an SVM model's header");
		if (read_values(loader, key, line))
			return -1;
	}
	return status ?: input_error(loader->input, "the model ends before its SV line");
}

static int expect(const struct loader *loader, enum key key, size_t count, bool needed)
{
	const struct list *list = &loader->lists[key];
	const char *name = input_name(loader->input);

	if (!list->line && needed)
		report_error("%s: the model has no %s", name, keys[key].name);
	if (!list->line)
		return needed ? -1 : 0;
	if (list->count != count)
		return report_error("%s:%llu: %s has %zu values, not %zu", name, list->line,
				    keys[key].name, list->count, count);
	return 0;
}

static double value_at(const struct loader *loader, enum key key, u32 index)
{
	return index < loader->lists[key].count ? loader->lists[key].values[index] : 0;
}

static double single(const struct loader *loader, enum key key)
{
	return value_at(loader, key, 0);
}

static double *take_values(struct list *list)
{
	double *values = list->line && !list->values ? xcalloc(1, sizeof(double)) : list->values;

	list->values = NULL;
	return values;
}

static int settle_kernel(struct loader *loader)
{
	enum svm_kernel_type type = single(loader, KERNEL);

	loader->model->kernel = (struct svm_kernel){ type, single(loader, DEGREE),
						     single(loader, GAMMA), single(loader, COEF0) };
	if (single(loader, GAMMA) < 0)
		return report_error("%s: gamma is negative", input_name(loader->input));
	return expect(loader, KERNEL, 1, true) ||
	       expect(loader, DEGREE, 1, type == SVM_POLYNOMIAL) ||
	       expect(loader, GAMMA, 1, type != SVM_LINEAR && type != SVM_PRECOMPUTED) ||
	       expect(loader, COEF0, 1, type == SVM_POLYNOMIAL || type == SVM_SIGMOID);
}

static int settle_classes(struct loader *loader)
{
	struct svm_model *model = loader->model;
	bool pairs = model->scheme == SVM_ONE_AGAINST_ONE;
	u64 total = 0;

	if (expect(loader, LABEL, model->nr_classes, true) ||
	    expect(loader, CLASS_VECTORS, model->nr_classes, pairs))
		return -1;
	model->labels = xcalloc(model->nr_classes, sizeof(*model->labels));
	for (u32 i = 0; i < model->nr_classes; i++)
		model->labels[i] = value_at(loader, LABEL, i);
	if (!pairs)
		return 0;
	model->class_vectors = xcalloc(model->nr_classes, sizeof(*model->class_vectors));
	for (u32 i = 0; i < model->nr_classes; i++) {
		model->class_vectors[i] = value_at(loader, CLASS_VECTORS, i);
		total += model->class_vectors[i];
	}
	if (total != single(loader, TOTAL))
		return report_error("%s:%llu: nr_sv does not add up to total_sv",
				    input_name(loader->input), loader->lists[CLASS_VECTORS].line);
	return 0;
}

static int settle_header(struct loader *loader)
{
	struct svm_model *model = loader->model;
	const char *name = input_name(loader->input);

	if (expect(loader, TYPE, 1, true) || settle_kernel(loader) ||
	    expect(loader, CLASSES, 1, true) || expect(loader, TOTAL, 1, true))
		return -1;
	model->type = single(loader, TYPE);
	model->scheme = single(loader, SCHEME);
	model->nr_classes = single(loader, CLASSES);
	if (model->scheme == SVM_ONE_AGAINST_ONE && model->nr_classes > SVM_MAX_CLASSES)
		return report_error("%s: more than %u classes", name, SVM_MAX_CLASSES);
	if (!svm_is_classifier(model->type) &&
	    (model->nr_classes != 2 || model->scheme != SVM_ONE_AGAINST_ONE))
		return report_error("%s: only a classifier can have classes", name);
	svm_model_set_shape(model);

	if (expect(loader, RHO, model->nr_decisions, true) ||
	    expect(loader, PROB_A, model->nr_decisions, false) ||
	    expect(loader, PROB_B, model->nr_decisions, false) ||
	    expect(loader, DENSITY, SVM_DENSITY_MARKS, false))
		return -1;
	model->rho = take_values(&loader->lists[RHO]);
	model->prob_a = take_values(&loader->lists[PROB_A]);
	model->prob_b = take_values(&loader->lists[PROB_B]);
	if (model->type == SVM_ONE_CLASS)
		model->density_marks = take_values(&loader->lists[DENSITY]);
	return svm_is_classifier(model->type) ? settle_classes(loader) : 0;
}

static int read_vector(struct loader *loader, char *line)
{
	struct svm_model *model = loader->model;
	u32 max_index = 0;
	double serial;

	for (u32 i = 0; i < model->nr_coefs; i++) {
		if (svm_take_number(loader->input, &line, "a coefficient", extend(&loader->coefs)))
			return -1;
	}
	if (svm_read_features(loader->input, line, &model->vectors, &max_index))
		return -1;
	serial = svm_matrix_get(&model->vectors, model->vectors.rows, 0);
	if (model->kernel.type == SVM_PRECOMPUTED &&
	    (serial < 1 || serial > U32_MAX || serial != rint(serial)))
		return input_error(loader->input, "a precomputed kernel's vector must be 0:SERIAL");
	svm_matrix_end_row(&model->vectors);
	return 0;
}

static int read_vectors(struct loader *loader)
{
	struct svm_model *model = loader->model;
	u32 total = single(loader, TOTAL);
	char *line;
	int status;

	while ((status = svm_next_line_or_legend(loader->input, &line, &model->legend)) > 0) {
		if (model->vectors.rows == total)
			return input_error(loader->input, "more vectors than total_sv, %u", total);
		if (read_vector(loader, line))
			return -1;
	}
	if (!status && model->vectors.rows < total)
		return input_error(loader->input, "the model ends after %u of its %u vectors",
				   model->vectors.rows, total);
	return status;
}

/* A model that was trained on words must have one for each of its classes. */
static int check_words(const struct loader *loader)
{
	const struct svm_model *model = loader->model;
	bool fits = model->labels && model->scheme != SVM_MULTI_LABEL;

	if (!svm_has_class_words(model->legend))
		return 0;
	for (u32 i = 0; fits && i < model->nr_classes; i++)
		fits = svm_class_word(model->legend, model->labels[i]);
	return fits ? 0 : svm_report(loader->input, 0, "the legend's classes are not the model's");
}

struct svm_model *svm_model_read(struct input *input)
{
	struct loader loader = { .input = input, .model = svm_model_create() };
	bool failed = input_begin_text(input, MAX_LINE) || read_header(&loader) ||
		      settle_header(&loader) || read_vectors(&loader) || check_words(&loader);

	loader.model->coefs = loader.coefs.values ?: xcalloc(1, sizeof(double));
	for (u32 key = 0; key < NR_KEYS; key++)
		free(loader.lists[key].values);
	if (!failed)
		return loader.model;
	svm_model_destroy(loader.model);
	return NULL;
}
