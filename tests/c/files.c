// Data files, and the names of classes and features.
#include "sample.h"

static const char *file_of(const char *contents) {
  FILE *file = fopen("files.txt", "w");
  CHECK(file != NULL && fputs(contents, file) >= 0 && fclose(file) == 0);
  return "files.txt";
}

static void a_table_is_read_again_as_in_training(void) {
  svmo_data *training, *fresh;
  svmo_params *options = PARAMS("label", "fruit", "impute", "true");
  const char *const *names;
  size_t count;
  double labels[2];
  const char *table = "fruit,grams,skin\nplum,60,smooth\nplum,,smooth\nkiwi,70,hairy\nkiwi,75,hairy\n";
  OK(svmo_data_read(NULL, options, file_of(table), &training));
  OK(svmo_data_notes(training, &names, &count));
  CHECK(count > 0);
  OK(svmo_data_class_names(training, &names, &count));
  CHECK(count == 2 && strcmp(names[0], "kiwi") == 0);

  svmo_model *model = fit(training, PARAMS("scale", "true"));
  OK(svmo_model_feature_names(model, &names, &count));
  CHECK(count == 3 && has_name(names, "skin=hairy"));
  OK(svmo_data_read(model, NULL, file_of("skin,grams\nsmooth,62\nhairy,72\n"), &fresh));
  OK(svmo_predict(model, fresh, 0, labels, 2));
  OK(svmo_model_class_names(model, &names, &count));
  CHECK(strcmp(names[(int)labels[0]], "plum") == 0 && strcmp(names[(int)labels[1]], "kiwi") == 0);

  svmo_model_free(model);
  svmo_data_free(fresh);
  svmo_data_free(training);
  svmo_params_free(options);
}

static void libsvm_text_is_read_or_refused(void) {
  svmo_data *data;
  svmo_params *options = PARAMS("delimeter", "tab");
  size_t rows, features;
  const double *labels;
  OK(svmo_data_read(NULL, NULL, file_of("+1 1:0.5 7:2\n-1 2:1\n"), &data));
  OK(svmo_data_info(data, &rows, &features, &labels));
  CHECK(rows == 2 && features == 7 && labels[1] == -1);
  svmo_data_free(data);
  FAILS(svmo_data_read(NULL, NULL, file_of("1 1:1\n1 2:x\n"), &data), SVMO_ERROR_DATA, "line 2");
  FAILS(svmo_data_read(NULL, NULL, "no/such/file", &data), SVMO_ERROR_IO, "no/such/file");
  FAILS(svmo_data_read(NULL, options, "files.txt", &data), SVMO_ERROR_PARAMETER, "mean 'delimiter'");
  svmo_params_free(options);
}

static void classes_can_be_named(void) {
  Sample sample;
  svmo_data *data = sample_data(&sample, 3);
  const char *given[] = {"unused", "(0,1]", "(1,2]", "more", "more"}, *const * names;
  const double *classes;
  size_t count;
  FAILS(svmo_data_set_class_names(data, given, 3), SVMO_ERROR_ARGUMENT, "row 3");
  FAILS(svmo_data_set_class_names(data, given, 5), SVMO_ERROR_ARGUMENT, "same name");
  OK(svmo_data_set_class_names(data, given, 4));
  svmo_model *model = fit(data, PARAMS("class-weight", "more:2,(1,2]:0"));
  OK(svmo_model_classes(model, &classes, &count));
  CHECK(count == 2 && classes[1] == 3);
  OK(svmo_model_class_names(model, &names, &count));
  CHECK(count == 4 && strcmp(names[1], "(0,1]") == 0);
  svmo_model_free(model);
  svmo_data_free(data);
}

int main(void) {
  a_table_is_read_again_as_in_training();
  libsvm_text_is_read_or_refused();
  classes_can_be_named();
}
