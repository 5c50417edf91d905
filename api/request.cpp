#include "api/request.hpp"

#include "core/base/parallel.hpp"

namespace skewfield::api {

namespace {

/// `failure` is empty, or says why the device was given up for the CPU.
Result runOn(std::string_view device, const std::string& failure, const Request& request,
             const std::function<Result(Job&)>& work) {
  const bool named = device != kAutoDevice;
  Job job(request.monitor, [&](bool training, const Monitor& monitor) {
    // Work other than training comes in small batches, which would wait longer for a card than they take on the CPU.
    return chooseBackend(named || training ? device : kCpuDevice, monitor);
  });
  if (!failure.empty()) job.monitor().note("going on with the CPU, because " + failure);
  // A device that cannot be used is reported before any file is read.
  if (named && device != kCpuDevice) job.backend();
  request.options.check();
  if (request.command) checkSharedOptions(*request.command, request.options);
  if (request.options.has(kOverwrite)) job.outputs().allowOverwrite();
  Result result;
  withThreads(request.threads, [&] { result = work(job); });
  job.finish(result);
  return result;
}

std::string withFlag(const Error& error) {
  return error.flag == nullptr ? error.what() : fmt::format("{} (see {})", error.what(), error.flag);
}

Result runWithFallback(const Request& request, const std::function<Result(Job&)>& work) {
  try {
    return runOn(request.device, {}, request, work);
  } catch (const DeviceError& error) {
    if (request.device != kAutoDevice) throw;
    // What follows the semicolon is advice to use the CPU. A fit finds its own checkpoint or finished chunks again.
    const std::string message = error.what();
    return runOn(kCpuDevice, message.substr(0, message.find(';')), request, work);
  }
}

}  // namespace

Result runJob(const Request& request, const std::function<Result(Job&)>& work) {
  constexpr int kMaxThreads = 65536;
  try {
    if (request.threads < 0 || request.threads > kMaxThreads)
      throw UsageError("--threads must be from 0 to {}, not {}", kMaxThreads, request.threads);
    return runWithFallback(request, work);
  } catch (const UsageError& error) {
    throw std::invalid_argument(withFlag(error));
  } catch (const Error& error) {
    if (error.flag == nullptr) throw;
    throw Error("{}", withFlag(error));
  } catch (const std::bad_alloc&) {
    throw Error("there is not enough memory");
  } catch (const std::runtime_error&) {
    throw;
  } catch (const std::exception& error) {
    throw Error("{}", error.what());
  }
}

}  // namespace skewfield::api
