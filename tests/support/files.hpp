#pragma once

#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>
#include <string>

namespace skewfield::testing {

/// A folder that lasts as long as the object.
class Scratch {
 public:
  Scratch() {
    std::string pattern = (std::filesystem::temp_directory_path() / "skewfield-test-XXXXXX").string();
    folder_ = mkdtemp(pattern.data());
  }
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  std::filesystem::path operator/(const std::string& name) const { return folder_ / name; }
  const std::filesystem::path& folder() const { return folder_; }

 private:
  std::filesystem::path folder_;
};

inline std::filesystem::path sourceFile(const std::string& name) {
  return std::filesystem::path(SKEWFIELD_SOURCE_DIR) / name;
}

/// The folder that SKEWFIELD_TEST_DATA names, or an empty path.
inline std::filesystem::path publicData() {
  const char* folder = std::getenv("SKEWFIELD_TEST_DATA");
  return folder != nullptr ? folder : "";
}

/// Matches a callable that throws a message with this text in it.
inline auto failsWith(const std::string& cause) {
  return ::testing::ThrowsMessage<std::exception>(::testing::HasSubstr(cause));
}

}  // namespace skewfield::testing

#define SKIP_WITHOUT_PUBLIC_DATA() \
  if (::skewfield::testing::publicData().empty()) GTEST_SKIP() << "SKEWFIELD_TEST_DATA is not set"
