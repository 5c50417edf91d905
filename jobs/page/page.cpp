#include "jobs/page/page.hpp"

#include "io/identity/file_identity.hpp"
#include "io/text/base64.hpp"
#include "jobs/report/printer.hpp"

namespace skewfield {
namespace {

constexpr std::string_view kPageStart =
#include "jobs/page/page.html.inc"
    ;
constexpr std::string_view kPageScript =
#include "jobs/page/viewer.js.inc"
    ;
constexpr std::string_view kViewCode =
#include "jobs/page/view.glsl.inc"
    ;
constexpr std::string_view kSurfaceCode =
#include "jobs/page/surface.glsl.inc"
    ;
constexpr std::string_view kMediumCode =
#include "jobs/page/medium.glsl.inc"
    ;

/// It still goes by mail.
constexpr uint64_t kUsualPageBytes = 12'000'000;
/// Base64 takes four letters for three bytes.
constexpr double kLettersPerByte = 4.0 / 3;
/// Each try makes the cells at least this much larger, since their bytes fall more slowly than their number.
constexpr double kLeastCoarsening = 1.06;
/// Fewer would show nothing.
constexpr int kFewestCellsAcross = 12;

/// The page's space is the scene's box, from its lowest corner, with a longest side of 1.
Json settingsOf(const Scene& scene, const Caption& caption, const Camera& camera, const Viewpoint& viewpoint) {
  const double unit = largest(scene.box.size()), distance = dot(scene.box.centre() - camera.position, camera.forward);
  Json settings{{"name", caption.name},
                {"kind", caption.kind},
                {"size", sizeText(caption.bytes)},
                {"error", errorText(caption.error)},
                {"grids", scene.grids},
                {"frames", scene.frames},
                {"sort", scene.sort == Scene::Sort::Surface ? "surface"
                         : scene.sort == Scene::Sort::Fog   ? "fog"
                                                            : "glow"},
                {"box", scene.box.size() / unit},
                {"enclosed", scene.enclosed},
                {"band", scene.band / unit},
                {"extinction", scene.extinction * unit},
                {"flame", scene.flame * unit},
                {"fullCell", Scene::kFullCell},
                {"lowered", scene.lowered},
                {"target", (camera.position + camera.forward * distance - scene.box.low) / unit},
                {"distance", distance / unit},
                {"focal", Json::array({camera.focalX / camera.width, camera.focalY / camera.height})},
                {"azimuth", viewpoint.azimuth},
                {"elevation", viewpoint.elevation},
                {"up", viewpoint.up},
                {"front", viewpoint.front},
                {"code", std::string(kViewCode)
                             .append(scene.code)
                             .append(scene.sort == Scene::Sort::Surface ? kSurfaceCode : kMediumCode)},
                {"data", Json::array()}};
  if (scene.cells) settings["cells"] = scene.cells->size;
  for (const std::string& part : scene.data) settings["data"].push_back(io::toBase64(part));
  return settings;
}

std::string textOf(const Json& settings) {
  std::string page = fmt::format("<!DOCTYPE html>\n<!-- {} -->\n{}", io::kWriterMark, kPageStart);
  page += R"(<script id="scene" type="application/json">)";
  // With no such letter, no name can end the element or open a comment.
  for (const char letter : dumped(settings)) letter == '<' ? page += "\\u003c" : page += letter;
  return page.append("</script>\n<script>\n").append(kPageScript).append("</script>\n</body>\n</html>\n");
}

}  // namespace

Result writePage(Job& job, const Model& model, const Caption& caption, const Camera& camera, const Viewpoint& viewpoint,
                 const Path& output, const Options& options) {
  const uint64_t limit = options[kMaxSize].value_or(kUsualPageBytes);
  for (SceneLimits limits{.bytes = static_cast<double>(limit) / kLettersPerByte};;) {
    const Scene scene = model.scene(job, options, limits);
    const std::string page = scene.isWhole() ? textOf(settingsOf(scene, caption, camera, viewpoint)) : "";
    if (scene.isWhole() && page.size() <= limit) {
      if (scene.lowered) {
        const auto [x, y, z] = scene.cells.value().size;
        job.monitor().note(fmt::format(
            "the page has a lower resolution than the model, of {} by {} by {} cells{}", x, y, z,
            limits.coarseness > 1 ? fmt::format(", to keep within {}; --max-size allows more", sizeText(limit)) : ""));
      }
      writeFile(output, page);
      return {.written = Written{output, "a page"}};
    }
    if (scene.cells && largest(scene.cells->size) < kFewestCellsAcross)
      throw Error("no page of it fits in {}; raise --max-size{}", sizeText(limit),
                  scene.frames.empty() ? "" : ", or give --frames");
    // A shader's bytes say nothing of those of the cells that take its place.
    limits.coarseness *= kLeastCoarsening * (scene.cells ? std::cbrt(std::max(1.0, scene.bytes() / limits.bytes)) : 1);
  }
}

}  // namespace skewfield
