#include "api/kinds.hpp"

#include <algorithm>

#include "api/kind_list.hpp"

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

const Kind* recognise(const Source& source) {
  const auto found = std::ranges::find_if(allKinds(), [&](const Kind* kind) { return kind->takes(source); });
  return found == allKinds().end() ? nullptr : *found;
}

const Kind& kindOfInput(const Source& source) {
  if (const Kind* kind = recognise(source)) return *kind;
  const Path& input = source.path;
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
