#pragma once
// An option is declared once, as a constant. Parsing, range checks, help, the man page and fingerprints all read that.

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/base/error.hpp"
#include "core/base/fingerprint.hpp"
#include "core/file/files.hpp"

namespace skewfield {

/// How many words an option takes: none, one, one each time that it is repeated, or one for all grids and one more as
/// NAME=VALUE for each that differs.
enum class Arity { None, One, Repeated, PerGrid };

/// Turns an option's word into its value.
template <typename T>
struct Parser {
  std::string form;   ///< stands for the word in the help, such as "DB" or "y|z"
  std::string range;  ///< such as "10 to 200", or empty
  /// Nothing means that the option counts as not given. An Error says what is wrong, in words that follow the flag.
  std::function<std::optional<T>(const std::string& word)> read;
  Arity arity = Arity::One;
};

/// What a front end needs to know of an option, whatever its type.
class AnyOption {
 public:
  virtual ~AnyOption() = default;

  /// Adds the word's value, however it is spelled. Throws a UsageError if it has none.
  virtual void addValue(Fingerprint& print, const std::string& word) const = 0;
  /// False for a word that counts as not given. Throws a UsageError for a wrong one.
  virtual bool isValue(const std::string& word) const = 0;

  /// One spelling for each value, such as "200000" for "200K".
  virtual std::string plain(const std::string& word) const = 0;

  const std::string flag, help, form, range;
  const Arity arity;

 protected:
  template <typename T>
  AnyOption(const char* name, const char* text, const Parser<T>& parser)
      : flag(name), help(text), form(parser.form), range(parser.range), arity(parser.arity) {}
};

template <typename T>
class Option final : public AnyOption {
 public:
  Option(const char* name, Parser<T> parser, const char* text)
      : AnyOption(name, text, parser), read_(std::move(parser.read)) {}

  std::optional<T> read(const std::string& word) const {
    try {
      return read_(word);
    } catch (const Error& error) {
      throw UsageError("{} {}", flag, error.what());
    }
  }
  bool isValue(const std::string& word) const override { return read(word).has_value(); }
  std::string plain(const std::string& word) const override {
    if constexpr (std::is_arithmetic_v<T>) {
      return fmt::format("{}", read(word).value_or(T{}));
    } else {
      return word;
    }
  }
  void addValue(Fingerprint& print, const std::string& word) const override {
    if constexpr (std::is_trivially_copyable_v<T>) {
      print.add(read(word).value_or(T{}));
    } else {
      print.add(word.size()).addBytes(word);
    }
  }

 private:
  decltype(Parser<T>::read) read_;
};

using OptionList = std::vector<const AnyOption*>;

/// The options that one command was given.
class Options {
 public:
  /// The option must outlive this.
  void add(const AnyOption& option, std::string word);
  /// Throws a UsageError for the first word that its option does not accept.
  void check() const;

  /// Neither this nor the option's value counts a word for one grid.
  bool has(const AnyOption& option) const;
  OptionList given() const;
  template <typename T>
  std::optional<T> operator[](const Option<T>& option) const {
    const auto found = entries_.find(option.flag);
    return found == entries_.end() || found->second.words.empty() ? std::nullopt
                                                                  : option.read(found->second.words.back());
  }
  /// Of an option that was given, as `add` takes them.
  std::vector<std::string> plainWords(const AnyOption& option) const;
  /// Every word of a repeated option.
  std::vector<std::string> all(const Option<std::string>& option) const;

  /// Each word with its option, in the order given.
  const std::vector<std::pair<const AnyOption*, std::string>>& inOrder() const { return inOrder_; }
  Options without(const OptionList& options) const;

  /// The grids that words name.
  std::vector<std::string> namedGrids() const;
  /// What holds for one grid. If any word names it, those alone set its target.
  Options forGrid(const std::string& name, const std::string& label) const;

  /// Adds each given option that is not listed. A new option therefore stops a fit from resuming with another value,
  /// unless its kind says otherwise. Words for one grid always count.
  void addToFingerprint(Fingerprint& print, const OptionList& except) const;

 private:
  struct Entry {
    const AnyOption* option;
    std::vector<std::string> words;
    std::map<std::string, std::string> byGrid;
  };

  std::map<std::string, Entry> entries_;  ///< by flag
  std::vector<std::pair<const AnyOption*, std::string>> inOrder_;
};

}  // namespace skewfield
