#pragma once
// Sequences take these too.

#include "jobs/shared_options.hpp"

namespace skewfield {

inline void checkMetadataEntry(const std::string& entry) {
  if (entry.starts_with('=') || entry.find('=') == std::string::npos) throw Error("takes KEY=TEXT, not '{}'", entry);
}

enum class Storage { Voxels, Field };

inline const Option<Storage> kStorage{
    "--storage", parse::choice<Storage>({{"voxels", Storage::Voxels}, {"field", Storage::Field}}),
    "Coded voxels, or a smooth field of density alone that is queried in place (default: voxels)"};
inline const Option<double> kLook{"--look", parse::real("DB", 10, 100),
                                  "The PSNR of pictures of each density grid, in place of that of its voxels"};
inline const Option<std::string> kGrid{"--grid", parse::words("NAME"),
                                       "A grid to use, by name or as name[N]; repeat it for more"};
inline const Option<std::string> kMetadata{"--metadata", parse::words("KEY=TEXT", checkMetadataEntry),
                                           "Text to keep with the file; repeat it for more"};

}  // namespace skewfield
