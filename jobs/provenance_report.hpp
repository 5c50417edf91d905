#pragma once

#include "jobs/job.hpp"

namespace skewfield {

/// Such as "a PSNR of 40.2 dB and a look of 40.6 dB".
std::string errorText(const ModelError& error);
/// As flags, such as "--psnr 46".
std::string targetText(const Provenance& provenance);

/// What `info` says of a model's sources, target and error.
void reportProvenance(Job& job, const Provenance& provenance);

}  // namespace skewfield
