// A parsed glTF or GLB file, with lazy access to its buffers, and checked accessors for its JSON properties.
#pragma once

#include <map>
#include <nlohmann/json.hpp>
#include <optional>

#include "formats/format.h"

namespace ssao::gltf {

using JsonValue = nlohmann::json;

inline constexpr std::array kMeshoptExtensions = {"EXT_meshopt_compression", "KHR_meshopt_compression"};

/// Returns a member of a JSON object. The result is null if the member is absent, or if `object` has another
/// JSON type.
const JsonValue& member(const JsonValue& object, std::string_view key);
/// Returns the data of one of an object's glTF extensions, or null if the object does not have it.
const JsonValue& extension(const JsonValue& object, std::string_view name);

/// Returns a member that is a count, an offset or an index. Throws ReadError if it is not a non-negative
/// integer, or if it is absent and there is no fallback.
std::size_t getSize(const JsonValue& object, std::string_view key,
                    std::optional<std::size_t> fallback = std::nullopt);
/// Returns a value as a count, an offset or an index. Throws a ReadError that names `what` if it is not one.
std::size_t asSize(const JsonValue& value, std::string_view what);

/// Returns a numeric member, or `fallback` if it is absent. Throws ReadError if it has another type.
double getNumber(const JsonValue& object, std::string_view key, double fallback);
/// Returns a numeric member clamped to [0, 1]. Throws ReadError if it has another type.
inline float getFraction(const JsonValue& object, std::string_view key, double fallback) {
  return static_cast<float>(std::clamp(getNumber(object, key, fallback), 0.0, 1.0));
}
/// Returns a string member, or "" if it is absent. Throws ReadError if it has another type.
std::string getString(const JsonValue& object, std::string_view key);
/// Returns an array of numbers, or `fallback` if it is absent. Throws ReadError if it has another type or is
/// shorter than `fallback`.
std::vector<double> getNumbers(const JsonValue& object, std::string_view key,
                               const std::vector<double>& fallback);

/// Returns an object's "name", or "" if that is absent or is not a string.
std::string getName(const JsonValue& object);

bool isGltf(std::string_view bytes);

/// A glTF file's JSON and binary data. Buffers are read and decompressed on first use. The functions throw
/// ReadError for a faulty file.
class Document {
 public:
  /// Parses the JSON of a .gltf or GLB file. Both arguments must outlive this object.
  Document(std::string_view bytes, const ReadContext& context);

  [[nodiscard]] const JsonValue& json() const { return json_; }
  [[nodiscard]] const ReadContext& context() const { return context_; }

  /// Returns an entry of a top-level array, such as "nodes". Throws ReadError if `index` is out of range.
  [[nodiscard]] const JsonValue& item(std::string_view array, std::size_t index) const;
  [[nodiscard]] std::size_t count(std::string_view array) const { return member(json_, array).size(); }

  /// Returns the total size of the file and of the external files that its buffers refer to.
  [[nodiscard]] double storedBytes() const;
  /// Returns whether the buffer that a buffer view points to has data. For a meshopt-compressed view, that
  /// buffer is an optional fallback.
  [[nodiscard]] bool hasUncompressedData(const JsonValue& view) const;

  std::string_view buffer(std::size_t index);
  /// Returns the bytes of a buffer view, decompressed if it uses meshopt.
  std::string_view bufferView(std::size_t index);

  /// Returns the bytes that a buffer view, or its meshopt extension, points to, exactly as they are stored.
  std::string_view slice(const JsonValue& range);

  /// Returns the local file that a URI refers to. If there is none, `failure` holds the reason, as the end of
  /// a message. Nothing is ever fetched from a network.
  std::optional<std::filesystem::path> resolveUri(const std::string& uri, std::string& failure) const;

  /// Adds `bytes` to the total that the file has decompressed to. Throws ReadError if that exceeds the limit.
  void reserveUnpacked(double bytes);

  /// Runs a step that the model can do without. If the step throws ReadError, this adds a warning that starts
  /// with `lost` and ends with the cause.
  template <typename Step>
  void tryOrWarn(std::string_view lost, const Step& step) {
    try {
      step();
    } catch (const ReadError& error) {
      warn(std::string(lost) + ": " + error.cause);
    }
  }

  /// Runs a step that reads data which only some uses of the model need, and makes its warnings depend on
  /// that use.
  template <typename Step>
  void readFor(ConditionalWarning::Use use, const Step& step) {
    const std::size_t first = warnings.size();
    step();
    for (std::size_t i = first; i < warnings.size() && conditionalWarnings.size() < kMaxWarnings; ++i)
      conditionalWarnings.push_back({use, std::move(warnings[i])});
    warnings.resize(first);
  }

  /// Adds a warning, unless it is a duplicate or there are already very many.
  void warn(const std::string& warning);

  /// The largest element count among the accessors read so far that had all their data in the file.
  std::size_t largestStoredCount = 0;
  std::vector<std::filesystem::path> files;  ///< The external buffer files that have been read.
  std::vector<std::string> warnings;
  std::vector<ConditionalWarning> conditionalWarnings;

 private:
  static constexpr std::size_t kMaxWarnings = 100;

  std::string_view decompressMeshopt(std::size_t index, const JsonValue& compression, std::string_view name);

  const ReadContext& context_;
  std::optional<std::string_view> binaryChunk_;  ///< The BIN chunk of a GLB file.
  JsonValue json_;
  std::map<std::size_t, Buffer<char>> buffers_;  ///< The buffers decoded from data URIs, by buffer index.
  /// The contents of external files, by canonical path, since several buffers may refer to the same file.
  std::map<std::filesystem::path, Buffer<char>> bufferFiles_;
  std::map<std::size_t, std::string_view> buffersInFiles_;  ///< Views of bufferFiles_, by buffer index.
  std::map<std::size_t, Buffer<char>> unpackedViews_;       ///< Decompressed data, by buffer view index.
  double unpackedBytes_ = 0;
};

/// Returns the bytes of a "data:" URI, or nothing for any other kind of URI. Throws ReadError if it is
/// damaged.
std::optional<std::string> decodeDataUri(std::string_view uri);

}  // namespace ssao::gltf
