// svmo.hpp, as programs of the first releases use it: add to this file, and change nothing.
// The one argument is the output of reference.c.
#include <algorithm>
#include <array>
#include <fstream>
#include <numeric>
#include <sstream>
#include <svmo.hpp>

#include "check.h"

static_assert(!std::is_copy_constructible_v<svmo::Data> && std::is_nothrow_move_constructible_v<svmo::Data>);
static_assert(std::is_nothrow_move_assignable_v<svmo::Params>);
static_assert(std::is_nothrow_move_assignable_v<svmo::Model>);

namespace {

struct Reference {
  std::vector<double> labels, features, values;

  explicit Reference(const char *path) {
    std::ifstream file(path);
    std::string word;
    for (int at = 0; file >> word; at = (at + 1) % 8) {
      (at == 0 ? labels : at <= 4 ? features : values).push_back(std::stod(word));
    }
    CHECK(!labels.empty());
  }

  svmo::Data labelled(svmo::Data data) const {
    data.set_labels(labels);
    return data;
  }

  svmo::Data data() const { return labelled(svmo::Data::dense(features, labels.size(), 4)); }
};

svmo::Params settings() { return svmo::Params("c-svc", {{"cost", 4}, {"gamma", 0.5}}); }

template <class Call>
bool fails(svmo_status status, const std::string &words, Call call) {
  try {
    call();
  } catch (const svmo::Error &error) {
    return error.status() == status && std::string(error.what()).find(words) != std::string::npos;
  }
  return false;
}

void every_form_gives_the_values_of_c(const Reference &reference) {
  const std::size_t rows = reference.labels.size();
  std::vector<float> by_column;
  std::vector<std::size_t> starts{0}, indices;
  for (std::size_t column = 0; column < 4; column++) {
    for (std::size_t row = 0; row < rows; row++) {
      by_column.push_back(static_cast<float>(reference.features[row * 4 + column]));
      indices.push_back(row);
    }
    starts.push_back(indices.size());
  }
  const svmo::Data forms[] = {reference.data(), reference.labelled(svmo::Data::dense(by_column, rows, 4, 1, rows)),
                              reference.labelled(svmo::Data::sparse(by_column, rows, 4, SVMO_CSC, starts, indices))};
  for (const auto &data : forms) CHECK(svmo::fit(data, settings()).decision_values(data).values == reference.values);
  CHECK(
      fails(SVMO_ERROR_ARGUMENT, "starts", [&] { svmo::Data::sparse(by_column, rows, 4, SVMO_CSR, starts, indices); }));
}

void a_model_outlives_its_data(const Reference &reference) {
  const auto model = svmo::fit(reference.data(), settings().set("probability", true));
  const svmo::View<const double> first_row(reference.features.data(), 4);
  std::array<double, 3> values{};
  CHECK(model.predict_row(first_row, values) == model.predict(reference.data())[0]);
  NEAR(values[2], reference.values[2], 1e-9);
  CHECK(model.predict_sparse_row({1}, {2.5}) == 2 && model.predict_row({0, 0, 2.5, 0}) == 3);

  const auto probabilities = model.probabilities(reference.data());
  NEAR(probabilities(1, 0) + probabilities(1, 1) + probabilities(1, 2), 1, 1e-9);
  CHECK(model.most_probable(reference.data())[1] == 2);
  CHECK(model.info().outputs == 3 && model.report().ending == SVMO_CONVERGED);
  CHECK((model.classes() == std::vector<double>{1, 2, 3}));
  CHECK(model.params().number("gamma") == 0.5 && model.params().text("kernel") == "rbf");
  CHECK(model.array("support-vectors").rows == model.array("support-rows").columns);
  CHECK(model.array_names().front() == "support-rows");

  model.export_libsvm("wrapper.libsvm");
  CHECK(svmo::Model::import_libsvm("wrapper.libsvm").predict(reference.data()) == model.predict(reference.data()));
  model.save("wrapper.svmo");
  CHECK(svmo::Model::load("wrapper.svmo").to_bytes() == model.to_bytes());
  CHECK(svmo::Model::from_bytes(model.to_bytes()).decision_values(reference.data()).values == reference.values);
}

void weights_count(const Reference &reference) {
  auto data = reference.data();
  std::vector<double> weights;
  for (double label : reference.labels) weights.push_back(label != 2);
  data.set_weights(weights);
  CHECK((svmo::fit(data).classes() == std::vector<double>{1, 3}));
}

void tuning_agrees_with_cross_validation(const svmo::Data &data) {
  const auto tuning = svmo::tune(data, {}, {{"gamma", {500, 0.5}}, {"kernel", "rbf"}}, 3, "f1");
  CHECK(tuning.metric == "f1" && tuning.cells.size() == 2 && tuning.best == 1);
  const auto &best = tuning.cells[tuning.best];
  NEAR(svmo::cross_validate(data, best.params, 3).scores.at("f1"), best.score, 1e-12);
  CHECK(tuning.model.evaluate(data) == svmo::fit(data, best.params).evaluate(data));
}

void progress_can_cancel_and_throw(const svmo::Data &data) {
  auto first = settings();
  first.on_progress([](double, double) { return false; });
  auto params = std::move(first);
  CHECK(fails(SVMO_ERROR_CANCELLED, "cancelled", [&] { svmo::cross_validate(data, params); }));
  params.on_progress([](double, double) -> bool { throw svmo::Error(SVMO_ERROR_IO, "mine"); });
  CHECK(fails(SVMO_ERROR_IO, "mine", [&] { svmo::fit(data, params); }));
  CHECK(fails(SVMO_ERROR_IO, "mine", [&] { svmo::tune(data, params); }));
  CHECK(svmo::fit(data, params.on_progress(nullptr)).report().ending == SVMO_CONVERGED);
}

void the_log_goes_to_clog_or_to_a_function(const svmo::Data &data) {
  std::ostringstream captured;
  auto *const earlier = std::clog.rdbuf(captured.rdbuf());
  auto params = svmo::fit(data).params();
  CHECK(captured.str().empty());
  svmo::fit(data, params.set("verbose", true));
  CHECK(captured.str().find("cache hits\n") != std::string::npos);
  captured.str("");

  std::vector<std::string> lines;
  params.on_log([&](const std::string &line) { lines.push_back(line); });
  auto moved = std::move(params);
  svmo::cross_validate(data, moved);
  CHECK(lines.size() > 2 && lines.front().find("gap") != std::string::npos);
  svmo::fit(data, moved.on_log(nullptr));
  CHECK(captured.str().empty());
  std::clog.rdbuf(earlier);

  moved.on_log([](const std::string &) { throw svmo::Error(SVMO_ERROR_IO, "from the log"); });
  CHECK(fails(SVMO_ERROR_IO, "from the log", [&] { svmo::fit(data, moved); }));
  CHECK(fails(SVMO_ERROR_IO, "from the log", [&] { svmo::tune(data, moved); }));
  CHECK(svmo::fit(data).report().ending == SVMO_CONVERGED);
}

void only_plain_models_can_be_prepared(const svmo::Data &data) {
  svmo::fit(data).prepare();
  const auto mapped = svmo::fit(data, svmo::Params("c-svc", {{"map", "random-features"}, {"map-rank", 8}}));
  CHECK(fails(SVMO_ERROR_UNSUPPORTED, "allocates for every row", [&] { mapped.prepare(); }));
}

void errors_are_exceptions(svmo::Data data) {
  CHECK(fails(SVMO_ERROR_PARAMETER, "mean 'gamma'", [&] { svmo::fit(data, settings().set("gama", 0)); }));
  CHECK(fails(SVMO_ERROR_DATA, "2 labels", [&] { data.set_labels({0, 1}); }));
  const auto taken = std::move(data);
  CHECK(fails(SVMO_ERROR_ARGUMENT, "data is NULL", [&] { svmo::fit(data); }));
}

void files_can_be_read() {
  std::ofstream("wrapper.csv") << "side,x\nleft,-2\nleft,-1\nright,1\nright,2\n";
  auto data = svmo::read_data("wrapper.csv", {{"label", "side"}});
  const auto model = svmo::fit(data);
  CHECK(model.class_names() == data.class_names() && model.feature_names().at(0) == "x");
  CHECK(model.predict(svmo::read_data(model, "wrapper.csv")) == data.labels());
  data.set_class_names({"port", "starboard"});
  CHECK(svmo::fit(data).class_names().at(1) == "starboard");
}

void own_kernels_folds_and_refits_work(const Reference &reference) {
  const std::size_t rows = reference.labels.size();
  bool fails = false;
  auto kernel = svmo::Data::from_kernel(rows, rows, [&](auto some, auto others, double *values) {
    if (fails) throw std::domain_error("no graph");
    for (const auto row : some) {
      for (const auto other : others)
        *values++ = std::inner_product(&reference.features[4 * row], &reference.features[4 * row] + 4,
                                       &reference.features[4 * other], 0.0);
    }
  });
  kernel.set_labels(reference.labels);
  auto data = reference.data();
  const svmo::Params linear("c-svc", {{"kernel", "linear"}, {"tolerance", 1e-8}});
  const auto model = svmo::fit(kernel, svmo::Params("c-svc", {{"tolerance", 1e-8}}));
  NEAR(model.decision_values(kernel)(0, 0), svmo::fit(data, linear).decision_values(data)(0, 0), 1e-5);
  NEAR(svmo::refit(model, data, linear).report().objective, model.report().objective, 1e-6);
  fails = true;
  try {
    model.predict(kernel);
    CHECK(false);
  } catch (const std::domain_error &) {
  }
  std::vector<double> halves(rows);
  std::fill_n(halves.begin(), rows / 2, 1);
  data.set_folds("fold-by", halves);
  CHECK(svmo::cross_validate(data).by_fold.at("mcc").size() == 2);
}

void the_registry_is_there() {
  const auto method = svmo::method(svmo::method_names().front());
  CHECK(method.name == "c-svc" && method.task == SVMO_CLASSIFICATION && svmo::version() == SVMO_VERSION);
  CHECK(method.parameters.front().name == "cost" && method.parameters.front().default_value == "1");
}

}  // namespace

int main(int count, char **arguments) {
  CHECK(count == 2);
  const Reference reference(arguments[1]);
  every_form_gives_the_values_of_c(reference);
  a_model_outlives_its_data(reference);
  weights_count(reference);
  tuning_agrees_with_cross_validation(reference.data());
  progress_can_cancel_and_throw(reference.data());
  the_log_goes_to_clog_or_to_a_function(reference.data());
  only_plain_models_can_be_prepared(reference.data());
  errors_are_exceptions(reference.data());
  files_can_be_read();
  own_kernels_folds_and_refits_work(reference);
  the_registry_is_there();
}
