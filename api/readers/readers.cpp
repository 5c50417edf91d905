#include <algorithm>

#include "api/kind_list.hpp"
#include "runtime/reader.hpp"

namespace skewfield {
#define SKEWFIELD_DECLARE(name) const Reader& name##Reader();
SKEWFIELD_FOR_EACH_KIND(SKEWFIELD_DECLARE)
#undef SKEWFIELD_DECLARE

const Reader& readerOf(const Container& file) {
#define SKEWFIELD_LIST(name) &name##Reader(),
  for (const Reader* reader : {SKEWFIELD_FOR_EACH_KIND(SKEWFIELD_LIST)}) {
    if (std::ranges::none_of(reader->chunkTypes, [&](std::string_view type) { return file.hasType(0, type); }))
      continue;
    file.requireTypes(reader->chunkTypes);
    return *reader;
  }
#undef SKEWFIELD_LIST
  file.requireWhole();
  file.requireTypes({});
  throw Error("the file is damaged: it does not hold one model");
}

}  // namespace skewfield
