// Assembles a GLB file from a JSON document and the binary data of its accessors and images.
#pragma once

#include <set>
#include <span>

#include "formats/gltf/document.h"

namespace ssao::gltf {

/// The OpenGL enum values that glTF uses for component types, samplers and buffer view targets.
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

/// A GLB file under construction. Its binary chunk is buffer 0. The functions throw ReadError if the file
/// would exceed 4 GiB.
class GlbBuilder {
 public:
  JsonValue json;

  /// The indices of unused entries in "accessors" and "bufferViews". New entries fill these slots first, so
  /// that no other entry has to be renumbered.
  std::map<std::string, std::set<std::size_t>> freeSlots;

  /// Makes later indices share one buffer view, and later attributes share one view per element size. Only
  /// positions then declare their bounds. This halves the JSON of a file with many small meshes.
  void shareViews() { sharesViews_ = true; }

  /// Adds an item to a top-level array such as "nodes", and returns its index.
  std::size_t add(const char* array, JsonValue item);
  /// Stores bytes in a new buffer view, and returns its index.
  std::size_t addView(std::string_view bytes);
  /// Stores vertex indices, and returns the index of their accessor.
  std::size_t addIndices(std::span<const std::uint32_t> indices);
  /// Stores a float attribute with `components` values per vertex, and returns the index of its accessor.
  std::size_t addAttribute(std::span<const float> values, std::size_t components);
  /// Stores positions with the bounds that glTF requires, and returns the index of their accessor.
  std::size_t addPositions(std::span<const float> values);

  /// Stores an attribute in the component type of the accessor `like`, whose name and extras it also copies.
  /// Returns the index of the new accessor.
  std::size_t addAttribute(std::span<const float> values, std::size_t components, const JsonValue& like);

  /// Appends bytes to the binary chunk, and points `range` (a buffer view or its meshopt extension) at them.
  void store(std::string_view bytes, JsonValue& range);

  /// Stores the bytes of an image file, and points `image`, an entry of "images", at them.
  void embed(std::string_view file, JsonValue& image);

  /// Lists an extension in "extensionsUsed".
  void useExtension(const char* name);
  /// Lists an extension in both "extensionsUsed" and "extensionsRequired".
  void requireExtension(const char* name);
  /// Removes an extension from "extensionsUsed" and "extensionsRequired" if nothing in the JSON uses it.
  void undeclareIfUnused(const char* extension);

  /// Returns the bytes of the finished GLB file.
  std::string finish();

 private:
  struct SharedView {
    std::size_t index = 0;
    std::string bytes;
  };

  /// Stores an accessor's data, and returns the accessor properties that point to it. `stride` is the size of
  /// an element in bytes, or 0 for indices.
  JsonValue addData(std::string_view bytes, std::size_t stride);
  std::size_t addFloats(std::span<const float> values, std::size_t components, bool hasBounds);

  std::string binary_;
  bool sharesViews_ = false;
  std::map<std::size_t, SharedView> sharedViews_;  ///< The views of shareViews(), by stride.
};

/// Identifies a primitive by the index of its mesh and its index within that mesh.
using PrimitiveAddress = std::pair<std::size_t, std::size_t>;

inline const JsonValue& primitiveAt(const Document& document, const PrimitiveAddress& address) {
  return member(document.item("meshes", address.first), "primitives").at(address.second);
}

inline JsonValue& primitiveAt(GlbBuilder& glb, const PrimitiveAddress& address) {
  return glb.json["meshes"][address.first]["primitives"][address.second];
}

}  // namespace ssao::gltf
