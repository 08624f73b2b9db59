// Structured prediction for C++17, over the part of svmo.h under that heading. Licence: MIT OR Apache-2.0.

#ifndef SVMO_STRUCTURED_HPP
#define SVMO_STRUCTURED_HPP

#include "svmo.hpp"

SVMO_BEGIN_NAMESPACE

// Collects the outputs that a callback offers, during that one call.
class Candidates {
 public:
  explicit Candidates(svmo_candidates *handle) : handle_(handle) {}
  Candidates(const Candidates &) = delete;
  Candidates &operator=(const Candidates &) = delete;

  void add(const detail::Numbers &features, double loss) { send(nullptr, features, loss); }

  // Columns come in any order, and add up if repeated.
  void add(View<const std::uint32_t> columns, const detail::Numbers &values, double loss) {
    static constexpr std::uint32_t none = 0;
    if (detail::require(columns.size() == values.size(), "columns and values differ in length")) {
      send(columns.size() ? columns.data() : &none, values, loss);
    } else {
      // Without exceptions, an output that the library refuses is the way to end the fit.
      send(&none, {nullptr, 1}, loss);
    }
  }

 private:
  void send(const std::uint32_t *columns, const detail::Numbers &values, double loss) {
    // A refused output fails the fit, whose error also names the example.
    svmo_candidates_add(handle_, columns, values.data(), values.size(), loss);
  }

  svmo_candidates *handle_;
};

// Examples whose outputs only you can describe and search. What a callback throws comes out of the fit.
struct StructuredProblem {
  std::size_t examples, dimension;
  std::function<void(std::size_t example, Candidates &)> truth;
  std::function<void(std::size_t example, View<const double> weights, std::size_t wanted, Candidates &)> sample;
};

namespace detail {

template <class Call>
int offer(svmo_candidates *handle, Call call) noexcept {
  return relay([&] {
    Candidates candidates(handle);
    call(candidates);
    return true;
  });
}

inline int relay_truth(void *user, std::size_t example, svmo_candidates *handle) noexcept {
  const auto &problem = *static_cast<const StructuredProblem *>(user);
  return offer(handle, [&](Candidates &candidates) { problem.truth(example, candidates); });
}

inline int relay_sample(void *user, std::size_t example, const double *weights, std::size_t wanted,
                        svmo_candidates *handle) noexcept {
  const auto &problem = *static_cast<const StructuredProblem *>(user);
  const View<const double> view(weights, problem.dimension);
  return offer(handle, [&](Candidates &candidates) { problem.sample(example, view, wanted, candidates); });
}

}  // namespace detail

inline Model fit_structured(const StructuredProblem &problem, const Params &params = Params("structured")) {
  return detail::make_with_callbacks<Model, svmo_model>(svmo_fit_structured, params.handle(), problem.examples,
                                                        problem.dimension, detail::relay_truth, detail::relay_sample,
                                                        const_cast<StructuredProblem *>(&problem));
}

// `placements` has a top row, a left column and an aspect for each part of each grid.
inline Model fit_parts(const Data &grids, View<const std::size_t> placements, const Params &params) {
  return detail::make_with_callbacks<Model, svmo_model>(svmo_fit_parts, grids.handle(), params.handle(),
                                                        placements.data(), placements.size());
}

inline std::vector<std::size_t> predict_parts(const Model &model, const Data &grids) {
  const Params params = model.params();
  std::size_t parts = 1;
  for (const auto &name : params.names()) parts += name == "parents" ? params.numbers(name).size() : 0;
  std::vector<std::size_t> placements(grids.rows() * parts * 3);
  detail::check(svmo_predict_parts(model.handle(), grids.handle(), placements.data(), placements.size()));
  return placements;
}

SVMO_END_NAMESPACE

#endif
