// Parameters can be read back, and the registry describes every one.
#include "check.h"

static void values_read_back(void) {
  svmo_params *params;
  const char *text, *const *names;
  const double *numbers;
  size_t count;
  OK(svmo_params_create("nu_svr", &params));
  OK(svmo_params_set_number(params, "cache_mb", 0.5));
  OK(svmo_params_set_array(params, "list", (double[]){1, 2.5}, 2));
  OK(svmo_params_names(params, &names, &count));
  CHECK(count == 3 && strcmp(names[0], "cache-mb") == 0 && names[3] == NULL);
  OK(svmo_params_get(params, "cache.mb", &text, &numbers, &count));
  CHECK(strcmp(text, "0.5") == 0 && count == 1 && numbers[0] == 0.5);
  OK(svmo_params_get(params, "list", &text, &numbers, &count));
  CHECK(strcmp(text, "1,2.5") == 0 && count == 2 && numbers[1] == 2.5);
  OK(svmo_params_get(params, "method", &text, &numbers, &count));
  CHECK(strcmp(text, "nu-svr") == 0 && count == 0 && numbers == NULL);
  FAILS(svmo_params_get(params, "cost", &text, NULL, NULL), SVMO_ERROR_PARAMETER, "'cost' is not set");
  svmo_params_free(params);
}

static void defaults_and_choices_are_accepted(const char *method, const char *name) {
  svmo_params *params;
  svmo_kind kind;
  const char *default_value, *range, *help, *const *choices;
  size_t count;
  OK(svmo_parameter_info(method, name, &kind, &default_value, &range, &help));
  OK(svmo_parameter_choices(method, name, &choices, &count));
  CHECK(strlen(range) > 0 && strlen(help) > 0 && (count > 0) == (kind == SVMO_CHOICE));
  OK(svmo_params_create(method, &params));
  OK(svmo_params_set_text(params, name, default_value ? default_value : "auto"));
  OK(svmo_params_check(params));
  for (; *choices; choices++) {
    OK(svmo_params_set_text(params, name, *choices));
    OK(svmo_params_check(params));
  }
  svmo_params_free(params);
}

static void the_registry_can_be_walked(void) {
  const char *const *methods, *const *names, *summary;
  size_t count;
  svmo_task task;
  OK(svmo_method_names(&methods, &count));
  CHECK(strcmp(methods[0], "c-svc") == 0 && has_name(methods, "one-class"));
  OK(svmo_method_info("nu-svr", &task, &summary));
  CHECK(task == SVMO_REGRESSION && strlen(summary) > 0);
  FAILS(svmo_parameter_info("c-svc", "cots", NULL, NULL, NULL, NULL), SVMO_ERROR_PARAMETER, "mean 'cost'");
  for (; *methods; methods++) {
    OK(svmo_parameter_names(*methods, &names, &count));
    CHECK(has_name(names, "seed"));
    for (; *names; names++) defaults_and_choices_are_accepted(*methods, *names);
  }
}

int main(void) {
  CHECK(strcmp(svmo_version(), SVMO_VERSION) == 0);
  values_read_back();
  the_registry_can_be_walked();
}
