#include "kinds/sequence/jobs/archive_update.hpp"

#include "io/identity/file_identity.hpp"
#include "kinds/sequence/model/sequence_reader.hpp"

namespace skewfield {
namespace {

SequenceFile openArchive(const Path& path) {
  return aboutFile(path, [&] {
    Container file = Container::open(path);
    if (!file.hasType(0, kSequenceChunk.type)) throw Error("it is not a sequence's model, so it cannot be updated");
    file.requireWhole();
    file.requireTypes(sequenceReader().chunkTypes);
    return SequenceFile(std::move(file));
  });
}

}  // namespace

ArchiveUpdate::ArchiveUpdate(Job& job, const Path& archive, const std::map<int, Path>& files, bool fields)
    : job_(job), path_(archive), file_(openArchive(archive)), keptBytes_(fileSize(archive)) {
  if (file_.hasFields() != fields)
    throw UsageError("{}: its frames have --storage {}, and so must new ones", archive.string(),
                     fields ? "voxels" : "field");
  provenance_ = aboutFile(archive, [&] { return readProvenance(*file_.storedChunk(0).file); });
  if (provenance_ && provenance_->sources.size() != frames().size()) provenance_.reset();
  for (size_t index = 0; index < frames().size(); ++index) {
    job.monitor().throwIfStopped();
    const auto file = files.find(frames()[index]);
    const bool same =
        file == files.end() || (provenance_ && provenance_->sources[index].hash == io::hashOfFile(file->second));
    (same ? changes_.kept : changes_.replaced).push_back(frames()[index]);
  }
  for (const auto& [frame, path] : files) {
    if (!std::ranges::binary_search(frames(), frame)) changes_.added.push_back(frame);
  }
  if (changes_.kept.size() + changes_.replaced.size() + changes_.added.size() > kMaxFrames)
    throw Error("it would have more than {} frames, which is the limit", kMaxFrames);
  if (!provenance_ && !changes_.replaced.empty())
    job.monitor().note(
        "the archive does not record its sources, so each of its frames that is on disk is fitted again");

  for (size_t index = 0; index < file_.map().chunks.size(); ++index) {
    ChunkInFile chunk = file_.storedChunk(index);
    for (std::optional<int>& frame : chunk.frames) frame = frame && keeps(*frame) ? frame : std::nullopt;
    const bool used =
        std::ranges::any_of(chunk.frames, [](const std::optional<int>& frame) { return frame.has_value(); });
    const size_t copied = used ? aboutFile(archive, [&] { return chunk.framesOfCopy().size(); }) : 0;
    keptBytes_ -= file_.chunkBytes(index) / chunk.frames.size() * (chunk.frames.size() - copied);
    if (used) kept_.push_back(std::move(chunk));
  }
}

FinishedChunks ArchiveUpdate::before(const FinishedChunks& fitted) const {
  return {kept_.size() + fitted.count, [this, fitted](size_t index) {
            return index < kept_.size() ? FinishedChunk{path_, kept_[index]} : fitted.open(index - kept_.size());
          }};
}

ModelError ArchiveUpdate::account(ModelOutput& output, Result& result) const {
  result.training.value().update = changes_;
  Provenance& record = output.provenance();
  const std::vector<SourceFile> fitted = std::exchange(record.sources, {});
  auto next = fitted.begin();
  for (const int frame : std::get<SequenceInfo>(result.contents).frames) {
    const size_t index = std::ranges::lower_bound(frames(), frame) - frames().begin();
    record.sources.push_back(!keeps(frame) ? *next++ : provenance_ ? provenance_->sources[index] : SourceFile());
    if (keeps(frame)) result.sourceBytes += record.sources.back().bytes;
  }
  ModelError error = errorOf(result);
  if (changes_.kept.empty()) return error;
  if (!provenance_) return {};
  const auto bounds = [](const Provenance& provenance) {
    auto target = provenance.target;
    for (const std::string_view budget : std::span(kTargetSettings).subspan(kErrorSettings))
      target.erase(std::string(budget));
    return target;
  };
  if (bounds(record) != bounds(*provenance_))
    job_.monitor().note(
        "the frames that it keeps were fitted to another target; 'skewfield verify' holds them to this one");
  record.targetMet = provenance_->targetMet;
  for (const auto measure : {&ModelError::psnr, &ModelError::look}) {
    if (const std::optional<float> old = provenance_->error.*measure)
      error.*measure = std::min(*old, (error.*measure).value_or(*old));
  }
  return error;
}

}  // namespace skewfield
