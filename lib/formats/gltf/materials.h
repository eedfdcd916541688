#pragma once

#include "formats/gltf/document.h"

namespace ssao::gltf {

/// KHR_texture_transform scales, turns and then moves coordinates whose v counts from the top; ours count
/// from the bottom.
void applyTransform(const Value& transform, TextureMap& map);

/// How a primitive's material became one of the contents.
struct MaterialUse {
  std::uint32_t index = 0;
  bool isInvisible = false;  ///< Its alpha factor leaves nothing of it.
  bool usesAlpha = false;

  /// The sets of texture coordinates that become the mesh's first and second.
  std::size_t firstSet = 0;
  std::optional<std::size_t> secondSet;
};

/// That of the file, or else "material 3".
std::string materialName(const Document& document, std::size_t index);

/// Of KHR_materials_variants, in their order.
std::vector<std::string> variantNames(const Document& document);

/// Adds each material to the contents when it is first used, so that the images of the others are never read.
class Materials {
 public:
  /// Both must outlive it.
  Materials(Document& document, Contents& contents) : document_(document), contents_(contents) {}

  const MaterialUse& of(const Value& primitive);

  /// The index of the material that it has under --variant; null for none.
  [[nodiscard]] const Value& referenceOf(const Value& primitive) const;

 private:
  const MaterialUse& of(std::size_t index);
  void read(std::size_t index, Material& material, MaterialUse& use);
  [[nodiscard]] bool isToon(std::size_t index) const;
  static void readAlpha(const Value& json, double alpha, Material& material, MaterialUse& use);
  void readSurface(const Value& json, Material& material, MaterialUse& use);
  TextureMap readMap(const Value& info, MaterialUse& use, bool isFirst);
  TextureMap readUsableMap(const Value& info, MaterialUse& use, bool isFirst);
  const TextureMap& image(std::size_t index);

  Document& document_;
  Contents& contents_;
  MaterialUse none_;
  std::map<std::size_t, MaterialUse> uses_;
  std::map<std::size_t, TextureMap> images_;
  std::map<std::size_t, TextureMap> imagesInViews_;  ///< Any number of images may name one buffer view.
};

}  // namespace ssao::gltf
