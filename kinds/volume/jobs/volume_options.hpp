#pragma once
// Sequences take these too.

#include "codec/entropy/compression.hpp"
#include "jobs/shared_options.hpp"

namespace skewfield {

inline void checkMetadataEntry(const std::string& entry) {
  if (entry.starts_with('=') || entry.find('=') == std::string::npos) throw Error("takes KEY=TEXT, not '{}'", entry);
}

inline const Option<double> kLook{"--look", parse::perGrid(parse::real("DB", 10, 100)),
                                  "The PSNR of pictures of each density grid, in place of that of its voxels"};
inline const Option<Effort> kEffort{
    "--effort", parse::choice<Effort>({{"fast", Effort::Fast}, {"small", Effort::Small}}),
    "Voxels that decode faster than a .vdb, or smaller ones from a learned coder, for cold storage (default: fast)"};
inline const Option<std::string> kGrid{"--grid", parse::words("NAME"),
                                       "A grid to use, by name or as name[N]; repeat it for more"};
inline const Option<std::string> kMetadata{"--metadata", parse::words("KEY=TEXT", checkMetadataEntry),
                                           "Text to keep with the file; repeat it for more"};

}  // namespace skewfield
