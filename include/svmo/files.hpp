// Data from files.

#ifndef SVMO_FILES_HPP
#define SVMO_FILES_HPP

#include <filesystem>

#include "data.hpp"
#include "handle.hpp"
#include "model.hpp"
#include "params.hpp"

SVMO_BEGIN_NAMESPACE

namespace detail {

inline Data read_file(const svmo_model *model, const std::filesystem::path &path, const Values &options) {
  Params params;
  if (!params.set(options)) return {};
  return Data(make<svmo_data>(svmo_data_read, model, params.handle(), utf8(path).c_str()));
}

}  // namespace detail

// Reads LIBSVM text, a table or ARFF, for training.
inline Data read_data(const std::filesystem::path &path, const Values &options = {}) {
  return detail::read_file(nullptr, path, options);
}

// Reads a file for `model` to predict, coding it as the training file was.
inline Data read_data(const Model &model, const std::filesystem::path &path, const Values &options = {}) {
  if (!detail::require(model.handle() != nullptr, "the model is empty")) return {};
  return detail::read_file(model.handle(), path, options);
}

SVMO_END_NAMESPACE

#endif
