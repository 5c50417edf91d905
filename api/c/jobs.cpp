// The part of the C interface that only the full library has.
#include <atomic>

#include "api/arguments.hpp"
#include "api/commands.hpp"
#include "jobs/recipe.hpp"
#include "runtime/c/handles.hpp"

using namespace skewfield;
using namespace skewfield::api;

struct skf_report {  // NOLINT(readability-identifier-naming): C's style
  Report report;
  io::Array array;
};

namespace {

std::vector<std::string> wordsOf(const char* const* words) {
  std::vector<std::string> all;
  while (words != nullptr && *words != nullptr) all.emplace_back(*words++);
  return all;
}

constexpr std::pair<skf_type, Depth> kTypes[] = {
    {SKF_UINT8, Depth::Byte}, {SKF_UINT16, Depth::Short}, {SKF_HALF, Depth::Half}, {SKF_FLOAT, Depth::Float}};

/// Sides past an array's own count as 1.
std::array<size_t, 4> shapeOf(const skf_array& array, const char* name, size_t fewestAxes, size_t mostAxes) {
  if (array.axes < fewestAxes || array.axes > mostAxes) throw UsageError("'{}' cannot have {} axes", name, array.axes);
  std::array<size_t, 4> shape{1, 1, 1, 1};
  std::copy_n(array.shape, array.axes, shape.begin());
  if (std::ranges::min(shape) > 0) required(array.data, name);
  return shape;
}

template <typename Number>
std::span<const Number> rowsOf(const skf_array& array, const char* name, skf_type type) {
  const auto shape = shapeOf(array, name, 2, 2);
  if (array.type != type) throw UsageError("'{}' has the wrong type of number", name);
  return {static_cast<const Number*>(array.data), shape[0] * shape[1]};
}

Source formulaOf(const skf_source& source) {
  const auto evaluate = [formula = required(source.formula, "formula"), user = source.user](
                            std::span<const Vec3d> points, std::span<double> values) {
    if (formula(user, reinterpret_cast<const double*>(points.data()), points.size(), values.data()) != 0)
      throw Error("its function failed");
  };
  const std::span corners = asVectors(std::span<const double>(source.bounds));
  return sourceOfFormula({evaluate, {corners[0], corners[1]}});
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the caller's steps
Source sourceOf(const skf_source& source) {
  const skf_array& values = source.values;
  switch (source.kind) {
    case SKF_PATH:
      return {required(source.name, "name")};
    case SKF_MESH: {
      const std::span vertices = rowsOf<double>(values, "values", SKF_DOUBLE);
      if (values.shape[1] != 3) throw UsageError("a vertex has 3 coordinates, not {}", values.shape[1]);
      return sourceOfMesh(asVectors(vertices), rowsOf<uint32_t>(source.faces, "faces", SKF_UINT32),
                          source.faces.shape[1]);
    }
    case SKF_VOXELS: {
      const auto [x, y, z, components] = shapeOf(values, "values", 3, 4);
      if (values.type != SKF_FLOAT) throw UsageError("voxels must be floats");
      return sourceOfVoxels({static_cast<const float*>(values.data),
                             {x, y, z},
                             components,
                             asVectors(std::span<const double>(source.spacing))[0],
                             asVectors(std::span<const double>(source.origin))[0],
                             required(source.name, "name")});
    }
    case SKF_PIXELS: {
      const auto shape = shapeOf(values, "values", 2, 3);
      const auto* type = std::ranges::find(kTypes, values.type, [](const auto& pair) { return pair.first; });
      if (type == std::end(kTypes)) throw UsageError("pixels must be of 8 or 16 bits, half floats or floats");
      return sourceOfPixels(values.data, type->second, {shape[0], shape[1], shape[2]});
    }
    case SKF_ROWS: {
      const std::span numbers = rowsOf<double>(values, "values", SKF_DOUBLE);
      std::vector<std::string> names = wordsOf(source.columns);
      if (!names.empty() && names.size() != values.shape[1]) throw UsageError("there must be a name for each column");
      return sourceOfRows(numbers, values.shape[1], std::move(names));
    }
    case SKF_POINTS:
      return sourceOfPoints(rowsOf<double>(values, "values", SKF_DOUBLE), values.shape[1]);
    case SKF_FORMULA:
      return formulaOf(source);
    case SKF_MODEL: {
      const size_t bytes = shapeOf(values, "values", 1, 1)[0];
      return sourceHolding("the model", {Container(std::string(static_cast<const char*>(values.data), bytes)), bytes});
    }
    case SKF_STEPS: {
      std::deque<Source> operands;
      for (size_t at = 0; at < source.operand_count; ++at)
        operands.push_back(sourceOf(required(source.operands, "operands")[at]));
      const auto next = [&](const std::string& /*word*/) {
        if (operands.empty()) throw UsageError("the steps name more solids than there are operands");
        Source first = std::move(operands.front());
        operands.pop_front();
        return first;
      };
      const Options steps = parseFlags("combine", "", nullptr, nullptr, wordsOf(source.steps)).options;
      if (!steps.without(stepOptions()).inOrder().empty()) throw UsageError("only steps may be among the steps");
      return recipeOf(next({}), steps, next);
    }
  }
  throw UsageError("the source is of no known kind");
}

template <typename Parse>
skf_status run(Parse parse, skf_progress progress, void* user, skf_report** report) {
  std::atomic<bool> cancelled = false;
  if (report != nullptr) *report = nullptr;
  const skf_status status = guarded([&] {
    Request request = parse();
    if (request.serve) throw UsageError("only the program serves");
    request.monitor.wantsStop = [&] { return cancelled.load(); };
    request.monitor.onProgress = [&](std::string_view stage, double done) {
      if (progress != nullptr && progress(user, std::string(stage).c_str(), done) != 0) cancelled = true;
    };
    Result result = request.command ? runCommand(request) : Result();
    Report printed = request.command ? reportOf(result) : Report{request.help, "{}"};
    if (!printed.failure.empty()) throw Error("{}", printed.failure);
    if (report != nullptr) *report = new skf_report{std::move(printed), std::move(result.array)};
  });
  return status == SKF_FAILED && cancelled ? SKF_CANCELLED : status;
}

}  // namespace

skf_status skf_fit(const char* input, const char* model, const char* const* flags, skf_progress progress, void* user,
                   skf_report** report) {
  return run(
      [&] { return parseFlags("fit", required(input, "input"), nullptr, required(model, "model"), wordsOf(flags)); },
      progress, user, report);
}

skf_status skf_bake(const char* model, const char* output, const char* const* flags, skf_progress progress, void* user,
                    skf_report** report) {
  return run(
      [&] { return parseFlags("bake", required(model, "model"), nullptr, required(output, "output"), wordsOf(flags)); },
      progress, user, report);
}

skf_status skf_run(const char* const* words, skf_progress progress, void* user, skf_report** report) {
  return run([&] { return parseArguments(wordsOf(words)); }, progress, user, report);
}

skf_status skf_fit_source(const skf_source* source, const char* model, const char* const* flags, skf_progress progress,
                          void* user, skf_report** report) {
  const auto parse = [&] {
    const Source given = sourceOf(*required(source, "source"));
    Request request = parseFlags("fit", given.path.string(), nullptr, model, wordsOf(flags));
    request.arrays = given.arrays;
    return request;
  };
  return run(parse, progress, user, report);
}

skf_status skf_file_run(skf_file* file, const char* command, const skf_source* source, const char* output,
                        const char* const* flags, skf_progress progress, void* user, skf_report** report) {
  const auto parse = [&] {
    const Source given = source != nullptr ? sourceOf(*source) : Source();
    Request request =
        parseFlags(required(command, "command"), required(file, "file")->name.empty() ? "the model" : file->name,
                   source != nullptr ? given.path.string().c_str() : nullptr, output, wordsOf(flags));
    request.model = file->file.container();
    request.model->useCache(nullptr);
    request.arrays = given.arrays;
    if (!request.command || writesAModel(*request.command)) throw UsageError("'{}' does not take a model", command);
    if (request.command == Command::Bake && output == nullptr && readerOf(*request.model).parts != nullptr)
      throw UsageError("grids bake only to files; skf_evaluate reads their values");
    return request;
  };
  return run(parse, progress, user, report);
}

skf_status skf_file_save(skf_file* file, const char* output, int overwrite) {
  return guarded(
      [&] { saveModel(required(file, "file")->file.container(), required(output, "output"), overwrite != 0); });
}

skf_array skf_report_array(const skf_report* report) {
  if (report == nullptr || report->array.shape.empty()) return {};
  const auto& [depth, shape, bytes] = report->array;
  skf_array array{bytes.data(), kTypes[static_cast<size_t>(depth)].first, shape.size(), {}};
  std::ranges::copy(shape, array.shape);
  return array;
}

const char* skf_report_json(const skf_report* report) { return report != nullptr ? report->report.json.c_str() : ""; }
const char* skf_report_text(const skf_report* report) { return report != nullptr ? report->report.text.c_str() : ""; }
void skf_report_free(skf_report* report) { delete report; }
