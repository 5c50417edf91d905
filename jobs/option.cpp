#include "jobs/option.hpp"

#include <algorithm>

namespace skewfield {

void Options::add(const AnyOption& option, std::string word) {
  entries_.try_emplace(option.flag, Entry{&option}).first->second.words.push_back(std::move(word));
}

void Options::check() const {
  for (const auto& [flag, entry] : entries_) {
    for (const std::string& word : entry.words) entry.option->isValue(word);
  }
}

bool Options::has(const AnyOption& option) const {
  const auto found = entries_.find(option.flag);
  return found != entries_.end() && option.isValue(found->second.words.back());
}

OptionList Options::given() const {
  OptionList options;
  for (const auto& [flag, entry] : entries_) {
    if (has(*entry.option)) options.push_back(entry.option);
  }
  return options;
}

std::vector<std::string> Options::all(const Option<std::string>& option) const {
  return has(option) ? entries_.at(option.flag).words : std::vector<std::string>();
}

void Options::addToFingerprint(Fingerprint& print, const OptionList& except) const {
  for (const AnyOption* option : given()) {
    if (std::ranges::count(except, option) > 0) continue;
    print.addBytes(option->flag);
    for (const std::string& word : entries_.at(option->flag).words) option->addValue(print, word);
  }
}

}  // namespace skewfield
