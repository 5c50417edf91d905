#pragma once
// What the program needs of the operating system. system_posix.cpp and system_windows.cpp each provide all of this.

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace skewfield::cli {

/// From main's own, without the program's name. On Windows they are UTF-8.
std::vector<std::string> argumentsOf(int count, char** arguments);

/// From now on, Ctrl-C asks the job to stop. So does SIGTERM, which is how a farm takes a machine back.
void catchInterrupts();

/// A new folder among the temporary files, which no other user can read.
std::filesystem::path privateFolder();
/// It does not wait for the browser. False if the system has no way to start one.
bool openInBrowser(const std::filesystem::path& page);

bool errorsGoToTerminal();
void printError(std::string_view text);

/// Keeps standard output for the report. What any library prints there goes to standard error instead, where it cannot
/// spoil JSON.
class StandardOutput {
 public:
  StandardOutput();

  /// False if not all of it could be written.
  bool print(std::string_view text) const;

 private:
  int descriptor_;
};

}  // namespace skewfield::cli
