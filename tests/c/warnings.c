// Warnings, codes, and the cells that a search skips.
#include "sample.h"

int main(void) {
  Sample sample;
  svmo_data *data = sample_data(&sample, 3);
  svmo_params *sound = PARAMS("method", "c-svc"), *narrow = PARAMS("gamma", "1e7");
  const char *const *warnings;
  size_t count, cells, skipped = 0;
  svmo_model *model;
  OK(svmo_fit(data, sound, &model));
  OK(svmo_model_warnings(model, &warnings, &count));
  CHECK(count == 0);
  svmo_model_free(model);

  OK(svmo_fit(data, narrow, &model));
  OK(svmo_model_warnings(model, &warnings, &count));
  CHECK(count == 1 && strstr(warnings[0], "'gamma'"));
  OK(svmo_model_warning_codes(model, &warnings, &count));
  CHECK(count == 1 && strcmp(warnings[0], "gamma-too-large") == 0);

  // A refused row has a code, and leaves nothing that could pass for its answer.
  const uint32_t column = 0;
  const double missing = NAN;
  double label = 1, values[] = {1, 1, 1};
  CHECK(svmo_predict_sparse_row(model, &column, &missing, 1, &label, values, 3) == SVMO_ERROR_DATA);
  CHECK(strcmp(svmo_last_error_code(), "not-finite") == 0 && isnan(label) && isnan(values[0]) && isnan(values[2]));
  svmo_model_free(model);

  svmo_scores *scores;
  OK(svmo_cross_validate(data, narrow, 2, NULL, 0, NULL, &scores));
  OK(svmo_scores_warnings(scores, &warnings, &count));
  CHECK(count == 1 && strstr(warnings[0], "'gamma'"));
  OK(svmo_scores_warning_codes(scores, &warnings, &count));
  CHECK(count == 1 && strcmp(warnings[0], "gamma-too-large") == 0);
  svmo_scores_free(scores);

  svmo_tuning *tuning;
  OK(svmo_tune(data, sound, NULL, 2, NULL, &tuning));
  OK(svmo_tuning_info(tuning, NULL, &cells, NULL));
  for (size_t cell = 0; cell < cells; cell++) {
    bool is_skipped;
    double score;
    svmo_params *place;
    OK(svmo_tuning_skipped(tuning, cell, &is_skipped));
    OK(svmo_tuning_cell(tuning, cell, &score, &place));
    CHECK(is_skipped == (isnan(score) != 0));
    skipped += is_skipped;
    svmo_params_free(place);
  }
  CHECK(skipped > 0);
  svmo_tuning_free(tuning);
  svmo_params_free(narrow);
  svmo_params_free(sound);
  svmo_data_free(data);
}
