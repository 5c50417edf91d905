#pragma once

#include "jobs/job.hpp"
#include "kinds/sequence/jobs/frame_decoder.hpp"

namespace skewfield {

/// Writes no frame unless it may write them all. From a damaged file it writes all that it can, and then throws.
Result bakeSequence(Job& job, FrameDecoder& frames, const Path& output, const Options& options);

}  // namespace skewfield
