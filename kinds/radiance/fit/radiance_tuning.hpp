#pragma once
// The numbers that steer a radiance fit.

#include <cstddef>

#include "core/rays/compositing.hpp"

namespace skewfield::radiance_tuning {

constexpr size_t kLargestBatch = size_t{1} << 18, kMaxRays = size_t{1} << 17;
constexpr double kCheckpointSeconds = 60;
/// Shares of the fit: when the last level comes, when vertices are chosen again, and when rounding begins.
constexpr double kLastLevelAt = 0.33, kRegrowAt = 0.6, kFreezeFrom = 0.85;
/// Real captures have few views of each point, so they need firmer priors against fog and floaters.
constexpr RayLoss kCaptureLoss{.distortion = 0.01F, .sheen = 0.1F, .gradientScale = 1e-3F};
/// Light that ends within this share of the cameras' distance from the subject is suspect.
constexpr double kNearShare = 0.75;
/// At first each camera could paint its photo just in front of itself, and gathering the light would lock that in.
constexpr float kFirstFloaterPenalty = 0.03F, kLastFloaterPenalty = 0.002F, kShapedAt = 0.25F;
constexpr RayLoss kObjectLoss{.distortion = 7e-4F, .sheen = 0.06F, .gradientScale = 1e-3F};
/// Marching aims at this many samples a ray, and the gradient scale at passing this share of them backward.
constexpr double kAffordableSamplesPerRay = 32, kLearningShare = 0.25;
/// What bounds the vertices of a level: the rays that can teach them, and the file.
constexpr double kHitsPerVertex = 8, kVerticesPerByte = 0.4;
/// Adam's rates. They rise over the first batches of a stage, and fall along a cosine to the third share of themselves.
constexpr double kNetworkRate = 0.01, kTableRate = 0.02, kFinalRateScale = 0.03, kWarmUpBatches = 20;

/// With fewer photos than this the shader learns more slowly, in proportion. It would otherwise explain each by its
/// direction before the field has found what they share.
constexpr float kPhotosForFullShaderRate = 140;

// Stages.
/// Each level comes at this share of the time at which the next one does.
constexpr double kStageRatio = 0.4;
/// Past this share of the fit, new vertices would have too little time to train.
constexpr double kLastStageBy = kRegrowAt + 0.15;
/// A stage or an occupancy update needs this many steps' rays to go on.
constexpr double kMinStageSteps = 60, kMinEpochSteps = 25;
/// The finest level has this many cells to a pixel of the photos, within what trains in minutes.
constexpr double kCellsPerPixel = 0.57, kMinResolution = 32, kMaxResolution = 1024;

// Marching.
/// In cells of the finest level: once it is there, and before.
constexpr double kFinalStride = 1.4, kEarlyStride = 1.5;
/// In fog the stride grows by up to this factor.
constexpr float kMaxStretch = 3;
/// Occupancy cells are halved while they number under this share of the field's, if each can expect so many hits. About
/// five of a marked cell's eight children are then marked.
constexpr double kOccupancyShare = 0.75, kHitsPerCell = 10;
constexpr size_t kMarkedChildren = 5;
/// Cells are tested at their corners once they number this share of the field's.
constexpr double kTrimmedShare = 0.35;
/// In fog a ray marks a cell for about this many samples.
constexpr size_t kSamplesPerMark = 14;
/// A sample marks its cell if its weight is over this factor of the square of the mean weight, or over the cap. For a
/// capture the mean counts as no less than the floor.
constexpr double kMarkFactor = 8, kMarkCap = 0.025, kCaptureMeanFloor = 0.08;

// Batches.
/// A step has a sample for so many parameters, and at least so many. Smaller parts of it than the last learn no more.
constexpr double kParametersPerSample = 32, kMinStepSamples = 32768, kMostBatchesPerStep = 8;
/// A table waits for its update until there has been a sample for so many of its parameters.
constexpr double kUpdatesPerSample = 20;
/// The rays of a step that go to refine the photos.
constexpr double kProbesPerStep = 2048;
/// The rays' mean error and mean weight are followed slowly, since one batch has few rays.
constexpr double kErrorMemoryPerStep = 0.97;
constexpr float kWeightRate = 0.2F;
constexpr size_t kMinRays = 64;
/// The size and the gradient scale are steered by factors in this range, so that neither swings.
constexpr double kMinSteering = 0.7, kMaxSteering = 2;
constexpr float kMinGradientScale = 1e-7F;

// The size of the file.
/// The rate penalty starts too weak to matter, and is multiplied up from there.
constexpr float kMinPenalty = 1e-11F;
/// Steering aims a little under the limit, and comes at this share of the fit. A size answers weakly to the penalty, so
/// over a whole fit that would grow by the excess to the last power.
constexpr double kSizeAim = 0.98, kSteeringInterval = 0.015, kSteeringsPerFit = 180;
/// What the occupancy takes in a file, for each marked cell.
constexpr double kBytesPerMark = 0.06;
/// The weakest vertices are cheaper than the mean, so more are pruned than the share of excess bytes, and more each
/// round.
constexpr double kPrunedPerExcess = 1.6, kExtraPruned = 0.01, kMaxPruned = 0.6;
constexpr int kPruningRounds = 8;

}  // namespace skewfield::radiance_tuning
