// Tables, single rows and other libraries' formats, through the wrapper.
#include <fstream>
#include <sstream>

#include "table.hpp"

namespace {

std::string take_contents(const char *path) {
  std::ostringstream contents;
  contents << std::ifstream(path, std::ios::binary).rdbuf();
  CHECK(remove(path) == 0);
  return contents.str();
}

void a_table_is_matched_by_name() {
  const std::vector<std::string> flours{"rye", "wheat", "rye", "wheat"};
  svmo::Table loaves;
  loaves.add("water", std::vector<float>{60, 62, 80, 85}).add("flour", flours).add("rise", {1, 3, 2, 5});
  const auto model = svmo::fit(loaves.to_data({{"label", "rise"}}), svmo::Params("epsilon-svr"));
  svmo::Table record;
  record.add("flour", {"wheat"}, SVMO_CATEGORIES);
  CHECK(fails("water", [&] { record.to_data(model); }));
  CHECK(fabs(model.predict(record.add("water", {"85"}).to_data(model))[0] - model.predict(loaves.to_data(model))[3]) <
        1e-9);
  CHECK(fails("'salt' differs in length", [&] { loaves.add("salt", {1, 2}).to_data(); }));
}

void one_row_has_the_probabilities_of_a_batch() {
  const auto model = svmo::fit(table_data(), svmo::Params("c-svc", {{"probability", true}}));
  double probabilities[3];
  model.row_probabilities({&table()[COLUMNS], COLUMNS}, probabilities);
  CHECK(fabs(probabilities[2] - model.probabilities(table_data())(1, 2)) < 1e-9);
}

void a_linear_model_goes_to_other_libraries() {
  const auto model = svmo::fit(table_data(), svmo::Params("c-svc", {{"kernel", "linear"}, {"one-against-rest", true}}));
  model.export_liblinear("cpp-serving.model");
  CHECK(svmo::Model::import_liblinear("cpp-serving.model").predict(table_data()) == model.predict(table_data()));
  CHECK(svmo::Model::from_text(take_contents("cpp-serving.model")).predict(table_data()) ==
        model.predict(table_data()));
  model.export_onnx("cpp-serving.onnx");
  CHECK(take_contents("cpp-serving.onnx").find("decision_values") != std::string::npos);
}

}  // namespace

int main() {
  a_table_is_matched_by_name();
  one_row_has_the_probabilities_of_a_batch();
  a_linear_model_goes_to_other_libraries();
}
