#pragma once

#include <memory>
#include <optional>

#include "codec/container/container.hpp"
#include "core/field/backend.hpp"
#include "kinds/common/model/sampler.hpp"

namespace skewfield {

/// Which part of a model that has several.
struct Selection {
  std::vector<std::string> grids;
  std::optional<double> frame;  ///< a time between frames, in a model that has them
};

/// The half of a kind that the runtime links: it knows the kind's files and answers queries. It needs no OpenVDB,
/// Embree or image library.
struct Reader {
  /// Every type of chunk in the kind's files. A file belongs to the kind that lists its first chunk.
  std::vector<std::string_view> chunkTypes;
  bool hasGrids = false, hasFrames = false;
  /// If set, throws for a file that holds unfinished work rather than a model.
  void (*requireModel)(const Container& file) = nullptr;
  /// The back end must outlive the sampler.
  std::unique_ptr<Sampler> (*sampler)(const Container& file, const Selection& selection, const Backend& backend);

  /// Throws unless the file is a model that has such parts.
  void check(const Container& file, const Selection& selection) const {
    // Frames decode apart, so damage costs only those that it touches.
    if (!hasFrames) file.requireWhole();
    if (requireModel != nullptr) requireModel(file);
    if (selection.frame && !hasFrames) throw UsageError("--frame applies to sequences, and the model is not one");
    if (!selection.grids.empty() && !hasGrids) throw UsageError("--grid applies to volumes, and the model is not one");
  }
};

}  // namespace skewfield
