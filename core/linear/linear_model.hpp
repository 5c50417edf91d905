#pragma once
// The fast coder's model of one channel: a linear predictor, and static rANS tables chosen by context.
// docs/reference/fast.md gives the formulas. Its numbers are part of the file format.

#include <bit>
#include <span>

#include "core/learned/symbol_plane.hpp"

namespace skewfield {

/// A row of voxels along z is coded in two phases: the even voxels, and then the odd ones between them. No voxel reads
/// another of its own row and phase, so this many go at once, as a step.
constexpr size_t kRowLanes = 8;
constexpr int kRowPhases = 2;
/// Voxels take turns with this many rANS states, so that a step need not wait for the one before.
constexpr size_t kRansLanes = 2 * kRowLanes;
/// So many slices are swept together, each two rows behind the one before. Their rows do not read each other, which
/// keeps a processor busy while one waits.
constexpr int kSlicesAtOnce = 4;

/// The rows that a voxel reads, as steps in x and y. Its own is the first.
constexpr std::array<std::array<int, 2>, 7> kStencilRows{
    {{0, 0}, {0, -1}, {-1, 0}, {-1, -1}, {-1, 1}, {0, -2}, {-2, 0}}};

/// Two cells side by side, which one load fetches and one multiplication takes.
struct RowTaps {
  size_t row;  ///< among kStencilRows
  int z;       ///< of the first, from the voxel
};
/// Of the channel itself. The first kOwnRowPairs are read in the odd phase alone, and only by their first cell.
constexpr RowTaps kValueTaps[] = {{0, -1}, {0, 1}, {1, -1}, {1, 1}, {2, -1}, {2, 1},
                                  {3, -1}, {3, 1}, {4, -1}, {4, 1}, {5, 0},  {6, 0}};
constexpr size_t kOwnRowPairs = 2;
/// Of its guide.
constexpr RowTaps kGuideTaps[] = {{0, -1}, {0, 1}, {1, -1}, {1, 1}, {2, -1}, {2, 1}, {3, 0}, {4, 0}};
constexpr size_t kValueWeights = 2 * std::size(kValueTaps);
constexpr size_t kLinearWeights = kValueWeights + 2 * std::size(kGuideTaps);
/// A weight of 1 is 2 to this power.
constexpr int kLinearWeightBits = 12;

/// The first tokens stand for the three states that are not symbols. The rest stand for residuals, folded so that their
/// sign is their lowest bit.
constexpr int kTokens = 32;
constexpr int kStateTokens = 3;
/// Folded residuals under this have a token each. Larger ones have one for each doubling, and raw bits for the rest.
constexpr int kDirectResiduals = 16;
constexpr int kFirstWideToken = kStateTokens + kDirectResiduals;
constexpr int kNarrowestRawBits = std::countr_zero(unsigned{kDirectResiduals});

/// A table has 2 to this power slots, which its tokens share. So few keep the tables of a channel in the cache.
constexpr int kTableBits = 10;
/// A rANS state stays from this up to 2^16 times it.
constexpr uint32_t kLaneFloor = 1 << 16;

/// Classes of the size of the residuals nearby, two to each doubling.
constexpr int kSizeClasses = 24;
/// Classes of a prediction's distance from an exact value, in quarters of a step.
constexpr int kNearClasses = 14;
/// Classes of how many neighbours have that exact value.
constexpr int kCountClasses = 5;
/// Where no exact value is near: by the prediction's quarter of a step, and the size.
constexpr int kInnerContexts = 4 * kSizeClasses;
/// Elsewhere: by which exact value is nearer, whether the other is there too, the distance, the count, and half the
/// size.
constexpr int kEdgeContexts = 2 * 2 * kNearClasses * kCountClasses * (kSizeClasses / 2);
constexpr int kContextsPerPhase = kInnerContexts + kEdgeContexts;
constexpr int kCodedContexts = kRowPhases * kContextsPerPhase;
/// A voxel whose state is known has one of three more contexts, whose tables give its token for no bits.
constexpr int kContexts = kCodedContexts + kStateTokens;
constexpr size_t kMostTables = 128;

/// For each token, 0 if it never occurs, or else 1 plus four times the base-2 logarithm of its weight.
using TokenLevels = std::array<uint8_t, kTokens>;
constexpr int kHighestLevel = 45;

struct LinearModel {
  struct Predictor {
    std::array<int16_t, kLinearWeights> weights{};
    int32_t offset = 0;
  };

  std::array<Predictor, kRowPhases> predictors;
  bool guided = false;
  std::vector<TokenLevels> tables;
  std::vector<uint8_t> tableOfContext;

  /// For each table, and then each known state, each slot: its token, 2^8 times its rank among that token's slots, and
  /// 2^20 times how many those are.
  std::vector<int32_t> slots;
};

}  // namespace skewfield
