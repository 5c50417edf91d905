#pragma once
// The forms that an option's word can take. An empty word leaves a number or a path unset, so that a script can pass a
// variable that has no value.

#include <array>

#include "core/base/vec3.hpp"
#include "jobs/option.hpp"

namespace skewfield::parse {

Parser<bool> flag();
Parser<Path> path(const char* form);
/// May be given many times. `check` throws for a wrong word.
Parser<std::string> words(const char* form, void (*check)(const std::string&) = nullptr);

/// From `low` to `high`, both included.
Parser<double> real(const char* form, double low, double high);
Parser<int> integer(const char* form, int low, int high);
Parser<uint64_t> seed();
/// In bytes, from such as "200K", "1.5MB" or "64KiB".
Parser<uint64_t> size();

/// Numbers with commas between them, as one word, so that the first may be negative.
Parser<std::array<int, 4>> fourIntegers(const char* form);
Parser<Vec3d> point();
/// The same, or one number for all three. None may be zero.
Parser<Vec3d> factors();
/// The top three rows of a matrix of four by four, which acts on columns.
Parser<std::array<double, 12>> affineMatrix();
/// The lowest x, y and z, then the highest.
Parser<Box3d> box();
/// Two whole numbers with a mark between them. If `oneWillDo`, a single number stands for both. `check` throws for a
/// wrong pair.
Parser<std::array<int, 2>> pair(const char* form, char mark, bool oneWillDo, void (*check)(int, int));

/// Also takes NAME=VALUE, for one grid.
template <typename T>
Parser<T> perGrid(Parser<T> parser) {
  parser.arity = Arity::PerGrid;
  return parser;
}

/// May be given many times, and each counts in its turn.
template <typename T>
Parser<T> repeated(Parser<T> parser) {
  parser.arity = Arity::Repeated;
  return parser;
}

template <typename T>
Parser<T> choice(std::vector<std::pair<std::string, T>> choices) {
  std::string form;
  for (const auto& [name, value] : choices) form += (form.empty() ? "" : "|") + name;
  return {form, {}, [form, choices](const std::string& word) -> std::optional<T> {
            for (const auto& [name, value] : choices) {
              if (name == word) return value;
            }
            throw Error("must be one of {}, not '{}'", form, word);
          }};
}

}  // namespace skewfield::parse
