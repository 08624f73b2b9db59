// Fits a curve to single-precision data, and predicts one row at a time.
#include <math.h>

#include "must.h"

enum { ROWS = 60 };

int main(void) {
  float angles[ROWS];
  double sines[ROWS];
  for (int row = 0; row < ROWS; row++) {
    angles[row] = 0.1f * row;
    sines[row] = sin(angles[row]);
  }
  svmo_data *data;
  must(svmo_data_create_dense(ROWS, 1, SVMO_F32, angles, ROWS, 1, 1, &data));
  must(svmo_data_set_labels(data, sines, ROWS));

  svmo_params *params;
  must(svmo_params_create("epsilon-svr", &params));
  must(svmo_params_set_number(params, "epsilon", 0.005));
  must(svmo_params_set_number(params, "cost", 10));
  svmo_model *model;
  must(svmo_fit(data, params, &model));

  double angle = 1, sine;
  size_t vectors;
  must(svmo_predict_row(model, &angle, 1, &sine, NULL, 0));
  must(svmo_model_array(model, "support-rows", NULL, 0, NULL, &vectors));
  printf("sin(1) is about %.2f, from %zu support vectors\n", sine, vectors);

  svmo_model_free(model);
  svmo_params_free(params);
  svmo_data_free(data);
}
