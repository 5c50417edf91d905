#include "api/request.hpp"

#include "core/base/parallel.hpp"

namespace skewfield::api {

Report runJob(const Request& request, const std::function<void(Job&)>& work) {
  constexpr int kMaxThreads = 65536;
  try {
    if (request.threads < 0 || request.threads > kMaxThreads)
      throw UsageError("--threads must be from 0 to {}, not {}", kMaxThreads, request.threads);
    const bool named = request.device != kAutoDevice;
    Job job(request.monitor, [&](bool training, const Monitor& monitor) {
      // Work other than training comes in small batches, which would wait longer for a card than they take on the CPU.
      return chooseBackend(named || training ? std::string_view(request.device) : kCpuDevice, monitor);
    });
    // A device that cannot be used is reported before any file is read.
    if (named && request.device != kCpuDevice) job.backend();
    request.options.check();
    if (request.command) checkSharedOptions(*request.command, request.options);
    if (request.options.has(kOverwrite)) job.outputs().allowOverwrite();
    withThreads(request.threads, [&] { work(job); });
    return job.finish();
  } catch (const UsageError& error) {
    throw std::invalid_argument(error.what());
  } catch (const std::bad_alloc&) {
    throw Error("there is not enough memory");
  } catch (const std::runtime_error&) {
    throw;
  } catch (const std::exception& error) {
    throw Error("{}", error.what());
  }
}

}  // namespace skewfield::api
