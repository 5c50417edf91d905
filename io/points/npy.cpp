// NumPy's array format, versions 1 to 3.
#include <algorithm>

#include "core/file/bytes.hpp"
#include "io/points/point_file.hpp"
#include "io/text/npy_header.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

/// From the header, a Python dictionary: the text after `key` that lies between `opening` and `closing` marks.
std::string_view entry(std::string_view header, std::string_view key, const char* opening, const char* closing) {
  const size_t begin = header.find_first_of(opening, header.find(':', header.find(key)));
  const size_t end = begin == std::string_view::npos ? begin : header.find_first_of(closing, begin + 1);
  if (end == std::string_view::npos) throw Error("the file is damaged: its header has no '{}'", key);
  return header.substr(begin + 1, end - begin - 1);
}

/// The rows and the columns.
std::pair<uint64_t, uint64_t> sizesOf(std::string_view shape, const Rows& rows) {
  std::string words(shape);
  std::ranges::replace_if(
      words, [](char letter) { return letter == ',' || letter == 'L'; }, ' ');
  TextReader reader(words);
  std::vector<int64_t> sizes;
  for (reader.nextLine(); !reader.atLineEnd();) sizes.push_back(parseInteger(reader.word()).value_or(-1));
  const bool flat = !sizes.empty() && sizes.size() <= 2 && sizes.front() >= 0 && sizes.back() > 0;
  if (rows.names.empty() && !(flat && sizes.size() == 2))
    throw Error("its array has the shape {}, and a table needs rows and columns", excerpt(shape));
  if (!rows.names.empty() && !(flat && sizes.back() == std::ssize(rows.names))) {
    throw Error("its array has the shape {}, and {} need n by {}", excerpt(shape),
                rows == Rows::rays() ? "rays" : "points", rows.names.size());
  }
  return {sizes.size() == 1 ? 1 : sizes.front(), sizes.back()};
}

template <typename T>
PointList readRows(ByteReader& reader, uint64_t rows, uint64_t width, std::endian order, bool byColumn) {
  if (rows > reader.rest().size() / sizeof(T) / width) throw Error("the file is cut short");
  if (reader.rest().size() > rows * width * sizeof(T))
    throw Error("more data follows its first array; save one array per file");
  PointList list{width, std::vector<double>(rows * width), std::is_same_v<T, float>};
  for (size_t at = 0; at < width * rows; ++at)
    list.numbers[byColumn ? at % rows * width + at / rows : at] = static_cast<double>(reader.get<T>(order));
  return list;
}

}  // namespace

PointList parseNpy(std::string_view bytes, const Rows& rows) {
  if (!bytes.starts_with(kNpyMagic)) throw Error("it is not a NumPy .npy file; numpy.save writes one");
  ByteReader reader(bytes.substr(kNpyMagic.size()));
  const bool shortHeader = reader.getBytes(2)[0] == 1;
  const std::string_view header = reader.getBytes(shortHeader ? reader.get<uint16_t>() : reader.get<uint32_t>());
  const std::string_view type = entry(header, "descr", "'\"[", "'\"]");
  const bool byColumn = entry(header, "fortran_order", ":", ",}").find("True") != std::string_view::npos;
  const std::endian order = type.starts_with('>') ? std::endian::big : std::endian::little;
  const auto read = type.ends_with("f4")   ? readRows<float>
                    : type.ends_with("f8") ? readRows<double>
                    : type.ends_with("i4") ? readRows<int32_t>
                    : type.ends_with("i8") ? readRows<int64_t>
                                           : nullptr;
  if (read == nullptr) throw Error("its numbers have the type {}; save them as float32 or float64", excerpt(type));
  const auto [count, width] = sizesOf(entry(header, "shape", "(", ")"), rows);
  return read(reader, count, width, order, byColumn);
}

std::string encodeNpy(const Table& table, bool singlePrecision) {
  const size_t columns = table.columns.size(), shape[] = {table.numbers.size() / columns, columns};
  ByteWriter writer;
  writer.putBytes(npyHeader(std::span(shape).first(columns > 1 ? 2 : 1), singlePrecision ? "f4" : "f8"));
  for (const double number : table.numbers)
    singlePrecision ? writer.put(static_cast<float>(number)) : writer.put(number);
  return writer.bytes();
}

}  // namespace skewfield::io
