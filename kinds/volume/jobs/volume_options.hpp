#pragma once
// Sequences take these too.

#include "jobs/shared_options.hpp"

namespace skewfield {

inline void checkMetadataEntry(const std::string& entry) {
  if (entry.starts_with('=') || entry.find('=') == std::string::npos) throw Error("takes KEY=TEXT, not '{}'", entry);
}

inline const Option<double> kLook{"--look", parse::real("DB", 10, 100),
                                  "The PSNR of pictures of each density grid, in place of that of its voxels"};
inline const Option<std::string> kGrid{"--grid", parse::words("NAME"),
                                       "A grid to use, by name or as name[N]; repeat it for more"};
inline const Option<std::string> kMetadata{"--metadata", parse::words("KEY=TEXT", checkMetadataEntry),
                                           "Text to keep with the file; repeat it for more"};

}  // namespace skewfield
