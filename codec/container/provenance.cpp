#include "codec/container/provenance.hpp"

#include "core/file/bytes.hpp"

namespace skewfield {
namespace {

/// In the order of their bits in a file.
constexpr std::optional<float> ModelError::*kErrors[] = {&ModelError::psnr, &ModelError::look, &ModelError::mean,
                                                         &ModelError::worst};
constexpr uint8_t kMissedFlag = 0x80;
/// Parts the values of a setting that was given more than once. No argument can hold it.
constexpr char kBetweenWords = '\0';
/// Of a file's name, on any system, in UTF-8. A name can repeat the one before, so this bounds what a few bytes make.
constexpr size_t kLongestName = 1024;
constexpr size_t kMostSources = size_t{1} << 21;

/// The names of frames and photos differ only in the middle, so that alone is kept.
void putName(ByteWriter& writer, std::string_view name, std::string_view before) {
  const size_t start = std::ranges::mismatch(name, before).in1 - name.begin();
  name.remove_prefix(start);
  before.remove_prefix(start);
  const size_t end = std::mismatch(name.rbegin(), name.rend(), before.rbegin(), before.rend()).first - name.rbegin();
  writer.putVarint(start);
  writer.putVarint(end);
  writer.putBlock(name.substr(0, name.size() - end));
}

std::string getName(ByteReader& reader, const std::string& before) {
  const size_t start = reader.getCount(before.size(), "bytes of the name before");
  const size_t end = reader.getCount(before.size() - start, "bytes of the name before");
  const std::string_view middle = reader.getBytes(reader.getCount(kLongestName - start - end, "more bytes of a name"));
  return before.substr(0, start).append(middle).append(before, before.size() - end);
}

/// Returns a bit for each of the names that it wrote.
unsigned putSettings(ByteWriter& writer, std::span<const std::string_view> names, const SettingWords& settings) {
  unsigned bits = 0;
  for (size_t bit = 0; bit < names.size(); ++bit) {
    const auto found = settings.find(names[bit]);
    if (found == settings.end()) continue;
    bits |= 1U << bit;
    std::string words;
    for (const std::string& word : found->second) words += word + kBetweenWords;
    writer.putBlock(std::string_view(words).substr(0, words.size() - 1));
  }
  return bits;
}

SettingWords getSettings(ByteReader& reader, std::span<const std::string_view> names, size_t bits) {
  SettingWords settings;
  for (size_t bit = 0; bit < names.size(); ++bit) {
    if ((bits >> bit & 1) == 0) continue;
    std::vector<std::string>& words = settings[std::string(names[bit])] = {""};
    for (const char letter : reader.getBlock())
      letter == kBetweenWords ? words.resize(words.size() + 1) : words.back().push_back(letter);
  }
  return settings;
}

}  // namespace

std::string encodeProvenance(const Provenance& provenance) {
  unsigned errors = provenance.targetMet ? 0 : kMissedFlag;
  ByteWriter values;
  for (size_t bit = 0; bit < std::size(kErrors); ++bit) {
    const std::optional<float> error = provenance.error.*kErrors[bit];
    if (!error) continue;
    errors |= 1U << bit;
    values.put(*error);
  }
  unsigned settings = putSettings(values, kTargetSettings, provenance.target);
  settings |= putSettings(values, kPickingSettings, provenance.picking) << std::size(kTargetSettings);
  ByteWriter writer;
  writer.put(static_cast<uint8_t>(errors));
  writer.putVarint(settings);
  writer.putBytes(values.bytes());
  std::string_view before;
  for (const SourceFile& source : provenance.sources) {
    putName(writer, source.name, before);
    before = source.name;
    writer.putVarint(source.bytes);
    writer.put(source.hash);
  }
  return writer.bytes();
}

Provenance decodeProvenance(std::string_view bytes) {
  ByteReader reader(bytes);
  const auto errors = reader.get<uint8_t>();
  const size_t settings =
      reader.getCount((size_t{1} << (std::size(kTargetSettings) + std::size(kPickingSettings))) - 1, "as its settings");
  Provenance provenance{.targetMet = (errors & kMissedFlag) == 0};
  for (size_t bit = 0; bit < std::size(kErrors); ++bit) {
    if ((errors >> bit & 1) != 0) provenance.error.*kErrors[bit] = reader.get<float>();
  }
  provenance.target = getSettings(reader, kTargetSettings, settings);
  provenance.picking = getSettings(reader, kPickingSettings, settings >> std::size(kTargetSettings));
  for (std::string name; !reader.rest().empty();) {
    if (provenance.sources.size() == kMostSources) throw Error("it claims more than {} sources", kMostSources);
    name = getName(reader, name);
    provenance.sources.push_back({name, reader.getVarint(), reader.get<uint64_t>()});
  }
  return provenance;
}

std::optional<Provenance> readProvenance(const Container& file) {
  const std::optional<std::string> bytes = file.readOptional(kProvenanceChunk);
  return bytes ? std::optional(decodeProvenance(*bytes)) : std::nullopt;
}

}  // namespace skewfield
