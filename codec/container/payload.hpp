#pragma once
// Stretches of a file, and the checksums that guard them.

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace skewfield {

/// zlib's CRC-32. `before` is that of any bytes that came before these.
uint32_t checksum(std::string_view bytes, uint32_t before = 0);

/// Changes one byte so that the bytes have this checksum. False, with nothing changed, if no one byte would do.
bool mendOneByte(std::string& bytes, uint32_t expected);

/// A stretch of a file that is read in pieces, and keeps the file open. It is not checked, so a codec that reads this
/// way has checksums of its own. Safe to call from many threads.
class Payload {
 public:
  /// Gives fewer bytes at the end of the file.
  using Source = std::function<std::string(uint64_t offset, uint64_t count)>;

  Payload(Source source, uint64_t bytes) : source_(std::make_shared<Source>(std::move(source))), size_(bytes) {}
  explicit Payload(std::string bytes = {});

  uint64_t size() const { return size_; }
  /// Both throw if the stretch goes past the end.
  Payload part(uint64_t offset, uint64_t count) const;
  std::string read(uint64_t offset, uint64_t count) const;
  /// A part that may go past the end of a file that was cut. Only a read of what is missing throws.
  Payload statedPart(uint64_t offset, uint64_t count) const;
  /// What checkedHead put first, and the rest.
  std::pair<std::string, Payload> splitCheckedHead(uint64_t limit) const;

 private:
  std::shared_ptr<const Source> source_;
  uint64_t offset_ = 0, size_;
};

/// A head with its length and a checksum, to be followed by a payload's other pieces.
std::string checkedHead(std::string_view head);

}  // namespace skewfield
