#include "jobs/outputs.hpp"

#include "io/identity/file_identity.hpp"
#include "io/image/movie_writer.hpp"
#include "io/shader/shader_model.hpp"
#include "io/vdb/bake_mark.hpp"
#include "io/vdb/volume_io.hpp"
#include "jobs/page/page.hpp"
#include "jobs/report.hpp"

namespace skewfield {

void Outputs::deriveFrom(Origin origin) {
  origin_ = std::move(origin);
  if (!origin_.provenance) return;
  for (const SourceFile& source : origin_.provenance->sources) {
    sourceNames_.insert(source.name);
    sourceHashes_.emplace(source.bytes, source.hash);
  }
}

void Outputs::claim(const Path& name, std::span<const Path> files, int first, int last) {
  for (const Path& file : files) {
    for (const Path& input : inputs_) requireDistinct(file, input);
  }
  claims_.emplace_back(name, first, last);
  for (const Path& file : files) {
    requireReplaceable(file);
    if (!overwrite_ && hasContent(file)) requireExpendable(file);
  }
  removeLeftovers(files);
}

void Outputs::requireExpendable(const Path& path) const {
  const auto refuse = [&](const char* cause) {
    throw FileError(path, fmt::format("{}; choose another name, or give --overwrite", cause));
  };
  const auto [first, end] = sourceHashes_.equal_range(fileSize(path));
  if (first != end &&
      std::find(first, end, std::pair<const uint64_t, uint64_t>(first->first, io::hashOfFile(path))) != end)
    refuse("it is the model's own source");
  if (io::isVdb(path)) {
    if (!io::findBakeMark(path).untouched) refuse("it does not have the mark of a bake, so it may be the only copy");
    return;
  }
  if (io::isShaderFile(path) || io::isMovieFile(path) || io::isUsdStage(path) || isPageFile(path)) {
    if (!io::namesUsAsWriter(path, io::kWriterMark)) refuse("Skewfield did not write it, so it may be the only copy");
    return;
  }
  // A source that has been edited since has another hash, and an older model does not know its source.
  const Path name = linkTarget(path).filename();
  const bool suspect =
      origin_.provenance
          ? sourceNames_.contains(name.string()) || sourceNames_.contains(path.filename().string())
          : origin_.couldBeSource != nullptr && name.stem() == origin_.model.stem() && origin_.couldBeSource(path);
  if (suspect && !io::namesUsAsWriter(path)) refuse("by its name, it may be the model's own source");
}

std::string Outputs::bakeMark() const {
  return std::string(io::kMarkStart) + errorText(origin_.provenance ? origin_.provenance->error : ModelError());
}

void requireDistinct(const Path& output, const Path& input) {
  if (std::error_code ignored; std::filesystem::equivalent(output, input, ignored))
    throw UsageError("{}: the output would replace the input; choose another name", output.string());
}

std::optional<std::string> noteOnLossySource(const Path& source) {
  const std::string mark = io::findBakeMark(source).text;
  if (!mark.starts_with(io::kMarkStart) || mark.ends_with(errorText({.psnr = HUGE_VALF}))) return std::nullopt;
  return fmt::format("the source is already lossy: it was baked from a model with {}. This fit's error comes on top",
                     mark.substr(io::kMarkStart.size()));
}

}  // namespace skewfield
