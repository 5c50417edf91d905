#pragma once

#include "codec/entropy/context_mixer.hpp"
#include "core/base/vec3.hpp"

namespace skewfield {

/// Small tables, since they are most of the memory that opening a part takes.
constexpr int kFaceTableBits = 13;

/// The edge over which a new face is reached, and what is known beside it.
struct Gate {
  Vec3i pivot, end;    ///< the edge runs from the vertex whose faces are being listed
  Vec3i behind;        ///< the third corner of the face that it belongs to
  uint32_t room = 0;   ///< a class of the angle that is left to fill around the pivot
  uint32_t faces = 0;  ///< how many the pivot has so far, as a class
};

/// Codes the place of a face's new vertex.
class VertexCoder {
 public:
  explicit VertexCoder(BitCoder& coder) : coder_(coder) {}

  Vec3i code(const Gate& gate, const Vec3i& vertex);

 private:
  BitCoder& coder_;
  ContextMixer<4, kFaceTableBits> repeats_{9};
  IntegerMixer<5, kFaceTableBits> residuals_;
};

}  // namespace skewfield
