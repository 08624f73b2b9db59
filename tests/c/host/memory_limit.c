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
  const svmo_status status = try_fit(data, PARAMS("threads", "8", "cost", "10"), &model);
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
  data_that_cannot_fit_is_refused();
}
