// A program that only predicts. scripts/checks/30-c.sh weighs it, linked with svmo::static and no flag of its own.
#include <algorithm>
#include <svmo.hpp>

#include "../check.h"

int main(int count, char **arguments) {
  CHECK(count == 2);
  const auto model = svmo::Model::load(arguments[1]);
  const auto classes = model.classes();
  const double label = model.predict_row(std::vector<float>(model.info().features));
  CHECK(std::count(classes.begin(), classes.end(), label) == 1);
}
