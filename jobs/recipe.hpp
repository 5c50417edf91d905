#pragma once
// The steps of `combine`.

#include "jobs/option.hpp"
#include "jobs/source.hpp"

namespace skewfield {

OptionList stepOptions();

/// What the steps among the options make of the first operand. `operandOf` gives the source that a word names.
Source recipeOf(Source first, const Options& options, const std::function<Source(const std::string&)>& operandOf);

/// The same recipe with `change(operand)` in the place of each operand that is no recipe itself.
Source withOperands(const Source& source, const std::function<Source(const Source&)>& change);

/// Those operands, or the source itself if it is no recipe.
std::vector<Source> operandsOf(const Source& source);

}  // namespace skewfield
