// Memory and threads stay flat over 10,000 cycles of fit, predict, fail and free.
#include <malloc.h>
#include <unistd.h>

#include "../sample.h"
#include "process.h"

static void run_cycles(int count) {
  static double predictions[2000];
  for (int cycle = 0; cycle < count; cycle++) {
    // One in a hundred is large enough to start threads.
    const size_t rows = cycle % 100 == 0 ? 2000 : 30;
    svmo_data *data = cloud_data(rows, 3);
    svmo_model *model = fit(data, PARAMS("threads", "2"));
    const char *const *names;
    size_t arrays;
    OK(svmo_predict(model, data, 2, predictions, rows));
    OK(svmo_model_array_names(model, &names, &arrays));
    CHECK(svmo_predict(model, data, 2, predictions, 1) == SVMO_ERROR_ARGUMENT);
    svmo_model_free(model);
    svmo_data_free(data);
  }
}

static long bytes_in_use(void) {
  const struct mallinfo2 heap = mallinfo2();
  return (long)(heap.uordblks + heap.hblkhd);
}

int main(void) {
  run_cycles(500);
  const long bytes = bytes_in_use(), mapped = process_figure("VmSize:");
  run_cycles(10000);
  // The smallest block is 32 bytes, so losing one in each cycle would be five times this.
  CHECK(bytes_in_use() - bytes < 64 * 1024);
  // A lost thread stack in each threaded cycle would be 200 MiB.
  CHECK(process_figure("VmSize:") - mapped < 100 * 1024);
  // The kernel drops a thread from its count a moment after it has been joined.
  for (int tries = 0; tries < 100 && process_figure("Threads:") > 1; tries++) usleep(10000);
  CHECK(process_figure("Threads:") == 1);
}
