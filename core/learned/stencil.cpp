#include "core/learned/stencil.hpp"

namespace skewfield {
namespace {

// clang-format off
constexpr TapPair kEarlierVoxels[] = {
    {{0, 0, -2}, {1, 8}},  {{0, -1, 0}, {8, 3}},  {{-1, 0, 0}, {8, 3}},  {{0, -1, -2}, {1, 3}}, {{-1, 0, -2}, {1, 3}},
    {{-1, 1, 0}, {3, 1}},  {{-1, -1, 0}, {3, 1}}, {{-2, 0, 0}, {1, 1}},  {{0, -2, 0}, {1, 1}},  {{-1, 1, -2}, {0, 1}},
    {{-1, -1, -2}, {0, 1}}, {{-1, 2, 0}, {1, 0}}, {{-2, 1, -1}, {0, 1}}, {{-2, -1, -1}, {0, 1}}};
constexpr TapPair kEarlierPixels[] = {
    {{0, 0, -2}, {2, 8}},  {{0, -1, 0}, {8, 4}}, {{0, -1, -2}, {1, 4}}, {{0, -2, 0}, {2, 1}},  {{0, -2, -2}, {1, 1}},
    {{0, -1, 2}, {1, 0}},  {{0, 0, -4}, {0, 1}}, {{0, -3, 0}, {1, 0}},  {{0, -2, 2}, {1, 0}},  {{0, -1, -4}, {0, 0}}};
constexpr TapPair kVoxelsAround[] = {
    {{0, 0, -2}},  {{0, 0, 1}},  {{0, -1, -1}}, {{0, -1, 1}}, {{0, 1, -2}},  {{0, 1, 0}},
    {{-1, 0, -2}}, {{-1, 0, 0}}, {{1, 0, -1}},  {{1, 0, 1}},  {{-1, -1, 0}}, {{-1, 1, -1}},
    {{1, -1, -1}}, {{1, 1, 0}},  {{0, -2, -1}}, {{0, 2, 0}},  {{-2, 0, 0}},  {{2, 0, -1}}};
constexpr TapPair kPixelsAround[] = {
    {{0, 0, -2}}, {{0, 0, 1}},  {{0, -1, -2}}, {{0, -1, 0}}, {{0, -1, 2}}, {{0, 1, -3}},
    {{0, 1, -1}}, {{0, 1, 1}},  {{0, -2, -3}}, {{0, -2, -1}}, {{0, -2, 1}}, {{0, 2, -2}},
    {{0, 2, 0}},  {{0, 2, 2}},  {{0, -3, 0}},  {{0, 3, -1}}, {{0, 0, -4}}, {{0, 0, 3}}};
// In these two, the second cell of the first pair is the voxel itself.
constexpr TapPair kGuideVoxels[] = {
    {{0, 0, -1}}, {{0, 0, 1}}, {{0, 1, 0}}, {{1, 0, 0}}, {{0, -1, 0}}, {{-1, 0, 0}}, {{0, -1, -2}}, {{-1, 0, -2}}};
constexpr TapPair kGuidePixels[] = {
    {{0, 0, -1}}, {{0, 0, 1}}, {{0, -1, -2}}, {{0, -1, 0}}, {{0, 1, -1}}, {{0, 1, 1}}, {{0, 0, -3}}, {{0, -2, 0}}};
// clang-format on

// By role, then voxels before pixels.
constexpr Stencil kOwnStencils[2][2] = {{{kEarlierVoxels, 8, 2}, {kEarlierPixels, 2, 2}},
                                        {{kVoxelsAround, 0, 2}, {kPixelsAround, 0, 2}}};
constexpr Stencil kGuideStencils[2][2] = {{{kGuideVoxels, 6, 1}, {kGuidePixels, 0, 1}},
                                          {{kGuideVoxels, 0, 1}, {kGuidePixels, 0, 1}}};

}  // namespace

const Stencil& ownStencil(NetworkRole role, bool flat) { return kOwnStencils[static_cast<int>(role)][flat ? 1 : 0]; }
const Stencil& guideStencil(NetworkRole role, bool flat) {
  return kGuideStencils[static_cast<int>(role)][flat ? 1 : 0];
}

}  // namespace skewfield
