// Models and parameters behave as values, and paths and bytes reach the library whole.
#include <cstddef>
#include <new>

#include "table.hpp"

static std::size_t allocations;

// The linker sends the program's calls of `operator new` here.
extern "C" void *__real__Znwm(std::size_t size);
extern "C" void *__wrap__Znwm(std::size_t size) {
  allocations++;
  return __real__Znwm(size);
}

namespace {

void a_model_can_be_empty_and_is_shared_by_its_copies() {
  struct Holder {
    svmo::Model model;
    svmo::Data data;
  } holder;
  CHECK(!holder.model && !holder.data && fails("model is NULL", [&] { holder.model.predict_row({1}); }));
  CHECK(fails("model is empty", [&] { svmo::read_data(holder.model, "absent.csv"); }));
  {
    const auto first = svmo::Model::from_bytes(table_model().to_bytes());
    holder.model = first;
    CHECK(holder.model.handle() == first.handle());
  }
  CHECK(holder.model && holder.model.predict(table_data()) == table_model().predict(table_data()));
}

void a_copy_of_parameters_is_equal_and_independent() {
  int reports = 0, lines = 0;
  auto first = svmo::Params("nu-svc").set("nu", 0.1 + 0.2).set("kernel", "linear").set("verbose", true);
  first.on_progress([&](double, double) { return ++reports > 0; }).on_log([&](const std::string &) { lines++; });
  auto second = first;
  first = svmo::Params("c-svc", {{"list", std::vector<int>{3, 4}}, {"none", std::vector<double>{}}, {"word", "12"}});
  CHECK(second.number("nu") == 0.1 + 0.2 && second.text("kernel") == "linear");
  CHECK(svmo::fit(table_data(), second).params().text("method") == "nu-svc" && reports > 0 && lines > 0);

  second = first;
  first.set("list", 5);
  CHECK((second.numbers("list") == std::vector<double>{3, 4}) && second.names() == first.names());
  CHECK(second.numbers("none").empty() && second.numbers("word").empty() && second.text("word") == "12");

  const auto trained = table_model().params();
  CHECK(svmo::fit(table_data(), svmo::Params(trained)).predict(table_data()) == table_model().predict(table_data()));
  const auto taken = std::move(first);
  CHECK(!svmo::Params(first) && svmo::Params(taken).number("list") == 5);
}

void any_range_of_bytes_is_a_model() {
  const auto bytes = table_model().to_bytes();
  const std::string text(bytes.begin(), bytes.end());
  const svmo::View<const std::byte> raw(reinterpret_cast<const std::byte *>(text.data()), text.size());
  CHECK(svmo::Model::from_bytes(text).to_bytes() == bytes && svmo::Model::from_bytes(raw).to_bytes() == bytes);
  CHECK(svmo::Model::from_bytes({bytes.data(), bytes.size()}).to_bytes() == bytes);
}

void a_prepared_model_converts_floats_without_allocating() {
  const std::vector<float> row{1, 2, 3};
  const auto allocations_to_predict = [&] {
    const std::size_t before = allocations;
    table_model().predict_row(row);
    return allocations - before;
  };
  CHECK(allocations_to_predict() > 0);
  table_model().prepare();
  CHECK(allocations_to_predict() == 0 && allocations_to_predict() == 0);
}

// std::filesystem::path as MSVC has it, in a code page without these letters.
struct WindowsPath {
  using value_type = wchar_t;
  std::string string() const { return "??"; }
  std::string u8string() const { return "\xE6\xA8\xA1\xE5\x9E\x8B"; }
};

void paths_are_utf8() {
  const std::string name = svmo::detail::utf8(WindowsPath());
  CHECK(name == "\xE6\xA8\xA1\xE5\x9E\x8B");
  table_model().save(name);
  CHECK(svmo::Model::load(name).to_bytes() == table_model().to_bytes() && remove(name.c_str()) == 0);
}

}  // namespace

int main() {
  a_model_can_be_empty_and_is_shared_by_its_copies();
  a_copy_of_parameters_is_equal_and_independent();
  any_range_of_bytes_is_a_model();
  a_prepared_model_converts_floats_without_allocating();
  paths_are_utf8();
}
