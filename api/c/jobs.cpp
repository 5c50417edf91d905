// The part of the C interface that only the full library has.
#include <atomic>

#include "api/arguments.hpp"
#include "api/c/boundary.hpp"
#include "api/commands.hpp"

using namespace skewfield;
using namespace skewfield::api;

struct skf_report : Report {};  // NOLINT(readability-identifier-naming): C's style

namespace {

std::vector<std::string> wordsOf(const char* const* words) {
  std::vector<std::string> all;
  while (words != nullptr && *words != nullptr) all.emplace_back(*words++);
  return all;
}

template <typename Parse>
skf_status run(Parse parse, skf_progress progress, void* user, skf_report** report) {
  std::atomic<bool> cancelled = false;
  if (report != nullptr) *report = nullptr;
  const skf_status status = guarded([&] {
    Request request = parse();
    request.monitor.wantsStop = [&] { return cancelled.load(); };
    request.monitor.onProgress = [&](std::string_view stage, double done) {
      if (progress != nullptr && progress(user, std::string(stage).c_str(), done) != 0) cancelled = true;
    };
    Report result = request.command ? runCommand(request) : Report{request.help, "{}"};
    if (!result.failure.empty()) throw Error("{}", result.failure);
    if (report != nullptr) *report = new skf_report{std::move(result)};
  });
  return status == SKF_FAILED && cancelled ? SKF_CANCELLED : status;
}

}  // namespace

skf_status skf_fit(const char* input, const char* model, const char* const* flags, skf_progress progress, void* user,
                   skf_report** report) {
  return run([&] { return parseFlags("fit", required(input, "input"), required(model, "model"), wordsOf(flags)); },
             progress, user, report);
}

skf_status skf_bake(const char* model, const char* output, const char* const* flags, skf_progress progress, void* user,
                    skf_report** report) {
  return run([&] { return parseFlags("bake", required(model, "model"), required(output, "output"), wordsOf(flags)); },
             progress, user, report);
}

skf_status skf_run(const char* const* words, skf_progress progress, void* user, skf_report** report) {
  return run([&] { return parseArguments(wordsOf(words)); }, progress, user, report);
}

skf_status skf_save(const char* model, const char* output, int overwrite) {
  return guarded([&] { saveModel(required(model, "model"), required(output, "output"), overwrite != 0); });
}

const char* skf_report_json(const skf_report* report) { return report != nullptr ? report->json.c_str() : ""; }
const char* skf_report_text(const skf_report* report) { return report != nullptr ? report->text.c_str() : ""; }
void skf_report_free(skf_report* report) { delete report; }
