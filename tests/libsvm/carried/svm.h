/* Stands for the svm.h that a project carries. The compiler's command line says which:
 *
 *   LIBSVM_VERSION   the release
 *   IN_NAMESPACE     inside outer::inner, with C++ linkage
 *   OWN_FIELDS       with fields appended to svm_parameter and svm_model
 *   _DENSE_REP       with dense rows
 *   VALUE            the type of a row's values
 *   ROW_WEIGHTS      the name of svm_problem's weight for each row
 *   OWN_KERNEL       with a kernel that renumbers LIBSVM's, which the shim must refuse */
#ifndef CARRIED_SVM_H
#define CARRIED_SVM_H

#ifndef VALUE
#define VALUE double
#endif

#ifdef IN_NAMESPACE
namespace outer {
namespace inner {
#elif defined(__cplusplus)
extern "C" {
#endif

#ifdef _DENSE_REP
struct svm_node {
  int dim;
  VALUE *values;
};
#define ROW struct svm_node
#else
struct svm_node {
  int index;
  VALUE value;
};
#define ROW struct svm_node *
#endif

struct svm_problem {
  int l;
  double *y;
  ROW *x;
#ifdef ROW_WEIGHTS
  double *ROW_WEIGHTS;
#endif
};

enum { C_SVC, NU_SVC, ONE_CLASS, EPSILON_SVR, NU_SVR };
#ifdef OWN_KERNEL
enum { LINEAR, POLY, RBF, SIGMOID, INTERSECTION, PRECOMPUTED };
#else
enum { LINEAR, POLY, RBF, SIGMOID, PRECOMPUTED };
#endif

struct svm_parameter {
  int svm_type, kernel_type, degree;
  double gamma, coef0, cache_size, eps, C;
  int nr_weight, *weight_label;
  double *weight, nu, p;
  int shrinking, probability;
#ifdef OWN_FIELDS
  int verbosity;
#endif
};

#if LIBSVM_VERSION >= 300
struct svm_model {
  struct svm_parameter param;
  int nr_class, l;
  ROW *SV;
  double **sv_coef, *rho, *probA, *probB;
#if LIBSVM_VERSION >= 330
  double *prob_density_marks;
#endif
#if LIBSVM_VERSION >= 313
  int *sv_indices;
#endif
  int *label, *nSV, free_sv;
#ifdef OWN_FIELDS
  const char *name;
#endif
};
#else
struct svm_model;
#endif

const char *svm_check_parameter(const struct svm_problem *, const struct svm_parameter *);
struct svm_model *svm_train(const struct svm_problem *, const struct svm_parameter *);
void svm_cross_validation(const struct svm_problem *, const struct svm_parameter *, int, double *);
int svm_save_model(const char *, const struct svm_model *);
struct svm_model *svm_load_model(const char *);
int svm_get_svm_type(const struct svm_model *);
int svm_get_nr_class(const struct svm_model *);
void svm_get_labels(const struct svm_model *, int *);
double svm_get_svr_probability(const struct svm_model *);
int svm_check_probability_model(const struct svm_model *);
double svm_predict(const struct svm_model *, const struct svm_node *);
double svm_predict_probability(const struct svm_model *, const struct svm_node *, double *);
void svm_destroy_param(struct svm_parameter *);

#if LIBSVM_VERSION >= 289
extern int libsvm_version;
#endif
#if LIBSVM_VERSION >= 291
void svm_set_print_string_function(void (*)(const char *));
double svm_predict_values(const struct svm_model *, const struct svm_node *, double *);
#else
void svm_predict_values(const struct svm_model *, const struct svm_node *, double *);
#if LIBSVM_VERSION >= 289
extern void (*svm_print_string)(const char *);
#endif
#endif
#if LIBSVM_VERSION >= 300
void svm_free_model_content(struct svm_model *);
void svm_free_and_destroy_model(struct svm_model **);
#endif
#if LIBSVM_VERSION < 310
void svm_destroy_model(struct svm_model *);
#endif
#if LIBSVM_VERSION >= 313
void svm_get_sv_indices(const struct svm_model *, int *);
int svm_get_nr_sv(const struct svm_model *);
#endif

#ifdef IN_NAMESPACE
}
}
#elif defined(__cplusplus)
}
#endif

#endif
