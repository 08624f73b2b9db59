/* svmo in place of LIBSVM's svm.cpp. Keep your own svm.h, compile this file as C or C++, and link libsvmo_shim.a.
 *
 * Each function copies your structs, field by field, into those of the library, so their layout is yours to choose.
 * Define any of these here or on the compiler's command line:
 *
 *   SVM_SHIM_HEADER              the header, in quotes, if it is not "svm.h"
 *   SVM_SHIM_NAMESPACE           the C++ namespace that the header's names are in, such as outer::inner
 *   SVM_SHIM_VERSION             the release that the header matches, if its LIBSVM_VERSION is missing or behind
 *   SVM_SHIM_PUBLIC_MODEL        if a header from before 3.0 has had svm_model's fields moved into it
 *   SVM_SHIM_UNWEIGHTED_PROBLEM  if svm_problem has fields of your own, and training may ignore them
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0 */
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

#ifndef SVM_SHIM_HEADER
#define SVM_SHIM_HEADER "svm.h"
#endif
#include SVM_SHIM_HEADER

#if !defined(SVM_SHIM_VERSION) && defined(LIBSVM_VERSION)
#define SVM_SHIM_VERSION LIBSVM_VERSION
#endif

#if !defined(SVM_SHIM_VERSION)
#error "This header has no LIBSVM_VERSION. If it is from 2.86 or later, define SVM_SHIM_VERSION, such as 286."
#elif SVM_SHIM_VERSION < 286
#error "svmo serves the headers of LIBSVM 2.86 and later, and this one is older."
#elif defined(_DENSE_REP)
#error "svmo cannot serve _DENSE_REP: it reads a row as index and value pairs, which end with the index -1."
#else

/* YOURS names what the header declares. A qualified name also makes a changed signature an error, not an overload. */
#ifdef SVM_SHIM_NAMESPACE
using namespace SVM_SHIM_NAMESPACE;
#define YOURS(name) SVM_SHIM_NAMESPACE::name
#else
#define YOURS(name) name
#endif

#ifdef __cplusplus
#define FROM_VOID(type, pointer) static_cast<type *>(pointer)
#else
#define FROM_VOID(type, pointer) (pointer)
#endif

#define HAS_SV_INDICES (SVM_SHIM_VERSION >= 313)
#define HAS_DENSITY_MARKS (SVM_SHIM_VERSION >= 330)

#if SVM_SHIM_VERSION < 300 && !defined(SVM_SHIM_PUBLIC_MODEL)
/* The header hides it, but programs declare it again for themselves, so it has the layout that they expect. */
struct YOURS(svm_model) { /* If your header defines this too, define SVM_SHIM_PUBLIC_MODEL. */
  struct svm_parameter param;
  int nr_class, l;
  struct svm_node **SV;
  double **sv_coef, *rho, *probA, *probB;
  int *label, *nSV;
  int free_sv;
};
#endif

/* ---- The library's side, which no release of svmo changes. ---- */

struct svmo_shim_node {
  int index;
  double value;
};

struct svmo_shim_problem {
  int l;
  const double *y;
  const struct svm_node *const *x;
};

struct svmo_shim_parameter {
  int svm_type, kernel_type, degree;
  double gamma, coef0, cache_size, eps, C;
  int nr_weight;
  int *weight_label;
  double *weight;
  double nu, p;
  int shrinking, probability;
};

struct svmo_shim_model {
  struct svmo_shim_parameter param;
  int nr_class, l;
  struct svm_node **SV;
  double **sv_coef, *rho, *probA, *probB, *prob_density_marks;
  int *sv_indices, *label, *nSV;
  int free_sv;
};

typedef struct svmo_shim_problem our_problem;
typedef struct svmo_shim_parameter our_parameter;
typedef struct svmo_shim_model our_model;

#ifdef __cplusplus
extern "C" {
#endif
our_model *svmo_shim_svm_train(const our_problem *, const our_parameter *, int version);
void svmo_shim_svm_cross_validation(const our_problem *, const our_parameter *, int folds, double *, int version);
const char *svmo_shim_svm_check_parameter(const our_problem *, const our_parameter *, int version);
int svmo_shim_svm_save_model(const char *, const our_model *);
our_model *svmo_shim_svm_load_model(const char *);
char *svmo_shim_svm_save_model_to_memory(const our_model *, size_t *);
our_model *svmo_shim_svm_load_model_from_memory(const char *, size_t);
int svmo_shim_svm_get_svm_type(const our_model *);
int svmo_shim_svm_get_nr_class(const our_model *);
int svmo_shim_svm_get_nr_sv(const our_model *);
void svmo_shim_svm_get_labels(const our_model *, int *);
void svmo_shim_svm_get_sv_indices(const our_model *, int *);
double svmo_shim_svm_get_svr_probability(const our_model *);
int svmo_shim_svm_check_probability_model(const our_model *);
double svmo_shim_svm_predict(const our_model *, const struct svm_node *);
double svmo_shim_svm_predict_values(const our_model *, const struct svm_node *, double *);
double svmo_shim_svm_predict_probability(const our_model *, const struct svm_node *, double *);
void svmo_shim_svm_free_model_content(our_model *);
void svmo_shim_svm_free_and_destroy_model(our_model **);
void svmo_shim_svm_destroy_param(our_parameter *);
void svmo_shim_svm_set_print_string_function(void (*)(const char *));

/* LIBSVM lacks these two. To use them, copy these declarations, with C linkage, into your code. */
char *svm_save_model_to_memory(const struct svm_model *model, size_t *length);
struct svm_model *svm_load_model_from_memory(const char *text, size_t length);
#ifdef __cplusplus
}
#endif

/* ---- What cannot be converted. C99 and C++98 have no static_assert, so the reason is the name of a bad array. ---- */

#define REQUIRE(condition, reason) typedef char reason[(condition) ? 1 : -1]
extern struct svm_node svmo_shim_any_node;
extern struct svm_problem svmo_shim_any_problem;
extern struct svm_parameter svmo_shim_any_parameter;
extern struct svm_model svmo_shim_any_model;

REQUIRE(sizeof(struct svm_node) == sizeof(struct svmo_shim_node) && offsetof(struct svm_node, index) == 0 &&
            offsetof(struct svm_node, value) == offsetof(struct svmo_shim_node, value) &&
            sizeof svmo_shim_any_node.index == sizeof(int) && sizeof svmo_shim_any_node.value == sizeof(double),
        svmo_reads_your_rows_in_place_so_svm_node_must_be_an_int_index_then_a_double_value);
REQUIRE(sizeof *svmo_shim_any_problem.y == sizeof(double) && sizeof *svmo_shim_any_parameter.weight == sizeof(double) &&
            sizeof **svmo_shim_any_model.sv_coef == sizeof(double) && sizeof *svmo_shim_any_model.rho == sizeof(double),
        svmo_shares_arrays_with_you_so_labels_weights_and_coefficients_must_be_double);
REQUIRE(C_SVC == 0 && NU_SVC == 1 && ONE_CLASS == 2 && EPSILON_SVR == 3 && NU_SVR == 4 && LINEAR == 0 && POLY == 1 &&
            RBF == 2 && SIGMOID == 3 && PRECOMPUTED == 4,
        svmo_cannot_serve_a_header_that_renumbers_the_types_or_kernels_to_add_its_own);
#ifndef SVM_SHIM_UNWEIGHTED_PROBLEM
REQUIRE(sizeof(struct svm_problem) == sizeof(our_problem),
        svmo_would_ignore_the_row_weights_or_other_fields_that_this_header_adds_to_svm_problem);
#endif

/* ---- Conversion. A NULL stays NULL, for the library to refuse. ---- */

#define COPY_KERNEL(to, from)            \
  (to).svm_type = (from).svm_type;       \
  (to).kernel_type = (from).kernel_type; \
  (to).degree = (from).degree;           \
  (to).gamma = (from).gamma;             \
  (to).coef0 = (from).coef0

#define COPY_TRAINING(to, from)            \
  (to).cache_size = (from).cache_size;     \
  (to).eps = (from).eps;                   \
  (to).C = (from).C;                       \
  (to).nr_weight = (from).nr_weight;       \
  (to).weight_label = (from).weight_label; \
  (to).weight = (from).weight;             \
  (to).nu = (from).nu;                     \
  (to).p = (from).p;                       \
  (to).shrinking = (from).shrinking;       \
  (to).probability = (from).probability

/* The fields that a model has in every release. */
#define COPY_MODEL(to, from)       \
  (to).nr_class = (from).nr_class; \
  (to).l = (from).l;               \
  (to).SV = (from).SV;             \
  (to).sv_coef = (from).sv_coef;   \
  (to).rho = (from).rho;           \
  (to).probA = (from).probA;       \
  (to).probB = (from).probB;       \
  (to).label = (from).label;       \
  (to).nSV = (from).nSV;           \
  (to).free_sv = (from).free_sv

static our_problem *lend_problem(const struct svm_problem *yours, our_problem *ours) {
  if (!yours) return NULL;
  ours->l = yours->l;
  ours->y = yours->y;
#ifdef __cplusplus
  ours->x = yours->x;
#else
  ours->x = (const struct svm_node *const *)yours->x;
#endif
  return ours;
}

static our_parameter *lend_parameter(const struct svm_parameter *yours, our_parameter *ours) {
  if (!yours) return NULL;
  COPY_KERNEL(*ours, *yours);
  COPY_TRAINING(*ours, *yours);
  return ours;
}

static our_model *lend_model(const struct svm_model *yours, our_model *ours) {
  if (!yours) return NULL;
  lend_parameter(&yours->param, &ours->param);
  COPY_MODEL(*ours, *yours);
  ours->sv_indices = NULL;
  ours->prob_density_marks = NULL;
#if HAS_SV_INDICES
  ours->sv_indices = yours->sv_indices;
#endif
#if HAS_DENSITY_MARKS
  ours->prob_density_marks = yours->prob_density_marks;
#endif
  return ours;
}

/* Hands our arrays over, and frees those for which your model has no field. */
static void move_arrays(struct svm_model *yours, our_model *ours) {
  COPY_MODEL(*yours, *ours);
#if HAS_SV_INDICES
  yours->sv_indices = ours->sv_indices;
#else
  free(ours->sv_indices);
#endif
#if HAS_DENSITY_MARKS
  yours->prob_density_marks = ours->prob_density_marks;
#else
  free(ours->prob_density_marks);
#endif
}

/* Turns a new model of ours into one of yours, in which the fields of your own are zero. */
static struct svm_model *adopt_model(our_model *ours) {
  struct svm_model *yours = ours ? FROM_VOID(struct svm_model, calloc(1, sizeof *yours)) : NULL;
  if (!yours) {
    svmo_shim_svm_free_and_destroy_model(&ours);
    return NULL;
  }
  COPY_KERNEL(yours->param, ours->param);
  COPY_TRAINING(yours->param, ours->param);
  move_arrays(yours, ours);
  free(ours);
  return yours;
}

static void free_arrays(struct svm_model *model) {
  our_model ours;
  if (!lend_model(model, &ours)) return;
  svmo_shim_svm_free_model_content(&ours);
  move_arrays(model, &ours);
}

/* ---- LIBSVM's variables and functions, as this release has them. ---- */

#if SVM_SHIM_VERSION >= 289
int YOURS(libsvm_version) = SVM_SHIM_VERSION;
#endif

#if SVM_SHIM_VERSION >= 291
void YOURS(svm_set_print_string_function)(void (*print)(const char *)) {
  svmo_shim_svm_set_print_string_function(print);
}
#endif

#if SVM_SHIM_VERSION >= 289 && SVM_SHIM_VERSION < 291
static void write_to_stdout(const char *text) {
  fputs(text, stdout);
  fflush(stdout);
}
void (*YOURS(svm_print_string))(const char *) = write_to_stdout;
static void follow_print_variable(void) { svmo_shim_svm_set_print_string_function(svm_print_string); }
#else
static void follow_print_variable(void) {}
#endif

const char *YOURS(svm_check_parameter)(const struct svm_problem *prob, const struct svm_parameter *param) {
  our_problem problem;
  our_parameter parameter;
  return svmo_shim_svm_check_parameter(lend_problem(prob, &problem), lend_parameter(param, &parameter),
                                       SVM_SHIM_VERSION);
}

struct svm_model *YOURS(svm_train)(const struct svm_problem *prob, const struct svm_parameter *param) {
  our_problem problem;
  our_parameter parameter;
  struct svm_model *model;
  follow_print_variable();
  model = adopt_model(
      svmo_shim_svm_train(lend_problem(prob, &problem), lend_parameter(param, &parameter), SVM_SHIM_VERSION));
  if (model) model->param = *param; /* with any fields of your own */
  return model;
}

void YOURS(svm_cross_validation)(const struct svm_problem *prob, const struct svm_parameter *param, int folds,
                                 double *target) {
  our_problem problem;
  our_parameter parameter;
  follow_print_variable();
  svmo_shim_svm_cross_validation(lend_problem(prob, &problem), lend_parameter(param, &parameter), folds, target,
                                 SVM_SHIM_VERSION);
}

int YOURS(svm_save_model)(const char *file_name, const struct svm_model *model) {
  our_model ours;
  return svmo_shim_svm_save_model(file_name, lend_model(model, &ours));
}

struct svm_model *YOURS(svm_load_model)(const char *file_name) {
  return adopt_model(svmo_shim_svm_load_model(file_name));
}

char *svm_save_model_to_memory(const struct svm_model *model, size_t *length) {
  our_model ours;
  return svmo_shim_svm_save_model_to_memory(lend_model(model, &ours), length);
}

struct svm_model *svm_load_model_from_memory(const char *text, size_t length) {
  return adopt_model(svmo_shim_svm_load_model_from_memory(text, length));
}

int YOURS(svm_get_svm_type)(const struct svm_model *model) {
  our_model ours;
  return svmo_shim_svm_get_svm_type(lend_model(model, &ours));
}

int YOURS(svm_get_nr_class)(const struct svm_model *model) {
  our_model ours;
  return svmo_shim_svm_get_nr_class(lend_model(model, &ours));
}

void YOURS(svm_get_labels)(const struct svm_model *model, int *labels) {
  our_model ours;
  svmo_shim_svm_get_labels(lend_model(model, &ours), labels);
}

#if HAS_SV_INDICES
int YOURS(svm_get_nr_sv)(const struct svm_model *model) {
  our_model ours;
  return svmo_shim_svm_get_nr_sv(lend_model(model, &ours));
}

void YOURS(svm_get_sv_indices)(const struct svm_model *model, int *indices) {
  our_model ours;
  svmo_shim_svm_get_sv_indices(lend_model(model, &ours), indices);
}
#endif

double YOURS(svm_get_svr_probability)(const struct svm_model *model) {
  our_model ours;
  return svmo_shim_svm_get_svr_probability(lend_model(model, &ours));
}

int YOURS(svm_check_probability_model)(const struct svm_model *model) {
  our_model ours;
  return svmo_shim_svm_check_probability_model(lend_model(model, &ours));
}

double YOURS(svm_predict)(const struct svm_model *model, const struct svm_node *row) {
  our_model ours;
  return svmo_shim_svm_predict(lend_model(model, &ours), row);
}

#if SVM_SHIM_VERSION >= 291
double YOURS(svm_predict_values)(const struct svm_model *model, const struct svm_node *row, double *values) {
  our_model ours;
  return svmo_shim_svm_predict_values(lend_model(model, &ours), row, values);
}
#else
void YOURS(svm_predict_values)(const struct svm_model *model, const struct svm_node *row, double *values) {
  our_model ours;
  svmo_shim_svm_predict_values(lend_model(model, &ours), row, values);
}
#endif

double YOURS(svm_predict_probability)(const struct svm_model *model, const struct svm_node *row,
                                      double *probabilities) {
  our_model ours;
  return svmo_shim_svm_predict_probability(lend_model(model, &ours), row, probabilities);
}

#if SVM_SHIM_VERSION >= 300
void YOURS(svm_free_model_content)(struct svm_model *model) { free_arrays(model); }

void YOURS(svm_free_and_destroy_model)(struct svm_model **model) {
  if (!model) return;
  free_arrays(*model);
  free(*model);
  *model = NULL;
}
#endif

#if SVM_SHIM_VERSION < 310
void YOURS(svm_destroy_model)(struct svm_model *model) {
  free_arrays(model);
  free(model);
}
#endif

void YOURS(svm_destroy_param)(struct svm_parameter *param) {
  our_parameter ours;
  if (!lend_parameter(param, &ours)) return;
  svmo_shim_svm_destroy_param(&ours);
  param->weight_label = ours.weight_label;
  param->weight = ours.weight;
}

#endif /* a header that can be served */
