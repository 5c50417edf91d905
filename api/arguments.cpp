#include "api/arguments.hpp"

#include <CLI/CLI.hpp>
#include <nlohmann/json.hpp>

#include "api/kinds.hpp"

namespace skewfield::api {
namespace {

/// Such as "The peak signal-to-noise ratio [10 to 200; for a mesh or a photo set]".
std::string helpFor(const AnyOption& option, Command command) {
  std::string users;
  for (const Kind* kind : allKinds()) {
    if (command == Command::Combine || std::ranges::count(kind->optionsFor(command), &option) == 0) continue;
    const bool ofInput = command == Command::Fit || command == Command::Info;
    users.append(users.empty() ? "for " : ", ").append(ofInput ? kind->sourceName : kind->modelName);
  }
  if (option.arity == Arity::PerGrid) users.append(users.empty() ? "" : "; ").append("NAME=VALUE for one grid");
  const std::string limits = option.range + (option.range.empty() || users.empty() ? "" : "; ") + users;
  return limits.empty() ? option.help : fmt::format("{} [{}]", option.help, limits);
}

void addOption(CLI::App& app, const AnyOption& option, Command command, Options& given) {
  if (option.arity == Arity::None) {
    app.add_flag_callback(
        option.flag, [&] { given.add(option, ""); }, helpFor(option, command));
    return;
  }
  CLI::Option* added = app.add_option_function<std::string>(
      option.flag, [&](const std::string& word) { given.add(option, word); }, helpFor(option, command));
  added->type_name(option.form);
  // Taken one at a time, because CLI11 would read a label such as "[0]" as a list.
  if (option.arity != Arity::One) added->trigger_on_parse();
}

void addOptions(CLI::App& app, Command command, Request& given) {
  OptionList options = optionsOfEveryKind(command);
  for (const Kind* kind : allKinds()) {
    for (const AnyOption* option : kind->optionsFor(command)) {
      if (std::ranges::count(options, option) == 0) options.push_back(option);
    }
  }
  for (const AnyOption* option : options) addOption(app, *option, command, given.options);

  static const std::map<std::string, ProgressStyle> kStyles{
      {"auto", ProgressStyle::Auto}, {"none", ProgressStyle::None}, {"json", ProgressStyle::Json}};
  app.add_option("--device", given.device, "Where the field runs (default: auto)")
      ->check(CLI::IsMember(deviceNames()))
      ->option_text(CLI::detail::join(deviceNames(), "|"));
  app.add_option("--threads", given.threads, "The most threads to use (default: every core that it may use)")
      ->type_name("N");
  app.add_flag("--json", given.json, "Print the result as one JSON object");
  app.add_option_function<std::string>(
         "--progress", [&](const std::string& word) { given.progress = kStyles.at(word); },
         "Progress on standard error (default: a bar, on a terminal)")
      ->check(CLI::IsMember(kStyles))
      ->option_text("auto|none|json");
}

/// Parsing with it fills in `given`.
std::unique_ptr<CLI::App> commandLine(Request& given) {
  auto app = std::make_unique<CLI::App>("Skewfield stores 3D data in small files, and bakes them back to OpenVDB.",
                                        "skewfield");
  app->set_version_flag("--version", "skewfield " SKEWFIELD_VERSION);
  // On Windows CLI11 would take a path that starts with a slash for a flag.
  app->allow_windows_style_options(false);
  app->require_subcommand(0, 1);
  struct Argument {
    const char* name;
    std::string help;
    bool required = true;
  };
  const auto add = [&](Command command, const char* name, const char* help, const std::vector<Argument>& arguments,
                       const char* output) {
    CLI::App& added = *app->add_subcommand(name, help)->callback([&given, command, output] {
      given.command = command;
      given.view = command == Command::Render && output == nullptr;
    });
    for (const auto& [word, text, required] : arguments) {
      CLI::Option* option = command == Command::Merge
                                ? added.add_option(word, given.more, text)
                                : added.add_option(word, word == arguments[0].name ? given.input : given.second, text);
      option->required(required);
    }
    if (command == Command::Fit) added.add_option("MORE", given.more, "More inputs, each for a model of its own");
    if (output != nullptr)
      added.add_option("-o,--output", given.output, output)
          ->required()
          ->type_name("PATH")
          ->check([](const std::string& word) { return word.empty() ? "the name is empty" : ""; });
    addOptions(added, command, given);
  };
  const Argument model{"MODEL", "A .skf file"};
  add(Command::Fit, "fit", "Fit a model to an input and write it as a .skf file",
      {{"INPUT", "One of: " + describeInputs() + ". A model of a solid or a capture gives a distance field"}},
      "The .skf file to write, or FOLDER/ for a model of each input");
  add(Command::Combine, "combine", "Make a distance field from solids, by steps that are taken as they are written",
      {{"SOLID", "The first: a model, a mesh, a scan or a level set"}}, "The .skf file to write");
  add(Command::Bake, "bake", "Write a model as VDB grids, a mesh, a texture, a shader or a USD stage", {model},
      "The file to write: .vdb .nvdb .obj .ply .stl .glb .png .exr .npy .ktx2 .dds .glsl .hlsl .usda; 'out_#.vdb' for "
      "many "
      "frames");
  add(Command::Render, "render", "Draw a model as a picture, a movie or a web page", {model},
      "A .png, .exr, .npy, .mp4 or .html file; 'out_#.png' for many frames; with --cameras or --turntable, a folder");
  add(Command::Render, "view", "Open a model in the web browser", {model}, nullptr);
  add(Command::Cache, "cache", "Bake one frame into a cache of bounded size, and print its path", {model}, nullptr);
  add(Command::Query, "query", "Read a model at a list of points",
      {model, {"POINTS", "A row for each point, in the source's units: .npy or .csv"}},
      "The .npy or .csv file to write");
  add(Command::Eval, "eval", "Measure a model against its source",
      {model, {"SOURCE", "What it was fitted to, or other photos of the scene"}}, nullptr);
  add(Command::Info, "info", "Show what a model or an input holds", {{"FILE", "A .skf file or an input to fit"}},
      nullptr);
  add(Command::Merge, "merge", "Join the parts that 'fit --shard' wrote", {{"PART", "Every part, in any order"}},
      "The .skf file to write");
  add(Command::Verify, "verify", "Check that a model is whole, and that its source could be deleted",
      {model, {"SOURCE", "What it was fitted to", false}}, nullptr);
  app->add_subcommand("serve", "Run each command that comes on standard input, and answer with a line of JSON")
      ->callback([&given] { given.serve = true; });
  return app;
}

/// What stands for its word, or nothing if it takes none.
std::string formOf(const CLI::Option& option) {
  if (!option.nonpositional() || option.get_expected_max() == 0) return {};
  return option.get_option_text().empty() ? option.get_type_name() : option.get_option_text();
}

/// A line of text for roff. The zero-width start keeps it from being read as a request.
std::string roffLine(const std::string& text) { return "\\&" + CLI::detail::find_and_replace(text, "-", "\\-") + '\n'; }

}  // namespace

Request parseArguments(std::vector<std::string> words) {
  Request given;
  const auto app = commandLine(given);
  try {
    std::ranges::reverse(words);
    app->parse(words);
  } catch (const CLI::Success& request) {
    std::ostringstream help;
    app->exit(request, help);
    return {help.str()};
  } catch (const CLI::ParseError& error) {
    const std::string name = app->get_subcommands().empty() ? "" : app->get_subcommands()[0]->get_name() + " ";
    throw std::invalid_argument(std::string(error.what()) + "; see 'skewfield " + name + "--help'");
  }
  if (!given.command && !given.serve) throw std::invalid_argument("name a command\n\n" + app->help());
  return given;
}

Request parseFlags(const std::string& command, const std::string& input, const char* second, const char* output,
                   std::vector<std::string> flags) {
  std::vector<std::string> words{command, "input"};
  if (second != nullptr) words.emplace_back("second");
  if (output != nullptr || command == "fit" || command == "combine" || command == "bake" || command == "render")
    words.insert(words.end(), {"-o", output != nullptr && *output == '\0' ? "" : "output"});
  words.insert(words.end(), flags.begin(), flags.end());
  Request request = parseArguments(std::move(words));
  if (request.view) throw std::invalid_argument("only the program opens a browser; render to .html instead");
  if (request.command == Command::Fit && !request.more.empty())
    throw std::invalid_argument("'" + request.more[0] + "' is not a flag");
  request.input = input;
  request.second = second != nullptr ? second : "";
  request.output = output != nullptr ? output : "";
  return request;
}

std::string optionsJson() {
  Request unused;
  const auto app = commandLine(unused);
  nlohmann::ordered_json commands;
  for (const CLI::App* command : app->get_subcommands({})) {
    for (const CLI::Option* option : command->get_options()) {
      if (!option->nonpositional()) continue;
      commands[command->get_name()].push_back({{"flag", option->get_name()},
                                               {"form", formOf(*option)},
                                               {"repeated", option->get_trigger_on_parse()},
                                               {"help", option->get_description()}});
    }
  }
  return commands.dump();
}

std::string manualPage() {
  Request unused;
  const auto app = commandLine(unused);
  std::string page = ".TH SKEWFIELD 1 \"\" \"Skewfield " SKEWFIELD_VERSION "\" \"User Commands\"\n.SH NAME\n";
  page += roffLine("skewfield - " + app->get_description()) + ".SH SYNOPSIS\n" +
          roffLine("skewfield COMMAND ARGUMENTS [OPTIONS] | --help | --version") + ".SH COMMANDS\n";
  for (const CLI::App* command : app->get_subcommands({})) {
    page += ".SS skewfield " + command->get_name() + '\n' + roffLine(command->get_description() + '.');
    for (const CLI::Option* option : command->get_options()) {
      const std::string form = formOf(*option);
      page += ".TP\n.B " +
              roffLine(option->get_name(option->get_positional(), true) + (form.empty() ? "" : " " + form)) +
              roffLine(option->get_description());
    }
  }
  return page +
         ".SH EXIT STATUS\n0 for success, 1 for a failure, 2 for wrong usage,\n"
         "and 3 for a fit that missed its target or was stopped. Such a fit replaces no file.\n"
         ".SH SEE ALSO\nThe manual, in\n.IR /usr/share/doc/skewfield/docs .\n";
}

}  // namespace skewfield::api
