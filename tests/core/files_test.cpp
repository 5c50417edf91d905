#include "core/file/atomic_file.hpp"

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

TEST(Files, AClaimKeepsOffOnlyThoseWhoseRangeOverlapsItsOwn) {
  const Scratch scratch;
  {
    const Claim first(scratch / "f_#.vdb", -5, 10), second(scratch / "f_#.vdb", 11, 20);
    EXPECT_THAT([&] { Claim(scratch / "f_#.vdb", -9, -5); }, failsWith("another job"));
    EXPECT_THAT([&] { const Claim all(scratch / "f_#.vdb"); }, failsWith("another job"));
    EXPECT_NO_THROW(Claim(scratch / std::string(250, 'n')));
  }
  EXPECT_TRUE(std::filesystem::is_empty(scratch.folder()));
}

TEST(Files, APrivateFilesSuccessorIsPrivateFromItsFirstByte) {
  namespace fs = std::filesystem;
  const Scratch scratch;
  writeFile(scratch / "a.skf", "old");
  fs::permissions(scratch / "a.skf", fs::perms::owner_read | fs::perms::owner_write);
  const AtomicFile file(scratch / "a.skf");
  EXPECT_EQ(fs::status(file.temporaryPath()).permissions(), fs::status(scratch / "a.skf").permissions());
}

TEST(Files, LinksThatLoopAreRefused) {
  const Scratch scratch;
  std::filesystem::create_symlink("a.skf", scratch / "a.skf");
  EXPECT_THAT([&] { writeFile(scratch / "a.skf", "new"); }, failsWith("loop"));
}

TEST(Files, NamesSortByTheValuesOfTheirNumbers) {
  const std::vector<std::string> ordered{"a", "a.png", "a01", "a1", "a2b9", "a2b10", "a09", "a10", "b"};
  std::vector<std::string> names(ordered.rbegin(), ordered.rend());
  std::ranges::sort(names, inNaturalOrder);
  EXPECT_EQ(names, ordered);
}

TEST(Files, BytesInMemoryAreReadAsAFileIs) {
  const InputFile file("a name", "abcd");
  EXPECT_EQ(file.size(), 4);
  EXPECT_EQ(file.read(1, 9), "bcd");
  EXPECT_EQ(file.read(9, 1), "");
}

}  // namespace
}  // namespace skewfield::testing
