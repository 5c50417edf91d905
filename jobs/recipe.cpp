#include "jobs/recipe.hpp"

#include <numbers>

#include "jobs/shared_options.hpp"

namespace skewfield {
namespace {

const Option<Path> kUnion{"--union", parse::repeated(parse::path("SOLID")), "Add a solid"};
const Option<Path> kSubtract{"--subtract", parse::repeated(parse::path("SOLID")), "Cut a solid away"};
const Option<Path> kIntersect{"--intersect", parse::repeated(parse::path("SOLID")), "Keep what is also in a solid"};
const Option<double> kOffset{"--offset", parse::repeated(parse::real("D", -kMaxLength, kMaxLength)),
                             "Grow what there is so far by a distance, or shrink it if that is negative"};
const Option<double> kHollow{"--hollow", parse::repeated(parse::real("T", kMinLength, kMaxLength)),
                             "Leave only a wall of this thickness under its surface"};
const Option<double> kBlend{"--blend", parse::repeated(parse::real("R", 0, kMaxLength)),
                            "Round the seams of the steps after it, to this radius"};
const Option<Vec3d> kTranslate{"--translate", parse::repeated(parse::point()), "Move the operand before it"};
const Option<Vec3d> kRotate{"--rotate", parse::repeated(parse::point()),
                            "Turn the operand before it by degrees about the x, the y and then the z axis"};
const Option<Vec3d> kScale{"--scale", parse::repeated(parse::factors()),
                           "Scale the operand before it about the origin"};
const Option<std::array<double, 12>> kMatrix{"--matrix", parse::repeated(parse::affineMatrix()),
                                             "Place the operand before it by the top three rows of a matrix"};

Placement rotationBy(const Vec3d& degrees) {
  Placement placement;
  for (int axis = 0; axis < 3; ++axis) {
    const double angle = degrees[axis] * std::numbers::pi / 180;
    const int u = (axis + 1) % 3, v = (axis + 2) % 3;
    for (Vec3d& image : placement.axes)
      std::tie(image[u], image[v]) = std::pair(std::cos(angle) * image[u] - std::sin(angle) * image[v],
                                               std::sin(angle) * image[u] + std::cos(angle) * image[v]);
  }
  return placement;
}

/// A step with an empty word would be skipped without a sign, so that is refused.
template <typename T>
T valueOf(const Option<T>& option, const std::string& word) {
  if (const std::optional<T> value = option.read(word)) return *value;
  throw UsageError("{} needs a value", option.flag);
}

std::optional<Placement> placementOf(const AnyOption* option, const std::string& word) {
  Placement placement;
  if (option == &kRotate) return rotationBy(valueOf(kRotate, word));
  if (option == &kTranslate) {
    placement.origin = valueOf(kTranslate, word);
  } else if (option == &kScale) {
    for (Vec3d& image : placement.axes) image = image * valueOf(kScale, word);
  } else if (option == &kMatrix) {
    const std::array<double, 12> numbers = valueOf(kMatrix, word);
    for (int at = 0; at < 12; ++at) (at % 4 == 3 ? placement.origin : placement.axes[at % 4])[at / 4] = numbers[at];
  } else {
    return std::nullopt;
  }
  return placement;
}

Source sourceOfRecipe(Recipe recipe) {
  const Path name = recipe.first.path;
  return sourceHolding(name, {std::move(recipe)});
}

}  // namespace

OptionList stepOptions() {
  return {&kUnion, &kSubtract, &kIntersect, &kOffset, &kHollow, &kBlend, &kTranslate, &kRotate, &kScale, &kMatrix};
}

Source recipeOf(Source first, const Options& options, const std::function<Source(const std::string&)>& operandOf) {
  const std::map<const AnyOption*, Operation> operations{
      {&kUnion, Operation::Union}, {&kSubtract, Operation::Subtract}, {&kIntersect, Operation::Intersect}};
  Recipe recipe{std::move(first)};
  double blend = 0;
  bool blendUnused = false;
  for (const auto& [option, word] : options.inOrder()) {
    if (const std::optional<Placement> placement = placementOf(option, word)) {
      auto* last = recipe.steps.empty() ? nullptr : std::get_if<Recipe::Combine>(&recipe.steps.back());
      if (last != nullptr) {
        last->operand = sourceOfRecipe({last->operand, {*placement}});
      } else {
        recipe.steps.emplace_back(*placement);
      }
    } else if (operations.contains(option)) {
      if (word.empty()) throw UsageError("{} needs a solid", option->flag);
      recipe.steps.emplace_back(Recipe::Combine{operations.at(option), operandOf(word), blend});
      blendUnused = false;
    } else if (option == &kBlend) {
      blend = valueOf(kBlend, word);
      blendUnused = blend > 0;
    } else if (option == &kOffset) {
      recipe.steps.emplace_back(Recipe::Offset{valueOf(kOffset, word)});
    } else if (option == &kHollow) {
      recipe.steps.emplace_back(Recipe::Hollow{valueOf(kHollow, word)});
    }
  }
  if (blendUnused)
    throw UsageError(
        "--blend rounds the seams of the steps after it, so give it before --union, --subtract or --intersect");
  return sourceOfRecipe(std::move(recipe));
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the recipe
Source withOperands(const Source& source, const std::function<Source(const Source&)>& change) {
  if (!holds<Recipe>(source)) return change(source);
  Recipe recipe = *source.held<Recipe>();
  recipe.first = withOperands(recipe.first, change);
  for (auto& step : recipe.steps) {
    if (auto* combine = std::get_if<Recipe::Combine>(&step)) combine->operand = withOperands(combine->operand, change);
  }
  return sourceOfRecipe(std::move(recipe));
}

std::vector<Source> operandsOf(const Source& source) {
  std::vector<Source> operands;
  withOperands(source, [&](const Source& operand) { return operands.emplace_back(operand); });
  return operands;
}

}  // namespace skewfield
