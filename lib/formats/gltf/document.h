#pragma once

#include <map>
#include <nlohmann/json.hpp>
#include <optional>

#include "formats/format.h"

namespace ssao::gltf {

using JsonValue = nlohmann::json;

inline constexpr std::array kMeshoptExtensions = {"EXT_meshopt_compression", "KHR_meshopt_compression"};

/// A member of an object; null if it is absent, or if that is no object.
const JsonValue& member(const JsonValue& object, std::string_view key);
const JsonValue& extension(const JsonValue& object, std::string_view name);

/// A count, an offset or an index. Throws ReadError if it is none, or absent with no fallback.
std::size_t getSize(const JsonValue& object, std::string_view key,
                    std::optional<std::size_t> fallback = std::nullopt);
std::size_t asSize(const JsonValue& value, std::string_view what);

/// These throw ReadError for a member of the wrong type.
double getNumber(const JsonValue& object, std::string_view key, double fallback);
inline float getFraction(const JsonValue& object, std::string_view key, double fallback) {
  return static_cast<float>(std::clamp(getNumber(object, key, fallback), 0.0, 1.0));
}
std::string getString(const JsonValue& object, std::string_view key);
std::vector<double> getNumbers(const JsonValue& object, std::string_view key,
                               const std::vector<double>& fallback);

/// Empty if it has none, or one that is no text.
std::string getName(const JsonValue& object);

bool isGltf(std::string_view bytes);

/// A file's JSON, and its binary data, which is read and unpacked on first use. Faults are ReadErrors.
class Document {
 public:
  /// Both must outlive it.
  Document(std::string_view bytes, const ReadContext& context);

  [[nodiscard]] const JsonValue& json() const { return json_; }
  [[nodiscard]] const ReadContext& context() const { return context_; }

  /// An entry of one of the top-level arrays.
  [[nodiscard]] const JsonValue& item(std::string_view array, std::size_t index) const;
  [[nodiscard]] std::size_t count(std::string_view array) const { return member(json_, array).size(); }

  /// Of the file, and of the files that its buffers name.
  [[nodiscard]] double storedBytes() const;
  /// Whether a buffer view's own bytes are there. Those of a compressed one need not be.
  [[nodiscard]] bool hasUncompressedData(const JsonValue& view) const;

  std::string_view buffer(std::size_t index);
  std::string_view bufferView(std::size_t index);

  /// The stored bytes of a buffer view, or of an extension of one.
  std::string_view slice(const JsonValue& range);

  /// The file that a URI names; nothing, and why, if there is none. It never asks a network.
  std::optional<std::filesystem::path> resolveUri(const std::string& uri, std::string& failure) const;

  /// Counts toward the limit on what a file may unpack to.
  void reserveUnpacked(double bytes);

  /// Runs a step that the model can do without. If it fails, a warning says what is `lost`, and why.
  template <typename Step>
  void tryOrWarn(std::string_view lost, const Step& step) {
    try {
      step();
    } catch (const ReadError& error) {
      warn(std::string(lost) + ": " + error.cause);
    }
  }

  /// Once for each text, and for the first few texts only.
  void warn(const std::string& warning);

  std::size_t largestStoredCount = 0;        ///< Of the accessors so far whose elements were all in the file.
  std::vector<std::filesystem::path> files;  ///< Of the buffers that were read.
  std::vector<std::string> warnings;

 private:
  std::string_view decompressMeshopt(std::size_t index, const JsonValue& compression, std::string_view name);

  const ReadContext& context_;
  std::optional<std::string_view> binaryChunk_;
  JsonValue json_;
  std::map<std::size_t, Buffer<char>> buffers_;
  std::map<std::filesystem::path, Buffer<char>> bufferFiles_;  ///< Any number of buffers may name one.
  std::map<std::size_t, std::string_view> buffersInFiles_;
  std::map<std::size_t, Buffer<char>> unpackedViews_;
  double unpackedBytes_ = 0;
};

/// The bytes of a "data:" URI; nothing for any other. Throws ReadError if it is damaged.
std::optional<std::string> decodeDataUri(std::string_view uri);

}  // namespace ssao::gltf
