// The library's methods and their parameters, described.

#ifndef SVMO_METHODS_HPP
#define SVMO_METHODS_HPP

#include <optional>
#include <string>
#include <vector>

#include "handle.hpp"

SVMO_BEGIN_NAMESPACE

struct Parameter {
  std::string name;
  svmo_kind kind;
  std::optional<std::string> default_value;
  std::string range, help;
  std::vector<std::string> choices;
};

struct Method {
  std::string name;
  svmo_task task;
  std::string summary;
  std::vector<Parameter> parameters;
};

inline Method method(const std::string &name) {
  const char *summary = "";
  svmo_task task{};
  detail::check(svmo_method_info(name.c_str(), &task, &summary));
  Method method{name, task, summary, {}};
  for (const auto &parameter : detail::names(svmo_parameter_names, name.c_str())) {
    const char *default_value = nullptr, *range = "", *help = "";
    svmo_kind kind{};
    detail::check(svmo_parameter_info(name.c_str(), parameter.c_str(), &kind, &default_value, &range, &help));
    method.parameters.push_back({parameter, kind, std::nullopt, range, help,
                                 detail::names(svmo_parameter_choices, name.c_str(), parameter.c_str())});
    if (default_value) method.parameters.back().default_value = default_value;
  }
  return method;
}

inline std::vector<std::string> method_names() { return detail::names(svmo_method_names); }

inline std::string version() { return svmo_version(); }

SVMO_END_NAMESPACE

#endif
