// Predicts with a model that is compiled into the program, and allocates nothing for each row.
//
// embed.cmake turns any model's file into an array: one of svmo's for svmo_model_from_bytes(), or text, as here.
#include "must.h"

static const unsigned char saved[] = {
#include "embedded_model.inc"
};

int main(void) {
  svmo_model *model;
  must(svmo_model_from_text((const char *)saved, sizeof saved, &model));
  must(svmo_model_prepare(model));

  const double reading[2] = {0.9, 1.1};
  double probabilities[2];
  must(svmo_predict_row_probabilities(model, NULL, reading, 2, probabilities, 2));
  printf("the first class has the probability %.2f\n", probabilities[0]);
  svmo_model_free(model);
}
