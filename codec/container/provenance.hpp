#pragma once
// What a model records of its own making: its sources, its target and its error.

#include <map>

#include "codec/container/container.hpp"

namespace skewfield {

/// A reader needs none of it to give the model's values, so the chunk is optional.
constexpr Chunk kProvenanceChunk{"PROV", "src3", 3, {}, false};

struct SourceFile {
  std::string name;  ///< with no folder
  uint64_t bytes = 0;
  uint64_t hash = 0;  ///< XXH64

  bool operator==(const SourceFile& other) const = default;
};

/// As the fit measured it, at its worst over grids, frames and columns. A kind gives at most kErrorsPerModel of these.
struct ModelError {
  std::optional<float> psnr, look;  ///< in decibels, and infinite if it is exact
  std::optional<float> mean;        ///< as a share of the diagonal
  std::optional<float> worst;       ///< in the source's units
};
constexpr size_t kErrorsPerModel = 2;

/// The settings that make up a target, in the order of their bits in a file. The first kErrorSettings bound the error,
/// and the rest are budgets.
constexpr std::string_view kTargetSettings[] = {"quality",   "psnr",     "look", "error",
                                                "max-error", "max-size", "time", "steps"};
constexpr size_t kErrorSettings = 5;
/// The settings that say which solid a source gives. Their bits follow the target's.
constexpr std::string_view kPickingSettings[] = {"crop", "resolution", "grid"};

/// The words of each setting that was given.
using SettingWords = std::map<std::string, std::vector<std::string>, std::less<>>;

struct Provenance {
  std::vector<SourceFile> sources;
  SettingWords target;   ///< Of kTargetSettings. None stands for the standard quality.
  SettingWords picking;  ///< Of kPickingSettings, for a solid that was made from its source.
  ModelError error;
  bool targetMet = true;
};

std::string encodeProvenance(const Provenance& provenance);
Provenance decodeProvenance(std::string_view bytes);
/// Nothing for a file that has none. Throws if it is damaged.
std::optional<Provenance> readProvenance(const Container& file);

}  // namespace skewfield
