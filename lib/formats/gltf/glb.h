#pragma once

#include <span>

#include "formats/gltf/document.h"

namespace ssao::gltf {

enum Code : std::size_t {
  kUnsignedInt = 5125,
  kFloat = 5126,
  kLinear = 9729,
  kTrilinear = 9987,
  kRepeat = 10497,
  kClampToEdge = 33071,
  kMirroredRepeat = 33648,
  kVertexData = 34962,
  kIndexData = 34963,
};

/// A GLB file as it is put together. Its binary chunk is buffer 0. Faults are ReadErrors.
class Glb {
 public:
  Value json;

  /// Each of these gives the index of what it added.
  std::size_t add(const char* array, Value item);
  std::size_t addView(std::string_view bytes);
  std::size_t addIndices(std::span<const std::uint32_t> indices);
  std::size_t addAttribute(std::span<const float> values, std::size_t width);

  /// Stores the bytes, and makes a buffer view, or an extension of one, point to them.
  void store(std::string_view bytes, Value& range);

  /// Makes an entry of the images hold this file.
  void embed(std::string_view file, Value& image);

  void useExtension(const char* name);
  void requireExtension(const char* name);

  std::string finish();

 private:
  std::string binary_;
};

}  // namespace ssao::gltf
