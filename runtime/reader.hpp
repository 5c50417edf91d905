#pragma once

#include <memory>
#include <optional>

#include "codec/container/container.hpp"
#include "core/field/query_backend.hpp"
#include "runtime/sampler.hpp"

namespace skewfield {

/// Which part of a model that has several.
struct Selection {
  std::vector<std::string> grids;
  std::optional<double> frame;  ///< a time between frames, in a model that has them

  bool operator==(const Selection&) const = default;
};

/// The grids and frames of one file. For one thread at a time, though its samplers are for any.
class Parts {
 public:
  virtual ~Parts() = default;

  /// Rising.
  virtual std::vector<int> frames() const { return {}; }
  virtual std::vector<std::string> gridNames(std::optional<double> frame) = 0;
  /// It may outlive this, but not the back end.
  virtual std::unique_ptr<Sampler> sampler(const Selection& selection, const QueryBackend& backend) = 0;
};

/// The half of a kind that the runtime links: it knows the kind's files and answers queries. It needs no OpenVDB,
/// Embree or image library.
struct Reader {
  /// Every type of chunk in the kind's files. A file belongs to the kind that lists its first chunk.
  std::vector<std::string_view> chunkTypes;
  bool hasFrames = false;
  /// If set, throws for a file that holds unfinished work rather than a model.
  void (*requireModel)(const Container& file) = nullptr;
  /// For a kind whose file is one model. The back end must outlive the sampler.
  std::unique_ptr<Sampler> (*sampler)(const Container& file, const QueryBackend& backend) = nullptr;
  /// In place of that, for a kind that has grids.
  std::unique_ptr<Parts> (*parts)(const Container& file) = nullptr;

  /// Throws unless the file is a model that has such parts.
  void check(const Container& file, const Selection& selection) const {
    // Frames decode apart, so damage costs only those that it touches.
    if (!hasFrames) file.requireWhole();
    if (requireModel != nullptr) requireModel(file);
    if (selection.frame && !hasFrames)
      throw aboutFlag("--frame", UsageError("a frame applies to sequences, and the model is not one"));
    if (!selection.grids.empty() && parts == nullptr)
      throw aboutFlag("--grid", UsageError("a grid applies to volumes, and the model is not one"));
  }
};

/// The reader of the kind that a file belongs to. Throws if the file needs a later Skewfield. The list of kinds defines
/// it.
const Reader& readerOf(const Container& file);

}  // namespace skewfield
