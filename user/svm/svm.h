/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Support vector machines: data sets, training and prediction.
 *
 * Types, kernels and parameters mean what they mean in LIBSVM. A model depends
 * on the data and the parameters, never on the cache or the number of threads,
 * unless max_seconds stops its training.
 * Whatever fails has been reported; running out of memory ends the program.
 *
 * Any thread may train or predict, and threads may share data and models. A
 * call from inside an OpenMP parallel region uses the calling thread only.
 */
#ifndef MLC_SVM_SVM_H
#define MLC_SVM_SVM_H

#include <linux/types.h>
#include <stdio.h>

enum svm_type { SVM_C_SVC, SVM_NU_SVC, SVM_ONE_CLASS, SVM_EPSILON_SVR, SVM_NU_SVR, SVM_NR_TYPES };

enum svm_kernel_type {
	SVM_LINEAR,
	SVM_POLYNOMIAL,
	SVM_RBF,
	SVM_SIGMOID,
	SVM_PRECOMPUTED,
	SVM_NR_KERNELS
};

/* How a classifier is made of binary ones. */
enum svm_scheme { SVM_ONE_AGAINST_ONE, SVM_ONE_AGAINST_ALL, SVM_MULTI_LABEL, SVM_NR_SCHEMES };

/* How samples are laid out for the computing of kernel values. */
enum svm_layout { SVM_ANY_LAYOUT, SVM_DENSE, SVM_SPARSE, SVM_BINARY, SVM_NR_LAYOUTS };

/* As model files spell them. */
extern const char *const svm_type_names[SVM_NR_TYPES];
extern const char *const svm_kernel_names[SVM_NR_KERNELS];
extern const char *const svm_scheme_names[SVM_NR_SCHEMES];

struct svm_kernel {
	enum svm_kernel_type type;
	int degree;
	double gamma; /* in parameters, 0 means 1 / the highest feature index */
	double coef0;
};

struct svm_class_weight {
	int label;
	double weight; /* multiplies C */
};

/* Each training adds its own counts to these. */
struct svm_stats {
	const char *policy; /* of the last cache */
	u64 accesses; /* to rows of the kernel matrix */
	u64 hits;
	u64 rows_computed; /* wholly or in part */
	u64 rows_extended; /* of those, the ones of which the cache held a part */
	u64 evaluations; /* of the kernel function */
	u64 switches; /* of the cache's strategy */
	u64 iterations;
	u64 unconverged; /* solvers that gave up before they reached the tolerance */
	u64 limited; /* of those, the ones that max_iterations or max_seconds stopped */
	u64 in_single; /* solvers that began in single precision */
	u64 redone; /* of those, the ones that had to go on in double */
};

struct svm_params {
	enum svm_type type;
	enum svm_scheme scheme;
	struct svm_kernel kernel;
	double cost; /* C */
	double nu;
	double epsilon; /* of epsilon-SVR's loss */
	double tolerance;
	u64 max_iterations; /* of each solver; 0 for a limit that suits the problem's size */
	double max_seconds; /* of each model, shared among its solvers; 0 for no limit */
	bool shrinking;
	bool probability;
	const struct svm_class_weight *class_weights;
	u32 nr_class_weights;

	double cache_mb;
	u32 cache_rows; /* if not 0, the cache holds this many rows, whatever cache_mb says */
	const char *cache_policy; /* a policy's name, "none" or "auto" */
	enum svm_layout layout;

	FILE *log; /* for LIBSVM's result lines, or NULL */
	bool progress;
	struct svm_stats *stats; /* or NULL */
};

/* Sparse rows, each with rising indices and no zeros. */
struct svm_matrix {
	u32 rows;
	size_t *start; /* row i is from start[i] to start[i + 1] */
	u32 *index;
	double *value;
	size_t row_room, entry_room;
};

struct svm_legend;

struct svm_data {
	struct svm_matrix x;
	u32 max_index;
	double *label;
	double *weight;
	/* If multi_label, sample i's labels are row i of this, as indices with the value 1. */
	struct svm_matrix label_sets;
	bool multi_label;
	bool unlabelled; /* its file had no labels, so all are 0 */
	struct svm_legend *legend; /* its file's columns and class words, or NULL */
};

/* The marks divide a one-class model's decision values into steps of probability. */
#define SVM_DENSITY_MARKS 10U

/*
 * A classifier has a decision function for each pair of classes, (0, 1), (0, 2)
 * ... (1, 2) ..., positive for the first of the two, or under the other schemes
 * one for each class. Classes come in the order of their first samples, except
 * that +1 comes before -1. So with those two labels the one decision value is
 * positive for +1, and with a single label there is none. The other types have one.
 */
struct svm_model {
	enum svm_type type;
	enum svm_scheme scheme;
	struct svm_kernel kernel;
	u32 nr_classes; /* 2 unless it is a classifier */
	u32 nr_decisions;
	int *labels; /* NULL unless it is a classifier */
	u32 *class_vectors; /* one-against-one: how many of the vectors each class has */
	struct svm_matrix vectors;
	u32 nr_coefs; /* of each vector */
	double *coefs;
	double *rho; /* subtracted from each decision value */
	double *prob_a, *prob_b; /* of each decision's sigmoid, or NULL */
	double *density_marks; /* one-class: SVM_DENSITY_MARKS decision values, or NULL */
	u32 *samples; /* each vector's number in the training data; NULL in a model that was read */
	struct svm_legend *legend; /* of the training data, or NULL */
};

static inline bool svm_is_classifier(enum svm_type type)
{
	return type == SVM_C_SVC || type == SVM_NU_SVC;
}

static inline bool svm_is_regression(enum svm_type type)
{
	return type == SVM_EPSILON_SVR || type == SVM_NU_SVR;
}

struct svm_data *svm_data_create(void);
void svm_data_destroy(struct svm_data *data);

/*
 * Adds a sample whose features 1 to @count are @x, all finite. A @weight of n
 * counts as n equal samples; it need not be whole, and 0 leaves the sample out.
 */
void svm_data_add_dense(struct svm_data *data, double label, double weight, const double *x,
			u32 count);

/* LIBSVM's defaults, with no output. */
void svm_params_init(struct svm_params *params);

/* libsvm.so exports some of our names with LIBSVM's meaning, so ours get another symbol. */
#define SVM_OWN_SYMBOL(name) __asm__("mlc_" #name)

/* Returns NULL if the parameters do not suit the data. */
struct svm_model *svm_train(const struct svm_data *data, const struct svm_params *params)
	SVM_OWN_SYMBOL(svm_train);
void svm_model_destroy(struct svm_model *model);

/* Sets model->nr_decisions @values for each sample. Give many at once: it is far faster. */
void svm_decide(const struct svm_model *model, const struct svm_data *data, double *values);

/*
 * For a linear model with one decision function, which is weights . x + bias:
 * sets the @weights of features 1 to @count, and returns the bias.
 */
double svm_linear_weights(const struct svm_model *model, double *weights, u32 count);

#endif
