#include "jobs/provenance_report.hpp"

#include <fmt/ranges.h>

namespace skewfield {
namespace {

/// The JSON has them all.
constexpr size_t kSourcesSaid = 4;

auto targetOf(const Provenance& provenance) {
  return provenance.target.empty() ? decltype(provenance.target){{"quality", "standard"}} : provenance.target;
}

}  // namespace

std::string errorText(const ModelError& error) {
  if (error.psnr == HUGE_VALF) return "no error";
  std::vector<std::string> parts;
  if (error.psnr) parts.push_back(fmt::format("a PSNR of {:.1f} dB", *error.psnr));
  if (error.look) parts.push_back(fmt::format("a look of {:.1f} dB", *error.look));
  if (error.mean) parts.push_back(fmt::format("a mean error of {:.2e} of the diagonal", *error.mean));
  if (error.worst) parts.push_back(fmt::format("a worst error of {:.3g}", *error.worst));
  return parts.empty() ? "an error that it does not record" : fmt::format("{}", fmt::join(parts, " and "));
}

std::string targetText(const Provenance& provenance) {
  std::vector<std::string> flags;
  for (const auto& [setting, word] : targetOf(provenance)) flags.push_back(fmt::format("--{} {}", setting, word));
  return fmt::format("{}", fmt::join(flags, " "));
}

void reportProvenance(Job& job, const Provenance& provenance) {
  Json sources = Json::array(), target = Json::object();
  for (const auto& [name, bytes, hash] : provenance.sources) {
    sources.push_back({{"name", name}, {"bytes", bytes}, {"xxh64", fmt::format("{:016x}", hash)}});
    if (sources.size() <= kSourcesSaid) job.say("  source  {}, {} bytes, XXH64 {:016x}", name, bytes, hash);
  }
  if (sources.size() > kSourcesSaid)
    job.say("          and {} more, which --json lists", sources.size() - kSourcesSaid);
  for (const auto& [setting, word] : targetOf(provenance)) {
    std::string key = setting;
    std::ranges::replace(key, '-', '_');
    const bool number = word.find_first_not_of("0123456789.e+-") == std::string::npos && Json::accept(word);
    target[key] = number ? Json::parse(word) : Json(word);
  }
  job["sources"] = std::move(sources);
  job["target"] = std::move(target);
  job["target_met"] = provenance.targetMet;
  job.say("  target  {}, {}, with {}", targetText(provenance), provenance.targetMet ? "met" : "missed",
          errorText(provenance.error));
}

}  // namespace skewfield
