#pragma once

#include "codec/container/provenance.hpp"
#include "io/dense/dense_file.hpp"
#include "io/vdb/volume_io.hpp"
#include "jobs/miss.hpp"
#include "jobs/scores.hpp"
#include "jobs/shared_options.hpp"

namespace skewfield {

/// An output, with whichever measures suit it.
struct Written {
  Path path;         ///< empty if it is in the result instead
  std::string what;  ///< such as "a volume"
  uint64_t bytes = path.empty() ? 0 : fileSize(path);
  std::optional<uint64_t> activeVoxels, triangles, views, points;
  std::optional<uint64_t> bufferBytes;  ///< beside a shader
  std::optional<double> voxelSize;
  std::optional<std::array<double, 2>>
      meanError;  ///< of a mesh from its model: as a share of the diagonal, and in units
  std::optional<io::DenseGrid> dense;
  std::vector<std::string> columns;
};

/// Of a fit or a merge.
struct Training {
  struct Photos {
    size_t count = 0;
    uint64_t samples = 0;
    double turnDegrees = 0, gain = 0;  ///< by how much the poses and the exposures were refined, on average
    Path camerasFile;                  ///< if the fit found them
  };

  /// The frames of an archive.
  struct Update {
    std::vector<int> added, replaced, kept;
  };

  long steps = 0;
  bool interrupted = false;
  std::optional<size_t> resumedChunks;
  std::vector<CarriedInfo> carried;
  std::optional<Update> update;
  std::optional<Photos> photos;
  Path spared;  ///< the output, if a miss left it as it was
};

/// What a job gives back. A kind fills in the members down to `remarks`, and the command the rest.
struct Result {
  Contents contents;
  Scores scores;
  std::optional<Training> training;
  uint64_t sourceBytes = 0;  ///< of what the model keeps of its source
  std::optional<Written> written;
  io::Array array;  ///< in place of a file: a model's bytes, pixels or distances
  std::vector<std::pair<VoxelGrid, io::GridChanges>> grids;  ///< likewise
  Path picture;                                              ///< of the error
  std::vector<std::string> remarks;                          ///< for people alone, such as the key to a picture

  Command command = Command::Info;
  Path input, source;
  std::optional<uint64_t> bytes;         ///< of the model or the input
  std::optional<Provenance> provenance;  ///< for `verify`, only the target that it measured against
  std::vector<Miss> misses;
  std::vector<std::string> notes;
  std::string device;  ///< empty unless a field ran
  double seconds = 0;

  std::vector<Result> batch;  ///< of a fit of several inputs: one for each
  std::string failure;        ///< of one of those, in place of all else
};

}  // namespace skewfield
