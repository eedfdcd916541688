#include "formats/gltf/materials.h"

#include <fmt/format.h>

#include <glm/common.hpp>

#include "core/base/encoding.h"
#include "formats/gltf/extensions.h"
#include "formats/gltf/layers.h"
#include "formats/gltf/write/glb.h"

namespace ssao::gltf {
namespace {

glm::vec3 colourOf(const std::vector<double>& values) {
  return glm::clamp(glm::dvec3(values[0], values[1], values[2]), 0.0, 1.0);
}

Wrap wrapOf(const Value& sampler, std::string_view key) {
  const std::size_t code = sizeIn(sampler, key, 0);
  if (code == kClampToEdge) return Wrap::Clamp;
  return code == kMirroredRepeat ? Wrap::Mirror : Wrap::Repeat;
}

}  // namespace

void applyTransform(const Value& transform, TextureMap& map) {
  const auto offset = numbersIn(transform, "offset", {0, 0});
  const auto scale = numbersIn(transform, "scale", {1, 1});
  const double angle = numberIn(transform, "rotation", 0);
  const glm::dvec2 straight = glm::dvec2(scale[0], scale[1]) * std::cos(angle);
  const glm::dvec2 across = glm::dvec2(scale[1], -scale[0]) * std::sin(angle);
  map.scale = saneOrZero(straight);
  map.turn = saneOrZero(-across) + 0.0F;
  map.offset = saneOrZero({offset[0] + across.x, 1 - offset[1] - straight.y});
}

std::string materialName(const Document& document, std::size_t index) {
  const std::string name = nameOf(document.item("materials", index));
  return name.empty() ? fmt::format("material {}", index) : name;
}

std::vector<std::string> variantNames(const Document& document) {
  std::vector<std::string> names;
  for (const Value& variant : member(extension(document.json(), "KHR_materials_variants"), "variants"))
    names.push_back(nameOf(variant).empty() ? fmt::format("variant {}", names.size()) : nameOf(variant));
  return names;
}

const Value& Materials::referenceOf(const Value& primitive) const {
  const auto& wanted = document_.reading().settings.variant;
  if (!wanted) return member(primitive, "material");
  const Value index = std::ranges::find(contents_.variants, *wanted) - contents_.variants.begin();
  for (const Value& mapping : member(extension(primitive, "KHR_materials_variants"), "mappings")) {
    const Value& variants = member(mapping, "variants");
    if (std::count(variants.begin(), variants.end(), index) > 0) return member(mapping, "material");
  }
  return member(primitive, "material");
}

const MaterialUse& Materials::of(const Value& primitive) {
  const MaterialUse* use = &none_;
  if (const Value& reference = referenceOf(primitive);
      !reference.is_null() && !document_.reading().settings.noMaterials)
    document_.tolerate("a material is left out", [&] { use = &of(asSize(reference, "material")); });
  return *use;
}

const MaterialUse& Materials::of(std::size_t index) {
  const std::string name = materialName(document_, index);
  const auto [entry, isNew] = uses_.try_emplace(index);
  MaterialUse& use = entry->second;
  if (!isNew) return use;
  use.index = static_cast<std::uint32_t>(contents_.materials.size());
  Material& material = contents_.materials.emplace_back();
  material.name = name;
  document_.tolerate(fmt::format("material '{}' is read only in part", excerpt(name)),
                     [&] { read(index, material, use); });
  return use;
}

/// VRM 1 says so in the material, and VRM 0 in a list of its own.
bool Materials::isToon(std::size_t index) const {
  const Value& list = member(extension(document_.json(), "VRM"), "materialProperties");
  return !extension(document_.item("materials", index), "VRMC_materials_mtoon").is_null() ||
         (list.is_array() && index < list.size() &&
          member(list[index], "shader").dump().starts_with("\"VRM/"));
}

void Materials::read(std::size_t index, Material& material, MaterialUse& use) {
  const Value& json = document_.item("materials", index);
  material.multipliesColours = material.alphaFadesGloss = true;
  material.mayBePixelArt = false;
  material.glassRoughness.reset();
  material.alphaMode = AlphaMode::Opaque;
  material.isUnlit = !extension(json, "KHR_materials_unlit").is_null();
  material.isSingleSided = member(json, "doubleSided") != true;

  const Value& glossy = extension(json, "KHR_materials_pbrSpecularGlossiness");
  const Value& model = glossy.is_null() ? member(json, "pbrMetallicRoughness") : glossy;
  const auto factor = numbersIn(model, glossy.is_null() ? "baseColorFactor" : "diffuseFactor", {1, 1, 1, 1});
  material.diffuse = colourOf(factor);
  material.colourMap =
      readMap(member(model, glossy.is_null() ? "baseColorTexture" : "diffuseTexture"), use, true);
  readAlpha(json, factor[3], material, use);
  if (isToon(index)) {
    material.roughness = 1;  // Its exporters leave glTF's own values at their defaults, which are bare metal.
  } else if (glossy.is_null()) {
    material.metallic = shareIn(model, "metallicFactor", 1);
    material.roughness = shareIn(model, "roughnessFactor", 1);
  } else if (member(glossy, "specularGlossinessTexture").is_null()) {
    material.roughness = 1 - shareIn(glossy, "glossinessFactor", 1);
  }
  readSurface(json, material, use);
  if (document_.reading().settings.transparency && material.transmission > 0) {
    const bool isFirst = std::ranges::all_of(material.maps(), &std::string::empty, &TextureMap::name);
    material.transmissionMap =
        readMap(member(extension(json, "KHR_materials_transmission"), "transmissionTexture"), use, isFirst);
  }
}

void Materials::readAlpha(const Value& json, double alpha, Material& material, MaterialUse& use) {
  const std::string mode = textIn(json, "alphaMode");
  use.usesAlpha = mode == "MASK" || mode == "BLEND";
  if (mode == "MASK") {
    const double least = numberIn(json, "alphaCutoff", 0.5);
    material.alphaMode = AlphaMode::Mask;
    use.isInvisible = alpha < least;
    material.cutOff = static_cast<float>(alpha > 0 ? std::clamp(least / alpha, 0.0, 1.0) : 0);
    if (use.isInvisible) material.opacity = 0;
  } else if (mode == "BLEND") {
    material.alphaMode = AlphaMode::Blend;
    material.opacity = static_cast<float>(std::clamp(alpha, 0.0, 1.0));
    use.isInvisible = alpha <= 0;
  }
  material.transmission = shareIn(extension(json, "KHR_materials_transmission"), "transmissionFactor", 0);
}

void Materials::readSurface(const Value& json, Material& material, MaterialUse& use) {
  const double strength = numberIn(extension(json, "KHR_materials_emissive_strength"), "emissiveStrength", 1);
  const glm::vec3 emission = colourOf(numbersIn(json, "emissiveFactor", {0, 0, 0})) *
                             static_cast<float>(std::clamp(strength, 0.0, 1e6));
  material.normalStrength =
      static_cast<float>(std::clamp(numberIn(member(json, "normalTexture"), "scale", 1), -1e3, 1e3));
  // A factor that is meant to multiply a texture would be wrong by itself.
  const Value& specular = extension(json, "KHR_materials_specular");
  if (member(specular, "specularColorTexture").is_null() && member(specular, "specularTexture").is_null())
    material.specularTint = colourOf(numbersIn(specular, "specularColorFactor", {1, 1, 1})) *
                            shareIn(specular, "specularFactor", 1);
  const Value& sheen = extension(json, "KHR_materials_sheen");
  if (member(sheen, "sheenColorTexture").is_null())
    material.sheen = colourOf(numbersIn(sheen, "sheenColorFactor", {0, 0, 0}));
  material.emission = emission;  // Nothing below throws, so it is never left without its map.
  if (!document_.reading().settings.withSurfaceMaps) return;
  bool isFirst = material.colourMap.name.empty();
  for (const auto& [map, info] :
       {std::pair{&material.normalMap, &member(json, "normalTexture")},
        {&material.metalMap, &member(member(json, "pbrMetallicRoughness"), "metallicRoughnessTexture")},
        {&material.emissionMap, &member(json, "emissiveTexture")}}) {
    *map = readMap(*info, use, isFirst);
    isFirst = isFirst && map->name.empty();
  }
  if (!document_.reading().settings.withLayers) return;
  material.layers = std::make_shared<Layers>(readLayers(json, [&](const Value& info) {
    TextureMap map = readMap(info, use, isFirst);
    isFirst = isFirst && map.name.empty();
    return map;
  }));
}

TextureMap Materials::readMap(const Value& info, MaterialUse& use, bool isFirst) {
  if (info.is_null()) return {};
  TextureMap map;
  map.name = "texture " + excerpt(member(info, "index").dump());  // A name alone marks it as lost.
  document_.tolerate(map.name + " is left out", [&] {
    TextureMap usable = readUsableMap(info, use, isFirst);
    if (!usable.name.empty()) map = std::move(usable);
  });
  return map;
}

TextureMap Materials::readUsableMap(const Value& info, MaterialUse& use, bool isFirst) {
  const Value& texture = document_.item("textures", sizeIn(info, "index"));
  const Value& webp = member(extension(texture, "EXT_texture_webp"), "source");
  const Value& source = webp.is_null() ? member(texture, "source") : webp;
  if (source.is_null()) {
    // The warning about a required extension covers it.
    for (const auto& entry : member(texture, "extensions").items()) {
      if (isRequired(document_.json(), entry.key())) return {};
    }
    throw ReadError{"it has no image of a supported kind"};
  }
  TextureMap map = image(asSize(source, "source"));

  if (!member(texture, "sampler").is_null()) {
    constexpr std::size_t kNearest = 9728;
    const Value& sampler = document_.item("samplers", sizeIn(texture, "sampler"));
    map.wrap = {wrapOf(sampler, "wrapS"), wrapOf(sampler, "wrapT")};
    map.isSharp = sizeIn(sampler, "magFilter", 0) == kNearest;
  }
  const Value& transform = extension(info, "KHR_texture_transform");
  applyTransform(transform, map);
  const std::size_t set = sizeIn(transform, "texCoord", sizeIn(info, "texCoord", 0));
  if (isFirst) use.firstSet = set;
  if (set == use.firstSet) return map;
  if (use.secondSet.value_or(set) != set) throw ReadError{"its material uses more than two UV sets"};
  use.secondSet = set;
  map.usesSecondTexcoords = true;
  return map;
}

const TextureMap& Materials::image(std::size_t index) {
  const Value& json = document_.item("images", index);
  const std::string uri = textIn(json, "uri");
  TextureMap& map = uri.empty() ? imagesInViews_[sizeIn(json, "bufferView")] : images_[index];
  if (!map.name.empty()) return map;
  auto bytes =
      uri.empty() ? std::string(document_.bufferView(sizeIn(json, "bufferView"))) : decodeDataUri(uri);
  if (bytes) {
    map.name = fmt::format("image {}", index);
    map.embedded = std::make_shared<const std::string>(std::move(*bytes));
    return map;
  }
  map.name = uri;
  std::string failure;
  map.file = document_.locate(uri, failure).value_or("");
  if (map.file.empty()) document_.warnings.push_back(fmt::format("texture '{}' {}", excerpt(uri), failure));
  return map;
}

}  // namespace ssao::gltf
