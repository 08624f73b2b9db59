/* svmo in place of LIBSVM's svm.cpp. Keep your own svm.h, compile this file as C or C++, and link libsvmo_shim.a.
 *
 * Each function copies your structs, field by field, into those of the library, so their layout is yours to choose.
 * Define any of these here or on the compiler's command line:
 *
 *   SVM_SHIM_HEADER              the header, in quotes, if it is not "svm.h"
 *   SVM_SHIM_NAMESPACE           the C++ namespace that the header's names are in, such as outer::inner
 *   SVM_SHIM_VERSION             the release that the header matches, if its LIBSVM_VERSION is missing or behind
 *   SVM_SHIM_PUBLIC_MODEL        if a header from before 3.0 has had svm_model's fields moved into it
 *   SVM_SHIM_ROW_WEIGHTS         the field of svm_problem with a weight for each row; C++ finds one named W by itself
 *   SVM_SHIM_UNWEIGHTED_PROBLEM  if svm_problem has fields of your own, and training may ignore them
 *   SVM_SHIM_QUIET               to print no progress text, unless the program sets a print function
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0 */
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

/* An exception has to wait while the library returns, and only C++11 can hold one. */
#if defined(__cplusplus) && (__cplusplus >= 201103L || defined(_MSC_VER)) && \
    (defined(__cpp_exceptions) || defined(__EXCEPTIONS) || defined(_CPPUNWIND))
#define HOLDS_EXCEPTIONS
#include <exception>
#endif

#ifndef SVM_SHIM_HEADER
#define SVM_SHIM_HEADER "svm.h"
#endif
#include SVM_SHIM_HEADER

#if !defined(SVM_SHIM_VERSION) && defined(LIBSVM_VERSION)
#define SVM_SHIM_VERSION LIBSVM_VERSION
#endif

#if !defined(SVM_SHIM_VERSION)
#error "This header has no LIBSVM_VERSION. Define SVM_SHIM_VERSION as its release, such as 282."
#elif SVM_SHIM_VERSION < 282
#error "svmo serves the headers of LIBSVM 2.82 and later, and this one is older."
#else

/* YOURS names what the header declares. A qualified name also makes a changed signature an error, not an overload. */
#ifdef SVM_SHIM_NAMESPACE
using namespace SVM_SHIM_NAMESPACE;
#define YOURS(name) SVM_SHIM_NAMESPACE::name
#else
#define YOURS(name) name
#endif

#ifdef __cplusplus
#define CAST(type, value) static_cast<type>(value)
#else
#define CAST(type, value) ((type)(value))
#endif

#define HAS_SV_INDICES (SVM_SHIM_VERSION >= 313)
#define HAS_DENSITY_MARKS (SVM_SHIM_VERSION >= 330)

/* An item of svm_problem's x and of svm_model's SV. */
#ifdef _DENSE_REP
typedef struct svm_node your_row;
#else
typedef struct svm_node *your_row;
#endif

#if SVM_SHIM_VERSION < 300 && !defined(SVM_SHIM_PUBLIC_MODEL)
/* The header hides it, but programs declare it again for themselves, so it has the layout that they expect. */
struct YOURS(svm_model) { /* If your header defines this too, define SVM_SHIM_PUBLIC_MODEL. */
  struct svm_parameter param;
  int nr_class, l;
  your_row *SV;
  double **sv_coef, *rho, *probA, *probB;
  int *label, *nSV;
  int free_sv;
};
#endif

/* ---- The library's side, which no release of svmo changes. ---- */

enum { SVMO_SHIM_NODES, SVMO_SHIM_FLOAT_NODES, SVMO_SHIM_DENSE, SVMO_SHIM_FLOAT_DENSE };

struct svmo_shim_problem {
  int l;
  const double *y;
  const void *x;
};

struct svmo_shim_caller {
  int version, row_form;
  const double *row_weights;
  int (*print)(void *user, const char *text); /* It returns 0 to go on. */
  void *user;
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
  your_row *SV;
  double **sv_coef, *rho, *probA, *probB, *prob_density_marks;
  int *sv_indices, *label, *nSV;
  int free_sv;
};

typedef struct svmo_shim_problem our_problem;
typedef struct svmo_shim_caller our_caller;
typedef struct svmo_shim_parameter our_parameter;
typedef struct svmo_shim_model our_model;

#ifdef __cplusplus
extern "C" {
#endif
our_model *svmo_shim_variant_svm_train(const our_problem *, const our_parameter *, const our_caller *);
void svmo_shim_variant_svm_cross_validation(const our_problem *, const our_parameter *, int folds, double *,
                                            const our_caller *);
const char *svmo_shim_variant_svm_check_parameter(const our_problem *, const our_parameter *, const our_caller *);
int svmo_shim_variant_svm_save_model(const char *, const our_model *, int row_form);
our_model *svmo_shim_variant_svm_load_model(const char *, int row_form);
char *svmo_shim_variant_svm_save_model_to_memory(const our_model *, size_t *, int row_form);
our_model *svmo_shim_variant_svm_load_model_from_memory(const char *, size_t, int row_form);
double svmo_shim_variant_svm_predict_values(const our_model *, const struct svm_node *, double *, int row_form);
double svmo_shim_variant_svm_predict_probability(const our_model *, const struct svm_node *, double *, int row_form);
void svmo_shim_variant_svm_free_model_content(our_model *, int row_form);
int svmo_shim_svm_get_svm_type(const our_model *);
int svmo_shim_svm_get_nr_class(const our_model *);
int svmo_shim_svm_get_nr_sv(const our_model *);
void svmo_shim_svm_get_labels(const our_model *, int *);
void svmo_shim_svm_get_sv_indices(const our_model *, int *);
double svmo_shim_svm_get_svr_probability(const our_model *);
int svmo_shim_svm_check_probability_model(const our_model *);
void svmo_shim_svm_destroy_param(our_parameter *);
void svmo_shim_svm_set_num_threads(int);
int svmo_shim_svm_get_max_threads(void);

/* LIBSVM lacks these four. To use them, copy these declarations, with C linkage, into your code. */
char *svm_save_model_to_memory(const struct svm_model *model, size_t *length);
struct svm_model *svm_load_model_from_memory(const char *text, size_t length);
void svm_set_num_threads(int count);
int svm_get_max_threads(void);
#ifdef __cplusplus
}
#endif

/* ---- What the header says of rows. These objects do not exist: they only lend their types to sizeof. ---- */

extern struct svm_node svmo_shim_any_node;
extern struct svm_problem svmo_shim_any_problem;
extern struct svm_parameter svmo_shim_any_parameter;
extern struct svm_model svmo_shim_any_model;

/* The type of a sum tells these from whole numbers of their size. */
#define IS_FLOAT(number) (sizeof((number) + sizeof(int)) == sizeof(float))
#define IS_DOUBLE(number) (sizeof((number) + 1.0f) == sizeof(double))

#ifdef _DENSE_REP
#define ANY_VALUE (*svmo_shim_any_node.values)
#define ROW_FORM (IS_FLOAT(ANY_VALUE) ? SVMO_SHIM_FLOAT_DENSE : SVMO_SHIM_DENSE)
#else
#define ANY_VALUE (svmo_shim_any_node.value)
#define ROW_FORM (IS_FLOAT(ANY_VALUE) ? SVMO_SHIM_FLOAT_NODES : SVMO_SHIM_NODES)
#endif

#if defined(SVM_SHIM_ROW_WEIGHTS)
#define ROW_WEIGHTS_OF(problem) ((problem)->SVM_SHIM_ROW_WEIGHTS)
#define HAS_ROW_WEIGHTS IS_DOUBLE(*ROW_WEIGHTS_OF(&svmo_shim_any_problem))
#elif defined(__cplusplus) && !defined(SVM_SHIM_UNWEIGHTED_PROBLEM)
/* The first of each pair exists only if the problem has a field `double *W`, and is then the better match. */
template <class Problem, double *Problem::*>
struct svmo_shim_field;
template <class Problem>
static const double *row_weights_of(const Problem *problem, svmo_shim_field<Problem, &Problem::W> *) {
  return problem->W;
}
template <class Problem>
static const double *row_weights_of(const Problem *, ...) {
  return NULL;
}
template <class Problem>
double svmo_shim_double_if_weighted(svmo_shim_field<Problem, &Problem::W> *);
template <class Problem>
char svmo_shim_double_if_weighted(...);
#define ROW_WEIGHTS_OF(problem) row_weights_of<struct svm_problem>(problem, NULL)
#define HAS_ROW_WEIGHTS (sizeof(svmo_shim_double_if_weighted<struct svm_problem>(NULL)) == sizeof(double))
#else
#define ROW_WEIGHTS_OF(problem) NULL
#define HAS_ROW_WEIGHTS 0
#endif

/* ---- What cannot be converted. C99 and C++98 have no static_assert, so the reason is the name of a bad array. ---- */

#define REQUIRE(condition, reason) typedef char reason[(condition) ? 1 : -1]

REQUIRE(IS_DOUBLE(ANY_VALUE) || IS_FLOAT(ANY_VALUE), svmo_reads_your_rows_in_place_so_values_must_be_double_or_float);
#ifdef _DENSE_REP
REQUIRE(sizeof(struct svm_node) == 2 * sizeof(void *) && offsetof(struct svm_node, dim) == 0 &&
            sizeof svmo_shim_any_node.dim == sizeof(int) && offsetof(struct svm_node, values) == sizeof(void *) &&
            sizeof svmo_shim_any_node.values == sizeof(void *),
        svmo_reads_your_rows_in_place_so_svm_node_must_be_an_int_dim_then_a_pointer_to_values);
#else
REQUIRE(sizeof(struct svm_node) == 2 * sizeof ANY_VALUE && offsetof(struct svm_node, index) == 0 &&
            sizeof svmo_shim_any_node.index == sizeof(int) && offsetof(struct svm_node, value) == sizeof ANY_VALUE,
        svmo_reads_your_rows_in_place_so_svm_node_must_be_an_int_index_then_a_value);
#endif
REQUIRE(sizeof *svmo_shim_any_problem.x == sizeof(your_row) && sizeof *svmo_shim_any_model.SV == sizeof(your_row),
        svmo_needs_x_and_SV_to_be_arrays_of_dense_nodes_or_of_pointers_to_sparse_ones);
REQUIRE(IS_DOUBLE(*svmo_shim_any_problem.y) && IS_DOUBLE(*svmo_shim_any_parameter.weight) &&
            IS_DOUBLE(**svmo_shim_any_model.sv_coef) && IS_DOUBLE(*svmo_shim_any_model.rho),
        svmo_shares_arrays_with_you_so_labels_weights_and_coefficients_must_be_double);
REQUIRE(C_SVC == 0 && NU_SVC == 1 && ONE_CLASS == 2 && EPSILON_SVR == 3 && NU_SVR == 4 && LINEAR == 0 && POLY == 1 &&
            RBF == 2 && SIGMOID == 3 && PRECOMPUTED == 4,
        svmo_cannot_serve_a_header_that_renumbers_the_types_or_kernels_to_add_its_own);
#ifndef SVM_SHIM_UNWEIGHTED_PROBLEM
REQUIRE(sizeof(struct svm_problem) == sizeof(our_problem) + (HAS_ROW_WEIGHTS ? sizeof(double *) : 0),
        svmo_would_ignore_a_field_of_svm_problem_so_name_row_weights_of_double_in_SVM_SHIM_ROW_WEIGHTS);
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
  ours->l = CAST(int, yours->l);
  ours->y = yours->y;
  ours->x = yours->x;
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

static void discard_model(our_model *ours) {
  svmo_shim_variant_svm_free_model_content(ours, ROW_FORM);
  free(ours);
}

/* Turns a new model of ours into one of yours, in which the fields of your own are zero. */
static struct svm_model *adopt_model(our_model *ours) {
  struct svm_model *yours = ours ? CAST(struct svm_model *, calloc(1, sizeof *yours)) : NULL;
  if (!yours) {
    discard_model(ours);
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
  svmo_shim_variant_svm_free_model_content(&ours, ROW_FORM);
  move_arrays(model, &ours);
}

/* ---- Printing. ---- */

static void print_by_default(const char *text) {
#ifdef SVM_SHIM_QUIET
  (void)text;
#else
  fputs(text, stdout);
  fflush(stdout);
#endif
}

#if SVM_SHIM_VERSION >= 289 && SVM_SHIM_VERSION < 291
#define PRINT_FUNCTION YOURS(svm_print_string)
void (*PRINT_FUNCTION)(const char *) = print_by_default;
#else
#define PRINT_FUNCTION print_function
static void (*PRINT_FUNCTION)(const char *) = print_by_default;
#endif

static void print_text(const char *text) { (PRINT_FUNCTION ? PRINT_FUNCTION : print_by_default)(text); }

/* One call that may print. If the print function throws, the library stops and frees what it had made. */
struct svmo_shim_call {
  our_problem problem;
  our_parameter parameter;
  our_caller caller;
#ifdef HOLDS_EXCEPTIONS
  std::exception_ptr thrown;
#endif
};

#ifdef HOLDS_EXCEPTIONS
static int relay_text(void *call, const char *text) {
  try {
    print_text(text);
    return 0;
  } catch (...) {
    static_cast<svmo_shim_call *>(call)->thrown = std::current_exception();
    return 1;
  }
}

static void end_call(svmo_shim_call *call) {
  if (call->thrown) std::rethrow_exception(call->thrown);
}
#else
static int relay_text(void *call, const char *text) {
  (void)call;
  print_text(text);
  return 0;
}

static void end_call(struct svmo_shim_call *call) { (void)call; }
#endif

static our_caller *begin_call(const struct svm_problem *problem, struct svmo_shim_call *call) {
  call->caller.version = SVM_SHIM_VERSION;
  call->caller.row_form = ROW_FORM;
  call->caller.row_weights = NULL;
  if (problem) call->caller.row_weights = ROW_WEIGHTS_OF(problem);
  call->caller.print = relay_text;
  call->caller.user = call;
  return &call->caller;
}

/* ---- LIBSVM's variables and functions, as this release has them. ---- */

#if SVM_SHIM_VERSION >= 289
int YOURS(libsvm_version) = SVM_SHIM_VERSION;
#endif

#if SVM_SHIM_VERSION >= 291
void YOURS(svm_set_print_string_function)(void (*print)(const char *)) { PRINT_FUNCTION = print; }
#endif

void svm_set_num_threads(int count) { svmo_shim_svm_set_num_threads(count); }

int svm_get_max_threads(void) { return svmo_shim_svm_get_max_threads(); }

const char *YOURS(svm_check_parameter)(const struct svm_problem *prob, const struct svm_parameter *param) {
  struct svmo_shim_call call;
  return svmo_shim_variant_svm_check_parameter(lend_problem(prob, &call.problem),
                                               lend_parameter(param, &call.parameter), begin_call(prob, &call));
}

struct svm_model *YOURS(svm_train)(const struct svm_problem *prob, const struct svm_parameter *param) {
  struct svmo_shim_call call;
  struct svm_model *model = adopt_model(svmo_shim_variant_svm_train(
      lend_problem(prob, &call.problem), lend_parameter(param, &call.parameter), begin_call(prob, &call)));
  end_call(&call);
  if (model) model->param = *param; /* with any fields of your own */
  return model;
}

void YOURS(svm_cross_validation)(const struct svm_problem *prob, const struct svm_parameter *param, int folds,
                                 double *target) {
  struct svmo_shim_call call;
  svmo_shim_variant_svm_cross_validation(lend_problem(prob, &call.problem), lend_parameter(param, &call.parameter),
                                         folds, target, begin_call(prob, &call));
  end_call(&call);
}

int YOURS(svm_save_model)(const char *file_name, const struct svm_model *model) {
  our_model ours;
  return svmo_shim_variant_svm_save_model(file_name, lend_model(model, &ours), ROW_FORM);
}

struct svm_model *YOURS(svm_load_model)(const char *file_name) {
  return adopt_model(svmo_shim_variant_svm_load_model(file_name, ROW_FORM));
}

char *svm_save_model_to_memory(const struct svm_model *model, size_t *length) {
  our_model ours;
  return svmo_shim_variant_svm_save_model_to_memory(lend_model(model, &ours), length, ROW_FORM);
}

struct svm_model *svm_load_model_from_memory(const char *text, size_t length) {
  return adopt_model(svmo_shim_variant_svm_load_model_from_memory(text, length, ROW_FORM));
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
  return svmo_shim_variant_svm_predict_values(lend_model(model, &ours), row, NULL, ROW_FORM);
}

#if SVM_SHIM_VERSION >= 291
double YOURS(svm_predict_values)(const struct svm_model *model, const struct svm_node *row, double *values) {
  our_model ours;
  return svmo_shim_variant_svm_predict_values(lend_model(model, &ours), row, values, ROW_FORM);
}
#else
void YOURS(svm_predict_values)(const struct svm_model *model, const struct svm_node *row, double *values) {
  our_model ours;
  svmo_shim_variant_svm_predict_values(lend_model(model, &ours), row, values, ROW_FORM);
}
#endif

double YOURS(svm_predict_probability)(const struct svm_model *model, const struct svm_node *row,
                                      double *probabilities) {
  our_model ours;
  return svmo_shim_variant_svm_predict_probability(lend_model(model, &ours), row, probabilities, ROW_FORM);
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
