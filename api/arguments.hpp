#pragma once
// The words of a command line, which are also how the public interfaces take their options.

#include "api/jobs.hpp"

namespace skewfield::api {

enum class ProgressStyle { Auto, None, Json };

struct Request {
  std::string help;  ///< if help or the version was asked for, it is this, and there is no job
  Report (*job)(const Request&) = nullptr;
  std::string input, second, output;
  std::vector<std::string> parts;
  FitOptions fit;
  BakeOptions bake;
  RenderOptions render;
  QueryOptions query;
  EvaluateOptions evaluate;
  InfoOptions info;
  Context context;
  ProgressStyle progress = ProgressStyle::Auto;
  bool json = false;
};

/// The words come without the program's name. Throws std::invalid_argument for wrong usage.
Request parseArguments(std::vector<std::string> words);
/// For `fit` or `bake`. The paths may start with a dash.
Request parseFlags(const char* command, const std::string& input, const std::string& output,
                   std::vector<std::string> flags);

}  // namespace skewfield::api
