#include "jobs/option.hpp"

#include <algorithm>

namespace skewfield {

void Options::add(const AnyOption& option, std::string word) {
  inOrder_.emplace_back(&option, word);
  Entry& entry = entries_.try_emplace(option.flag, Entry{&option}).first->second;
  const size_t equals = option.arity == Arity::PerGrid ? word.rfind('=') : std::string::npos;
  if (equals == std::string::npos) return entry.words.push_back(std::move(word));
  entry.byGrid[word.substr(0, equals)] = word.substr(equals + 1);
}

void Options::check() const {
  for (const auto& [flag, entry] : entries_) {
    for (const std::string& word : entry.words) entry.option->isValue(word);
    if (entry.option->arity == Arity::PerGrid && entry.words.size() > 1)
      throw UsageError("{} is given twice for all grids; give it as NAME=VALUE for one", flag);
    for (const auto& [grid, word] : entry.byGrid) {
      if (grid.empty() || !entry.option->isValue(word))
        throw UsageError("{} takes NAME=VALUE, not '{}={}'", flag, grid, word);
    }
  }
}

bool Options::has(const AnyOption& option) const {
  const auto found = entries_.find(option.flag);
  return found != entries_.end() && !found->second.words.empty() && option.isValue(found->second.words.back());
}

OptionList Options::given() const {
  OptionList options;
  for (const auto& [flag, entry] : entries_) {
    if (has(*entry.option) || !entry.byGrid.empty()) options.push_back(entry.option);
  }
  return options;
}

std::vector<std::string> Options::all(const Option<std::string>& option) const {
  return has(option) ? entries_.at(option.flag).words : std::vector<std::string>();
}

std::vector<std::string> Options::plainWords(const AnyOption& option) const {
  const Entry& entry = entries_.at(option.flag);
  std::vector<std::string> words;
  if (has(option)) words.push_back(option.plain(entry.words.back()));
  for (const auto& [grid, word] : entry.byGrid) words.push_back(grid + "=" + option.plain(word));
  return words;
}

Options Options::without(const OptionList& options) const {
  Options rest;
  for (const auto& [option, word] : inOrder_) {
    if (std::ranges::count(options, option) == 0) rest.add(*option, word);
  }
  return rest;
}

std::vector<std::string> Options::namedGrids() const {
  std::vector<std::string> grids;
  for (const auto& [flag, entry] : entries_) {
    for (const auto& [grid, word] : entry.byGrid) grids.push_back(grid);
  }
  return grids;
}

Options Options::forGrid(const std::string& name, const std::string& label) const {
  const std::vector<std::string> grids = namedGrids();
  const std::string& key = std::ranges::count(grids, label) > 0 ? label : name;
  const bool named = std::ranges::count(grids, key) > 0;
  Options own = *this;
  for (auto& [flag, entry] : own.entries_) {
    if (named && entry.option->arity == Arity::PerGrid) entry.words.clear();
    if (entry.byGrid.contains(key)) entry.words.push_back(entry.byGrid[key]);
    entry.byGrid.clear();
  }
  return own;
}

void Options::addToFingerprint(Fingerprint& print, const OptionList& except) const {
  for (const AnyOption* option : given()) {
    const Entry& entry = entries_.at(option->flag);
    for (const auto& [grid, word] : entry.byGrid) option->addValue(print.addBytes(option->flag).addBytes(grid), word);
    if (std::ranges::count(except, option) > 0) continue;
    print.addBytes(option->flag);
    for (const std::string& word : entry.words) option->addValue(print, word);
  }
}

}  // namespace skewfield
