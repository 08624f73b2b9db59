// Trains a linear classifier on word counts in compressed sparse rows.
#include "must.h"

enum { TEXTS = 4, WORDS = 1000000, ENTRIES = 8 };
enum { MEETING = 17, AGENDA = 4242, PRIZE = 90210, WINNER = 999999 };

int main(void) {
  const int32_t starts[TEXTS + 1] = {0, 2, 4, 6, 8};
  const int32_t words[ENTRIES] = {PRIZE, WINNER, MEETING, PRIZE, MEETING, AGENDA, AGENDA, WINNER};
  const double counts[ENTRIES] = {2, 1, 1, 3, 2, 1, 3, 1};
  const double is_spam[TEXTS] = {1, 1, 0, 0};
  svmo_data *data;
  must(svmo_data_create_sparse(TEXTS, WORDS, SVMO_F64, counts, ENTRIES, SVMO_CSR, SVMO_I32, starts, words, 0, &data));
  must(svmo_data_set_labels(data, is_spam, TEXTS));

  svmo_params *params;
  must(svmo_params_create("c-svc", &params));
  must(svmo_params_set_text(params, "kernel", "linear"));
  svmo_model *model;
  must(svmo_fit(data, params, &model));

  const uint32_t new_words[2] = {PRIZE, WINNER};
  const double new_counts[2] = {3, 2};
  double label, margin;
  must(svmo_predict_sparse_row(model, new_words, new_counts, 2, &label, &margin, 1));
  printf("the new text is %s (decision value %.2f)\n", label == 1 ? "spam" : "not spam", margin);

  svmo_model_free(model);
  svmo_params_free(params);
  svmo_data_free(data);
}
