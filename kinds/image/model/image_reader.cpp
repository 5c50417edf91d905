#include "kinds/image/model/image_reader.hpp"
#include "kinds/image/model/image_file.hpp"

namespace skewfield {
namespace {

std::unique_ptr<Sampler> refuseQueries(const Container& /*file*/, const QueryBackend& /*backend*/) {
  throw aboutFlag("--region", UsageError("an image has no points in space; a bake can read a part of it"));
}

}  // namespace

const Reader& imageReader() {
  static const Reader reader{.chunkTypes = {kImageChunk.type, kTileChunk.type}, .sampler = refuseQueries};
  return reader;
}

}  // namespace skewfield
