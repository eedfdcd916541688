// Converts glTF materials, with their textures and variants, to Materials.
#pragma once

#include "formats/gltf/document.h"

namespace ssao::gltf {

/// Sets a map's UV transform from a KHR_texture_transform, which scales, rotates and then translates. It also
/// converts from glTF's v, which counts from the top of the image, to ours, which counts from the bottom.
void applyTextureTransform(const JsonValue& transform, TextureMap& map);

/// The Material that a glTF material was converted to, and the vertex data that it needs.
struct MaterialBinding {
  std::uint32_t index = 0;   ///< An index into Asset::materials.
  bool isInvisible = false;  ///< True if the alpha factor alone makes the whole surface invisible.
  bool usesAlpha = false;    ///< True if alphaMode is MASK or BLEND.

  std::size_t firstUvSet = 0;  ///< The TEXCOORD_n set that becomes the mesh's texcoords.
  /// The set that becomes its secondTexcoords, if a map needs one.
  std::optional<std::size_t> secondUvSet;
};

/// Returns a material's name in the file, or a name such as "material 3" if it has none.
std::string materialName(const Document& document, std::size_t index);

/// Returns the names of the file's KHR_materials_variants, in order.
std::vector<std::string> variantNames(const Document& document);

/// Adds each material to the contents on first use, so that the images of unused materials are never read.
class MaterialImporter {
 public:
  /// Creates an importer. Both arguments must outlive it.
  MaterialImporter(Document& document, Asset& contents) : document_(document), contents_(contents) {}

  /// Returns the binding of a primitive's material, and converts the material if this is its first use.
  const MaterialBinding& bindingFor(const JsonValue& primitive);

  /// Returns the index of a primitive's glTF material, taking --variant into account, or null if it has none.
  [[nodiscard]] const JsonValue& materialReference(const JsonValue& primitive) const;

 private:
  const MaterialBinding& bindingFor(std::size_t index);
  void read(std::size_t index, Material& material, MaterialBinding& binding);
  /// Returns whether a material uses VRM's toon shader, MToon.
  [[nodiscard]] bool isToon(std::size_t index) const;
  static void readAlpha(const JsonValue& json, double alpha, Material& material, MaterialBinding& binding);
  /// Reads emission, the further maps and the extensions.
  void readSurface(const JsonValue& json, Material& material, MaterialBinding& binding);
  /// Converts a textureInfo. `isFirst` says that the material has no other map yet, so this one chooses the
  /// first UV set. A faulty texture gives a map that has only a name and a problem.
  TextureMap readMap(const JsonValue& info, MaterialBinding& binding, bool isFirst);
  TextureMap readMapOrThrow(const JsonValue& info, MaterialBinding& binding, bool isFirst);
  /// Returns a map that holds an image's embedded bytes or its file path. The result is cached.
  const TextureMap& image(std::size_t index);

  Document& document_;
  Asset& contents_;
  MaterialBinding defaultBinding_;
  std::map<std::size_t, MaterialBinding> bindings_;
  std::map<std::size_t, TextureMap> images_;  ///< The images that have a URI, by image index.
  /// The embedded images, by buffer view index, since several images may refer to the same view.
  std::map<std::size_t, TextureMap> imagesInViews_;
};

}  // namespace ssao::gltf
