// The problems of structured.c, through the C++ header.
#include <svmo_structured.hpp>

#include "check.h"

template <class Thrown, class Call>
static bool throws(Call call, const std::string &words) {
  try {
    call();
  } catch (const Thrown &thrown) {
    return std::string(thrown.what()).find(words) != std::string::npos;
  }
  return false;
}

int main() {
  svmo::StructuredProblem problem{3, 2, [](auto, auto &out) { out.add({1.0, 1.0}, 0); }, nullptr};
  problem.sample = [](auto, auto weights, auto, auto &out) {
    CHECK(weights.size() == 2);
    out.add(std::vector<std::uint32_t>{}, std::vector<double>{}, 1);
  };
  NEAR(svmo::fit_structured(problem).array("weights")(0, 1), 0.5, 1e-9);

  svmo::Params cancelling("structured");
  cancelling.on_progress([](double, double) { return false; });
  CHECK(svmo::fit_structured(problem, cancelling).report().ending == SVMO_CANCELLED);

  problem.sample = [](auto, auto, auto, auto &) { throw std::domain_error("no decoder"); };
  CHECK(throws<std::domain_error>([&] { svmo::fit_structured(problem); }, "no decoder"));
  problem.sample = [](auto, auto, auto, auto &out) { out.add({1.0}, 1); };
  CHECK(throws<svmo::Error>([&] { svmo::fit_structured(problem); }, "1 features, and the dimension is 2"));

  const auto grids = svmo::Data::dense(std::vector<double>{1, 0, -1, 0, -1, 1}, 2, 3);
  const std::vector<std::size_t> placements{0, 0, 0, 0, 2, 0, 0, 2, 0, 0, 1, 0};
  const svmo::Params params("structured", {{"feature-grid", "1,3,1"}, {"window", "1,1"}, {"parents", "0"}});
  CHECK(svmo::predict_parts(svmo::fit_parts(grids, placements, params), grids) == placements);
}
