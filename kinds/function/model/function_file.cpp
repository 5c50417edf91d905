#include "kinds/function/model/function_file.hpp"

#include "codec/field/hashed_codec.hpp"

namespace skewfield {
namespace {

void getFinite(ByteReader& reader, std::initializer_list<double*> numbers) {
  for (double* number : numbers) {
    if (!std::isfinite(*number = reader.get<double>()))
      throw Error("the file is damaged: a column's range is not finite");
  }
}

}  // namespace

std::string encodeFunctionFile(const FunctionModel& model) {
  ByteWriter writer;
  writer.putVarint(model.rows);
  writer.putVarint(model.heldOutRows);
  putHashedField(writer, model.field);
  for (const FunctionAxis& axis : model.columns.axes) {
    writer.putBlock(axis.name);
    for (const double number : {axis.low, axis.high, axis.centre, axis.width}) writer.put(number);
  }
  for (const FunctionChannel& channel : model.columns.channels) {
    writer.putBlock(channel.name);
    for (const double number : {channel.low, channel.high, channel.mean, channel.spread, channel.heldOutRmse})
      writer.put(number);
  }
  const bool warped =
      std::ranges::any_of(model.columns.channels, [](const FunctionChannel& channel) { return channel.width > 0; });
  for (const FunctionChannel& channel : model.columns.channels) {
    if (warped) writer.put(std::array{channel.centre, channel.width});
  }
  return writeContainer({(warped ? kWarpedFunctionChunk : kFunctionChunk).with(writer.bytes())});
}

FunctionModel decodeFunction(std::string_view bytes, bool warped) {
  ByteReader reader(bytes);
  FunctionModel model{{}, reader.getVarint(), reader.getVarint(), getHashedField(reader)};
  model.columns = {std::vector<FunctionAxis>(model.field.dims()), std::vector<FunctionChannel>(model.field.outputs())};
  for (FunctionAxis& axis : model.columns.axes) {
    axis.name = reader.getBlock();
    getFinite(reader, {&axis.low, &axis.high, &axis.centre, &axis.width});
    if (axis.low > axis.high || !std::isfinite(axis.toUnit(axis.high)))
      throw Error("the file is damaged: an axis has no range");
  }
  for (FunctionChannel& channel : model.columns.channels) {
    channel.name = reader.getBlock();
    getFinite(reader, {&channel.low, &channel.high, &channel.mean, &channel.spread, &channel.heldOutRmse});
  }
  for (FunctionChannel& channel : model.columns.channels) {
    if (warped) getFinite(reader, {&channel.centre, &channel.width});
    if (channel.width > 0 && channel.low > channel.high) throw Error("the file is damaged: a column has no range");
  }
  return model;
}

FunctionModel readFunction(const Container& file) {
  const bool warped = file.is(0, kWarpedFunctionChunk);
  return decodeFunction(file.readOnly(warped ? kWarpedFunctionChunk : kFunctionChunk), warped);
}

}  // namespace skewfield
