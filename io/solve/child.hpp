#pragma once
// Starts another program. child_posix.cpp and child_windows.cpp each provide all of this.

#include "core/file/files.hpp"
#include "io/solve/program.hpp"

namespace skewfield::io {

constexpr size_t kChildBufferBytes = 1 << 16;

/// Empty if there is no such program.
Path foundOnPath(const std::string& name);

/// `words` starts with the program's path. Its standard output goes to `onData` if there is one, and all else that it
/// prints to `onText`. Returns whether it succeeded. It is killed if this throws, or if our process ends.
bool runChild(std::vector<std::string> words, const Monitor& monitor, const Program::Sink& onText,
              const Program::Sink& onData);

}  // namespace skewfield::io
