#pragma once

#include <set>
#include <span>

#include "formats/gltf/document.h"

namespace ssao::gltf {

enum GlConstant : std::size_t {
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
class GlbBuilder {
 public:
  JsonValue json;

  /// Accessors and buffer views that nothing uses any more. New ones take their places, so no index changes.
  std::map<std::string, std::set<std::size_t>> freeSlots;

  /// From now on, the indices share one buffer view, and so do the attributes of each width; and only
  /// positions state their bounds. That halves the JSON of a file with many small meshes.
  void shareViews() { sharesViews_ = true; }

  /// Each of these gives the index of what it added.
  std::size_t add(const char* array, JsonValue item);
  std::size_t addView(std::string_view bytes);
  std::size_t addIndices(std::span<const std::uint32_t> indices);
  std::size_t addAttribute(std::span<const float> values, std::size_t components);
  std::size_t addPositions(std::span<const float> values);

  /// As addAttribute(), in the component type of the accessor `like`, whose name and extras it takes too.
  std::size_t addAttribute(std::span<const float> values, std::size_t components, const JsonValue& like);

  /// Stores the bytes, and makes a buffer view, or an extension of one, point to them.
  void store(std::string_view bytes, JsonValue& range);

  /// Makes an entry of the images hold this file.
  void embed(std::string_view file, JsonValue& image);

  void useExtension(const char* name);
  void requireExtension(const char* name);
  void undeclareIfUnused(const char* extension);

  std::string finish();

 private:
  struct SharedView {
    std::size_t index = 0;
    std::string bytes;
  };

  /// Stores an accessor's data, and returns the members that point to it. Indices have a stride of 0.
  JsonValue addData(std::string_view bytes, std::size_t stride);
  std::size_t addFloats(std::span<const float> values, std::size_t components, bool hasBounds);

  std::string binary_;
  bool sharesViews_ = false;
  std::map<std::size_t, SharedView> sharedViews_;  ///< By stride.
};

/// A mesh, and one of its primitives.
using PrimitiveAddress = std::pair<std::size_t, std::size_t>;

inline const JsonValue& primitiveAt(const Document& document, const PrimitiveAddress& address) {
  return member(document.item("meshes", address.first), "primitives").at(address.second);
}

inline JsonValue& primitiveAt(GlbBuilder& glb, const PrimitiveAddress& address) {
  return glb.json["meshes"][address.first]["primitives"][address.second];
}

}  // namespace ssao::gltf
