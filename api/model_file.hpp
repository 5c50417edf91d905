#pragma once

#include "api/request.hpp"
#include "jobs/kind.hpp"

namespace skewfield::api {

/// A request's model, opened and known to suit its options.
struct ModelFile {
  /// Tells the job's outputs where they come from, and notes any damage that does not keep the file from opening.
  ModelFile(Job& job, const Request& request);

  std::unique_ptr<Model> load() const;
  /// What the request gives to measure it against. Throws for arrays of another kind.
  Source sourceOf(Job& job, const Request& request) const;
  /// With those added by which its fit picked a solid out of its source.
  Options withPicking(Options options) const;

  Path path;
  Container file;
  const Kind& kind;
  Selection selection;
  std::optional<Provenance> provenance;
  std::string damage;  ///< as far as opening shows it
};

/// Null unless the file is a part.
const Kind::Parts* partsOf(const Path& path);

/// The frames of a model, or of the model that a part belongs to. None for a kind that has none.
std::vector<int> framesOfModel(const Container& file);

/// Throws if the output is a model with frames other than these, unless the job may overwrite it.
void refuseToDropFrames(Job& job, const Path& output, const std::vector<int>& frames);

}  // namespace skewfield::api
