// Prints the answers that the other languages must reproduce exactly. Each line holds a row's label, its features,
// and its three decision values under c-svc with cost 4 and gamma 0.5, in hexadecimal floating point.
#include "sample.h"

int main(void) {
  Sample sample;
  double values[ROWS * 3];
  svmo_data *data = sample_data(&sample, 3);
  svmo_model *model = fit(data, PARAMS("cost", "4", "gamma", "0.5"));
  OK(svmo_predict_decision_values(model, data, 0, values, ROWS * 3));
  for (size_t row = 0; row < ROWS; row++) {
    printf("%a", sample.y[row]);
    for (size_t column = 0; column < FEATURES; column++) printf(" %a", sample.x[row][column]);
    for (size_t pair = 0; pair < 3; pair++) printf(" %a", values[row * 3 + pair]);
    printf("\n");
  }
  svmo_model_free(model);
  svmo_data_free(data);
}
