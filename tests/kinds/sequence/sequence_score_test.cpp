#include "kinds/sequence/jobs/sequence_score.hpp"

#include "core/file/files.hpp"
#include "tests/support/files.hpp"

namespace skewfield::testing {
namespace {

TEST(ChunkScores, ACountThatNoIntegerHoldsIsDamage) {
  const std::string sound = readFile(sourceFile("tests/fuzz/seeds/part.scores"));
  for (const std::string key : {"first", "bytes", "frame", "active_voxels", "steps"}) {
    std::string damaged = sound;
    damaged.insert(damaged.find(',', damaged.find('"' + key + '"')), "e99");
    EXPECT_THAT([&] { decodeChunkScores(damaged); }, failsWith("is not whole")) << key;
  }
}

}  // namespace
}  // namespace skewfield::testing
