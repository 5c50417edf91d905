#include "core/file/files.hpp"

#include <csignal>

#include "tests/support/files.hpp"

namespace skewfield::testing {
namespace {

TEST(FilesDeathTest, AKilledWriteLeavesTheOldFile) {
  const Scratch scratch;
  writeFile(scratch / "a.skf", "old");
  const auto dieWhileWriting = [&] {
    AtomicFile file(scratch / "a.skf");
    file.write("half of the new");
    std::raise(SIGKILL);
  };
  EXPECT_EXIT(dieWhileWriting(), ::testing::KilledBySignal(SIGKILL), "");
  EXPECT_EQ(readFile(scratch / "a.skf"), "old");
}

TEST(Files, AnAbandonedWriteLeavesNothing) {
  const Scratch scratch;
  AtomicFile(scratch / "a.skf").write("new");
  EXPECT_TRUE(std::filesystem::is_empty(scratch.folder()));
}

TEST(Files, AnOutputMayNotReplaceItsInputUnderAnyName) {
  const Scratch scratch;
  writeFile(scratch / "a.obj", "mesh");
  std::filesystem::create_symlink(scratch / "a.obj", scratch / "link.skf");
  EXPECT_THAT([&] { checkOutput(scratch / "link.skf", scratch / "a.obj"); }, failsWith("replace the input"));
}

}  // namespace
}  // namespace skewfield::testing
