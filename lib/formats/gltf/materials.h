#pragma once

#include "formats/gltf/document.h"

namespace ssao::gltf {

/// KHR_texture_transform scales, turns and then moves coordinates whose v counts from the top; ours count
/// from the bottom.
void applyTextureTransform(const JsonValue& transform, TextureMap& map);

/// How a primitive's material became one of the contents.
struct MaterialBinding {
  std::uint32_t index = 0;
  bool isInvisible = false;  ///< Its alpha factor leaves nothing of it.
  bool usesAlpha = false;

  /// The sets of texture coordinates that become the mesh's first and second.
  std::size_t firstUvSet = 0;
  std::optional<std::size_t> secondUvSet;
};

/// That of the file, or else "material 3".
std::string materialName(const Document& document, std::size_t index);

/// Of KHR_materials_variants, in their order.
std::vector<std::string> variantNames(const Document& document);

/// Adds each material to the contents when it is first used, so that the images of the others are never read.
class MaterialImporter {
 public:
  /// Both must outlive it.
  MaterialImporter(Document& document, FileContents& contents) : document_(document), contents_(contents) {}

  const MaterialBinding& bindingFor(const JsonValue& primitive);

  /// The index of the material that it has under --variant; null for none.
  [[nodiscard]] const JsonValue& materialReference(const JsonValue& primitive) const;

 private:
  const MaterialBinding& bindingFor(std::size_t index);
  void read(std::size_t index, Material& material, MaterialBinding& binding);
  [[nodiscard]] bool isToon(std::size_t index) const;
  static void readAlpha(const JsonValue& json, double alpha, Material& material, MaterialBinding& binding);
  void readSurface(const JsonValue& json, Material& material, MaterialBinding& binding);
  TextureMap readMap(const JsonValue& info, MaterialBinding& binding, bool isFirst);
  TextureMap readMapOrThrow(const JsonValue& info, MaterialBinding& binding, bool isFirst);
  const TextureMap& image(std::size_t index);

  Document& document_;
  FileContents& contents_;
  MaterialBinding defaultBinding_;
  std::map<std::size_t, MaterialBinding> bindings_;
  std::map<std::size_t, TextureMap> images_;
  std::map<std::size_t, TextureMap> imagesInViews_;  ///< Any number of images may name one buffer view.
};

}  // namespace ssao::gltf
