#include "jobs/model_output.hpp"

#include "io/identity/file_identity.hpp"

namespace skewfield {
namespace {

/// The place of an option among kTargetSettings, or their count.
size_t settingOf(const AnyOption& option) {
  return std::ranges::find(kTargetSettings, std::string_view(option.flag).substr(2)) - std::begin(kTargetSettings);
}

/// With its chunk's header, and room for the errors that are not known yet.
uint64_t bytesToReserve(const Provenance& provenance) {
  return kChunkHeaderBytes + encodeProvenance(provenance).size() + kErrorsPerModel * sizeof(float);
}

}  // namespace

ModelOutput::ModelOutput(Job& job, const std::optional<Path>& path, const Options& options)
    : job_(job),
      options_(options),
      path_(path ? *path : Path(folder_.emplace().path()) / "model.skf"),
      maxBytes_(options[kMaxSize].value_or(0)) {
  job.outputs().claim(path_);
  for (const AnyOption* option : options.given()) {
    if (const size_t setting = settingOf(*option); setting < std::size(kTargetSettings))
      provenance_->target.emplace(kTargetSettings[setting], options.plainWord(*option));
  }
  reservedBytes_ = bytesToReserve(*provenance_);
}

void ModelOutput::recordSources(std::span<const Path> own, std::span<const Path> all) {
  // An array that a caller holds in memory has no name, and cannot be written over.
  if (!all.empty() && MemoryFolder::holds(all[0])) return;
  Provenance whole = provenance_.value();
  for (const Path& file : all) {
    requireDistinct(path_, file);
    requireContent(file);
    whole.sources.push_back({file.filename().string(), fileSize(file)});
  }
  reservedBytes_ = bytesToReserve(whole);
  for (const Path& file : own) {
    job_.monitor().throwIfStopped();
    provenance_->sources.push_back({file.filename().string(), fileSize(file), io::hashOfFile(file)});
  }
  uncheckedSources_.assign(own.begin(), own.end());
}

std::optional<Path> ModelOutput::changedSource() const {
  for (size_t index = 0; index < uncheckedSources_.size(); ++index) {
    const Path& file = uncheckedSources_[index];
    if (!hasContent(file) || io::hashOfFile(file) != provenance_.value().sources[index].hash) return file;
  }
  return std::nullopt;
}

void ModelOutput::requireSameSources() {
  if (const std::optional<Path> file = changedSource())
    throw FileError(*file, "it changed during the fit; the same command fits again only what has changed");
  uncheckedSources_.clear();
}

Goal ModelOutput::limits() const {
  const std::optional<uint64_t> size = options_[kMaxSize];
  return {.maxBytes = size ? std::max(*size, reservedBytes_ + 1) - reservedBytes_ : 0,
          .seconds = options_[kTime].value_or(0),
          .steps = options_[kSteps].value_or(0)};
}

ContainerWriter& ModelOutput::writer() { return writer_ ? *writer_ : writer_.emplace(file_.emplace(path_)); }

/// The first name that is free, or that holds these very bytes, so that a command which is run again adds nothing.
Path ModelOutput::placeForAMiss() const {
  const Path target = linkTarget(path_);
  const auto suits = [&](const Path& place) {
    if (!hasContent(place)) return true;
    return place != target && !MemoryFolder::holds(place) && fileSize(place) == file_->size() &&
           io::hashOfFile(place) == io::hashOfFile(file_->temporaryPath());
  };
  Path place = target;
  for (int number = 1; !suits(place); ++number) {
    place = Path(target).replace_extension(
        fmt::format("missed{}{}", number > 1 ? fmt::format("-{}", number) : "", target.extension().string()));
  }
  return place;
}

void ModelOutput::finish(const Outcome& outcome) {
  ContainerWriter& chunks = writer();
  if (outcome.interrupted) job_.miss({"interrupted", "it was interrupted, and this is its best result so far"});
  if (const std::optional<Path> file = changedSource())
    job_.miss({"source", fmt::format("{} changed during the fit", file->string())});
  if (provenance_) provenance_->error = outcome.error;
  const uint64_t bytes = file_->size() + (provenance_ ? kChunkHeaderBytes + encodeProvenance(*provenance_).size() : 0);
  if (maxBytes_ > 0 && bytes > maxBytes_)
    job_.miss(missOf(Limit::MaxSize, static_cast<double>(maxBytes_), static_cast<double>(bytes)));
  const bool met = job_.misses().empty();
  if (provenance_) {
    provenance_->targetMet = met;
    chunks.add(kProvenanceChunk.with(encodeProvenance(*provenance_)));
  }
  chunks.finish();
  const Path target = linkTarget(path_), place = met ? target : placeForAMiss();
  file_->commitAs(place);

  job_.sayFirst([&] {
    job_["bytes"] = bytes;
    if (!folder_) job_.wrote(place == target ? path_ : place, outcome.what);
    if (outcome.sourceBytes > 0) job_.compareSizes(bytes, outcome.sourceBytes);
  });
  job_["interrupted"] = outcome.interrupted;
  job_.reportMisses();
  if (place != target)
    job_.conclude(fmt::format("kept {} as it was; this result is in {}", path_.string(), place.string()));
}

bool budgetIsTarget(const Options& options) {
  size_t first = std::size(kTargetSettings);
  for (const AnyOption* option : options.given()) first = std::min(first, settingOf(*option));
  return first >= kErrorSettings && first < std::size(kTargetSettings);
}

}  // namespace skewfield
