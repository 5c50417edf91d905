#pragma once

#include <climits>

#include "codec/voxels/header_codec.hpp"
#include "kinds/volume/jobs/volume_options.hpp"

namespace skewfield {

enum class SequenceForm { Auto, FourD, Frames };

inline void checkFrameRange(int first, int last) {
  if (first > last) throw Error("must give the first frame and then the last");
}

inline void checkShard(int part, int parts) {
  if (part < 1 || part > parts || parts > 1'000'000)
    throw Error("K/N counts from 1: K must be from 1 to N, and N at most a million");
}

inline const Option<std::array<int, 2>> kFrames{"--frames", parse::pair("A-B", '-', true, checkFrameRange),
                                                "Only these frames"};
inline const Option<double> kFrame{
    "--frame", parse::real("N", INT_MIN, INT_MAX),
    "The frame to use; with --storage field, any time between (default, for a picture: the middle frame)"};
inline const Option<int> kChunk{"--chunk", parse::integer("N", 1, kMaxChunkFrames),
                                "The frames in each chunk (default: 8)"};
inline const Option<SequenceForm> kForm{
    "--form",
    parse::choice<SequenceForm>(
        {{"auto", SequenceForm::Auto}, {"4d", SequenceForm::FourD}, {"frames", SequenceForm::Frames}}),
    "How a chunk is coded. For voxels, 4d implies --effort small, and is that one's default"};
inline const Option<bool> kUpdate{
    "--update", parse::flag(), "Add new frames to the output and replace changed ones, and keep the rest as they are"};
inline const Option<std::array<int, 2>> kShard{"--shard", parse::pair("K/N", '/', false, checkShard),
                                               "Fit part K, from 1, of N, for 'merge' to join"};
inline const Option<double> kRetime{"--retime", parse::real("F", 0.01, 100),
                                    "Make it last this many times as long, following the velocity between frames"};

inline Effort effortOf(const Options& options) {
  const bool moving = options[kForm] == SequenceForm::FourD;
  if (moving && options[kEffort] == Effort::Fast)
    throw UsageError("--form 4d needs --effort small, since the fast coder's frames decode alone");
  return options[kEffort].value_or(moving ? Effort::Small : Effort::Fast);
}

/// Whether --frames, if it is given, takes in a frame.
inline bool isWanted(double frame, const Options& options) {
  const auto range = options[kFrames];
  return !range || (frame >= (*range)[0] && frame <= (*range)[1]);
}

}  // namespace skewfield
