#include <iostream>
#include <svmo.hpp>

int main() {
  auto data = svmo::Data::dense(std::vector<std::vector<double>>{{0, 0}, {1, 1}, {0, 1}, {1, 0}});
  data.set_labels({"same", "same", "different", "different"});
  const auto model = svmo::fit(data, svmo::Params("c-svc").set("cost", 10));
  const auto answer = model.class_names().at(static_cast<std::size_t>(model.predict_row({0.1, 0.9})));
  std::cout << "svmo " << svmo::version() << " says: " << answer << '\n';
  return answer != "different";
}
