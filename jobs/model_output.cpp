#include "jobs/model_output.hpp"

#include "core/base/parallel.hpp"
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

ModelOutput::ModelOutput(Job& job, Path path, const Options& options)
    : job_(job), options_(options), path_(std::move(path)), maxBytes_(options[kMaxSize].value_or(0)) {
  job.outputs().claim(path_);
  for (const AnyOption* option : options.given()) {
    if (const size_t setting = settingOf(*option); setting < std::size(kTargetSettings))
      provenance_->target.emplace(kTargetSettings[setting], options.plainWords(*option));
  }
  reservedBytes_ = bytesToReserve(*provenance_);
}

void ModelOutput::recordSources(std::span<const Path> own, std::span<const Path> all) {
  Provenance whole = provenance_.value();
  for (const Path& file : all) {
    requireDistinct(path_, file);
    requireContent(file);
    whole.sources.push_back({file.filename().string(), fileSize(file)});
  }
  reservedBytes_ = bytesToReserve(whole);
  // A few at a time, so that Ctrl-C is heard.
  for (size_t first = 0; first < own.size(); first += threadCount()) {
    job_.monitor().throwIfStopped();
    const std::span<const Path> files = own.subspan(first, std::min<size_t>(threadCount(), own.size() - first));
    const std::vector<uint64_t> hashes = io::hashesOfFiles(files);
    for (size_t index = 0; index < files.size(); ++index)
      provenance_->sources.push_back({files[index].filename().string(), fileSize(files[index]), hashes[index]});
  }
  uncheckedSources_.assign(own.begin(), own.end());
}

void ModelOutput::recordPicking(const Options& options) {
  SettingWords given;
  for (const auto& [option, word] : options.inOrder()) {
    const std::string name = option->flag.substr(2);
    if (std::ranges::count(kPickingSettings, name) > 0) given[name].push_back(word);
  }
  reservedBytes_ -= bytesToReserve(provenance());
  provenance().picking.merge(given);
  reservedBytes_ += bytesToReserve(provenance());
}

std::optional<Path> ModelOutput::changedSource() const {
  if (const auto gone = std::ranges::find_if_not(uncheckedSources_, hasContent); gone != uncheckedSources_.end())
    return *gone;
  const std::vector<uint64_t> hashes = io::hashesOfFiles(uncheckedSources_);
  for (size_t index = 0; index < hashes.size(); ++index) {
    if (hashes[index] != provenance_.value().sources[index].hash) return uncheckedSources_[index];
  }
  return std::nullopt;
}

void ModelOutput::requireSameSources() {
  if (const std::optional<Path> file = changedSource())
    throw FileError(*file, "it changed during the fit; the same command fits again only what has changed");
  uncheckedSources_.clear();
}

FitSettings ModelOutput::settings() const {
  const Budget given{options_[kMaxSize].value_or(0), options_[kTime].value_or(0), options_[kSteps].value_or(0)};
  return {given.less(reservedBytes_), latticeOf(options_), seedOf(options_)};
}

void ModelOutput::writeAt(uint64_t offset, std::string_view bytes) {
  size_ = std::max<uint64_t>(size_, offset + bytes.size());
  if (!path_.empty()) return (file_ ? *file_ : file_.emplace(path_)).writeAt(offset, bytes);
  held_.resize(size_);
  bytes.copy(&held_[offset], bytes.size());
}

void ModelOutput::add(const Chunk& chunk) {
  writeAt(size_, headerFor(chunk, header_));
  writeAt(size_, chunk.payload);
}

void ModelOutput::addAll(std::string_view container) {
  const FileHeader added = decodeFileHeader(container);
  header_ = {std::max(header_.version, added.version), header_.chunks + added.chunks};
  writeAt(size_, container.substr(kFileHeaderBytes));
}

/// The first name that is free, or that holds these very bytes, so that a command which is run again adds nothing.
Path ModelOutput::placeForAMiss() const {
  const Path target = linkTarget(path_);
  const auto suits = [&](const Path& place) {
    if (!hasContent(place)) return true;
    return place != target && fileSize(place) == size_ &&
           io::hashOfFile(place) == io::hashOfFile(file_->temporaryPath());
  };
  Path place = target;
  for (int number = 1; !suits(place); ++number) {
    place = Path(target).replace_extension(
        fmt::format("missed{}{}", number > 1 ? fmt::format("-{}", number) : "", target.extension().string()));
  }
  return place;
}

Result ModelOutput::finish(Result result, std::string what, const ModelError& error) {
  Training& training = result.training.value();
  if (training.interrupted) job_.miss({"interrupted", "it was interrupted, and this is its best result so far"});
  if (const std::optional<Path> file = changedSource())
    job_.miss({"source", fmt::format("{} changed during the fit", file->string())});
  if (provenance_) provenance_->error = error;
  const uint64_t bytes = size_ + (provenance_ ? kChunkHeaderBytes + encodeProvenance(*provenance_).size() : 0);
  if (maxBytes_ > 0 && bytes > maxBytes_)
    job_.miss(missOf(Limit::MaxSize, static_cast<double>(maxBytes_), static_cast<double>(bytes)));
  const bool met = job_.misses().empty();
  if (provenance_) {
    provenance_->targetMet = provenance_->targetMet && met;
    add(kProvenanceChunk.with(encodeProvenance(*provenance_)));
  }
  writeAt(0, encodeFileHeader(header_));
  result.bytes = bytes;
  if (!file_) {
    result.array = {.shape = {held_.size()}, .bytes = std::move(held_)};
    return result;
  }
  const Path target = linkTarget(path_), place = met ? target : placeForAMiss();
  file_->commitAs(place);
  if (place != target) training.spared = path_;
  result.written = {place == target ? path_ : place, std::move(what), bytes};
  return result;
}

bool boundsTheError(const Options& options) {
  return std::ranges::any_of(options.given(),
                             [](const AnyOption* option) { return settingOf(*option) < kErrorSettings; });
}

void addRecordedBounds(Options& options, const Provenance& recorded, const OptionList& known) {
  for (const AnyOption* option : known) {
    const auto found = recorded.target.find(option->flag.substr(2));
    if (found == recorded.target.end() || settingOf(*option) >= kErrorSettings) continue;
    for (const std::string& word : found->second) options.add(*option, word);
  }
}

void addRecordedPicking(Options& options, const Provenance& recorded, const OptionList& known) {
  for (const AnyOption* option : known) {
    const auto found = recorded.picking.find(option->flag.substr(2));
    if (found == recorded.picking.end() || options.has(*option)) continue;
    for (const std::string& word : found->second) options.add(*option, word);
  }
}

bool budgetIsTarget(const Options& options) {
  size_t first = std::size(kTargetSettings);
  for (const AnyOption* option : options.given()) first = std::min(first, settingOf(*option));
  return first >= kErrorSettings && first < std::size(kTargetSettings);
}

}  // namespace skewfield
