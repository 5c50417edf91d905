#include "jobs/kind.hpp"
#include "kinds/function/jobs/function_jobs.hpp"
#include "kinds/function/jobs/table_file.hpp"
#include "kinds/function/model/function_file.hpp"
#include "kinds/function/model/function_reader.hpp"

namespace skewfield {
namespace {

/// If the header has the same names in another order.
void orderColumns(TableRows& table, std::vector<std::string> names) {
  // Models of format 2 have their names without spaces.
  for (std::vector<std::string>* list : {&table.names, &names}) {
    for (std::string& name : *list) std::erase(name, ' ');
  }
  if (table.names == names || !std::ranges::is_permutation(table.names, names)) return;
  std::vector<size_t> from;
  for (const std::string& name : names) from.push_back(std::ranges::find(table.names, name) - table.names.begin());
  const std::vector<double> before = table.numbers;
  for (size_t at = 0; at < before.size(); ++at)
    table.numbers[at] = before[at - at % table.width + from[at % table.width]];
}

class TableModel final : public Model {
 public:
  explicit TableModel(FunctionModel model) : model_(std::move(model)) {}

  Contents describe(Job& /*job*/) const override { return infoOf(model_); }

  Result compare(Job& job, const Path& /*model*/, const Source& source, const Options& /*options*/) const override {
    return {.scores = scoreRows(model_, rowsLikeOurs(job, source).numbers, job.backend()),
            .sourceBytes = source.bytes()};
  }

  Result verify(Job& job, const Source& source, const Options& target) const override {
    const TableRows table = rowsLikeOurs(job, source);
    if (table.leftOut > 0)
      job.miss({"rows", fmt::format("it lacks {} rows, each with a number that is missing, not finite or a fill value",
                                    table.leftOut)});
    const TableScores scores = scoreRows(model_, table.numbers, job.backend());
    job.missAll(missesOfColumns(scores, model_.columns.axes.size(), target));
    return {.scores = scores};
  }

  Result writePicture(Job& job, const Path& output, const Options& options) const override {
    return drawSlice(job, model_, output, options);
  }

  Result bake(Job& /*job*/, const Path& /*output*/, const Options& /*options*/) const override {
    throw UsageError("a function does not bake; 'query' reads it at any points, and 'render' draws a slice");
  }
  Picture render(Job& /*job*/, const Camera& /*camera*/) const override { refuseCameras(); }
  Camera frame(Job& /*job*/, const Viewpoint& /*viewpoint*/, int /*width*/, int /*height*/) const override {
    refuseCameras();
  }

 private:
  TableRows rowsLikeOurs(Job& job, const Source& source) const {
    const auto& [axes, channels] = model_.columns;
    if (!source.arrays && !io::isPointFile(source.path))
      throw FileError(source.path, "a function is compared with a table, in a .npy or .csv file");
    TableRows table = readTableRows(source, job.monitor());
    if (table.width != axes.size() + channels.size() || table.rows() == 0) {
      throw FileError(source.path,
                      fmt::format("it has {} rows of {} columns, and the model has {} coordinates and {} values",
                                  table.rows(), table.width, axes.size(), channels.size()));
    }
    std::vector<std::string> names;
    for (const FunctionAxis& axis : axes) names.push_back(axis.name);
    for (const FunctionChannel& channel : channels) names.push_back(channel.name);
    orderColumns(table, names);
    leaveOutFillValues(table, axes.size(), job.monitor());
    return table;
  }

  [[noreturn]] static void refuseCameras() {
    throw UsageError("a function has no views from cameras; --slice picks what is drawn");
  }

  FunctionModel model_;
};

std::unique_ptr<Model> openFunction(const Container& file, const Selection& /*selection*/) {
  return std::make_unique<TableModel>(readFunction(file));
}

Result describeTableFile(Job& job, const Path& path, const Options& /*options*/) {
  const TableRows table = readTableRows({path}, job.monitor());
  TableInfo info{table.rows(), table.width};
  for (size_t column = 0; column < std::min<size_t>(table.width, kMaxDims + kMaxOutputs) && table.rows() > 0;
       ++column) {
    info.columns.push_back({table.names.empty() ? std::to_string(column + 1) : table.names[column]});
    for (size_t at = column; at < table.numbers.size(); at += table.width)
      info.columns.back().range.include(table.numbers[at]);
  }
  return {std::move(info)};
}

}  // namespace

const Kind& functionKind() {
  static const Kind kind{.reader = functionReader(),
                         .sourceName = "a table",
                         .modelName = "a function",
                         .inputs = ".npy, .csv",
                         .options = {{Command::Fit, {&kDimensions, &kPsnr}}, {Command::Render, {&kSlice, &kChannel}}},
                         .recognises = io::isPointFile,
                         .takesArrays = holds<io::PointList>,
                         .describeInput = describeTableFile,
                         .fit = fitTable,
                         .open = openFunction};
  return kind;
}

}  // namespace skewfield
