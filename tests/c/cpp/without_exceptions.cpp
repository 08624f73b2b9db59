// With -fno-exceptions, a failed call gives an empty result, and its error waits to be taken.
#include <svmo_structured.hpp>

#include "table.hpp"

static bool failed_with(const char *words) {
  const auto error = svmo::take_error();
  return error && strstr(error->what(), words) && !svmo::take_error();
}

static void every_call_survives_empty_objects() {
  const svmo::Model model;
  const svmo::Data none;
  const auto data = table_data();
  CHECK(isnan(model.predict_row({1})) && isnan(model.predict_sparse_row({0}, {1})) && isnan(model.predict(data).at(3)));
  CHECK(model.probabilities(data).values.empty() && model.decision_values(none).rows == 0 &&
        model.evaluate(data).empty());
  CHECK(model.to_bytes().empty() && model.classes().empty() && model.array("weights").values.empty());
  CHECK(model.report().ending != SVMO_CONVERGED && model.info().features == 0 && model.warnings().empty());
  CHECK(!model.params() && model.params().text("cost").empty() && isnan(model.params().number("cost")));
  CHECK(failed_with("model is NULL"));

  CHECK(none.labels().empty() && !svmo::fit(none) && !svmo::refit(model, none) && !svmo::tune(none).model);
  CHECK(svmo::cross_validate(none).scores.empty() && svmo::predict_parts(model, none).empty());
  CHECK(failed_with("data is NULL"));
  CHECK(svmo::method("no-such").parameters.empty() && failed_with("no-such"));
}

static void a_refused_change_is_not_trained_past() {
  auto data = table_data();
  data.set_weights({1, 2});
  CHECK(!data && !svmo::fit(data) && failed_with("2 weights"));
  data = table_data();
  data.set_labels(std::vector<std::int64_t>(ROWS, INT64_MAX));
  CHECK(!svmo::fit(data) && failed_with("cannot hold"));
  CHECK(!svmo::fit(table_data(), svmo::Params("no-such")) && failed_with("no-such"));
  CHECK(!svmo::tune(table_data(), {}, {{"kernel", "\xFF"}}, 2).model && failed_with("UTF-8"));
  CHECK(!svmo::Data::dense(std::vector<std::vector<int>>{{1, 2}, {3}}) && failed_with("row 2"));

  svmo::StructuredProblem problem{1, 2, [](auto, auto &out) { out.add({1.0, 1.0}, 0); }, nullptr};
  problem.sample = [](auto, auto, auto, auto &out) { out.add({0, 1}, {1.0}, 1); };
  CHECK(!svmo::fit_structured(problem) && failed_with("differ in length"));
}

int main() {
  CHECK(is_table(svmo::Data::dense(table(), ROWS, COLUMNS)) && !svmo::take_error());
  CHECK(!svmo::Model::load("absent.svmo") && svmo::take_error()->status() == SVMO_ERROR_IO);
  every_call_survives_empty_objects();
  a_refused_change_is_not_trained_past();

  svmo::Params cancelling;
  cancelling.on_progress([](double, double) { return false; });
  CHECK(svmo::cross_validate(table_data(), cancelling, 2).scores.empty() && failed_with("cancelled"));
}
