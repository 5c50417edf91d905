#pragma once
// The numbers that steer a radiance fit.

#include <cstddef>

#include "core/rays/compositing.hpp"

namespace skewfield::radiance_tuning {

constexpr size_t kLargestBatch = size_t{1} << 18;  ///< Bounds the memory of a step's samples.
constexpr size_t kMaxRays = size_t{1} << 17;       ///< Bounds that of its rays, where most meet nothing.
constexpr double kCheckpointSeconds = 60;
/// The share at which vertices are chosen again.
constexpr double kRegrowAt = 0.6;
/// The share at which photos that were held out for a score join in, with time left to be aligned and learned.
constexpr double kTrialEndsAt = 0.7;
/// The share at which quantisation begins.
constexpr double kFreezeFrom = 0.85;
/// Light that ends within this share of the cameras' distance from the subject is suspect.
constexpr double kNearShare = 0.75;
/// At first each camera could paint its photo just in front of itself, so floaters start dear.
constexpr float kFirstFloaterPenalty = 0.03F;
/// The share of the fit by which the scene has its shape.
constexpr float kShapedAt = 0.25F;
/// Stereo's depths lead the field at first.
constexpr float kFirstDepthPenalty = 0.02F;
/// They count for less from this share of the fit on, when the field is the more exact.
constexpr float kDepthsFadedAt = 0.6F;

/// What differs with how well the photos pin the scene down.
struct Regime {
  RayLoss loss;                 ///< once the scene has its shape
  double cellsPerPixel = 0.57;  ///< of the finest level, to a pixel of the photos
  double firstResolution = 56;  ///< the most of the first levels, which cover the whole cube
  double lastLevelAt = 0.2;     ///< as a share of the fit
  double stageRatio = 0.4;      ///< each level comes at this share of the time at which the next one does
  bool prunes = true;           ///< space in which no light ends is given up
};
/// Outlines hold a subject's shape from the start.
constexpr Regime kSubjectAlone{{.distortion = 7e-4F, .sheen = 0.06F, .gradientScale = 1e-3F}};
/// Real captures have few views of each point, so they need firmer priors against fog and floaters, and longer to find
/// their shape before there is detail to hide it with.
constexpr Regime kCapture{
    .loss = {.distortion = 0.01F, .sheen = 0.1F, .floaters = 0.002F, .depth = 0.003F, .gradientScale = 1e-3F},
    .lastLevelAt = 0.33};
/// A background that two or three photos see can be painted anywhere. A coarser field that grows slowly must share it
/// among them, and space that is kept leaves no holes where another view looks past it.
constexpr Regime kSparseCapture{
    .loss = {.distortion = 0.03F, .sheen = 0.3F, .floaters = 0.02F, .depth = 0.003F, .gradientScale = 1e-3F},
    .cellsPerPixel = 0.4,
    .firstResolution = 20,
    .lastLevelAt = 0.5,
    .stageRatio = 0.6,
    .prunes = false};

/// Marching aims at this many samples a ray.
constexpr double kAffordableSamplesPerRay = 32;
/// The gradient scale aims at passing this share of them backward.
constexpr double kLearningShare = 0.25;
/// A level has no more vertices than its rays can teach.
constexpr double kHitsPerVertex = 8;
/// Nor more than the file has room for.
constexpr double kVerticesPerByte = 0.4;
/// Adam's rate for the networks.
constexpr double kNetworkRate = 0.01;
/// Its rate for the tables.
constexpr double kTableRate = 0.02;
/// The rates decay along a cosine to this share of themselves.
constexpr double kFinalRateScale = 0.03;
/// They warm up over this many batches of each stage.
constexpr double kWarmUpBatches = 20;

/// With fewer photos than this the shader learns more slowly, in proportion. It would otherwise explain each by its
/// direction before the field has found what they share.
constexpr float kPhotosForFullShaderRate = 140;

// Stages.
/// Past this share of the fit, new vertices would have too little time to train.
constexpr double kLastStageBy = kRegrowAt + 0.15;
/// A stage needs this many steps' rays to go on.
constexpr double kMinStageSteps = 60;
/// An update of the occupancy needs this many.
constexpr double kMinEpochSteps = 25;
/// The finest level has at least this resolution.
constexpr double kMinResolution = 32;
/// A higher one would not train in minutes.
constexpr double kMaxResolution = 1024;

// A ray's step, in cells of the finest level, once that level is there.
constexpr double kFinalStride = 1.4;
// The same before it is.
constexpr double kEarlyStride = 1.5;
/// In fog the stride grows by up to this factor.
constexpr float kMaxStretch = 3;
/// Occupancy cells are halved while they number under this share of the field's.
constexpr double kOccupancyShare = 0.5;
/// Each must also expect this many hits. About five of a marked cell's eight children are then marked.
constexpr double kHitsPerCell = 10;
constexpr size_t kMarkedChildren = 5;
/// Cells are tested at their corners once they number this share of the field's.
constexpr double kTrimmedShare = 0.35;
/// In fog a ray marks a cell for about this many samples.
constexpr size_t kSamplesPerMark = 14;
/// A sample marks its cell if its weight is over this factor of the square of the mean weight.
constexpr double kMarkFactor = 8;
/// A weight over this always marks it.
constexpr double kMarkCap = 0.025;
/// For a capture, the mean weight counts as no less than this.
constexpr double kCaptureMeanFloor = 0.08;

// A step has a sample for this many parameters.
constexpr double kParametersPerSample = 32;
// It has at least this many samples.
constexpr double kMinStepSamples = 32768;
// Cut into more batches than this, it learns no more.
constexpr double kMostBatchesPerStep = 8;
/// A table waits for its update until there has been a sample for so many of its parameters.
constexpr double kUpdatesPerSample = 20;
/// The rays of a step that go to refine the photos.
constexpr double kProbesPerStep = 2048;
/// The rays' mean error and mean weight are followed slowly, since one batch has few rays.
constexpr double kErrorMemoryPerStep = 0.97;
constexpr float kWeightRate = 0.2F;
constexpr size_t kMinRays = 64;
constexpr double kMinSteering = 0.7;  ///< A lower factor would make the size or the gradient scale swing.
constexpr double kMaxSteering = 2;    ///< So would a higher one.
constexpr float kMinGradientScale = 1e-7F;

// The size of the file.
/// The rate penalty starts too weak to matter, and is multiplied up from there.
constexpr float kMinPenalty = 1e-11F;
/// Rate control aims a little under the size limit.
constexpr double kSizeAim = 0.98;
/// It acts each time that this share of the fit has passed.
constexpr double kSteeringInterval = 0.015;
/// A size answers weakly to the penalty, so over a whole fit the penalty would grow by the excess to this power.
constexpr double kSteeringsPerFit = 180;
/// What the occupancy takes in a file, for each marked cell.
constexpr double kBytesPerMark = 0.06;
/// The weakest vertices are cheaper than the mean, so this many times the share of excess bytes are pruned.
constexpr double kPrunedPerExcess = 1.6;
/// Each round prunes this share more.
constexpr double kExtraPruned = 0.01;
/// No round prunes more than this share.
constexpr double kMaxPruned = 0.6;
constexpr int kPruningRounds = 8;

}  // namespace skewfield::radiance_tuning
