#include "jobs/job.hpp"

#include "io/mesh/mesh_file.hpp"

namespace skewfield {

Job::Job(const Monitor& monitor, BackendMaker makeBackend) : makeBackend_(std::move(makeBackend)), monitor_(monitor) {
  monitor_.onNote = [this, &monitor](const std::string& note) {
    json_["notes"].push_back(note);
    monitor.note(note);
  };
}

Report Job::finish() {
  json_["seconds"] = seconds();
  // File names need not be UTF-8, and JSON must be.
  return {text_, json_.dump(-1, ' ', false, Json::error_handler_t::replace), !misses_.empty(), failure_};
}

void Job::reportMisses() {
  json_["target_met"] = misses_.empty();
  json_["missed"] = toJson(misses_);
  for (const Miss& each : misses_) conclude(each.message);
}

void Job::sayFirst(const std::function<void()>& work) {
  const std::string rest = std::exchange(text_, {});
  work();
  text_ += rest;
}

void Job::conclude(const std::string& note) {
  Json& notes = json_["notes"];
  if (std::find(notes.begin(), notes.end(), note) == notes.end()) notes.push_back(note);
  say("Note: {}.", note);
}

const Backend& Job::backendFor(bool training) {
  if (!backend_) {
    backend_ = makeBackend_(training, monitor_);
    json_["device"] = backend_->name();
  }
  return *backend_;
}

void Job::wrote(const Path& path, std::string_view what) {
  const uintmax_t bytes = fileSize(path);
  json_["output"] = path.string();
  json_["bytes"] = bytes;
  say("Wrote {}: {}, {}, in {:.1f} s", path.string(), what, sizeText(bytes), seconds());
}

void Job::writeMesh(const Path& path, const Mesh& mesh) {
  io::writeMesh(path, mesh);
  json_["triangles"] = mesh.faces.size();
  wrote(path, fmt::format("{} triangles", mesh.faces.size()));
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

}  // namespace skewfield
