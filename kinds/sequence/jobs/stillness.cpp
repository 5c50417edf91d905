#include "kinds/sequence/jobs/stillness.hpp"

#include <set>

#include "core/voxels/grid_names.hpp"
#include "core/voxels/value_survey.hpp"
#include "io/identity/file_identity.hpp"
#include "kinds/sequence/jobs/frame_batches.hpp"

namespace skewfield {
namespace {

/// For each thread, of the files that are read at once. Each takes several times its size in memory.
constexpr uint64_t kBytesSurveyedPerThread = uint64_t{16} << 20;

template <typename T>
uint64_t hashOfValue(const T& value, uint64_t seed) {
  return io::hashOfBytes({reinterpret_cast<const char*>(&value), sizeof value}, seed);
}

struct FramePrints {
  uint64_t bytes = 0;
  std::map<std::string, GridPrint> grids;
};

/// Marks what one grid has of the other.
void markStill(const GridPrint& own, const GridPrint& other, const std::function<Stillness&()>& stillness) {
  if (own.blocks.empty()) return;
  if (own.whole == other.whole) {
    stillness().whole = true;
    return;
  }
  std::vector<uint64_t> hashes(other.blocks.size());
  std::ranges::transform(other.blocks, hashes.begin(), &GridPrint::Block::hash);
  std::ranges::sort(hashes);
  for (size_t index = 0; index < own.blocks.size(); ++index) {
    if (!std::ranges::binary_search(hashes, own.blocks[index].hash)) continue;
    stillness().blocks.resize(own.blocks.size());
    stillness().blocks[index] = true;
  }
}

void markStill(const FramePrints& own, const FramePrints& other, FrameSurvey& survey) {
  for (const auto& [label, print] : own.grids) {
    if (const auto same = other.grids.find(label); same != other.grids.end())
      markStill(print, same->second, [&, &key = label]() -> Stillness& { return survey.still[key]; });
  }
}

}  // namespace

GridPrint::GridPrint(const VoxelGrid& grid) : blocks(grid.blocks.size()) {
  const GridHeader& header = grid.header;
  // All of this bears on what the voxels stand for, or on the error that they may have.
  const uint64_t seed = hashOfValue(header.isLevelSet() ? static_cast<float>(header.placement.voxelSize()) : 0,
                                    io::hashOfBytes(header.type.name() + header.background, header.type.half ? 1 : 0));
  parallelRuns(blocks.size(), kBlocksPerRun, [&](size_t begin, size_t end) {
    for (size_t index = begin; index < end; ++index) {
      const VoxelBlock& block = grid.blocks[index];
      blocks[index] = {block.low,
                       io::hashOfBytes(block.values, hashOfValue(block.active, hashOfValue(block.low, seed)))};
    }
  });
  for (const Block& block : blocks) whole += block.hash;
  for (const VoxelTile& tile : grid.tiles)
    whole += io::hashOfBytes(tile.value, hashOfValue(tile.low, 2 * tile.side + (tile.active ? 1 : 0)));
}

std::map<int, FrameSurvey> surveyFrames(const std::map<int, Path>& files, const std::vector<int>& own,
                                        const std::function<io::VolumeSource(int)>& open,
                                        const std::function<void(const VoxelGrid&, const std::string&)>& check,
                                        const Monitor& monitor) {
  std::map<int, FrameSurvey> surveys;
  std::set<int> wanted;
  for (const int frame : own) {
    surveys[frame];
    const auto file = files.find(frame);
    wanted.insert({frame, file == files.begin() ? frame : std::prev(file)->first,
                   std::next(file) == files.end() ? frame : std::next(file)->first});
  }
  const std::vector<int> frames(wanted.begin(), wanted.end());
  const auto printsOf = [&](int frame) {
    FramePrints prints;
    try {
      const io::VolumeSource source = open(frame);
      for (size_t index = 0; const std::string& label : gridLabels(namesOf(source.grids))) {
        const VoxelGrid grid = source.grids[index++].read();
        if (surveys.contains(frame)) aboutFile(files.at(frame), [&] { check(grid, label); });
        prints.bytes += grid.blocks.size() * kBlockVoxels * grid.header.type.bytes();
        prints.grids.emplace(label, grid);
      }
    } catch (const Error&) {
      // A broken neighbour is for the job that fits it to report.
      if (surveys.contains(frame)) throw;
    }
    return prints;
  };
  FramePrints before;
  for (size_t first = 0, end = 0; first < frames.size(); first = end) {
    monitor.progress("reading", static_cast<double>(first) / static_cast<double>(frames.size()));
    monitor.throwIfStopped();
    end = endOfBatch(first, frames.size(), threadCount(), threadCount() * kBytesSurveyedPerThread, [&](size_t index) {
      return hasContent(files.at(frames[index])) ? fileSize(files.at(frames[index])) : 0;
    });
    // The first is the last of the batch before.
    std::vector<FramePrints> batch(1 + end - first);
    batch[0] = std::move(before);
    parallelFor(end - first, [&](size_t index) { batch[1 + index] = printsOf(frames[first + index]); });
    parallelFor(batch.size(), [&](size_t at) {
      const auto survey = first + at > 0 ? surveys.find(frames[first + at - 1]) : surveys.end();
      if (survey == surveys.end()) return;
      // An own frame has both of its neighbours in the list, so those beside it there are those.
      survey->second.bytes = batch[at].bytes;
      if (at > 0) markStill(batch[at], batch[at - 1], survey->second);
      if (at + 1 < batch.size()) markStill(batch[at], batch[at + 1], survey->second);
    });
    before = std::move(batch.back());
  }
  return surveys;
}

}  // namespace skewfield
