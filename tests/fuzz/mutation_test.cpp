// A quick, seeded pass over the fuzz targets that needs no libFuzzer.
#include "core/base/random.hpp"
#include "core/file/files.hpp"
#include "tests/fuzz/targets.hpp"
#include "tests/support/files.hpp"

namespace skewfield::testing {
namespace {

std::string mutated(std::string bytes, Random& random) {
  constexpr std::string_view kTokens[] = {"-1", "4294967295", "99999999999999999999", "1e999", "\n", "\xff\xff\xff\x7f",
                                          "[",  "0"};
  const size_t at = random.bits() % (random.bits() % 2 == 0 ? bytes.size() : std::min<size_t>(bytes.size(), 600));
  const std::string_view token = kTokens[random.bits() % std::size(kTokens)];
  switch (random.bits() % 4) {
    case 0:
      return bytes.substr(0, at);
    case 1:
      return bytes.replace(at, token.size(), token);
    case 2:
      return bytes.insert(at, token);
    default:
      return bytes.replace(at, 1, 1, static_cast<char>(random.bits()));
  }
}

TEST(Fuzz, EveryParserReadsItsSeedsAndSurvivesTheirMutations) {
  for (const FuzzTarget& target : fuzzTargets()) {
    SCOPED_TRACE(target.name);
    int refusals = 0;
    for (const auto& file : std::filesystem::directory_iterator(sourceFile("tests/fuzz/seeds"))) {
      if (file.path().extension() != target.seeds) continue;
      const std::string seed = readFile(file);
      ASSERT_NO_THROW(target.parse(seed)) << file;
      Random random(seed.size());
      for (int round = 0; round < 150; ++round) {
        try {
          target.parse(mutated(seed, random));
        } catch (const Error&) {
          ++refusals;
        }
      }
    }
    EXPECT_GT(refusals, 0);
  }
}

}  // namespace
}  // namespace skewfield::testing
