#include "api/job.hpp"

#include "api/device.hpp"
#include "core/base/parallel.hpp"
#include "io/mesh/mesh_file.hpp"

namespace skewfield::api {

Job::Job(const Context& context) : device_(context.device), monitor_(context.monitor) {
  monitor_.onNote = [this, &context](const std::string& note) {
    json_["notes"].push_back(note);
    context.monitor.note(note);
  };
}

Report Job::run(const Context& context, const std::function<void(Job&)>& work) {
  try {
    requireRange<int>(context.threads, "--threads", 0, 65536);
    Job job(context);
    if (context.device == Device::Cuda) job.backend();
    withThreads(context.threads, [&] { work(job); });
    job["seconds"] = job.seconds();
    // File names need not be UTF-8, and JSON must be.
    return {job.text_, job.json_.dump(-1, ' ', false, Json::error_handler_t::replace)};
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

const Backend& Job::backend() { return backendOn(device_ == Device::Auto ? Device::Cpu : device_); }

const Backend& Job::trainingBackend() { return backendOn(device_); }

const Backend& Job::backendOn(Device device) {
  if (!backend_) {
    backend_ = chooseBackend(device, monitor_);
    json_["device"] = backend_->name();
  }
  return *backend_;
}

void Job::wrote(const Path& path, std::string_view what) {
  const uintmax_t bytes = std::filesystem::file_size(path);
  json_["output"] = path.string();
  json_["bytes"] = bytes;
  say("Wrote {}: {}, {}, in {:.1f} s", path.string(), what, sizeText(bytes), seconds());
}

void Job::writeMesh(const Path& path, const Mesh& mesh) {
  io::writeMesh(path, mesh);
  json_["triangles"] = mesh.faces.size();
  wrote(path, fmt::format("{} triangles", mesh.faces.size()));
}

void Job::compareSizes(const Path& model, const Path& source) {
  compareSizes(std::filesystem::file_size(model), std::filesystem::file_size(source));
}

void Job::compareSizes(uintmax_t bytes, uintmax_t sourceBytes) {
  const double ratio = static_cast<double>(sourceBytes) / static_cast<double>(bytes);
  json_["bytes"] = bytes;
  json_["source_bytes"] = sourceBytes;
  json_["ratio"] = ratio;
  say("  size    {} from {}, {:.1f} times {}", sizeText(bytes), sizeText(sourceBytes), std::max(ratio, 1 / ratio),
      ratio >= 1 ? "smaller" : "larger");
}

std::string sizeText(uintmax_t bytes) {
  if (bytes < 1000) return fmt::format("{} bytes", bytes);
  const double kilobytes = static_cast<double>(bytes) / 1000;
  return kilobytes < 1000 ? fmt::format("{:.1f} KB", kilobytes) : fmt::format("{:.1f} MB", kilobytes / 1000);
}

}  // namespace skewfield::api
