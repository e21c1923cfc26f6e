/* SPDX-License-Identifier: GPL-2.0 */
/*
 * LIBSVM's binary interface. Programs are compiled against LIBSVM's own svm.h, and this header must
 * lay everything out as that one does. Its names begin with libsvm_ here, since the trainer has
 * others that begin with svm_; the linker sees LIBSVM's names.
 *
 * MLC_LIBSVM_VERSION is the release whose struct svm_model is wanted.
 */
#ifndef MLC_LIBSVM_ABI_H
#define MLC_LIBSVM_ABI_H

#ifndef MLC_LIBSVM_VERSION
#define MLC_LIBSVM_VERSION 324
#endif

/* Whether the model has room for the probabilities of one class. */
#define LIBSVM_HAS_MARKS (MLC_LIBSVM_VERSION >= 330)

/* A sample is an array of nodes with rising indices, which ends at this index. */
#define LIBSVM_END (-1)

struct libsvm_node {
	int index;
	double value;
};

struct libsvm_problem {
	int count;
	double *labels;
	struct libsvm_node **samples;
};

struct libsvm_params {
	int type; /* as enum svm_type */
	int kernel; /* as enum svm_kernel_type */
	int degree;
	double gamma;
	double coef0;
	double cache_mb;
	double tolerance;
	double cost;
	int nr_weights;
	int *weighted_labels;
	double *weights;
	double nu;
	double epsilon;
	int shrinking;
	int probability;
};

/* The model and each of its arrays are separate blocks from malloc(). */
struct libsvm_model {
	struct libsvm_params params;
	int nr_classes;
	int nr_vectors;
	struct libsvm_node **vectors;
	double **coefs; /* nr_classes - 1 arrays, each by vector */
	double *rho;
	double *prob_a;
	double *prob_b;
#if LIBSVM_HAS_MARKS
	double *density_marks;
#endif
	int *samples; /* each vector's number in the problem, from 1; NULL in a loaded model */
	int *labels;
	int *class_vectors;
	/* If set, the nodes are one block at vectors[0]. Otherwise they are the problem's. */
	int owns_nodes;
};

#define LIBSVM_NAME(name) __asm__("svm_" #name)

extern int libsvm_version;

const char *libsvm_check_parameter(const struct libsvm_problem *problem,
				   const struct libsvm_params *params) LIBSVM_NAME(check_parameter);
struct libsvm_model *libsvm_train(const struct libsvm_problem *problem,
				  const struct libsvm_params *params) LIBSVM_NAME(train);
void libsvm_cross_validation(const struct libsvm_problem *problem,
			     const struct libsvm_params *params, int folds, double *predictions)
	LIBSVM_NAME(cross_validation);

int libsvm_save_model(const char *path, const struct libsvm_model *model) LIBSVM_NAME(save_model);
struct libsvm_model *libsvm_load_model(const char *path) LIBSVM_NAME(load_model);

int libsvm_get_svm_type(const struct libsvm_model *model) LIBSVM_NAME(get_svm_type);
int libsvm_get_nr_class(const struct libsvm_model *model) LIBSVM_NAME(get_nr_class);
int libsvm_get_nr_sv(const struct libsvm_model *model) LIBSVM_NAME(get_nr_sv);
void libsvm_get_labels(const struct libsvm_model *model, int *labels) LIBSVM_NAME(get_labels);
void libsvm_get_sv_indices(const struct libsvm_model *model, int *samples)
	LIBSVM_NAME(get_sv_indices);
double libsvm_get_svr_probability(const struct libsvm_model *model)
	LIBSVM_NAME(get_svr_probability);
int libsvm_check_probability_model(const struct libsvm_model *model)
	LIBSVM_NAME(check_probability_model);

double libsvm_predict(const struct libsvm_model *model, const struct libsvm_node *sample)
	LIBSVM_NAME(predict);
double libsvm_predict_values(const struct libsvm_model *model, const struct libsvm_node *sample,
			     double *values) LIBSVM_NAME(predict_values);
double libsvm_predict_probability(const struct libsvm_model *model,
				  const struct libsvm_node *sample, double *probabilities)
	LIBSVM_NAME(predict_probability);

void libsvm_free_model_content(struct libsvm_model *model) LIBSVM_NAME(free_model_content);
void libsvm_free_and_destroy_model(struct libsvm_model **model) LIBSVM_NAME(free_and_destroy_model);
void libsvm_destroy_param(struct libsvm_params *params) LIBSVM_NAME(destroy_param);

void libsvm_set_print_string_function(void (*print)(const char *text))
	LIBSVM_NAME(set_print_string_function);

#endif
