// Classifies words by a kernel of our own, cross-validates on folds of our own, and trains again with one more word.
#include "must.h"

static const char *const words[] = {"cat", "dog", "cart", "dig", "card", "dug", "cast"};
static const double labels[] = {1, 2, 1, 2, 1, 2, 1};

// The kernel counts pairs of equal letters. `user` holds the rows' words, and the columns are the training words.
static int equal_letters(void *user, const size_t *rows, size_t row_count, const size_t *columns, size_t column_count,
                         double *values) {
  const char *const *texts = user;
  for (size_t i = 0; i < row_count; i++) {
    for (size_t j = 0; j < column_count; j++) {
      double count = 0;
      for (const char *one = texts[rows[i]]; *one; one++) {
        for (const char *other = words[columns[j]]; *other; other++) count += *one == *other;
      }
      values[i * column_count + j] = count;
    }
  }
  return 0;
}

static svmo_data *first_words(size_t count) {
  svmo_data *data;
  must(svmo_data_create_kernel(count, count, equal_letters, (void *)words, &data));
  must(svmo_data_set_labels(data, labels, count));
  return data;
}

int main(void) {
  svmo_params *params;
  must(svmo_params_create("c-svc", &params));
  svmo_data *six = first_words(6), *seven = first_words(7);

  const double folds[] = {1, 1, 2, 2, 3, 3};
  svmo_scores *scores;
  svmo_ending ending;
  double mcc;
  must(svmo_data_set_folds(six, "fold-by", folds, 6));
  must(svmo_cross_validate(six, params, 3, NULL, 0, &ending, &scores));
  must(svmo_scores_get(scores, "mcc", &mcc));
  printf("held out, the correlation is %g\n", mcc);

  svmo_model *earlier, *model;
  must(svmo_fit(six, params, &earlier));
  must(svmo_refit(earlier, seven, params, &model));

  const char *new_words[] = {"dag"};
  svmo_data *new_data;
  double label;
  must(svmo_data_create_kernel(1, 7, equal_letters, new_words, &new_data));
  must(svmo_predict(model, new_data, 0, &label, 1));
  printf("%s is in class %g\n", new_words[0], label);

  svmo_data_free(new_data);
  svmo_model_free(model);
  svmo_model_free(earlier);
  svmo_scores_free(scores);
  svmo_data_free(seven);
  svmo_data_free(six);
  svmo_params_free(params);
}
