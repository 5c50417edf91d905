#include "core/measure/tally.hpp"

namespace skewfield {

void Tally::Lowest::insert(double number) {
  numbers.insert(number);
  if (numbers.size() <= kExtremes) return;
  numbers.erase(std::prev(numbers.end()));
  bar = *numbers.rbegin();
}

size_t Tally::sample(double value, double before) {
  entries.push_back({value, std::isnan(before) ? 0 : std::abs(value - before)});
  // Strides of random length do not fall in step with the rows.
  return random_.bits() % (2 * stride_ - 1);
}

void Tally::merge(const Tally& other) {
  entries.insert(entries.end(), other.entries.begin(), other.entries.end());
  whole = whole && other.whole;
  for (const double number : other.lowest_.numbers) lowest_.show(number);
  for (const double number : other.highest_.numbers) highest_.show(number);
}

Range Tally::range() const {
  return lowest_.numbers.empty() ? Range() : Range{*lowest_.numbers.begin(), -*highest_.numbers.begin()};
}

std::vector<double> Tally::knownValues() const {
  std::vector<double> values(lowest_.numbers.begin(), lowest_.numbers.end());
  for (const double number : highest_.numbers) values.push_back(-number);
  for (const ValueSample::Entry& entry : entries) values.push_back(entry.value);
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

}  // namespace skewfield
