// Thresholds, held-out values, explanations and intervals.
#include <cmath>
#include <svmo.hpp>

#include "../check.h"

int main() {
  std::vector<std::vector<double>> rows;
  std::vector<double> classes, heights;
  for (int row = 0; row < 80; row++) {
    rows.push_back({std::cos(5.0 * row), std::sin(row)});
    classes.push_back(rows.back()[1] > 0.8 ? 0 : 1);
    heights.push_back(rows.back()[1] + std::pow(std::cos(11.0 * row), 8));
  }
  auto data = svmo::Data::dense(rows);
  data.set_labels(classes);
  const svmo::Params params("c-svc", {{"kernel", "linear"}, {"positive", 0}, {"threshold", "auto"}});
  const svmo::Model model = svmo::fit(data, params);
  const double threshold = model.array("threshold")(0, 0);
  const std::vector<double> labels = model.predict(data), values = model.decision_values(data).values;
  for (std::size_t row = 0; row < rows.size(); row++) CHECK((labels[row] == 0) == (-values[row] >= threshold));

  const svmo::Explanation found = model.explain(data);
  CHECK(found.metric == "f1" && found.positive == 0.0 && found.columns.at(0).name == "2" && found.weights(0, 1) > 0);

  const svmo::CrossValidation plain = svmo::cross_validate(data, params, 2);
  const svmo::CrossValidation nested = svmo::cross_validate_search(data, params, {{"cost", 1}}, 2);
  CHECK(plain.decision_values.rows == 80 && nested.decision_values.values == plain.decision_values.values);
  CHECK(nested.cells.size() == 2 && nested.positive == 0.0);

  data.set_labels(heights);
  const svmo::Matrix bounds =
      svmo::fit(data, svmo::Params("epsilon-svr", {{"probability", true}})).intervals(data, 0.8);
  CHECK(bounds.columns == 3 && bounds(0, 1) < bounds(0, 0) && bounds(0, 0) < bounds(0, 2));
}
