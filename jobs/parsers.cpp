#include "jobs/parsers.hpp"

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include "core/base/letters.hpp"

namespace skewfield::parse {
namespace {

/// Bounds past this only keep arithmetic finite, and are not worth showing in the help.
constexpr double kLargestBoundShown = 1e8;
constexpr double kMaxBytes = 1e15;
constexpr double kSmallestSide = 1e-100;  ///< Keeps a box's volume above zero in a double.
constexpr double kLargestSide = 1e100;    ///< Keeps a box's volume finite.

std::string trimmed(const std::string& text) {
  const size_t first = text.find_first_not_of(" \t\r\n");
  return first == std::string::npos ? "" : text.substr(first, text.find_last_not_of(" \t\r\n") + 1 - first);
}

/// Nothing unless the whole word is one number.
template <typename T>
std::optional<T> numberIn(const std::string& word) {
  char* end = nullptr;
  T number{};
  if constexpr (std::is_floating_point_v<T>) {
    number = static_cast<T>(std::strtold(word.c_str(), &end));
  } else if constexpr (std::is_unsigned_v<T>) {
    number = std::strtoull(word.c_str(), &end, 0);
  } else {
    const long long wide = std::strtoll(word.c_str(), &end, 0);
    if (wide < std::numeric_limits<T>::min() || wide > std::numeric_limits<T>::max()) return std::nullopt;
    number = static_cast<T>(wide);
  }
  return !word.empty() && end == word.c_str() + word.size() ? std::optional(number) : std::nullopt;
}

template <typename T>
Parser<T> numberWithin(const char* form, double low, double high) {
  const auto read = [low, high](const std::string& word) -> std::optional<T> {
    if (word.empty()) return std::nullopt;
    const std::optional<T> number = numberIn<T>(word);
    if (!number) throw Error("takes a {}number, not '{}'", std::is_integral_v<T> ? "whole " : "", word);
    if (!(static_cast<double>(*number) >= low && static_cast<double>(*number) <= high))
      throw Error("must be from {:g} to {:g}, not {}", low, high, *number);
    return number;
  };
  return {form, high < kLargestBoundShown ? fmt::format("{:g} to {:g}", low, high) : "", read};
}

template <typename T, size_t Count>
std::array<T, Count> listIn(const std::string& word, const char* form) {
  std::array<T, Count> numbers{};
  size_t start = 0;
  for (T& number : numbers) {
    const size_t end = std::min(word.find(',', start), word.size());
    const std::optional<T> read =
        start < word.size() ? numberIn<T>(trimmed(word.substr(start, end - start))) : std::nullopt;
    if (!read) throw Error("takes {}, not '{}'", form, word);
    number = *read;
    start = end + 1;
  }
  if (start < word.size()) throw Error("takes {}, not '{}'", form, word);
  return numbers;
}

}  // namespace

Parser<bool> flag() {
  return {{}, {}, [](const std::string& /*word*/) { return true; }, Arity::None};
}

Parser<Path> path(const char* form) {
  return {form, {}, [](const std::string& word) { return word.empty() ? std::nullopt : std::optional<Path>(word); }};
}

Parser<std::string> words(const char* form, void (*check)(const std::string&)) {
  const auto read = [check](const std::string& word) {
    if (check != nullptr) check(word);
    return word;
  };
  return {form, {}, read, Arity::Repeated};
}

Parser<double> real(const char* form, double low, double high) { return numberWithin<double>(form, low, high); }
Parser<int> integer(const char* form, int low, int high) { return numberWithin<int>(form, low, high); }
Parser<uint64_t> seed() { return numberWithin<uint64_t>("N", 0, HUGE_VAL); }

Parser<uint64_t> size() {
  const auto read = [](const std::string& word) {
    static const std::map<std::string, double> kUnits{{"", 1},       {"b", 1},        {"k", 1e3},     {"kb", 1e3},
                                                      {"m", 1e6},    {"mb", 1e6},     {"g", 1e9},     {"gb", 1e9},
                                                      {"kib", 1024}, {"mib", 0x1p20}, {"gib", 0x1p30}};
    char* end = nullptr;
    const double number = std::strtod(word.c_str(), &end);
    const auto unit = kUnits.find(lowerCase(trimmed(end)));
    if (unit == kUnits.end() || !(number * unit->second >= 1 && number * unit->second <= kMaxBytes))
      throw Error("takes a size such as 200K or 1.5M, not '{}'", word);
    return static_cast<uint64_t>(number * unit->second);
  };
  return {"SIZE", {}, read};
}

Parser<std::array<int, 4>> fourIntegers(const char* form) {
  return {form, {}, [form](const std::string& word) { return listIn<int, 4>(word, form); }};
}

Parser<Vec3d> point() {
  static constexpr const char* kForm = "X,Y,Z";
  const auto read = [](const std::string& word) {
    const auto [x, y, z] = listIn<double, 3>(word, kForm);
    if (!(length(Vec3d{x, y, z}) < kLargestSide)) throw Error("must be three finite numbers");
    return Vec3d{x, y, z};
  };
  return {kForm, {}, read};
}

Parser<Vec3d> factors() {
  const auto read = [](const std::string& word) {
    const std::optional<double> one = numberIn<double>(word);
    const Vec3d three = one ? Vec3d::all(*one) : point().read(word).value();
    if (!std::isnormal(three.x * three.y * three.z)) throw Error("must be finite, and not zero");
    return three;
  };
  return {"S|X,Y,Z", {}, read};
}

Parser<std::array<double, 12>> affineMatrix() {
  const auto read = [](const std::string& word) {
    const auto numbers = listIn<double, 12>(word, "twelve numbers, row by row");
    const auto row = [&](size_t at) { return Vec3d{numbers[4 * at], numbers[4 * at + 1], numbers[4 * at + 2]}; };
    if (!std::isnormal(dot(row(0), cross(row(1), row(2)))) || !isFinite(Vec3d{numbers[3], numbers[7], numbers[11]}))
      throw Error("must be finite, and must not flatten the solid");
    return numbers;
  };
  return {"M00,...,M23", {}, read};
}

Parser<Box3d> box() {
  static constexpr const char* kForm = "X0,Y0,Z0,X1,Y1,Z1";
  const auto read = [](const std::string& word) {
    const auto [x0, y0, z0, x1, y1, z1] = listIn<double, 6>(word, kForm);
    const Box3d box{{x0, y0, z0}, {x1, y1, z1}};
    if (!(isFinite(box.size()) && largest(-box.size()) < -kSmallestSide && largest(box.size()) < kLargestSide))
      throw Error("must be the lowest x,y,z and then the highest, such as -1,-1,0,1,1,2");
    return box;
  };
  return {kForm, {}, read};
}

Parser<std::array<int, 2>> pair(const char* form, char mark, bool oneWillDo, void (*check)(int, int)) {
  const auto read = [=](const std::string& word) {
    int first = 0;
    const char* end = word.data() + word.size();
    std::from_chars_result result = std::from_chars(word.data(), end, first);
    int second = first;
    const bool paired = result.ec == std::errc() && result.ptr != end && *result.ptr == mark;
    if (paired) result = std::from_chars(result.ptr + 1, end, second);
    if (result.ec != std::errc() || result.ptr != end || !(paired || oneWillDo))
      throw Error("takes {}, not '{}'", form, word);
    check(first, second);
    return std::array{first, second};
  };
  return {form, {}, read};
}

}  // namespace skewfield::parse
