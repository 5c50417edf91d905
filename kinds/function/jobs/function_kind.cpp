#include "io/image/image_file.hpp"
#include "io/points/point_file.hpp"
#include "jobs/kind.hpp"
#include "kinds/function/jobs/function_jobs.hpp"
#include "kinds/function/jobs/function_report.hpp"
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

  void describe(Job& job) const override { reportFunction(job, model_); }

  void compare(Job& job, const Path& /*model*/, const Path& source, const Options& /*options*/) const override {
    const TableRows table = rowsLikeOurs(job, source);
    job["kind"] = "function";
    job["rows"] = table.rows();
    reportErrors(job, model_, table.numbers, fmt::format("on {} rows", table.rows()));
  }

  void verify(Job& job, const Path& source, const Options& target) const override {
    const TableRows table = rowsLikeOurs(job, source);
    if (table.leftOut > 0)
      job.miss({"rows", fmt::format("it lacks {} rows, each with a number that is missing, not finite or a fill value",
                                    table.leftOut)});
    job.missAll(missesOfColumns(
        model_.columns, reportErrors(job, model_, table.numbers, fmt::format("on {} rows", table.rows())), target));
  }

  void writePicture(Job& job, const Path& output, const Options& options) const override {
    const Picture picture = drawSlice(job, model_, options);
    io::writePicture(output, picture);
    job.wrote(output, fmt::format("{} by {} pixels", picture.width, picture.height));
  }

  void bake(Job& /*job*/, const Path& /*output*/, const Options& /*options*/) const override {
    throw UsageError("a function does not bake; 'query' reads it at any points, and 'render' draws a slice");
  }
  Picture render(Job& /*job*/, const Camera& /*camera*/) const override { refuseCameras(); }
  Camera frame(Job& /*job*/, const Viewpoint& /*viewpoint*/, int /*width*/, int /*height*/) const override {
    refuseCameras();
  }

 private:
  TableRows rowsLikeOurs(Job& job, const Path& source) const {
    const auto& [axes, channels] = model_.columns;
    if (!io::isPointFile(source))
      throw FileError(source, "a function is compared with a table, in a .npy or .csv file");
    TableRows table = readTableRows(source, job.monitor());
    if (table.width != axes.size() + channels.size() || table.rows() == 0) {
      throw FileError(source,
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

void describeTableFile(Job& job, const Path& path, const Options& /*options*/) {
  const TableRows table = readTableRows(path, job.monitor());
  job["kind"] = "function";
  job["rows"] = table.rows();
  job["columns"] = Json::array();
  job.say("  kind    table of {} rows and {} columns", table.rows(), table.width);
  for (size_t column = 0; column < std::min<size_t>(table.width, kMaxDims + kMaxOutputs) && table.rows() > 0;
       ++column) {
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (size_t at = column; at < table.numbers.size(); at += table.width)
      low = std::min(low, table.numbers[at]), high = std::max(high, table.numbers[at]);
    const std::string name = table.names.empty() ? std::to_string(column + 1) : table.names[column];
    job["columns"].push_back({{"name", name}, {"range", {low, high}}});
    job.say("  column  {}, from {:.6g} to {:.6g}", name, low, high);
  }
}

}  // namespace

const Kind& functionKind() {
  static const Kind kind{.reader = functionReader(),
                         .sourceName = "a table",
                         .modelName = "a function",
                         .inputs = ".npy, .csv",
                         .options = {{Command::Fit, {&kDimensions, &kPsnr}}, {Command::Render, {&kSlice, &kChannel}}},
                         .recognises = io::isPointFile,
                         .describeInput = describeTableFile,
                         .fit = fitTable,
                         .open = openFunction};
  return kind;
}

}  // namespace skewfield
