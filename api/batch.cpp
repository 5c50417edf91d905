#include "api/batch.hpp"

#include <atomic>
#include <future>

#include "api/commands.hpp"
#include "core/base/letters.hpp"
#include "core/base/parallel.hpp"

namespace skewfield::api {
namespace {

bool namesFolder(const std::string& output) { return !output.empty() && !Path(output).has_filename(); }

std::vector<Request> requestsFor(const Request& batch) {
  if (!namesFolder(batch.output) && !std::filesystem::is_directory(batch.output))
    throw UsageError("several inputs need a folder for their models: give -o FOLDER/");
  std::vector<std::string> inputs{batch.input};
  inputs.insert(inputs.end(), batch.more.begin(), batch.more.end());
  std::vector<Request> requests;
  // Some file systems do not tell the cases apart.
  std::map<std::string, std::string> inputOfName;
  for (const std::string& input : inputs) {
    const Path path = namesFolder(input) ? Path(input).parent_path() : Path(input);
    const std::string name = path.stem().string() + ".skf";
    if (const auto [other, added] = inputOfName.emplace(lowerCase(name), input); !added)
      throw UsageError("{} and {} would both become {}; fit them to different folders", other->second, input, name);
    requests.push_back({.command = Command::Fit,
                        .input = input,
                        .output = (Path(batch.output) / name).string(),
                        .options = batch.options,
                        .device = batch.device});
  }
  return requests;
}

Result resultOrFailure(const Request& request) {
  try {
    request.monitor.throwIfStopped();
    return runCommand(request);
  } catch (const std::exception& error) {
    return {.command = Command::Fit, .input = request.input, .failure = error.what()};
  }
}

}  // namespace

bool isBatch(const Request& request) {
  return request.command == Command::Fit && !request.arrays && (!request.more.empty() || namesFolder(request.output));
}

Result fitEach(const Request& request) {
  return runJob(request, [&](Job& job) {
    std::vector<Request> requests = requestsFor(request);
    std::filesystem::create_directories(request.output);
    Result result{.command = Command::Fit, .batch = std::vector<Result>(requests.size())};
    // Whole fits share the cores better than the loops of one do.
    const int threads = threadCount(), workers = static_cast<int>(std::min<size_t>(threads, requests.size()));
    std::mutex talking;
    std::atomic<size_t> next = 0;
    size_t done = 0;
    const auto work = [&] {
      for (size_t at = next++; at < requests.size(); at = next++) {
        Request& own = requests[at];
        own.threads = (threads + workers - 1) / workers;
        own.monitor.wantsStop = [&] {
          const std::scoped_lock lock(talking);
          return job.monitor().stopped();
        };
        own.monitor.onNote = [&](const std::string& note) {
          const std::scoped_lock lock(talking);
          job.monitor().note(own.input + ": " + note);
        };
        result.batch[at] = resultOrFailure(own);
        const std::scoped_lock lock(talking);
        job.monitor().progress("fitting", static_cast<double>(++done) / static_cast<double>(requests.size()));
        job.missAll(result.batch[at].misses);
      }
    };
    std::vector<std::future<void>> others;
    for (int worker = 1; worker < workers; ++worker) others.push_back(std::async(std::launch::async, work));
    work();
    for (std::future<void>& other : others) other.get();
    return result;
  });
}

}  // namespace skewfield::api
