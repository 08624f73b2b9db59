// Table: named columns in memory, which are coded as a file's are.

#ifndef SVMO_TABLE_HPP
#define SVMO_TABLE_HPP

#include <cstddef>
#include <initializer_list>
#include <string>
#include <utility>
#include <vector>

#include "containers.hpp"
#include "data.hpp"
#include "handle.hpp"
#include "model.hpp"
#include "params.hpp"
#include "view.hpp"

SVMO_BEGIN_NAMESPACE

// It keeps a copy of each column. A gap is NaN among numbers, and an empty string among text.
class Table {
 public:
  Table &add(std::string name, const detail::Numbers &numbers) {
    columns_.push_back({std::move(name), SVMO_NUMBERS, {numbers.begin(), numbers.end()}, {}});
    return *this;
  }

  // Text is read as a file's cells are, unless `type` is SVMO_CATEGORIES.
  template <class Texts, detail::If<detail::has<detail::IteratesText, Texts>> = 0>
  Table &add(std::string name, const Texts &cells, svmo_column type = SVMO_STRINGS) {
    Column column{std::move(name), type == SVMO_CATEGORIES ? type : SVMO_STRINGS, {}, {}};
    for (const auto &cell : cells) column.texts.emplace_back(cell);
    columns_.push_back(std::move(column));
    return *this;
  }

  template <class Text, detail::If<detail::is_text<Text>> = 0>
  Table &add(std::string name, std::initializer_list<Text> cells, svmo_column type = SVMO_STRINGS) {
    return add(std::move(name), std::vector<Text>(cells), type);
  }

  // For training. The options are those of read_data().
  Data to_data(const Values &options = {}) const { return code(nullptr, options); }

  // For `model` to predict, which finds its columns by name.
  Data to_data(const Model &model, const Values &options = {}) const {
    if (!detail::require(model.handle() != nullptr, "the model is empty")) return {};
    return code(model.handle(), options);
  }

 private:
  struct Column {
    std::string name;
    svmo_column type;
    std::vector<double> numbers;
    std::vector<std::string> texts;

    std::size_t rows() const { return numbers.size() + texts.size(); }
  };

  Data code(const svmo_model *model, const Values &options) const {
    Params params;
    if (!params.set(options)) return {};
    const std::size_t rows = columns_.empty() ? 0 : columns_.front().rows();
    std::vector<const char *> names;
    std::vector<int> types;
    std::vector<const void *> values;
    std::vector<std::vector<const char *>> cells(columns_.size());
    for (const Column &column : columns_) {
      const std::string mismatch = "the column '" + column.name + "' differs in length from the first";
      if (!detail::require(column.rows() == rows, mismatch.c_str())) return {};
      auto &own_cells = cells[names.size()];
      for (const std::string &text : column.texts) own_cells.push_back(text.empty() ? nullptr : text.c_str());
      names.push_back(column.name.c_str());
      types.push_back(column.type);
      values.push_back(column.type == SVMO_NUMBERS ? static_cast<const void *>(column.numbers.data())
                                                   : own_cells.data());
    }
    return Data(detail::make<svmo_data>(svmo_data_create_table, model, params.handle(), rows, names.size(),
                                        names.data(), types.data(), values.data()));
  }

  std::vector<Column> columns_;
};

SVMO_END_NAMESPACE

#endif
