#include "kinds/image/fit/image_task.hpp"
#include "kinds/image/jobs/image_difference.hpp"
#include "kinds/image/model/image_file.hpp"
#include "train/fit_field.hpp"

namespace skewfield {
namespace {

/// The whole file. The pixels are let go before it is scored.
std::string trainImageField(Job& job, io::ImageReader& reader, const ImageHeader& header, const ImageTraits& traits,
                            const TileLimits& limits, FitSettings settings, Training& training) {
  int row = 0;
  const KeptPixels pixels(colourMappingOf(traits), [&] {
    job.monitor().progress("reading", 1.0 * row++ / header.format.height);
    job.monitor().throwIfStopped();
    return reader.read(1);
  });
  const std::string head = encodeImageHeader(header);
  const auto fileWith = [&](std::string_view payload) {
    return writeContainer({chunkFor(header).with(head), kImageFieldChunk.with(payload)});
  };
  settings.budget = settings.budget.less(fileWith("").size());
  ImageTask task(pixels, traits, limits, settings);
  const FittedField fitted = fitField(task, task.goal(), settings.budget, job.trainingBackend(), job.monitor());
  training = {fitted.steps, fitted.interrupted};
  return fileWith(encodeImageField(pixels.mapping(), fitted.field));
}

}  // namespace

Result fitImageField(Job& job, const Source& source, io::ImageReader& reader, const ImageHeader& header,
                     const ImageTraits& traits, ModelOutput& output, const Options& options) {
  const TileLimits limits = aimsFor(traits, options);
  if (limits.worst == 0 && options.has(kMaxError))
    throw UsageError("--max-error must be above 0: a field is never lossless");
  if (limits.worst == 0)
    throw Error(
        "it holds labels, which --storage field would blur; give --psnr to accept that, or use the default storage");
  Training training;
  const std::string bytes = trainImageField(job, reader, header, traits, limits, output.settings(), training);
  output.addAll(bytes);
  const Container file(bytes);
  io::ImageReader again = readerOf(source);
  // A fit that was stopped is still scored.
  const ImageDifference difference = compareImage(job.backend(), training.interrupted ? Monitor() : job.monitor(), file,
                                                  header, again, source.path, traits);
  if (const std::optional<Miss> miss = missOfAlpha(file, difference, traits, limits); miss && !budgetIsTarget(options))
    job.miss(*miss);
  return finishImage(job, source, difference.colours, traits, training, output, options);
}

}  // namespace skewfield
