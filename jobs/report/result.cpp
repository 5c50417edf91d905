#include <fmt/ranges.h>

#include "io/shader/shader_model.hpp"
#include "jobs/report/printer.hpp"

namespace skewfield {
namespace {

constexpr size_t kSourcesSaid = 4;  ///< the JSON has them all

/// Returns it as flags, such as "--psnr 46".
std::string printTarget(Json& json, const Provenance& provenance) {
  std::vector<std::string> flags;
  for (const auto& [setting, words] :
       provenance.target.empty() ? decltype(provenance.target){{"quality", {"standard"}}} : provenance.target) {
    std::string key = setting;
    std::ranges::replace(key, '-', '_');
    for (const std::string& word : words) {
      flags.push_back(fmt::format("--{} {}", setting, word));
      const size_t equals = word.rfind('=');
      const std::string value = word.substr(equals + 1);
      const bool number = value.find_first_not_of("0123456789.e+-") == std::string::npos && Json::accept(value);
      (equals == std::string::npos ? json : json["grids"][word.substr(0, equals)])[key] =
          number ? Json::parse(value) : Json(value);
    }
  }
  return fmt::format("{}", fmt::join(flags, " "));
}

void printProvenance(Printer& out, const Provenance& provenance) {
  Json sources = Json::array();
  for (const auto& [name, bytes, hash] : provenance.sources) {
    sources.push_back({{"name", name}, {"bytes", bytes}, {"xxh64", fmt::format("{:016x}", hash)}});
    if (sources.size() <= kSourcesSaid) out.say("  source  {}, {} bytes, XXH64 {:016x}", name, bytes, hash);
  }
  if (sources.size() > kSourcesSaid)
    out.say("          and {} more, which --json lists", sources.size() - kSourcesSaid);
  out.json.update({{"sources", sources}, {"target_met", provenance.targetMet}});
  out.say("  target  {}, {}, with {}", printTarget(out.json["target"], provenance),
          provenance.targetMet ? "met" : "missed", errorText(provenance.error));
}

void printWritten(Printer& out, const Written& written, double seconds) {
  const std::string path = written.path.string();
  if (!path.empty()) out.json["output"] = path;
  if (written.views) {
    out.json["views"] = *written.views;
    if (written.bytes > 0) out.json["bytes"] = written.bytes;
    out.say("Wrote {} views to {} in {:.1f} s", *written.views, path, seconds);
  } else if (!path.empty()) {
    out.json["bytes"] = written.bytes;
    out.say("Wrote {}: {}, {}, in {:.1f} s", path, written.what, sizeText(written.bytes), seconds);
  }
  setIfAny(out.json, "active_voxels", written.activeVoxels);
  setIfAny(out.json, "triangles", written.triangles);
  setIfAny(out.json, "voxel_size", written.voxelSize);
  if (written.points) out.json.update({{"points", *written.points}, {"columns", written.columns}});
  if (const auto& error = written.meanError) {
    out.json["mean"] = (*error)[0];
    out.say("  error   mean {:.2e} of the diagonal ({:.2g} units) from the model", (*error)[0], (*error)[1]);
  }
  if (written.bufferBytes) {
    out.json.update({{"buffer_file", io::bufferFileOf(path).string()}, {"buffer_bytes", *written.bufferBytes}});
    out.say("  it reads the buffer {}, of {}", io::bufferFileOf(path).string(), sizeText(*written.bufferBytes));
  }
  if (!written.dense) return;
  out.json["size"] = written.dense->size;
  printBounds(out, written.dense->bounds());
  if (path.empty()) return;
  out.json["bounds_file"] = io::boundsFileOf(path).string();
  out.say("  {} holds the bounds too", io::boundsFileOf(path).string());
}

void printSizes(Printer& out, uint64_t bytes, uint64_t sourceBytes) {
  const double ratio = static_cast<double>(sourceBytes) / static_cast<double>(bytes);
  out.json.update({{"source_bytes", sourceBytes}, {"ratio", ratio}});
  out.say("  size    {} from {}, {:.1f} times {}", sizeText(bytes), sizeText(sourceBytes), std::max(ratio, 1 / ratio),
          ratio >= 1 ? "smaller" : "larger");
}

void printPhotos(Printer& out, const Training::Photos& photos, long steps) {
  out.json.update({{"kind", "radiance"}, {"photos", photos.count}, {"samples", photos.samples}});
  if (!photos.camerasFile.empty()) out.json["cameras_file"] = photos.camerasFile.string();
  out.say("  refined poses by {:.2f} degrees and exposures by {:.1f}%, on average", photos.turnDegrees,
          100 * photos.gain);
  out.say("  trained {} steps, {:.0f} million samples, on {} photos", steps, static_cast<double>(photos.samples) / 1e6,
          photos.count);
}

void printTraining(Printer& out, const Training& training, const Result& result) {
  out.json.update({{"steps", training.steps}, {"interrupted", training.interrupted}});
  out.json.update({{"target_met", result.misses.empty()}, {"missed", result.misses}});
  setIfAny(out.json, "resumed_chunks", training.resumedChunks);
  printCarried(out, training.carried);
  if (training.update) {
    const auto& [added, replaced, kept] = *training.update;
    out.json["update"] = {{"added", added}, {"replaced", replaced}, {"kept", kept}};
    out.say("  update  {} frames added, {} replaced, and {} kept as they were", added.size(), replaced.size(),
            kept.size());
  }
  // A caller who reads only the notes must see these too.
  const auto conclude = [&](const std::string& note) {
    if (std::ranges::count(result.notes, note) == 0) out.json["notes"].push_back(note);
    out.say("Note: {}.", note);
  };
  for (const Miss& miss : result.misses) conclude(miss.message);
  if (!training.spared.empty())
    conclude(fmt::format("kept {} as it was; this result is in {}", training.spared.string(),
                         result.written.value().path.string()));
}

/// Returns why it failed, if it did.
std::string printVerdict(Printer& out, const Result& result) {
  out.json.update({{"verified", result.misses.empty()}, {"reasons", result.misses}});
  if (result.misses.empty()) {
    out.say("{}", result.source.empty() ? "It is whole. Give its source too, before you delete that."
                                        : "It is whole, and holds all of its source within the target.");
    return {};
  }
  std::string failure = result.input.string() + " did not pass, so keep its source:";
  for (const Miss& miss : result.misses) failure += "\n  " + miss.message;
  out.json["error"] = failure;
  return failure;
}

}  // namespace

std::string sizeText(uintmax_t bytes) {
  if (bytes < 1000) return fmt::format("{} bytes", bytes);
  const double kilobytes = static_cast<double>(bytes) / 1000;
  return kilobytes < 1000 ? fmt::format("{:.1f} KB", kilobytes) : fmt::format("{:.1f} MB", kilobytes / 1000);
}

std::string errorText(const ModelError& error) {
  if (error.psnr == HUGE_VALF) return "no error";
  std::vector<std::string> parts;
  if (error.psnr) parts.push_back(fmt::format("a PSNR of {:.1f} dB", *error.psnr));
  if (error.look) parts.push_back(fmt::format("a look of {:.1f} dB", *error.look));
  if (error.mean) parts.push_back(fmt::format("a mean error of {:.2e} of the diagonal", *error.mean));
  if (error.worst) parts.push_back(fmt::format("a worst error of {:.3g}", *error.worst));
  return parts.empty() ? "an error that it does not record" : fmt::format("{}", fmt::join(parts, " and "));
}

void to_json(Json& json, const Miss& miss) {
  json = {{"limit", miss.limit}, {"message", miss.message}};
  setIfAny(json, "target", miss.target);
  setIfAny(json, "reached", miss.reached);
  setIfAny(json, "grid", miss.grid);
  setIfAny(json, "frame", miss.frame);
}

Report reportOf(const Result& result) {
  Printer out{{{"notes", result.notes}, {"seconds", result.seconds}}};
  if (!result.device.empty()) out.json["device"] = result.device;
  setIfAny(out.json, "bytes", result.bytes);
  const std::string input = result.input.string();
  const bool info = result.command == Command::Info, verify = result.command == Command::Verify;
  if (info) out.say("{}{}", input, result.bytes ? ": " + sizeText(*result.bytes) : "");
  if (verify || result.command == Command::Eval) {
    out.json["model"] = input;
    out.say("{}{}", input, result.source.empty() ? "" : " against " + result.source.string());
  }
  if (Json unused; verify && result.provenance) out.say("  target  {}", printTarget(unused, *result.provenance));
  if (result.written) printWritten(out, *result.written, result.seconds);
  if (result.bytes && result.sourceBytes > 0) printSizes(out, *result.bytes, result.sourceBytes);
  if (result.training && result.training->photos) printPhotos(out, *result.training->photos, result.training->steps);
  printContents(out, result.contents);
  printScores(out, result.scores, !result.training);
  if (info && result.provenance) printProvenance(out, *result.provenance);
  if (result.training) printTraining(out, *result.training, result);
  if (!result.picture.empty()) out.json["picture"] = result.picture.string();
  for (const std::string& remark : result.remarks) out.say("{}", remark);
  const std::string failure = verify                 ? printVerdict(out, result)
                              : result.batch.empty() ? ""
                                                     : printBatch(out, result.batch);
  // A script takes the path as it is.
  if (result.command == Command::Cache) out.text = result.written.value().path.string() + '\n';
  return {out.text, dumped(out.json), failure};
}

}  // namespace skewfield
