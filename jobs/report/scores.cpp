#include "jobs/report/printer.hpp"

namespace skewfield {
namespace {

struct ScorePrinter {
  Printer& out;
  bool eachView;

  void operator()(std::monostate /*nothing*/) const {}

  void operator()(const ShapeScore& score) const {
    out.json.update({{"kind", "sdf"},
                     {"mean", score.mean},
                     {"p99", score.p99},
                     {"max_error", score.worst},
                     {"max_error_at", score.worstAt}});
    out.json.update({{"slope", score.slope}, {"normal_degrees", score.normalDegrees}, {"lost", Json::array()}});
    out.json["wrong_sign_share"] = score.wrongSignShare;
    out.json.update({{"contact_distance", score.contactDistance}, {"contact_degrees", score.contactDegrees}});
    out.json["storage"] = score.faces ? "faces" : "field";
    if (!score.reason.empty()) {
      out.json["storage_reason"] = score.reason;
      out.say("  storage {}, because {}", score.faces ? "exact faces" : "a field", score.reason);
    }
    out.say("  error   mean {:.2e} of the diagonal ({:.2g} units), 99% within {:.2e}", score.mean,
            score.mean * score.diagonal, score.p99);
    out.say("  worst   {:.2g} units, at {} on the {}", score.worst, placeText(score.worstAt),
            score.worstOnMesh ? "mesh" : "model");
    out.say("  field   slope {:.3f}, normals off by {:.1f} degrees, wrong sign in {:.2g}% of the box", score.slope,
            score.normalDegrees, 100 * score.wrongSignShare);
    out.say("  contact 95% of distances beside the surface within {:.1f}%, and gradients within {:.1f} degrees",
            100 * score.contactDistance, score.contactDegrees);
    for (const ShapeScore::Loss& loss : score.losses) {
      out.json["lost"].push_back({{"what", loss.wall ? "wall" : "gap"},
                                  {"at", loss.at},
                                  {"thickness", loss.thickness},
                                  {"share", loss.share}});
      out.say("  lost    {}; {:.2g}% of the surface is like it", lossText(loss), 100 * loss.share);
    }
  }

  void operator()(const GridScores& scores) const {
    out.json.emplace("kind", "volume");
    out.json["grids"] = scores;
    size_t width = 0;
    for (const GridScore& score : scores) width = std::max(width, score.grid.label.size());
    for (const GridScore& score : scores) {
      std::string verdict = score.look ? fmt::format("look {:.1f} dB, PSNR ", *score.look) : "";
      verdict += psnrText(score.psnr);
      if (score.psnr != HUGE_VAL) {
        verdict += fmt::format(", worst error {:.3g} ({})", score.worst, score.storage);
        if (score.typical) verdict += fmt::format(", typical error {:.3g}%", 100 * *score.typical);
        if (score.meanVoxels) verdict += fmt::format(", mean {:.2g} voxels", *score.meanVoxels);
        if (score.surfaceVoxels) verdict += fmt::format(", {:.2g} at the surface", *score.surfaceVoxels);
        if (score.normalDegrees) verdict += fmt::format(", normals within {:.2g} degrees", *score.normalDegrees);
      }
      if (score.swing) verdict += fmt::format(", swing {:.2g}; no voxels are kept", *score.swing);
      if (!score.swing && !score.sameTopology) verdict += "; the active voxels differ";
      out.say("  grid    {:{}}  {:>9}  {}", score.grid.label, width, sizeText(score.bytes), verdict);
    }
  }

  void operator()(const SequenceScores& scores) const {
    out.say("  errors  of each grid's worst frame");
    (*this)(scores.worst);
    out.json["per_frame"] = scores.frames;
  }

  void operator()(const ImageScore& score) const {
    const auto& [psnr, peak, local, worst] = score;
    out.json.update({{"kind", "image"}, {"psnr", psnr}, {"peak", peak}, {"local_error", local}, {"max_error", worst}});
    out.say(
        "  error   {}",
        worst == 0 ? "none" : fmt::format("{:.2f} dB against a peak of {:.3g}, worst error {:.3g}", psnr, peak, worst));
  }

  void operator()(const TableScores& scores) const {
    out.json.update({{"kind", "function"}, {"psnr", scores.psnr}});
    setIfAny(out.json, "rows", scores.rows);
    for (size_t index = 0; const auto& [name, psnr, rmse, worst, typical, warpedPsnr, unlearned] : scores.columns) {
      Json& channel = out.json["channels"][index++];
      channel.update(
          {{"name", name}, {"psnr", psnr}, {"rmse", rmse}, {"max_error", worst}, {"typical_error", typical}});
      setIfAny(channel, "warped_psnr", warpedPsnr);
      out.say("  error   {}: {}, RMS {:.3g}, worst {:.3g}, on {}", name, psnrText(psnr), rmse, worst,
              scores.rows ? fmt::format("{} rows", *scores.rows) : "the rows held out");
    }
  }

  void operator()(const ViewScores& scores) const {
    const auto jsonOf = [](const ViewScores::View& view) {
      return Json{{"psnr", view.psnr},
                  {"ssim", view.ssim},
                  {"adjusted_psnr", view.adjustedPsnr},
                  {"adjusted_ssim", view.adjustedSsim}};
    };
    const auto& [views, mean] = scores;
    out.json["kind"] = "radiance";
    out.json.update(jsonOf(mean));
    for (const ViewScores::View& view : views) {
      out.json["views"].emplace_back(jsonOf(view))["name"] = view.name;
      if (eachView) out.say("  view    {:5.2f} dB  SSIM {:.3f}  {}", view.psnr, view.ssim, view.name);
    }
    out.say("  error   {:.2f} dB and SSIM {:.3f}, the mean of {} {} photos", mean.psnr, mean.ssim, views.size(),
            mean.name);
    if (mean.adjustedPsnr != mean.psnr)
      out.say("          {:.2f} dB and SSIM {:.3f} once each photo's pose and exposure are adjusted to the field",
              mean.adjustedPsnr, mean.adjustedSsim);
  }
};

}  // namespace

std::string lossText(const ShapeScore::Loss& loss) {
  return fmt::format(fmt::runtime(loss.wall ? "a wall or rod {:.2g} thick at {}" : "a gap {:.2g} wide at {}"),
                     loss.thickness, placeText(loss.at));
}

void to_json(Json& json, const GridScore& score) {
  json = headJson(score.grid);
  json.update({{"bytes", score.bytes}, {"storage", score.storage}, {"psnr", score.psnr}, {"rmse", score.rmse}});
  json.update({{"max_error", score.worst}, {"same_topology", score.sameTopology}});
  if (score.lookMeasured)
    json.update({{"look", score.look.value_or(NAN)}, {"typical_error", score.typical.value_or(NAN)}});
  if (score.swing) json.update({{"field_alone", true}, {"swing", *score.swing}});
  setIfAny(json, "local_error", score.local);
  setIfAny(json, "mean_error_voxels", score.meanVoxels);
  setIfAny(json, "surface_error_voxels", score.surfaceVoxels);
  setIfAny(json, "normal_error_degrees", score.normalDegrees);
}

void to_json(Json& json, const FrameScores& frame) { json = {{"frame", frame.frame}, {"grids", frame.grids}}; }

void printScores(Printer& out, const Scores& scores, bool eachView) { std::visit(ScorePrinter{out, eachView}, scores); }

}  // namespace skewfield
