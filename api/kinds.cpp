#include "api/kinds.hpp"

#include <algorithm>

#include "api/kind_list.hpp"
#include "api/runtime/readers.hpp"

namespace skewfield {
#define SKEWFIELD_DECLARE(name) const Kind& name##Kind();
SKEWFIELD_FOR_EACH_KIND(SKEWFIELD_DECLARE)
#undef SKEWFIELD_DECLARE
}  // namespace skewfield

namespace skewfield::api {

const std::vector<const Kind*>& allKinds() {
#define SKEWFIELD_LIST(name) &name##Kind(),
  static const std::vector<const Kind*> kinds{SKEWFIELD_FOR_EACH_KIND(SKEWFIELD_LIST)};
#undef SKEWFIELD_LIST
  return kinds;
}

const Kind* recognise(const Path& input) {
  const bool folder = std::filesystem::is_directory(input);
  for (const Kind* kind : allKinds()) {
    if ((kind->takesFolders() || !folder) && kind->recognises(input)) return kind;
  }
  return nullptr;
}

const Kind& kindOfInput(const Path& input) {
  if (const Kind* kind = recognise(input)) return *kind;
  if (!std::filesystem::is_directory(input)) {
    requireContent(input);
    throw FileError(input, "its name does not end in an extension that can be fitted; give " + describeInputs());
  }
  std::string lacks;
  for (const Kind* kind : allKinds()) {
    if (kind->takesFolders()) lacks.append(lacks.empty() ? "" : ", and ").append(kind->folderLacks);
  }
  throw FileError(input, "it holds " + lacks);
}

const Kind& kindOfModel(const Container& file) {
  const Reader& reader = readerOf(file);
  return **std::ranges::find(allKinds(), &reader, [](const Kind* kind) { return &kind->reader; });
}

std::string describeInputs() {
  std::string text;
  for (const Kind* kind : allKinds()) {
    text += fmt::format("{}{} ({})",
                        text.empty()                ? ""
                        : kind == allKinds().back() ? " or "
                                                    : ", ",
                        kind->sourceName, kind->inputs);
  }
  return text;
}

}  // namespace skewfield::api
