// A model is saved to a file system that refuses to sync, as macOS's network shares do, and not to one that fails to.
#include <errno.h>

#include "../check.h"

static int first_answer, later_answer, calls;

// Takes the place of the C library's. The first call of a save stands for F_FULLFSYNC.
int fsync(int descriptor) {
  (void)descriptor;
  errno = calls++ == 0 ? first_answer : later_answer;
  return errno == 0 ? 0 : -1;
}

static svmo_status save(const svmo_model *model, int first, int later) {
  first_answer = first;
  later_answer = later;
  calls = 0;
  return svmo_model_save(model, "share.svmo");
}

int main(void) {
  const double x[] = {0, 1}, y[] = {1, 2};
  svmo_data *data = NULL;
  svmo_params *params = NULL;
  svmo_model *model = NULL, *loaded = NULL;
  OK(svmo_data_create_dense(2, 1, SVMO_F64, x, 2, 1, 1, &data));
  OK(svmo_data_set_labels(data, y, 2));
  OK(svmo_params_create(NULL, &params));
  OK(svmo_fit(data, params, &model));

  remove("share.svmo");
  CHECK(save(model, ENOTSUP, 0) == SVMO_OK && calls == 2);
  OK(save(model, ENOTSUP, ENOTSUP));
  FAILS(save(model, ENOTSUP, EIO), SVMO_ERROR_IO, "share.svmo");
  CHECK(save(model, EIO, 0) == SVMO_ERROR_IO && calls == 1);
  OK(svmo_model_load("share.svmo", &loaded));

  svmo_model_free(loaded);
  svmo_model_free(model);
  svmo_params_free(params);
  svmo_data_free(data);
  return 0;
}
