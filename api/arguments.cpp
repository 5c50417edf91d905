#include "api/arguments.hpp"

#include <CLI/CLI.hpp>
#include <charconv>
#include <map>

namespace skewfield::api {
namespace {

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
void addList(CLI::App& command, const char* flag, std::optional<std::array<T, Count>>& target, const char* form,
             const char* help) {
  const auto parse = [&target, flag, form](const std::string& text) {
    const std::vector<std::string> words = CLI::detail::split(text, ',');
    bool sound = words.size() == Count;
    std::array<T, Count>& numbers = target.emplace();
    for (size_t at = 0; at < Count && sound; ++at)
      sound = CLI::detail::lexical_cast(CLI::detail::trim_copy(words[at]), numbers[at]);
    if (!sound) throw CLI::ValidationError(flag, "'" + text + "' is not of the form " + form);
  };
  command.add_option_function<std::string>(flag, parse, help)->type_name(form);
}

/// "A", or A and B with a mark between them. Either may be negative.
void addPair(CLI::App& command, const char* flag, std::optional<std::array<int, 2>>& target, char mark,
             const char* form, const char* help) {
  const auto parse = [&target, flag, mark, form](const std::string& text) {
    auto& [first, second] = target.emplace();
    const char* end = text.data() + text.size();
    std::from_chars_result read = std::from_chars(text.data(), end, first);
    second = first;
    const bool paired = read.ec == std::errc() && read.ptr != end && *read.ptr == mark;
    if (paired) read = std::from_chars(read.ptr + 1, end, second);
    if (read.ec != std::errc() || read.ptr != end || (!paired && mark == '/'))
      throw CLI::ValidationError(flag, "'" + text + "' is not of the form " + form);
  };
  command.add_option_function<std::string>(flag, parse, help)->type_name(form);
}

void addSequenceOptions(CLI::App& command, FitOptions& options) {
  addPair(command, "--frames", options.frames, '-', "A-B", "Sequence: only these frames");
  command.add_option("--chunk", options.chunkFrames, "Sequence: the frames in each chunk (default: 8)");
  addChoice<SequenceForm>(command, "--form", options.form,
                          {{"auto", SequenceForm::Auto}, {"4d", SequenceForm::FourD}, {"frames", SequenceForm::Frames}},
                          "Sequence: how a chunk is coded (default: whichever is smaller)");
  addPair(command, "--shard", options.shard, '/', "K/N", "Sequence: fit part K, from 1, of N, for 'merge' to join");
}

CLI::Option* addPath(CLI::App& command, const char* flag, Path& path, const char* help) {
  return command.add_option_function<std::string>(
      flag, [&path](const std::string& text) { path = text; }, help);
}

void addImages(CLI::App& command, Path& images) {
  addPath(command, "--images", images, "Photos: their folder, if the cameras' file does not lead there");
}

template <typename Options>
void addPhotoOptions(CLI::App& command, Options& options) {
  addImages(command, options.images);
  command.add_option("--downscale", options.downscale, "Photos: divide their sides by this");
}

void addFit(CLI::App& command, Request& given) {
  FitOptions& options = given.fit;
  command
      .add_option("INPUT", given.input,
                  "A mesh, a volume (.vdb .nvdb), a sequence ('smoke_#.vdb' or its folder), an image, or photos with "
                  "cameras (transforms.json, COLMAP, or their folder)")
      ->required();
  command.add_option("-o,--output", given.output, "The .skf file to write")->required();
  addChoice<Quality>(command, "--quality", options.quality,
                     {{"draft", Quality::Draft}, {"standard", Quality::Standard}, {"high", Quality::High}},
                     "A preset for the error (default: standard)");
  command.add_option("--error", options.error, "Mesh: the mean surface error, as a share of the bounding-box diagonal");
  command.add_option("--shell", options.shell, "Mesh: the thickness to give open sheets, in its units");
  command.add_option("--psnr", options.psnr, "Volume, image: the peak signal-to-noise ratio, in dB");
  command.add_option("--max-error", options.maxError, "Volume, image: the largest error of any value; 0 is lossless");
  addGrids(command, options.grids);
  command
      .add_option_function<std::string>(
          "--metadata", [&](const std::string& entry) { options.metadata.push_back(entry); },
          "Volume: text to keep with the file; repeat it for more")
      ->type_name("KEY=TEXT")
      ->trigger_on_parse();
  addSequenceOptions(command, options);
  addPhotoOptions(command, options);
  command.add_option("--holdout", options.holdout, "Photos: keep every Nth for scoring");
  addList(command, "--crop", options.crop, "X0,Y0,Z0,X1,Y1,Z1",
          "Photos: the box around the subject, in the cameras' world");
  command.add_flag("--resume", options.resume, "Photos: go on from the checkpoint beside the model");
  command.add_option_function<std::string>(
      "--max-size", [&](const std::string& text) { options.maxBytes = parseSize(text); },
      "The largest file to write, such as 200K");
  command.add_option("--time", options.seconds, "Train for about this many seconds");
  command.add_option("--steps", options.steps, "Train for at most this many steps");
  command.add_option("--seed", options.seed, "The seed for samples and weights (default: 0)");
  addChoice<LatticeKind>(command, "--lattice", options.lattice,
                         {{"simplex", LatticeKind::Simplex}, {"grid", LatticeKind::Grid}},
                         "The cells of the encoding (default: simplex)");
}

void addBake(CLI::App& command, Request& given) {
  command
      .add_option("-o,--output", given.output,
                  "The file to write: .vdb .nvdb .obj .ply .stl .glb .png .exr; 'out_#.vdb' for a sequence")
      ->required();
  command.add_option("--resolution", given.bake.resolution,
                     "Voxels or pixels along the longest side (default: the model's own; 256 for a mesh)");
  command.add_option("--voxel-size", given.bake.voxelSize, "The size of a voxel, in the source's units");
  addChoice<GridClass>(command, "--as", given.bake.as, {{"level-set", GridClass::LevelSet}, {"fog", GridClass::Fog}},
                       "The class of grid to make of a surface (default: level-set)");
  addGrids(command, given.bake.grids);
  addPair(command, "--frames", given.bake.frames, '-', "A-B", "Sequence: only these frames");
  command.add_option("--retime", given.bake.retime,
                     "Sequence: make it last this many times as long, blending between frames");
  addList(command, "--crop", given.bake.crop, "X0,Y0,Z0,X1,Y1,Z1", "Radiance field: the box to bake");
  addList(command, "--region", given.bake.region, "LEFT,TOP,WIDTH,HEIGHT", "Image: the part to bake, in its pixels");
  command.add_option("--width", given.bake.width, "Image: in pixels");
  command.add_option("--height", given.bake.height, "Image: in pixels");
}

void addRender(CLI::App& command, Request& given) {
  RenderOptions& options = given.render;
  command.add_option("-o,--output", given.output, "A .png or .exr file; with --cameras or --turntable, a folder")
      ->required();
  addGrids(command, options.grids);
  command.add_option("--frame", options.frame, "Sequence: the frame to draw (default: the middle one)");
  CLI::Option* cameras =
      addPath(command, "--cameras", options.cameras, "Render each view of a transforms.json or a COLMAP model");
  addPhotoOptions(command, options);
  for (CLI::Option* framing : {command.add_option("--width", options.width, "In pixels")->capture_default_str(),
                               command.add_option("--height", options.height, "In pixels")->capture_default_str(),
                               command.add_option("--azimuth", options.azimuth, "Degrees around from the front"),
                               command.add_option("--elevation", options.elevation, "Degrees above the horizon"),
                               command.add_option("--turntable", options.turntable, "Render this many views all round"),
                               addChoice<bool>(command, "--up", options.zUp, {{"y", false}, {"z", true}},
                                               "The axis that points up (default: y, or as in the photos)")}) {
    framing->excludes(cameras);
  }
}

void addQuery(CLI::App& command, Request& given) {
  command.add_option("POINTS", given.second, "World positions: .npy (n by 3) or .csv")->required();
  command.add_option("-o,--output", given.output, "The .npy or .csv file to write")->required();
  command.add_flag("--gradient", given.query.gradient, "Add three columns for the gradient");
  addGrids(command, given.query.grids);
  command.add_option("--frame", given.query.frame, "Sequence: the frame to read");
}

void addInfo(CLI::App& command, Request& given) {
  command.add_option("FILE", given.input, "A .skf file or an input to fit")->required();
  addImages(command, given.info.images);
}

void addMerge(CLI::App& command, Request& given) {
  command.add_option("PART", given.parts, "Every part, in any order")->required();
  command.add_option("-o,--output", given.output, "The .skf file to write")->required();
}

void addEvaluate(CLI::App& command, Request& given) {
  command.add_option("SOURCE", given.second, "What it was fitted to, or other photos of the scene")->required();
  addPhotoOptions(command, given.evaluate);
  command.add_option("--holdout", given.evaluate.holdout,
                     "Photos: score only those that a fit with this option left out");
}

void addShared(CLI::App& command, Request& given) {
  addChoice<Device>(command, "--device", given.context.device,
                    {{"auto", Device::Auto}, {"cpu", Device::Cpu}, {"cuda", Device::Cuda}},
                    "Where the field runs (default: auto)");
  command.add_option("--threads", given.context.threads, "The most threads to use (default: every core)");
  command.add_flag("--json", given.json, "Print the result as one JSON object");
  addChoice<ProgressStyle>(
      command, "--progress", given.progress,
      {{"auto", ProgressStyle::Auto}, {"none", ProgressStyle::None}, {"json", ProgressStyle::Json}},
      "Progress on standard error (default: a bar, on a terminal)");
}

}  // namespace

Request parseArguments(std::vector<std::string> words) {
  CLI::App app("Skewfield fits small neural fields and bakes them back to OpenVDB.", "skewfield");
  app.set_version_flag("--version", "skewfield " + std::string(version()));
  app.require_subcommand(0, 1);
  Request given;
  const auto command = [&](const char* name, const char* help, decltype(given.job) job) -> CLI::App& {
    return *app.add_subcommand(name, help)->callback([&given, job] { given.job = job; });
  };
  const auto onModel = [&](const char* name, const char* help, decltype(given.job) job) -> CLI::App& {
    CLI::App& added = command(name, help, job);
    added.add_option("MODEL", given.input, "A .skf file")->required();
    return added;
  };
  using Given = const Request&;
  addFit(command("fit", "Train a field and write it as a .skf file",
                 [](Given a) { return fit(a.input, a.output, a.fit, a.context); }),
         given);
  addBake(onModel("bake", "Write a model as VDB grids, a mesh or an image",
                  [](Given a) { return bake(a.input, a.output, a.bake, a.context); }),
          given);
  addRender(onModel("render", "Draw a picture of a model",
                    [](Given a) { return render(a.input, a.output, a.render, a.context); }),
            given);
  addQuery(onModel("query", "Read a model at a list of points",
                   [](Given a) { return query(a.input, a.second, a.output, a.query, a.context); }),
           given);
  addEvaluate(onModel("eval", "Measure a model against its source",
                      [](Given a) { return evaluate(a.input, a.second, a.evaluate, a.context); }),
              given);
  addInfo(
      command("info", "Show what a model or an input holds", [](Given a) { return info(a.input, a.info, a.context); }),
      given);
  addMerge(command("merge", "Join the parts that 'fit --shard' wrote",
                   [](Given a) {
                     return merge({a.parts.begin(), a.parts.end()}, a.output, a.context);
                   }),
           given);
  for (CLI::App* added : app.get_subcommands({})) addShared(*added, given);

  try {
    std::ranges::reverse(words);
    app.parse(words);
  } catch (const CLI::Success& request) {
    std::ostringstream help;
    app.exit(request, help);
    return {help.str()};
  } catch (const CLI::ParseError& error) {
    const std::string name = app.get_subcommands().empty() ? "" : app.get_subcommands()[0]->get_name() + " ";
    throw std::invalid_argument(std::string(error.what()) + "; see 'skewfield " + name + "--help'");
  }
  if (given.job == nullptr) throw std::invalid_argument("name a command\n\n" + app.help());
  return given;
}

Request parseFlags(const char* command, const std::string& input, const std::string& output,
                   std::vector<std::string> flags) {
  flags.insert(flags.begin(), {command, "input", "-o", "output"});
  Request request = parseArguments(std::move(flags));
  request.input = input;
  request.output = output;
  return request;
}

}  // namespace skewfield::api
