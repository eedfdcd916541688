#pragma once

#include <map>
#include <nlohmann/json.hpp>
#include <optional>

#include "formats/format.h"

namespace ssao::gltf {

using Value = nlohmann::json;

inline constexpr std::array kMeshoptExtensions = {"EXT_meshopt_compression", "KHR_meshopt_compression"};

/// A member of an object; null if it is absent, or if that is no object.
const Value& member(const Value& object, std::string_view key);
const Value& extension(const Value& object, std::string_view name);

/// A count, an offset or an index. Throws ReadError if it is none, or absent with no fallback.
std::size_t sizeIn(const Value& object, std::string_view key,
                   std::optional<std::size_t> fallback = std::nullopt);
std::size_t asSize(const Value& value, std::string_view what);

/// These throw ReadError for a member of the wrong type.
double numberIn(const Value& object, std::string_view key, double fallback);
inline float shareIn(const Value& object, std::string_view key, double fallback) {
  return static_cast<float>(std::clamp(numberIn(object, key, fallback), 0.0, 1.0));
}
std::string textIn(const Value& object, std::string_view key);
std::vector<double> numbersIn(const Value& object, std::string_view key, const std::vector<double>& fallback);

/// Empty if it has none, or one that is no text.
std::string nameOf(const Value& object);

bool isGltf(std::string_view bytes);

/// A file's JSON, and its binary data, which is read and unpacked on first use. Faults are ReadErrors.
class Document {
 public:
  /// Both must outlive it.
  Document(std::string_view bytes, const Reading& reading);

  [[nodiscard]] const Value& json() const { return json_; }
  [[nodiscard]] const Reading& reading() const { return reading_; }

  /// An entry of one of the top-level arrays.
  [[nodiscard]] const Value& item(std::string_view array, std::size_t index) const;
  [[nodiscard]] std::size_t count(std::string_view array) const { return member(json_, array).size(); }

  /// Of the file, and of the files that its buffers name.
  [[nodiscard]] double storedBytes() const;
  /// Whether a buffer view's own bytes are there. Those of a compressed one need not be.
  [[nodiscard]] bool hasPlainData(const Value& view) const;

  std::string_view buffer(std::size_t index);
  std::string_view bufferView(std::size_t index);

  /// The stored bytes of a buffer view, or of an extension of one.
  std::string_view slice(const Value& range);

  /// The file that a URI names; nothing, and why, if there is none. It never asks a network.
  std::optional<std::filesystem::path> locate(const std::string& uri, std::string& failure) const;

  /// Counts toward the limit on what a file may unpack to.
  void reserveUnpacked(double bytes);

  /// Runs a step that the model can do without. If it fails, a warning says what is `lost`, and why.
  template <typename Step>
  void tolerate(std::string_view lost, const Step& step) {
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
  std::string_view unpackMeshopt(std::size_t index, const Value& packing, std::string_view name);

  const Reading& reading_;
  std::optional<std::string_view> binaryChunk_;
  Value json_;
  std::map<std::size_t, Buffer<char>> buffers_;
  std::map<std::filesystem::path, Buffer<char>> bufferFiles_;  ///< Any number of buffers may name one.
  std::map<std::size_t, std::string_view> buffersInFiles_;
  std::map<std::size_t, Buffer<char>> unpackedViews_;
  double unpacked_ = 0;
};

/// The bytes of a "data:" URI; nothing for any other. Throws ReadError if it is damaged.
std::optional<std::string> decodeDataUri(std::string_view uri);

}  // namespace ssao::gltf
