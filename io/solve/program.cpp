#include "io/solve/program.hpp"

#include <utility>

#include "io/solve/child.hpp"

namespace skewfield::io {

void Program::run(std::vector<std::string> arguments, const Monitor& monitor, const Sink& onLine,
                  const Sink& onData) const {
  constexpr size_t kLongestLine = 2000;
  const Path file = foundOnPath(name);
  if (file.empty()) throw Error("this needs the program {}, which is not on PATH; {}", name, installHint);
  arguments.insert(arguments.begin(), file.string());
  std::string line, lastWords;
  const Sink onText = [&](std::string_view letters) {
    for (const char letter : letters) {
      if (letter != '\n' && letter != '\r' && line.size() < kLongestLine) line += letter;
      if (letter != '\n' || line.empty()) continue;
      if (onLine) onLine(line);
      lastWords = std::exchange(line, {});
    }
  };
  if (!runChild(std::move(arguments), monitor, onText, onData))
    throw ProgramFailure("{} failed: {}", name, line.empty() ? lastWords : line);
}

}  // namespace skewfield::io
