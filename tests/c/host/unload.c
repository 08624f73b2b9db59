// A thread that has used the library may end after dlclose, and the library can be opened again.
#include <assert.h>
#include <dlfcn.h>
#include <pthread.h>
#include <svmo.h>

#ifdef NDEBUG
#error "check.h would link the library, so this test relies on assert"
#endif

#define CALL(name, ...) ((__typeof__(name) *)dlsym(library, #name))(__VA_ARGS__)

// A failure and a single row both leave thread-local storage, whose destructors are in the library.
static void *open_use_and_close(void *path) {
  void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  assert(library != NULL);
  const double positions[2] = {-1, 1};
  double label;
  svmo_data *data;
  svmo_params *params;
  svmo_model *model;
  assert(CALL(svmo_data_create_dense, 2, 1, SVMO_F64, positions, 2, 1, 1, &data) == SVMO_OK);
  assert(CALL(svmo_params_create, NULL, &params) == SVMO_OK);
  assert(CALL(svmo_fit, data, params, &model) == SVMO_ERROR_DATA);
  assert(CALL(svmo_data_set_labels, data, positions, 2) == SVMO_OK);
  assert(CALL(svmo_fit, data, params, &model) == SVMO_OK);
  assert(CALL(svmo_predict_row, model, positions, 1, &label, NULL, 0) == SVMO_OK && label == -1);
  CALL(svmo_model_free, model);
  CALL(svmo_params_free, params);
  CALL(svmo_data_free, data);
  assert(dlclose(library) == 0);
  return NULL;
}

int main(int count, char **arguments) {
  assert(count == 2 && dlopen(arguments[1], RTLD_NOW | RTLD_NOLOAD) == NULL);
  for (int round = 0; round < 3; round++) {
    pthread_t thread;
    assert(pthread_create(&thread, NULL, open_use_and_close, arguments[1]) == 0);
    assert(pthread_join(thread, NULL) == 0);
  }
  open_use_and_close(arguments[1]);
}
