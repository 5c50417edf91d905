#pragma once
// Any kind may give a solid, and one kind fits solids. This brings the two together, so that neither knows the other.

#include "jobs/kind.hpp"

namespace skewfield::api {

/// The kind whose models are fitted to solids.
const Kind& kindOfSolids();

/// The options that pick the solid, if a fit of this source goes by way of `solidOf`. Otherwise nothing.
std::optional<OptionList> optionsOfSolid(const Source& source, const Options& options);

/// The same source as kindOfSolids takes it, with each model and each other kind's input turned into its solid.
Source solidOf(Job& job, const Source& source, const Options& options);

/// Those that a source reads, each once.
std::vector<Path> filesOf(const Source& source);

}  // namespace skewfield::api
