#include "kinds/sequence/jobs/waiting_chunks.hpp"

namespace skewfield {

WaitingChunks::WaitingChunks(const Path& model, uint64_t tag)
    : folder_(Path(model).concat(".unfinished")), ending_(fmt::format(".{:08x}.part", static_cast<uint32_t>(tag))) {
  std::error_code ignored;
  for (const Path& entry : folderEntries(folder_, ignored)) {
    const std::string name = entry.filename().string();
    // Only a job that has the model's claim writes here, so a temporary file is a dead job's.
    if (name.starts_with(".skewfield-")) {
      std::filesystem::remove(entry, ignored);
    } else {
      found_.emplace(name.substr(0, name.find('.')), entry);
    }
  }
}

bool WaitingChunks::has(int firstFrame, const std::function<PartHeader()>& header) {
  const auto [first, end] = found_.equal_range(std::to_string(firstFrame));
  if (first == end) return false;
  const uint64_t fingerprint = header().fingerprint;
  const auto matches = [&](const auto& entry) {
    try {
      const Container file = Container::open(entry.second);
      if (readPartHeader(file).fingerprint != fingerprint) return false;
      file.checkAll();
      return true;
    } catch (const std::exception&) {
      return false;
    }
  };
  const auto match = std::find_if(first, end, matches);
  if (match != end) own_[firstFrame] = match->second;
  return match != end;
}

void WaitingChunks::add(const PartHeader& header, const FittedChunk& chunk) {
  const int firstFrame = header.sequence.frames[0];
  writeChunkAsPart(own_[firstFrame] = folder_ / (std::to_string(firstFrame) + ending_), header, chunk);
}

void WaitingChunks::clear() const {
  std::error_code ignored;
  for (const auto& [frame, path] : own_) std::filesystem::remove(path, ignored);
  for (const auto& [frame, path] : found_) {
    if (path.string().ends_with(ending_)) std::filesystem::remove(path, ignored);
  }
  // This fails, as it should, while another command's chunks are there.
  std::filesystem::remove(folder_, ignored);
}

}  // namespace skewfield
