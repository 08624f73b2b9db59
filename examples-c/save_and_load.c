// Sends a model through a file and through memory.
#include "must.h"

static svmo_model *train(void) {
  const double positions[4] = {-2, -1, 1, 2}, signs[4] = {-1, -1, 1, 1};
  svmo_data *data;
  svmo_params *params;
  svmo_model *model;
  must(svmo_data_create_dense(4, 1, SVMO_F64, positions, 4, 1, 1, &data));
  must(svmo_data_set_labels(data, signs, 4));
  must(svmo_params_create("c-svc", &params));
  must(svmo_fit(data, params, &model));
  svmo_params_free(params);
  svmo_data_free(data);
  return model;
}

static void show(const char *source, const svmo_model *model) {
  double position = 1.5, sign;
  must(svmo_predict_row(model, &position, 1, &sign, NULL, 0));
  printf("from %s: %g\n", source, sign);
}

int main(void) {
  svmo_model *model = train(), *copy;

  must(svmo_model_save(model, "signs.svmo"));
  must(svmo_model_load("signs.svmo", &copy));
  show("the file", copy);
  svmo_model_free(copy);

  size_t size;
  must(svmo_model_to_bytes(model, NULL, 0, &size));
  void *bytes = malloc(size);
  must(svmo_model_to_bytes(model, bytes, size, NULL));
  must(svmo_model_from_bytes(bytes, size, &copy));
  free(bytes);
  show("memory", copy);
  svmo_model_free(copy);

  svmo_model_free(model);
}
