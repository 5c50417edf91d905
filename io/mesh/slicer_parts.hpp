#pragma once
// What PrusaSlicer, Bambu Studio and their forks say of a 3MF object's parts, in files of their own under Metadata/.

#include <array>
#include <map>
#include <string>
#include <vector>

namespace skewfield::io {

constexpr std::array<const char*, 2> kSlicerSettingsFiles{"Metadata/Slic3r_PE_model.config",
                                                          "Metadata/model_settings.config"};

/// A modifier only changes a print's settings. Blockers and enforcers of supports count as that.
enum class PartRole { Solid, Negative, Modifier };

struct SlicerParts {
  struct Run {
    int64_t first, last;  ///< triangles of the object's own mesh
    PartRole role;
  };
  std::vector<Run> runs;
  std::vector<std::pair<std::string, PartRole>> components;  ///< by the IDs of their objects

  PartRole roleOfTriangle(int64_t index) const;
  /// Several components may name one object, and then their order tells them apart.
  PartRole roleOfComponent(size_t place, std::string_view id, PartRole otherwise) const;
};

/// By the IDs of the root part's objects.
using SlicerSettings = std::map<std::string, SlicerParts, std::less<>>;

void addSlicerSettings(std::string_view bytes, SlicerSettings& settings);

}  // namespace skewfield::io
