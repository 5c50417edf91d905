// Projects a command's time on more cores: skewfield-scaling CORES fit INPUT -o OUTPUT ...
// It prints a line for each phase: its name, then the seconds of its work, of its longest chain, and on those cores.
#include "api/arguments.hpp"
#include "api/commands.hpp"
#include "bench/work_meter.hpp"

int main(int count, char** arguments) try {
  using namespace skewfield;
  const std::vector<std::string> words(arguments + 1, arguments + count);
  WorkMeter meter(std::stoi(words.at(0)));
  api::Request request = api::parseArguments({words.begin() + 1, words.end()});
  std::vector<std::pair<std::string, WorkCost>> phases{{"starting", {}}};
  const auto enter = [&](std::string_view phase) {
    const WorkCost cost = meter.take();
    WorkCost& sum = phases.back().second;
    sum = {sum.work + cost.work, sum.chain + cost.chain, sum.projected + cost.projected};
    if (phase != phases.back().first) phases.emplace_back(phase, WorkCost{});
  };
  request.monitor.onProgress = [&](std::string_view stage, double done) { enter(done < 1 ? stage : "finishing"); };
  meter.measure([&] {
    api::runCommand(request);
    enter(phases.back().first);
  });
  for (const auto& [name, cost] : phases) fmt::print("{}\t{}\t{}\t{}\n", name, cost.work, cost.chain, cost.projected);
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
