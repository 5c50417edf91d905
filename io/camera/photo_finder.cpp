#include "io/camera/photo_finder.hpp"

#include <set>

#include "core/base/letters.hpp"
#include "io/image/image_file.hpp"

namespace skewfield::io {

PhotoFinder::PhotoFinder(std::span<const View> views, std::span<const Path> folders) : rule_{folders.front(), 0} {
  std::set<Path> distinct;
  for (const View& view : views) distinct.insert(view.photo);
  size_t most = 0;
  for (const Path& folder : folders) {
    for (const int parts : {0, 4, 3, 2, 1}) {
      std::set<Path> found;
      bool ambiguous = false;
      for (const Path& name : distinct) {
        if (const auto path = find(name, {folder, parts})) ambiguous = !found.insert(*path).second || ambiguous;
      }
      if (found.size() <= most || (ambiguous && parts > 0)) continue;
      most = found.size();
      rule_ = {folder, parts};
      if (most == distinct.size()) return;
    }
  }
}

std::optional<Path> PhotoFinder::find(const Path& name, const Rule& rule) {
  // A copy such as "a.heic.png" needs no converting.
  if (auto copy = isConvertibleImage(name) ? find(Path(name).concat(".png"), rule) : std::nullopt) return copy;
  Path path = rule.folder;
  auto left = std::distance(name.begin(), name.end());
  for (const Path& part : name) {
    if (left-- <= rule.parts || rule.parts == 0) path /= part;
  }
  std::error_code error;
  if (std::filesystem::is_regular_file(path, error)) return path.lexically_normal();

  const auto [listing, added] = listings_.try_emplace(path.parent_path());
  if (added) {
    for (const Path& entry : folderEntries(path.parent_path() / ".", error)) {
      if (isReadableImage(entry)) listing->second.emplace(lowerCase(entry.stem().string()), entry);
    }
  }
  std::optional<Path> best;
  const auto rank = [&](const Path& other) { return std::pair(extensionOf(other) != extensionOf(path), other); };
  for (auto [match, end] = listing->second.equal_range(lowerCase(path.stem().string())); match != end; ++match) {
    if (!best || rank(match->second) < rank(*best)) best = match->second;
  }
  return best ? std::optional(best->lexically_normal()) : std::nullopt;
}

}  // namespace skewfield::io
