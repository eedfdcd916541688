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

[[noreturn]] void throwWrongType(std::string_view key, std::string_view wanted) {
  throw ReadError{fmt::format("its glTF property '{}' must be {}", key, wanted)};
}

/// Throws ReadError if the JSON is nested too deeply. The parser is not recursive, but copying and
/// serialising its result are, and could overflow the stack.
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

JsonValue parseJson(std::string_view bytes) {
  const auto wide = decodeWideText(bytes);
  std::string_view text = withoutByteOrderMark(wide ? *wide : bytes);
  text = text.substr(0, text.find_last_not_of('\0') + 1);  // Some exporters pad with NULs, not spaces.
  checkNesting(text);
  try {
    return isUtf8(text) ? JsonValue::parse(text) : JsonValue::parse(toUtf8(text));
  } catch (const JsonValue::exception& error) {
    const std::string_view cause = error.what();
    throw ReadError{"its glTF JSON is damaged: " + excerpt(cause.substr(cause.find(' ') + 1))};
  }
}

/// Returns the JSON chunk of a GLB file, and sets `binary` to its BIN chunk if it has one.
std::string_view splitGlbChunks(std::string_view bytes, std::optional<std::string_view>& binary) {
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

/// Decodes `count` elements of `stride` bytes into `out`. Returns false if the data or its settings are
/// invalid.
bool decodeMeshopt(const JsonValue& compression, std::string_view packed, std::size_t count,
                   std::size_t stride, char* out) {
  const auto* in = reinterpret_cast<const unsigned char*>(packed.data());
  const std::string mode = getString(compression, "mode");
  // meshoptimizer only asserts its requirements on the stride and the count, so they are checked here.
  const bool isIndex = stride == 2 || stride == 4;
  if (mode == "TRIANGLES")
    return isIndex && count % 3 == 0 && meshopt_decodeIndexBuffer(out, count, stride, in, packed.size()) == 0;
  if (mode == "INDICES")
    return isIndex && meshopt_decodeIndexSequence(out, count, stride, in, packed.size()) == 0;
  if (stride == 0 || stride > 256 || stride % 4 != 0 ||
      meshopt_decodeVertexBuffer(out, count, stride, in, packed.size()) != 0)
    return false;
  const std::string filter = getString(compression, "filter");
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

const JsonValue& member(const JsonValue& object, std::string_view key) {
  static const JsonValue kAbsent;
  const auto found = object.find(std::string(key));
  return found != object.end() ? *found : kAbsent;
}

const JsonValue& extension(const JsonValue& object, std::string_view name) {
  return member(member(object, "extensions"), name);
}

std::size_t asSize(const JsonValue& value, std::string_view what) {
  constexpr double kSizeLimit = 1e13;  // Far above any real size, but sums of sizes cannot overflow.
  const double number = value.is_number() ? value.get<double>() : -1;
  if (!(number >= 0 && number < kSizeLimit && number == std::floor(number)))
    throwWrongType(what, "a whole number of 0 or more");
  return static_cast<std::size_t>(number);
}

std::size_t getSize(const JsonValue& object, std::string_view key, std::optional<std::size_t> fallback) {
  const JsonValue& value = member(object, key);
  return value.is_null() && fallback ? *fallback : asSize(value, key);
}

double getNumber(const JsonValue& object, std::string_view key, double fallback) {
  const JsonValue& value = member(object, key);
  if (!value.is_null() && !value.is_number()) throwWrongType(key, "a number");
  return value.is_null() ? fallback : value.get<double>();
}

std::string getString(const JsonValue& object, std::string_view key) {
  const JsonValue& value = member(object, key);
  if (!value.is_null() && !value.is_string()) throwWrongType(key, "text");
  return value.is_null() ? "" : value.get<std::string>();
}

std::vector<double> getNumbers(const JsonValue& object, std::string_view key,
                               const std::vector<double>& fallback) {
  const JsonValue& list = member(object, key);
  if (list.is_null()) return fallback;
  if (!list.is_array() || list.size() < fallback.size() ||
      !std::all_of(list.begin(), list.end(), [](const JsonValue& one) { return one.is_number(); }))
    throwWrongType(
        key, fallback.empty() ? "a list of numbers" : fmt::format("a list of {} numbers", fallback.size()));
  return list.get<std::vector<double>>();
}

std::string getName(const JsonValue& object) {
  return member(object, "name").is_string() ? getString(object, "name") : "";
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
  const std::string plain = decodePercentEscapes(uri.substr(comma + 1));
  if (!uri.substr(0, comma).ends_with(";base64")) return plain;
  auto bytes = decodeBase64(plain);
  if (!bytes) throw ReadError{"a data URI in it is not base64"};
  return bytes;
}

Document::Document(std::string_view bytes, const ReadContext& context)
    : context_(context),
      json_(parseJson(bytes.starts_with("glTF") ? splitGlbChunks(bytes, binaryChunk_) : bytes)) {}

const JsonValue& Document::item(std::string_view array, std::size_t index) const {
  const JsonValue& list = member(json_, array);
  if (!list.is_array() || index >= list.size())
    throw ReadError{
        fmt::format("index {} into its {} is out of range: there are {}", index, array, list.size())};
  return list[index];
}

std::optional<std::filesystem::path> Document::resolveUri(const std::string& uri,
                                                          std::string& failure) const {
  const bool isRemote = uri.find("://") < uri.find('/') && !uri.starts_with("file://");
  failure = isRemote ? "is on a network, from which nothing is fetched; download it, and name it by its path"
                     : context_.finder.failureReason();
  return isRemote ? std::nullopt : context_.finder.find(uri, {context_.folder});
}

void Document::reserveUnpacked(double bytes) {
  // The limit scales with the triangle limit, so that lowering that one also lowers this one.
  constexpr double kMaxBytesPerTriangle = 1024;
  const double maxBytes = std::min<double>(
      kMaxUnpackedBytes, kMaxBytesPerTriangle * static_cast<double>(context_.settings.maxTriangles));
  if ((unpackedBytes_ += bytes) > maxBytes)
    throw ReadError{fmt::format("it unpacks to more than the limit of {:.3g} GiB", maxBytes / kGibibyte)};
}

void Document::warn(const std::string& warning) {
  if (warnings.size() < kMaxWarnings && std::count(warnings.begin(), warnings.end(), warning) == 0)
    warnings.push_back(warning);
}

double Document::storedBytes() const {
  auto bytes = static_cast<double>(context_.fileBytes);
  std::set<std::filesystem::path> counted;
  for (const JsonValue& entry : member(json_, "buffers")) {
    const JsonValue& uri = member(entry, "uri");
    std::string failure;
    const auto file = uri.is_string() ? resolveUri(uri.get<std::string>(), failure) : std::nullopt;
    if (file && counted.insert(context_.finder.realPath(*file)).second)
      bytes += static_cast<double>(context_.finder.sizeOf(*file));
  }
  return bytes;
}

bool Document::hasUncompressedData(const JsonValue& view) const {
  const std::size_t index = getSize(view, "buffer");
  const JsonValue& uri = member(item("buffers", index), "uri");
  if (!uri.is_string())
    return index == 0 && binaryChunk_ &&
           getSize(view, "byteOffset", 0) + getSize(view, "byteLength") <= binaryChunk_->size();
  std::string failure;
  const auto& name = uri.get_ref<const std::string&>();
  return name.starts_with("data:") || resolveUri(name, failure);
}

std::string_view Document::buffer(std::size_t index) {
  if (buffersInFiles_.contains(index)) return buffersInFiles_[index];
  const std::string uri = buffers_.contains(index) ? "" : getString(item("buffers", index), "uri");
  if (const auto bytes = decodeDataUri(uri)) {
    buffers_[index].assign(bytes->begin(), bytes->end());
  } else if (!uri.empty()) {
    std::string failure;
    const auto file = resolveUri(uri, failure);
    if (!file) throw ReadError{fmt::format("its buffer '{}' {}", excerpt(uri), failure)};
    FileBytes& stored = bufferFiles_[context_.finder.realPath(*file)];
    if (stored.empty()) {
      reserveUnpacked(static_cast<double>(context_.finder.sizeOf(*file)));
      stored = context_.finder.read(files.emplace_back(*file), kMaxUnpackedBytes);
    }
    if (isLfsPointer(view(stored)))
      throw ReadError{fmt::format("its buffer '{}': {}", excerpt(uri), kLfsPointerMessage)};
    return buffersInFiles_[index] = view(stored);
  }
  if (buffers_.contains(index)) return view(buffers_[index]);
  if (!binaryChunk_) throw ReadError{fmt::format("its buffer {} has no data", index)};
  return *binaryChunk_;
}

std::string_view Document::slice(const JsonValue& range) {
  const std::size_t index = getSize(range, "buffer");
  const std::string_view bytes = buffer(index);
  const std::size_t offset = getSize(range, "byteOffset", 0);
  const std::size_t length = getSize(range, "byteLength");
  if (offset + length > bytes.size()) {
    throw ReadError{
        fmt::format("a buffer view reaches byte {} of buffer {}, which has {}; it may be cut short",
                    offset + length, index, bytes.size())};
  }
  return bytes.substr(offset, length);
}

std::string_view Document::bufferView(std::size_t index) {
  const JsonValue& range = item("bufferViews", index);
  for (const char* name : kMeshoptExtensions) {
    if (extension(range, name).is_object() && (isRequired(json_, name) || !hasUncompressedData(range)))
      return decompressMeshopt(index, extension(range, name), name);
  }
  return slice(range);
}

std::string_view Document::decompressMeshopt(std::size_t index, const JsonValue& compression,
                                             std::string_view name) {
  if (unpackedViews_.contains(index)) return view(unpackedViews_[index]);
  const std::size_t count = getSize(compression, "count");
  const std::size_t stride = getSize(compression, "byteStride");
  const std::string_view packed = slice(compression);
  const double unpackedSize = static_cast<double>(count) * static_cast<double>(stride);
  reserveUnpacked(unpackedSize);
  constexpr double kMaxCompressionRatio = 1024;  // At best, meshopt stores 256 equal bytes in two bits.
  if (unpackedSize > kMaxCompressionRatio * static_cast<double>(packed.size()))
    throw ReadError{
        fmt::format("its {} data is damaged: {} bytes cannot hold {} elements", name, packed.size(), count)};
  Buffer<char> bytes(count * stride);
  if (!bytes.empty() && !decodeMeshopt(compression, packed, count, stride, bytes.data())) {
    throw ReadError{
        fmt::format("its {} data is damaged, or of a newer kind than this build's meshoptimizer reads; {}",
                    name, kHowToUnpackMeshopt)};
  }
  return view(unpackedViews_[index] = std::move(bytes));
}

}  // namespace ssao::gltf
