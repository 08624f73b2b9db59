// Under the limit that `ulimit -v` sets, a fit gives its usual model or the out-of-memory status, and never aborts.
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../sample.h"
#include "process.h"

enum { MANY_ROWS = 20000, TRAINED = 10, REFUSED = 11 };

static void leave_room(long kibibytes) {
  const rlim_t limit = (rlim_t)(process_figure("VmSize:") + kibibytes) * 1024;
  CHECK(setrlimit(RLIMIT_AS, &(struct rlimit){limit, limit}) == 0);
}

// Threads that cannot be started are done without.
static int train(const svmo_data *data) {
  svmo_model *model;
  const svmo_status status = try_fit(data, PARAMS("threads", "8", "cost", "10", "cache-mb", "4000"), &model);
  if (status != SVMO_OK) {
    FAILS(status, SVMO_ERROR_OUT_OF_MEMORY, "out of memory");
    return REFUSED;
  }
  svmo_ending ending;
  OK(svmo_model_report(model, &ending, NULL, NULL, NULL));
  CHECK(ending == SVMO_CONVERGED);
  return TRAINED;
}

static int train_in_a_child(const svmo_data *data, long kibibytes) {
  const pid_t child = fork();
  if (child == 0) {
    leave_room(kibibytes);
    _exit(train(data));
  }
  int status;
  CHECK(waitpid(child, &status, 0) == child);
  const int outcome = WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
  if (outcome != TRAINED && outcome != REFUSED) fprintf(stderr, "with %ld KiB to spare: %d\n", kibibytes, outcome);
  return outcome;
}

static void data_that_cannot_fit_is_refused(void) {
  // Strides of 0 repeat one number over 800 MB.
  const double one = 1;
  svmo_data *data;
  leave_room(64 * 1024);
  FAILS(svmo_data_create_dense(100000, 1000, SVMO_F64, &one, 1, 0, 0, &data), SVMO_ERROR_OUT_OF_MEMORY, "763 MiB");
}

// Noise, of which nearly every row is a support vector, and wide enough for its kernel rows to be cached.
static svmo_data *noise_data(size_t rows, size_t features, size_t classes) {
  double *x = malloc(rows * features * sizeof *x), *y = malloc(rows * sizeof *y);
  uint64_t state = 1;
  for (size_t entry = 0; entry < rows * features; entry++) x[entry] = uniform(&state);
  for (size_t row = 0; row < rows; row++) y[row] = (double)(row % classes);
  svmo_data *data;
  OK(svmo_data_create_dense(rows, features, SVMO_F64, x, rows * features, features, 1, &data));
  OK(svmo_data_set_labels(data, y, rows));
  free(x);
  free(y);
  return data;
}

static void a_cache_that_cannot_grow_stays_smaller(void) {
  // Its whole matrix takes 400 MB.
  svmo_data *data = noise_data(10000, 40, 2);
  CHECK(train_in_a_child(data, 120 * 1024) == TRAINED);
  CHECK(train_in_a_child(data, 330 * 1024) == TRAINED);
  svmo_data_free(data);
}

static void a_million_pairs_of_classes_never_abort(void) {
  svmo_data *data = noise_data(3000, 2, 1500);
  for (long mebibytes = 100; mebibytes <= 1000; mebibytes += 300) {
    const int outcome = train_in_a_child(data, mebibytes * 1024);
    CHECK(outcome == TRAINED || outcome == REFUSED);
  }
  svmo_data_free(data);
}

int main(void) {
  svmo_data *data = cloud_data(MANY_ROWS, 2);
  int crashes = 0;
  for (long kibibytes = 256; kibibytes <= 400 * 1024; kibibytes += kibibytes / 6) {
    const int outcome = train_in_a_child(data, kibibytes);
    crashes += outcome != TRAINED && outcome != REFUSED;
  }
  CHECK(crashes == 0);
  CHECK(train_in_a_child(data, 256) == REFUSED);
  CHECK(train_in_a_child(data, 4096 * 1024) == TRAINED);
  a_cache_that_cannot_grow_stays_smaller();
  a_million_pairs_of_classes_never_abort();
  data_that_cannot_fit_is_refused();
}
