#include "api/solid_source.hpp"

#include "api/kinds.hpp"
#include "jobs/recipe.hpp"

namespace skewfield::api {
namespace {

std::optional<Container> modelIn(const Source& source) {
  if (const auto* held = source.held<Container>()) return *held;
  return !source.arrays && extensionOf(source.path) == ".skf" ? std::optional(Container::open(source.path))
                                                              : std::nullopt;
}

/// Nothing if it is one already.
std::optional<ClosedMesh> converted(Job& job, const Source& source, const Options& options) {
  if (const std::optional<Container> model = modelIn(source)) {
    const Kind& kind = kindOfModel(*model);
    kind.reader.check(*model, {});
    return kind.open(*model, {})->solid(job, options);
  }
  const Kind& kind = kindOfInput(source);
  if (&kind == &kindOfSolids()) return std::nullopt;
  if (kind.solids.ofInput == nullptr)
    throw Error("it is {}, and no solid; give a model, a mesh, a scan or a level set", kind.sourceName);
  return kind.solids.ofInput(source, options);
}

}  // namespace

const Kind& kindOfSolids() { return kindOfInput(sourceHolding({}, {ClosedMesh()})); }

std::optional<OptionList> optionsOfSolid(const Source& source, const Options& options) {
  if (holds<Recipe>(source)) return stepOptions();
  return aboutFile(source.path, [&]() -> std::optional<OptionList> {
    if (const std::optional<Container> model = modelIn(source)) return kindOfModel(*model).solids.options;
    const Kind::Solids& solids = kindOfInput(source).solids;
    return solids.isAskedFor != nullptr && solids.isAskedFor(source, options) ? std::optional(solids.options)
                                                                              : std::nullopt;
  });
}

Source solidOf(Job& job, const Source& source, const Options& options) {
  std::map<std::pair<Path, const Arrays*>, Source> known;
  return withOperands(source, [&](const Source& operand) {
    const auto [place, isNew] = known.try_emplace({operand.path, operand.arrays.get()}, operand);
    if (!isNew) return place->second;
    if (auto solid = aboutFile(operand.path, [&] { return converted(job, operand, options); }))
      place->second = sourceHolding(operand.path, {std::move(*solid), operand.bytes()});
    return place->second;
  });
}

std::vector<Path> filesOf(const Source& source) {
  std::vector<Path> files;
  for (const Source& operand : operandsOf(source)) {
    if (!operand.arrays && std::ranges::count(files, operand.path) == 0) files.push_back(operand.path);
  }
  return files;
}

}  // namespace skewfield::api
