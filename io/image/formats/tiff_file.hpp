#pragma once

#include <tiffio.h>

#include <array>
#include <cstdio>

#include "io/image/formats/decoder.hpp"
#include "io/image/formats/file_cursor.hpp"

namespace skewfield::io {

/// The library's handle on a file, which keeps the first complaint in place of printing it.
class TiffFile {
 public:
  explicit TiffFile(const InputFile& file) : cursor_(file) {
    const std::unique_ptr<TIFFOpenOptions, decltype(&TIFFOpenOptionsFree)> options(TIFFOpenOptionsAlloc(),
                                                                                   TIFFOpenOptionsFree);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), keep, &error_);
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), keep, &warning_);
    tiff_.reset(
        TIFFClientOpenExt("it", "rm", &cursor_, read, refuse, seek, close, size, nullptr, nullptr, options.get()));
    require(tiff_ != nullptr);
  }

  TIFF* get() const { return tiff_.get(); }
  const InputFile& file() const { return cursor_.file(); }
  void require(bool done) const {
    if (!done) throw damagedImage(error_.empty() ? "its tags make no sense" : error_);
  }
  template <typename T>
  T tag(uint32_t number, T fallback = {}) const {
    TIFFGetFieldDefaulted(get(), number, &fallback);
    return fallback;
  }

 private:
  static FileCursor& cursorOf(thandle_t handle) { return *static_cast<FileCursor*>(handle); }
  static tmsize_t read(thandle_t handle, void* bytes, tmsize_t count) {
    return static_cast<tmsize_t>(cursorOf(handle).read(bytes, count));
  }
  static tmsize_t refuse(thandle_t /*handle*/, void* /*bytes*/, tmsize_t /*count*/) { return -1; }
  static int close(thandle_t /*handle*/) { return 0; }
  static toff_t size(thandle_t handle) { return cursorOf(handle).file().size(); }
  static toff_t seek(thandle_t handle, toff_t offset, int from) {
    cursorOf(handle).seek(offset + (from == SEEK_CUR ? cursorOf(handle).place() : from == SEEK_END ? size(handle) : 0));
    return cursorOf(handle).place();
  }
  static int keep(TIFF* /*tiff*/, void* kept, const char* /*module*/, const char* format, va_list values) {
    std::array<char, 256> message{};
    std::vsnprintf(message.data(), message.size(), format, values);
    if (auto& first = *static_cast<std::string*>(kept); first.empty()) first = message.data();
    return 1;
  }

  FileCursor cursor_;
  std::string error_, warning_;
  std::unique_ptr<TIFF, decltype(&TIFFClose)> tiff_{nullptr, TIFFClose};
};

}  // namespace skewfield::io
