#pragma once
// The options that more than one kind takes. docs/reference/usage.md says more of each.

#include "jobs/parsers.hpp"
#include "train/budget.hpp"

namespace skewfield {

enum class Command { Fit, Bake, Render, Query, Eval, Info, Merge, Verify, Cache, Combine };
constexpr bool writesAModel(Command command) {
  return command == Command::Fit || command == Command::Combine || command == Command::Merge;
}

enum class Quality { Draft, Standard, High };
enum class Storage { Voxels, Field, Faces };
enum class GridClass { LevelSet, Fog };

constexpr double kMinLength = 1e-100;  ///< In a source's units. Its cube is above zero in a double.
constexpr double kMaxLength = 1e100;   ///< Its cube is finite.

inline const Option<Quality> kQuality{
    "--quality",
    parse::perGrid(
        parse::choice<Quality>({{"draft", Quality::Draft}, {"standard", Quality::Standard}, {"high", Quality::High}})),
    "A preset for the error (default: standard)"};
inline const Option<double> kPsnr{"--psnr", parse::perGrid(parse::real("DB", 10, 200)),
                                  "The peak signal-to-noise ratio"};
inline const Option<double> kMaxError{
    "--max-error", parse::perGrid(parse::real("E", 0, 1e30)),
    "The largest error of any value, where 0 is lossless, or of any point of a surface"};
inline const Option<uint64_t> kMaxSize{"--max-size", parse::size(), "The largest file to write, such as 200K"};
inline const Option<double> kTime{"--time", parse::real("SECONDS", 1e-3, 1e7), "Train for about this long"};
inline const Option<int> kSteps{"--steps", parse::integer("N", 1, 1'000'000'000), "Train for at most this many steps"};
inline const Option<uint64_t> kSeed{"--seed", parse::seed(), "The seed for samples and weights (default: 0)"};
inline const Option<Lattice> kLattice{"--lattice",
                                      parse::choice<Lattice>({{"simplex", Lattice::Simplex}, {"grid", Lattice::Grid}}),
                                      "The cells of a field's encoding (default: simplex)"};

inline const Option<Storage> kStorage{
    "--storage",
    parse::choice<Storage>({{"voxels", Storage::Voxels}, {"field", Storage::Field}, {"faces", Storage::Faces}}),
    "A field, a mesh's exact faces, or coded voxels or pixels (default: voxels, or whichever suits a mesh)"};
inline const Option<Basis> kBasis{"--basis",
                                  parse::choice<Basis>({{"smooth", Basis::Smooth}, {"linear", Basis::Linear}}),
                                  "A field of splines, or a neural one of tables and a perceptron (default: smooth, "
                                  "but linear for a grid or an image)"};

inline const Option<bool> kOverwrite{
    "--overwrite", parse::flag(),
    "Replace even a .vdb that no bake wrote, the model's own source, or a model that has frames which this one lacks"};

inline const Option<int> kResolution{
    "--resolution", parse::integer("N", 2, 16384),
    "Voxels or pixels along the longest side (default: the model's own; for a solid, as its thin parts need)"};
inline const Option<double> kVoxelSize{"--voxel-size", parse::real("X", kMinLength, kMaxLength),
                                       "The size of a voxel, in the source's units"};
inline const Option<GridClass> kAs{
    "--as", parse::choice<GridClass>({{"level-set", GridClass::LevelSet}, {"fog", GridClass::Fog}}),
    "The class of grid to make of a surface (default: level-set)"};

inline const Option<Box3d> kCrop{"--crop", parse::box(), "The box that matters, in the source's world"};

inline const Option<Path> kImages{"--images", parse::path("FOLDER"),
                                  "Where the photos are, if the cameras' file does not lead there"};
inline const Option<double> kDownscale{"--downscale", parse::real("F", 1, 1000), "Divide the photos' sides by this"};

inline const Option<Path> kPicture{"--picture", parse::path("FILE"),
                                   "Draw the error: on a mesh's surface, or of the worst grid and frame"};

inline const Option<bool> kGradient{"--gradient", parse::flag(), "Add a column for the slope along each axis"};
inline const Option<bool> kClosestPoints{"--closest", parse::flag(),
                                         "Add three columns for the nearest point of the surface"};
inline const Option<bool> kRays{"--rays", parse::flag(),
                                "Read an origin and a direction from each row, and give where it meets the surface"};

/// Those that a command takes whatever the kind.
OptionList optionsOfEveryKind(Command command);
/// Throws a UsageError if options that every kind takes contradict each other.
void checkSharedOptions(Command command, const Options& options);

/// 0 for draft, 1 for standard and 2 for high.
inline size_t qualityIndex(const Options& options) {
  return static_cast<size_t>(options[kQuality].value_or(Quality::Standard));
}
inline Lattice latticeOf(const Options& options) { return options[kLattice].value_or(Lattice::Simplex); }
/// Throws a UsageError if the lattice has no such basis.
Basis basisOf(const Options& options);
/// For a kind whose default is to code its samples. Throws a UsageError if the other options do not go with the answer.
bool asksForAField(const Options& options);
inline uint64_t seedOf(const Options& options) { return options[kSeed].value_or(0); }
/// The preset's PSNR, and its look.
double decibelsOfQuality(const Options& options);

}  // namespace skewfield
