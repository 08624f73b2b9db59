// The C++ interface: tunes a classifier for two rings, and predicts with the best one.
#include <cmath>
#include <iostream>
#include <svmo.hpp>
#include <vector>

int main() try {
  std::vector<double> points, rings;
  for (int step = 0; step < 200; step++) {
    const double radius = 1 + step % 2;
    points.insert(points.end(), {radius * std::cos(step), radius * std::sin(step)});
    rings.push_back(step % 2);
  }
  auto data = svmo::Data::dense(points, rings.size(), 2);
  data.set_labels(rings);

  svmo::Params params("c-svc", {{"kernel", "rbf"}});
  params.on_progress([](double fraction, double) {
    std::cout << std::round(100 * fraction) << "%\n";
    return true;
  });
  const auto tuning = svmo::tune(data, params, {{"cost", {1, 10}}, {"gamma", {0.5, 1, 2}}});
  std::cout << tuning.metric << ": " << tuning.cells[tuning.best].score << '\n';

  std::cout << "the centre is in class " << tuning.model.predict_row({0.1, 0.2}) << '\n';
  std::cout << "the edge is in class " << tuning.model.predict_row({1.5, -1.5}) << '\n';
} catch (const svmo::Error &error) {
  std::cerr << "svmo: " << error.what() << '\n';
  return 1;
}
