#pragma once

#include "jobs/model.hpp"
#include "jobs/model_output.hpp"
#include "runtime/reader.hpp"

namespace skewfield {

/// All that the commands know of a kind of field. api/kind_list.hpp lists them.
struct Kind {
  /// For a kind whose fit can be split among machines.
  struct Parts {
    const AnyOption& option;     ///< makes a fit write a part in place of a model
    std::string_view chunkType;  ///< the first in a part
    Contents (*describe)(const Container& part);
    Result (*merge)(Job& job, const std::vector<Path>& parts, ModelOutput& output);
  };

  /// For a kind whose models hold numbered frames.
  struct Frames {
    const AnyOption& range;   ///< picks some of them
    const AnyOption& update;  ///< makes a fit add to its output, and not replace it
    /// The file of each frame that these options pick from an input.
    std::map<int, Path> (*ofInput)(const Path& input, const Options& options);
    /// Those of a model, or of the model that a part belongs to.
    std::vector<int> (*ofModel)(const Container& file);
  };

  /// For a kind whose models, and perhaps its inputs, can be made into a distance field.
  struct Solids {
    OptionList options;  ///< of a fit, that pick the solid
    /// Whether a fit of an input is to make a distance field, and not a model of this kind.
    bool (*isAskedFor)(const Source& input, const Options& options) = nullptr;
    ClosedMesh (*ofInput)(const Source& input, const Options& options) = nullptr;
  };

  const Reader& reader;
  /// What messages call its input and its model, such as "a mesh" and "a distance field".
  std::string_view sourceName, modelName;
  /// The inputs that it takes, for the help and for errors: extensions, or examples of names.
  std::string_view inputs;
  /// What a folder lacks that is not its input. Empty if its input is always one file.
  std::string_view folderLacks;
  /// Those that it takes beyond optionsOfEveryKind.
  std::map<Command, OptionList> options;

  /// Whether a path is its input, by the name or by what a folder holds.
  bool (*recognises)(const Path& input);
  /// Whether arrays are. Null if it takes none.
  bool (*takesArrays)(const Source& source) = nullptr;
  Result (*describeInput)(Job& job, const Path& input, const Options& options);
  Result (*fit)(Job& job, const Source& source, ModelOutput& output, const Options& options);
  std::unique_ptr<Model> (*open)(const Container& file, const Selection& selection);
  /// The grids and the frame that the options pick. Null if its models have neither.
  Selection (*select)(const Options& options) = nullptr;
  std::optional<Parts> parts;
  std::optional<Frames> frames;
  Solids solids;

  bool takesFolders() const { return !folderLacks.empty(); }
  bool takes(const Source& source) const {
    return source.arrays ? takesArrays != nullptr && takesArrays(source)
                         : (takesFolders() || !std::filesystem::is_directory(source.path)) && recognises(source.path);
  }
  OptionList optionsFor(Command command) const {
    return options.contains(command) ? options.at(command) : OptionList();
  }
  /// With those of every kind.
  OptionList allOptionsFor(Command command) const;
  /// Throws a UsageError for an option that only other kinds take.
  void refuseOtherOptions(Command command, const Options& given) const;
};

}  // namespace skewfield
