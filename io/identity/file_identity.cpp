#include "io/identity/file_identity.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "core/base/parallel.hpp"

namespace skewfield::io {

uint64_t hashOfFile(const Path& path) {
  constexpr uint64_t kBytesPerRead = 1 << 20;
  const InputFile file(path);
  XXH64_state_t state;
  XXH64_reset(&state, 0);
  for (uint64_t done = 0; done < file.size(); done += kBytesPerRead) {
    const std::string bytes = file.read(done, kBytesPerRead);
    XXH64_update(&state, bytes.data(), bytes.size());
  }
  return XXH64_digest(&state);
}

std::vector<uint64_t> hashesOfFiles(std::span<const Path> paths) {
  std::vector<uint64_t> hashes(paths.size());
  parallelFor(paths.size(), [&](size_t index) { hashes[index] = hashOfFile(paths[index]); });
  return hashes;
}

uint64_t hashOfBytes(std::string_view bytes, uint64_t seed) { return XXH64(bytes.data(), bytes.size(), seed); }

bool namesUsAsWriter(const Path& path, std::string_view words) {
  // A PNG's colour profile comes before its text.
  constexpr uint64_t kLongestHeader = 1 << 16;
  // An InputFile would take a page for a failed download.
  std::string start(kLongestHeader, '\0');
  tryOnFile(path, "read", [&] { return SystemFile(path, SystemFile::Mode::Read).read(0, start); });
  return start.find(words) != std::string::npos;
}

}  // namespace skewfield::io
