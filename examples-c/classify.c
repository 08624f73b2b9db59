// Trains a classifier on a dense matrix, and predicts a batch of new rows.
#include "must.h"

int main(void) {
  const double corners[4][2] = {{0, 0}, {1, 1}, {0, 1}, {1, 0}};
  const double labels[4] = {1, 1, 2, 2};
  svmo_data *training;
  must(svmo_data_create_dense(4, 2, SVMO_F64, corners, 8, 2, 1, &training));
  must(svmo_data_set_labels(training, labels, 4));

  svmo_params *params;
  must(svmo_params_create("c-svc", &params));
  must(svmo_params_set_text(params, "kernel", "rbf"));
  must(svmo_params_set_number(params, "cost", 10));

  svmo_model *model;
  must(svmo_fit(training, params, &model));
  svmo_params_free(params);
  svmo_data_free(training);

  const double points[2][2] = {{0.9, 0.8}, {0.1, 0.9}};
  double predictions[2];
  svmo_data *batch;
  must(svmo_data_create_dense(2, 2, SVMO_F64, points, 4, 2, 1, &batch));
  must(svmo_predict(model, batch, 0, predictions, 2));
  for (int row = 0; row < 2; row++) {
    printf("(%g, %g) is in class %g\n", points[row][0], points[row][1], predictions[row]);
  }

  svmo_data_free(batch);
  svmo_model_free(model);
}
