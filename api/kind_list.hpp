#pragma once

/// Every kind of field. For each `name`, kinds/name defines nameReader() in model/ and nameKind() in jobs/. It is a
/// macro so that the runtime can list the first without linking the second.
///
/// An input goes to the first kind that recognises it, so those that take folders and patterns come first.
#define SKEWFIELD_FOR_EACH_KIND(DO) \
  DO(radiance)                      \
  DO(sequence)                      \
  DO(volume)                        \
  DO(sdf)                           \
  DO(image)                         \
  DO(function)
