#include "formats/gltf/document.h"

#include <fmt/format.h>
#include <meshoptimizer.h>
#include <set>

#include "core/base/base64.h"
#include "core/base/encoding.h"
#include "core/base/text.h"
#include "core/base/url.h"
#include "core/platform/read_file.h"
#include "formats/common/binary.h"
#include "formats/common/sniff.h"
#include "formats/gltf/extensions.h"

namespace ssao::gltf {
namespace {

[[noreturn]] void failType(std::string_view key, std::string_view wanted) {
  throw ReadError{fmt::format("its glTF property '{}' must be {}", key, wanted)};
}

/// The parser needs no stack for nesting, but copying and writing its result do.
void checkNesting(std::string_view text) {
  std::size_t depth = 0;
  bool inString = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '"') inString = !inString;
    if (inString && text[i] == '\\') ++i;
    if (inString) continue;
    if ((text[i] == ']' || text[i] == '}') && depth > 0) --depth;
    if ((text[i] == '[' || text[i] == '{') && ++depth > kMaxNesting)
      throw ReadError{fmt::format("its JSON nests deeper than the limit of {}", kMaxNesting)};
  }
}

Value parseJson(std::string_view bytes) {
  const auto wide = decodeWideText(bytes);
  std::string_view text = withoutByteOrderMark(wide ? *wide : bytes);
  text = text.substr(0, text.find_last_not_of('\0') + 1);  // Some exporters pad with the wrong byte.
  checkNesting(text);
  try {
    return isUtf8(text) ? Value::parse(text) : Value::parse(toUtf8(text));
  } catch (const Value::exception& error) {
    const std::string_view cause = error.what();
    throw ReadError{"its glTF JSON is damaged: " + excerpt(cause.substr(cause.find(' ') + 1))};
  }
}

/// Gives the JSON chunk.
std::string_view splitContainer(std::string_view bytes, std::optional<std::string_view>& binary) {
  constexpr std::size_t kHeaderSize = 12;
  constexpr std::size_t kChunkHeaderSize = 8;
  if (bytes.size() < kHeaderSize + kChunkHeaderSize) throw ReadError{"the glTF file is cut short"};
  if (const auto version = loadLittleEndian<std::uint32_t>(&bytes[4]); version != 2)
    throw ReadError{fmt::format("it is glTF version {}; {}", version, kHowToUpgrade)};
  std::optional<std::string_view> json;
  for (bytes.remove_prefix(kHeaderSize); bytes.size() >= kChunkHeaderSize && !(json && binary);) {
    const std::size_t size = loadLittleEndian<std::uint32_t>(bytes.data());
    const std::string_view type = bytes.substr(4, 4);
    const bool isKnown = type == "JSON" || type.starts_with("BIN");
    if (size > bytes.size() - kChunkHeaderSize && isKnown) throw ReadError{"the glTF file is cut short"};
    if (isKnown) (type == "JSON" ? json : binary) = bytes.substr(kChunkHeaderSize, size);
    bytes.remove_prefix(std::min(kChunkHeaderSize + size, bytes.size()));
  }
  if (!json) throw ReadError{"the GLB file has no JSON chunk"};
  return *json;
}

bool decodeMeshopt(const Value& packing, std::string_view packed, std::size_t count, std::size_t stride,
                   char* out) {
  const auto* in = reinterpret_cast<const unsigned char*>(packed.data());
  const std::string mode = textIn(packing, "mode");
  // The library only asserts what it needs of these.
  const bool isIndex = stride == 2 || stride == 4;
  if (mode == "TRIANGLES")
    return isIndex && count % 3 == 0 && meshopt_decodeIndexBuffer(out, count, stride, in, packed.size()) == 0;
  if (mode == "INDICES")
    return isIndex && meshopt_decodeIndexSequence(out, count, stride, in, packed.size()) == 0;
  if (stride == 0 || stride > 256 || stride % 4 != 0 ||
      meshopt_decodeVertexBuffer(out, count, stride, in, packed.size()) != 0)
    return false;
  const std::string filter = textIn(packing, "filter");
  if (filter == "OCTAHEDRAL" && stride <= 8) {
    meshopt_decodeFilterOct(out, count, stride);
  } else if (filter == "QUATERNION" && stride == 8) {
    meshopt_decodeFilterQuat(out, count, stride);
  } else if (filter == "EXPONENTIAL") {
    meshopt_decodeFilterExp(out, count, stride);
  } else {
    return filter.empty() || filter == "NONE";
  }
  return true;
}

}  // namespace

const Value& member(const Value& object, std::string_view key) {
  static const Value kAbsent;
  const auto found = object.find(std::string(key));
  return found != object.end() ? *found : kAbsent;
}

const Value& extension(const Value& object, std::string_view name) {
  return member(member(object, "extensions"), name);
}

std::size_t asSize(const Value& value, std::string_view what) {
  const double number = value.is_number() ? value.get<double>() : -1;
  if (!(number >= 0 && number < 1e13 && number == std::floor(number)))
    failType(what, "a whole number from 0");
  return static_cast<std::size_t>(number);
}

std::size_t sizeIn(const Value& object, std::string_view key, std::optional<std::size_t> fallback) {
  const Value& value = member(object, key);
  return value.is_null() && fallback ? *fallback : asSize(value, key);
}

double numberIn(const Value& object, std::string_view key, double fallback) {
  const Value& value = member(object, key);
  if (!value.is_null() && !value.is_number()) failType(key, "a number");
  return value.is_null() ? fallback : value.get<double>();
}

std::string textIn(const Value& object, std::string_view key) {
  const Value& value = member(object, key);
  if (!value.is_null() && !value.is_string()) failType(key, "text");
  return value.is_null() ? "" : value.get<std::string>();
}

std::vector<double> numbersIn(const Value& object, std::string_view key,
                              const std::vector<double>& fallback) {
  const Value& list = member(object, key);
  if (list.is_null()) return fallback;
  if (!list.is_array() || list.size() < fallback.size() ||
      !std::all_of(list.begin(), list.end(), [](const Value& one) { return one.is_number(); }))
    failType(key,
             fallback.empty() ? "a list of numbers" : fmt::format("a list of {} numbers", fallback.size()));
  return list.get<std::vector<double>>();
}

std::string nameOf(const Value& object) {
  return member(object, "name").is_string() ? textIn(object, "name") : "";
}

bool isGltf(std::string_view bytes) {
  if (bytes.starts_with("glTF")) return !isWavefrontText(bytes);
  const std::string_view head = bytes.substr(0, 4096);
  const auto wide = decodeWideText(head);
  if (!trim(withoutByteOrderMark(wide ? *wide : head)).starts_with('{')) return false;
  return wide || bytes.find("\"asset\"") != std::string_view::npos ||
         bytes.find("\"accessors\"") != std::string_view::npos;
}

std::optional<std::string> decodeDataUri(std::string_view uri) {
  const std::size_t comma = uri.find(',');
  if (!uri.starts_with("data:") || comma == std::string_view::npos) return std::nullopt;
  const std::string plain = withoutPercentEscapes(uri.substr(comma + 1));
  if (!uri.substr(0, comma).ends_with(";base64")) return plain;
  auto bytes = fromBase64(plain);
  if (!bytes) throw ReadError{"a data URI in it is not base64"};
  return bytes;
}

Document::Document(std::string_view bytes, const Reading& reading)
    : reading_(reading),
      json_(parseJson(bytes.starts_with("glTF") ? splitContainer(bytes, binaryChunk_) : bytes)) {}

const Value& Document::item(std::string_view array, std::size_t index) const {
  const Value& list = member(json_, array);
  if (!list.is_array() || index >= list.size())
    throw ReadError{
        fmt::format("index {} into its {} is out of range: there are {}", index, array, list.size())};
  return list[index];
}

std::optional<std::filesystem::path> Document::locate(const std::string& uri, std::string& failure) const {
  const bool isRemote = uri.find("://") < uri.find('/') && !uri.starts_with("file://");
  failure = isRemote ? "is on a network, from which nothing is fetched; download it, and name it by its path"
                     : reading_.finder.failure();
  return isRemote ? std::nullopt : reading_.finder.find(uri, {reading_.folder});
}

void Document::reserveUnpacked(double bytes) {
  // A lowered limit on triangles lowers this one too.
  const double most =
      std::min<double>(kMaxUnpackedBytes, 1024.0 * static_cast<double>(reading_.settings.mostTriangles));
  if ((unpacked_ += bytes) > most)
    throw ReadError{fmt::format("it unpacks to more than the limit of {:.3g} GiB", most / kGibibyte)};
}

void Document::warn(const std::string& warning) {
  constexpr std::size_t kMostWarnings = 100;
  if (warnings.size() < kMostWarnings && std::count(warnings.begin(), warnings.end(), warning) == 0)
    warnings.push_back(warning);
}

double Document::storedBytes() const {
  auto bytes = static_cast<double>(reading_.fileBytes);
  std::set<std::filesystem::path> counted;
  for (const Value& entry : member(json_, "buffers")) {
    const Value& uri = member(entry, "uri");
    std::string failure;
    const auto file = uri.is_string() ? locate(uri.get<std::string>(), failure) : std::nullopt;
    if (file && counted.insert(std::filesystem::canonical(*file)).second)
      bytes += static_cast<double>(std::filesystem::file_size(*file));
  }
  return bytes;
}

bool Document::hasPlainData(const Value& view) const {
  const std::size_t index = sizeIn(view, "buffer");
  const Value& uri = member(item("buffers", index), "uri");
  if (!uri.is_string())
    return index == 0 && binaryChunk_ &&
           sizeIn(view, "byteOffset", 0) + sizeIn(view, "byteLength") <= binaryChunk_->size();
  std::string failure;
  const auto& name = uri.get_ref<const std::string&>();
  return name.starts_with("data:") || locate(name, failure);
}

std::string_view Document::buffer(std::size_t index) {
  if (buffersInFiles_.contains(index)) return buffersInFiles_[index];
  const std::string uri = buffers_.contains(index) ? "" : textIn(item("buffers", index), "uri");
  if (const auto bytes = decodeDataUri(uri)) {
    buffers_[index].assign(bytes->begin(), bytes->end());
  } else if (!uri.empty()) {
    std::string failure;
    const auto file = locate(uri, failure);
    if (!file) throw ReadError{fmt::format("its buffer '{}' {}", excerpt(uri), failure)};
    FileBytes& stored = bufferFiles_[std::filesystem::canonical(*file)];
    if (stored.empty()) {
      reserveUnpacked(static_cast<double>(std::filesystem::file_size(*file)));
      stored = readFile(files.emplace_back(*file), kMaxUnpackedBytes);
    }
    if (isLfsPointer(view(stored)))
      throw ReadError{fmt::format("its buffer '{}': {}", excerpt(uri), kLfsPointer)};
    return buffersInFiles_[index] = view(stored);
  }
  if (buffers_.contains(index)) return view(buffers_[index]);
  if (!binaryChunk_) throw ReadError{fmt::format("its buffer {} has no data", index)};
  return *binaryChunk_;
}

std::string_view Document::slice(const Value& range) {
  const std::size_t index = sizeIn(range, "buffer");
  const std::string_view bytes = buffer(index);
  const std::size_t offset = sizeIn(range, "byteOffset", 0);
  const std::size_t length = sizeIn(range, "byteLength");
  if (offset + length > bytes.size()) {
    throw ReadError{
        fmt::format("a buffer view reaches byte {} of buffer {}, which has {}; it may be cut short",
                    offset + length, index, bytes.size())};
  }
  return bytes.substr(offset, length);
}

std::string_view Document::bufferView(std::size_t index) {
  const Value& range = item("bufferViews", index);
  for (const char* name : kMeshoptExtensions) {
    if (extension(range, name).is_object() && (isRequired(json_, name) || !hasPlainData(range)))
      return unpackMeshopt(index, extension(range, name), name);
  }
  return slice(range);
}

std::string_view Document::unpackMeshopt(std::size_t index, const Value& packing, std::string_view name) {
  if (unpackedViews_.contains(index)) return view(unpackedViews_[index]);
  const std::size_t count = sizeIn(packing, "count");
  const std::size_t stride = sizeIn(packing, "byteStride");
  const std::string_view packed = slice(packing);
  reserveUnpacked(static_cast<double>(count) * static_cast<double>(stride));
  constexpr double kDensestPacking = 1024;  // Two bits for 256 equal bytes.
  if (static_cast<double>(count) * static_cast<double>(stride) >
      kDensestPacking * static_cast<double>(packed.size()))
    throw ReadError{
        fmt::format("its {} data is damaged: {} bytes cannot hold {} elements", name, packed.size(), count)};
  Buffer<char> bytes(count * stride);
  if (!bytes.empty() && !decodeMeshopt(packing, packed, count, stride, bytes.data())) {
    throw ReadError{
        fmt::format("its {} data is damaged, or of a newer kind than this build's meshoptimizer reads; {}",
                    name, kHowToUnpackMeshopt)};
  }
  return view(unpackedViews_[index] = std::move(bytes));
}

}  // namespace ssao::gltf
