// Other libraries' formats, and the probabilities of one row.
#include "sample.h"

enum { CLASSES = 3 };

static Sample sample;

static void other_formats_come_from_memory_and_go_to_files(const svmo_data *data) {
  const char *texts[] = {
      "svm_type c_svc\nkernel_type linear\nnr_class 2\ntotal_sv 1\nrho 0\nlabel 5 7\nnr_sv 1 0\nSV\n1 1:2\n",
      "solver_type L2R_L1LOSS_SVC_DUAL\nnr_class 2\nlabel 5 7\nnr_feature 1\nbias -1\nw\n2\n"};
  svmo_model *model, *imported;
  for (size_t at = 0; at < 2; at++) {
    double feature = -1, label;
    OK(svmo_model_from_text(texts[at], strlen(texts[at]), &model));
    OK(svmo_model_export_liblinear(model, "serving.liblinear"));
    OK(svmo_model_import_liblinear("serving.liblinear", &imported));
    OK(svmo_predict_row(imported, &feature, 1, &label, NULL, 0));
    CHECK(label == 7 && remove("serving.liblinear") == 0);
    svmo_model_free(model);
    svmo_model_free(imported);
  }
  FAILS(svmo_model_from_text(texts[1], 36, &model), SVMO_ERROR_FORMAT, "line 2");
  model = fit(data, PARAMS("probability", "true"));
  FAILS(svmo_model_export_liblinear(model, "serving.liblinear"), SVMO_ERROR_UNSUPPORTED, "not linear");
  OK(svmo_model_export_onnx(model, "serving.onnx"));
  CHECK(remove("serving.onnx") == 0);
  svmo_model_free(model);
}

static void one_row_has_the_probabilities_of_a_batch(const svmo_data *data) {
  svmo_model *model = fit(data, PARAMS("probability", "true"));
  const double row[FEATURES] = {0.5};
  const uint32_t column = 0;
  double dense[3], sparse[3], batch[3];
  svmo_data *one;
  OK(svmo_data_create_dense(1, FEATURES, SVMO_F64, row, FEATURES, FEATURES, 1, &one));
  OK(svmo_predict_probabilities(model, one, 1, batch, 3));
  OK(svmo_predict_row_probabilities(model, NULL, row, FEATURES, dense, 3));
  OK(svmo_predict_row_probabilities(model, &column, row, 1, sparse, 3));
  for (size_t at = 0; at < 3; at++) CHECK(fabs(dense[at] - batch[at]) + fabs(sparse[at] - batch[at]) < 1e-12);
  FAILS(svmo_predict_row_probabilities(model, NULL, row, 1, dense, 3), SVMO_ERROR_DATA, "features");
  CHECK(isnan(dense[0]));
  svmo_data_free(one);
  svmo_model_free(model);
}

int main(void) {
  svmo_data *data = sample_data(&sample, CLASSES);
  other_formats_come_from_memory_and_go_to_files(data);
  one_row_has_the_probabilities_of_a_batch(data);
  svmo_data_free(data);
}
