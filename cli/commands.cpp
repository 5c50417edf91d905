#include "cli/commands.hpp"

#include <CLI/CLI.hpp>
#include <map>

namespace skewfield::cli {
namespace {

/// Every command's arguments. The chosen job keeps them alive.
struct Arguments {
  std::string input, second, output;
  api::FitOptions fit;
  api::BakeOptions bake;
  api::RenderOptions render;
  api::QueryOptions query;
  api::EvaluateOptions evaluate;
};

template <typename Value, typename Target>
CLI::Option* addChoice(CLI::App& command, const char* flag, Target& target, const std::map<std::string, Value>& choices,
                       const char* help) {
  return command
      .add_option_function<std::string>(
          flag, [&target, choices](const std::string& word) { target = choices.at(word); }, help)
      ->check(CLI::IsMember(choices));
}

/// "200K", "1.5MB" or "64KiB".
uint64_t parseSize(const std::string& text) {
  static const std::map<std::string, double> kUnits{{"", 1},       {"b", 1},        {"k", 1e3},     {"kb", 1e3},
                                                    {"m", 1e6},    {"mb", 1e6},     {"g", 1e9},     {"gb", 1e9},
                                                    {"kib", 1024}, {"mib", 0x1p20}, {"gib", 0x1p30}};
  char* end = nullptr;
  const double number = std::strtod(text.c_str(), &end);
  const auto unit = kUnits.find(CLI::detail::to_lower(CLI::detail::trim_copy(end)));
  if (unit == kUnits.end() || !(number > 0 && number * unit->second < 1e18)) {
    throw CLI::ValidationError("--max-size", "'" + text + "' is not a size such as 200K or 1.5M");
  }
  return static_cast<uint64_t>(number * unit->second);
}

void addGrids(CLI::App& command, std::vector<std::string>& grids) {
  // Taken one at a time, because CLI11 would read a label such as "[0]" as a list.
  command
      .add_option_function<std::string>(
          "--grid", [&grids](const std::string& name) { grids.push_back(name); },
          "Volume: a grid to use, by name or as name[N]; repeat it for more")
      ->trigger_on_parse();
}

/// Numbers with commas between them, as one word, so that the first may be negative.
template <typename T, size_t Count>
void addList(CLI::App& command, const char* flag, std::optional<std::array<T, Count>>& target, const char* form, const char* help) {
  const auto parse = [&target, flag, form](const std::string& text) {
    const std::vector<std::string> words = CLI::detail::split(text, ',');
    bool sound = words.size() == Count;
    std::array<T, Count>& numbers = target.emplace();
    for (size_t at = 0; at < Count && sound; ++at) sound = CLI::detail::lexical_cast(CLI::detail::trim_copy(words[at]), numbers[at]);
    if (!sound) throw CLI::ValidationError(flag, "'" + text + "' is not of the form " + form);
  };
  command.add_option_function<std::string>(flag, parse, help)->type_name(form);
}

CLI::Option* addPath(CLI::App& command, const char* flag, api::Path& path, const char* help) {
  return command.add_option_function<std::string>(flag, [&path](const std::string& text) { path = text; }, help);
}

template <typename Options>
void addPhotoOptions(CLI::App& command, Options& options) {
  addPath(command, "--images", options.images, "Photos: their folder, if the cameras' file does not lead there");
  command.add_option("--downscale", options.downscale, "Photos: divide their sides by this");
}

void addFit(CLI::App& command, Arguments& given) {
  api::FitOptions& options = given.fit;
  command.add_option("INPUT", given.input, "A mesh, a volume (.vdb .nvdb), an image, or photos with cameras (transforms.json, COLMAP, or their folder)")
      ->required();
  command.add_option("-o,--output", given.output, "The .skf file to write")->required();
  addChoice<api::Quality>(
      command, "--quality", options.quality,
      {{"draft", api::Quality::Draft}, {"standard", api::Quality::Standard}, {"high", api::Quality::High}},
      "A preset for the error (default: standard)");
  command.add_option("--error", options.error, "Mesh: the mean surface error, as a share of the bounding-box diagonal");
  command.add_option("--shell", options.shell, "Mesh: the thickness to give open sheets, in its units");
  command.add_option("--psnr", options.psnr, "Volume, image: the peak signal-to-noise ratio, in dB");
  command.add_option("--max-error", options.maxError, "Volume, image: the largest error of any value; 0 is lossless");
  addGrids(command, options.grids);
  addPhotoOptions(command, options);
  command.add_option("--holdout", options.holdout, "Photos: keep every Nth for scoring");
  addList(command, "--crop", options.crop, "X0,Y0,Z0,X1,Y1,Z1", "Photos: the box around the subject, in the cameras' world");
  command.add_flag("--resume", options.resume, "Photos: go on from the checkpoint beside the model");
  command.add_option_function<std::string>(
      "--max-size", [&](const std::string& text) { options.maxBytes = parseSize(text); },
      "The largest file to write, such as 200K");
  command.add_option("--time", options.seconds, "Train for about this many seconds");
  command.add_option("--steps", options.steps, "Train for at most this many steps");
  command.add_option("--seed", options.seed, "The seed for samples and weights (default: 0)");
  addChoice<api::LatticeKind>(command, "--lattice", options.lattice,
                              {{"simplex", api::LatticeKind::Simplex}, {"grid", api::LatticeKind::Grid}},
                              "The cells of the encoding (default: simplex)");
}

void addBake(CLI::App& command, Arguments& given) {
  command.add_option("-o,--output", given.output, "The file to write: .vdb .nvdb .obj .ply .stl .glb .png .exr")->required();
  command.add_option("--resolution", given.bake.resolution,
                     "Voxels or pixels along the longest side (default: the model's own; 256 for a mesh)");
  command.add_option("--voxel-size", given.bake.voxelSize, "The size of a voxel, in the source's units");
  addChoice<api::GridClass>(command, "--as", given.bake.as,
                            {{"level-set", api::GridClass::LevelSet}, {"fog", api::GridClass::Fog}},
                            "The class of grid to make of a surface (default: level-set)");
  addGrids(command, given.bake.grids);
  addList(command, "--crop", given.bake.crop, "X0,Y0,Z0,X1,Y1,Z1", "Radiance field: the box to bake");
  addList(command, "--region", given.bake.region, "LEFT,TOP,WIDTH,HEIGHT", "Image: the part to bake, in its pixels");
  command.add_option("--width", given.bake.width, "Image: in pixels");
  command.add_option("--height", given.bake.height, "Image: in pixels");
}

void addRender(CLI::App& command, Arguments& given) {
  api::RenderOptions& options = given.render;
  command.add_option("-o,--output", given.output, "A .png or .exr file; with --cameras or --turntable, a folder")->required();
  addGrids(command, options.grids);
  CLI::Option* cameras = addPath(command, "--cameras", options.cameras, "Render each view of a transforms.json or a COLMAP model");
  addPhotoOptions(command, options);
  for (CLI::Option* framing :
       {command.add_option("--width", options.width, "In pixels")->capture_default_str(),
        command.add_option("--height", options.height, "In pixels")->capture_default_str(),
        command.add_option("--azimuth", options.azimuth, "Degrees around from the front"),
        command.add_option("--elevation", options.elevation, "Degrees above the horizon"),
 command.add_option("--turntable", options.turntable, "Render this many views all round"),
        addChoice<bool>(command, "--up", options.zUp, {{"y", false}, {"z", true}},
                        "The axis that points up (default: y, or as in the photos)")}) {
    framing->excludes(cameras);
  }
}

void addQuery(CLI::App& command, Arguments& given) {
  command.add_option("POINTS", given.second, "World positions: .npy (n by 3) or .csv")->required();
  command.add_option("-o,--output", given.output, "The .npy or .csv file to write")->required();
  command.add_flag("--gradient", given.query.gradient, "Add three columns for the gradient");
  addGrids(command, given.query.grids);
}

void addEvaluate(CLI::App& command, Arguments& given) {
  command.add_option("SOURCE", given.second, "What it was fitted to, or other photos of the scene")->required();
  addPhotoOptions(command, given.evaluate);
  command.add_option("--holdout", given.evaluate.holdout, "Photos: score only those that a fit with this option left out");
}

void addShared(CLI::App& command, Invocation& invocation) {
  addChoice<api::Device>(command, "--device", invocation.context.device,
                         {{"auto", api::Device::Auto}, {"cpu", api::Device::Cpu}, {"cuda", api::Device::Cuda}},
                         "Where the field runs (default: auto)");
  command.add_option("--threads", invocation.context.threads, "The most threads to use (default: every core)");
  command.add_flag("--json", invocation.json, "Print the result as one JSON object");
  addChoice<ProgressStyle>(
      command, "--progress", invocation.progress,
      {{"auto", ProgressStyle::Auto}, {"none", ProgressStyle::None}, {"json", ProgressStyle::Json}},
      "Progress on standard error (default: a bar, on a terminal)");
}

}  // namespace

Invocation parseArguments(int count, const char* const* arguments) {
  CLI::App app("Skewfield fits small neural fields and bakes them back to OpenVDB.", "skewfield");
  app.set_version_flag("--version", "skewfield " + std::string(api::version()));
  app.require_subcommand(0, 1);
  Invocation invocation;
  const auto given = std::make_shared<Arguments>();
  const auto command = [&](const char* name, const char* help, auto job) -> CLI::App& {
    return *app.add_subcommand(name, help)->callback([&invocation, given, job] {
      invocation.job = [given, job](const api::Context& context) { return job(*given, context); };
    });
  };
  const auto onModel = [&](const char* name, const char* help, auto job) -> CLI::App& {
    CLI::App& added = command(name, help, job);
    added.add_option("MODEL", given->input, "A .skf file")->required();
    return added;
  };
  using Given = const Arguments&;
  using Context = const api::Context&;
  addFit(command("fit", "Train a field and write it as a .skf file",
                 [](Given a, Context c) { return api::fit(a.input, a.output, a.fit, c); }),
         *given);
  addBake(onModel("bake", "Write a model as VDB grids, a mesh or an image",
                  [](Given a, Context c) { return api::bake(a.input, a.output, a.bake, c); }),
          *given);
  addRender(onModel("render", "Draw a picture of a model",
                    [](Given a, Context c) { return api::render(a.input, a.output, a.render, c); }),
            *given);
  addQuery(onModel("query", "Read a model at a list of points",
                   [](Given a, Context c) { return api::query(a.input, a.second, a.output, a.query, c); }),
           *given);
  addEvaluate(onModel("eval", "Measure a model against its source",
          [](Given a, Context c) { return api::evaluate(a.input, a.second, a.evaluate, c); }), *given);
  command("info", "Show what a model or an input holds", [](Given a, Context c) { return api::info(a.input, c); })
      .add_option("FILE", given->input, "A .skf file or an input to fit")
      ->required();
  for (CLI::App* added : app.get_subcommands({})) addShared(*added, invocation);

  try {
    app.parse(count, arguments);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return {};
  } catch (const CLI::ParseError& error) {
    const std::string name = app.get_subcommands().empty() ? "" : app.get_subcommands()[0]->get_name() + " ";
    throw std::invalid_argument(std::string(error.what()) + "; see 'skewfield " + name + "--help'");
  }
  if (!invocation.job) throw std::invalid_argument("name a command\n\n" + app.help());
  return invocation;
}

}  // namespace skewfield::cli
