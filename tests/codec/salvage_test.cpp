// Finding chunks in a damaged file, and the record of a model's making.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "codec/container/provenance.hpp"
#include "core/base/random.hpp"

namespace skewfield::testing {
namespace {

constexpr Chunk kPiece{"PIEC", "raw "};

/// Their lengths are even. Harm of an odd length then never leaves one header in the very place of another, which
/// nothing could detect, and which chunks of a real size make unlikely.
std::vector<std::string> randomPieces(Random& random) {
  std::vector<std::string> pieces(2 + random.bits() % 9);
  for (std::string& piece : pieces) {
    for (size_t left = 40 + random.bits() % 100 * 2; left > 0; --left) piece += static_cast<char>(random.bits());
  }
  return pieces;
}

std::string fileOfPieces(const std::vector<std::string>& pieces) {
  std::vector<Chunk> chunks;
  chunks.reserve(pieces.size());
  for (const std::string& piece : pieces) chunks.push_back(kPiece.with(piece));
  return writeContainer(chunks);
}

/// How many can be read. Each of those must be in its own place.
size_t countReadable(const Container& file, const std::vector<std::string>& pieces) {
  size_t readable = 0;
  for (size_t index = 0; index < pieces.size(); ++index) {
    try {
      RC_ASSERT(file.read(index, kPiece) == pieces[index]);
      ++readable;
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): it is lost
    }
  }
  return readable;
}

RC_GTEST_PROP(Salvage, OneWrongByteCostsAtMostItsOwnChunkAndIsAlwaysFound, (uint64_t seed)) {
  Random random(seed);
  const std::vector<std::string> pieces = randomPieces(random);
  const std::string whole = fileOfPieces(pieces);
  for (size_t at = 0; at < whole.size(); at += 1 + random.bits() % 9) {
    std::string bytes = whole;
    bytes[at] = static_cast<char>(bytes[at] ^ (1 + random.bits() % 255));
    const Container file(bytes);
    RC_ASSERT(countReadable(file, pieces) + (file.damage().empty() ? 1 : 0) == pieces.size());
    RC_ASSERT_THROWS_AS(file.checkAll(), Error);
  }
}

RC_GTEST_PROP(Salvage, NoHarmPutsAChunkInAnothersPlace, (uint64_t seed)) {
  Random random(seed);
  const std::vector<std::string> pieces = randomPieces(random);
  for (int round = 0; round < 50; ++round) {
    std::string bytes = fileOfPieces(pieces);
    const auto anywhere = [&] { return kFileHeaderBytes + random.bits() % (bytes.size() - kFileHeaderBytes); };
    const auto oddCount = [&](size_t at) { return std::min<size_t>(random.bits() % 400, bytes.size() - at - 2) | 1; };
    const size_t at = std::min(anywhere(), bytes.size() - 2), count = oddCount(at);
    if (round % 3 == 0) {
      bytes.erase(at, count);
    } else if (round % 3 == 1) {
      // As when a transfer is resumed from the wrong place.
      bytes.insert(at, bytes.substr(at, count));
    } else {
      for (int holes = 0; holes < 3; ++holes) {
        const size_t start = anywhere();
        std::fill_n(&bytes[start], std::min(count, bytes.size() - start), '\0');
      }
      bytes.resize(round % 2 == 0 ? bytes.size() : at | 1);
    }
    countReadable(Container(bytes), pieces);
  }
}

RC_GTEST_PROP(Provenance, ComesBack, (const std::vector<std::string>& names, uint64_t number, bool met)) {
  Provenance provenance{.target = {{"psnr", {"46", "heat=30"}}, {"steps", {"9"}}},
                        .picking = {{"grid", {"surface"}}},
                        .error = {.psnr = 46.5F, .worst = 0},
                        .targetMet = met};
  for (const std::string& name : names) {
    for (const char* frame : {"9", "10", "10"}) provenance.sources.push_back({name + frame + name, number, ~number});
  }
  const Provenance decoded = decodeProvenance(encodeProvenance(provenance));
  RC_ASSERT(decoded.sources == provenance.sources);
  RC_ASSERT(decoded.target == provenance.target);
  RC_ASSERT(decoded.picking == provenance.picking);
  RC_ASSERT(
      (decoded.targetMet == met && decoded.error.psnr == 46.5F && !decoded.error.look && decoded.error.worst == 0));
}

}  // namespace
}  // namespace skewfield::testing
