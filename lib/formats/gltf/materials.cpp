#include "formats/gltf/materials.h"

#include <fmt/format.h>

#include <glm/common.hpp>

#include "core/base/encoding.h"
#include "formats/gltf/extensions.h"
#include "formats/gltf/material_extensions.h"
#include "formats/gltf/write/glb_builder.h"

namespace ssao::gltf {
namespace {

glm::vec3 toClampedColour(const std::vector<double>& values) {
  return glm::clamp(glm::dvec3(values[0], values[1], values[2]), 0.0, 1.0);
}

/// Returns the start of the warning for a faulty material.
std::string partlyRead(const Material& material) {
  return fmt::format("material '{}' could be read only in part", excerpt(material.name));
}

Wrap getWrapMode(const JsonValue& sampler, std::string_view key) {
  const std::size_t code = getSize(sampler, key, 0);
  if (code == kClampToEdge) return Wrap::Clamp;
  return code == kMirroredRepeat ? Wrap::Mirror : Wrap::Repeat;
}

}  // namespace

void applyTextureTransform(const JsonValue& transform, TextureMap& map) {
  const auto offset = getNumbers(transform, "offset", {0, 0});
  const auto scale = getNumbers(transform, "scale", {1, 1});
  const double angle = getNumber(transform, "rotation", 0);
  const glm::dvec2 diagonal = glm::dvec2(scale[0], scale[1]) * std::cos(angle);
  const glm::dvec2 offDiagonal = glm::dvec2(scale[1], -scale[0]) * std::sin(angle);
  map.scale = validUvOrZero(diagonal);
  map.shear = validUvOrZero(-offDiagonal) + 0.0F;  // Adding 0 turns -0 into +0.
  map.offset = validUvOrZero({offset[0] + offDiagonal.x, 1 - offset[1] - diagonal.y});
}

std::string materialName(const Document& document, std::size_t index) {
  const std::string name = getName(document.item("materials", index));
  return name.empty() ? fmt::format("material {}", index) : name;
}

std::vector<std::string> variantNames(const Document& document) {
  std::vector<std::string> names;
  for (const JsonValue& variant : member(extension(document.json(), "KHR_materials_variants"), "variants"))
    names.push_back(getName(variant).empty() ? fmt::format("variant {}", names.size()) : getName(variant));
  return names;
}

const JsonValue& MaterialImporter::materialReference(const JsonValue& primitive) const {
  const auto& wanted = document_.context().settings.variant;
  if (!wanted) return member(primitive, "material");
  const JsonValue index = std::ranges::find(contents_.variants, *wanted) - contents_.variants.begin();
  for (const JsonValue& mapping : member(extension(primitive, "KHR_materials_variants"), "mappings")) {
    const JsonValue& variants = member(mapping, "variants");
    if (std::count(variants.begin(), variants.end(), index) > 0) return member(mapping, "material");
  }
  return member(primitive, "material");
}

const MaterialBinding& MaterialImporter::bindingFor(const JsonValue& primitive) {
  const MaterialBinding* binding = &defaultBinding_;
  if (const JsonValue& reference = materialReference(primitive);
      !reference.is_null() && !document_.context().settings.noMaterials)
    document_.tryOrWarn("a material is left out",
                        [&] { binding = &bindingFor(asSize(reference, "material")); });
  return *binding;
}

const MaterialBinding& MaterialImporter::bindingFor(std::size_t index) {
  const std::string name = materialName(document_, index);
  const auto [entry, isNew] = bindings_.try_emplace(index);
  MaterialBinding& binding = entry->second;
  if (!isNew) return binding;
  binding.index = static_cast<std::uint32_t>(contents_.materials.size());
  Material& material = contents_.materials.emplace_back();
  material.name = name;
  document_.tryOrWarn(partlyRead(material), [&] { read(index, material, binding); });
  return binding;
}

// VRM 1 marks MToon with an extension on the material, and VRM 0 in a separate list of material properties.
bool MaterialImporter::isToon(std::size_t index) const {
  const JsonValue& list = member(extension(document_.json(), "VRM"), "materialProperties");
  return !extension(document_.item("materials", index), "VRMC_materials_mtoon").is_null() ||
         (list.is_array() && index < list.size() &&
          member(list[index], "shader").dump().starts_with("\"VRM/"));
}

void MaterialImporter::read(std::size_t index, Material& material, MaterialBinding& binding) {
  const JsonValue& json = document_.item("materials", index);
  material.multipliesColourSources = material.alphaScalesSpecular = true;
  material.mayBePixelArt = false;
  material.statesSurface = true;
  material.alphaMode = AlphaMode::Opaque;
  material.isUnlit = !extension(json, "KHR_materials_unlit").is_null();
  material.isSingleSided = member(json, "doubleSided") != true;

  const JsonValue& glossy = extension(json, "KHR_materials_pbrSpecularGlossiness");
  const JsonValue& model = glossy.is_null() ? member(json, "pbrMetallicRoughness") : glossy;
  const auto factor = getNumbers(model, glossy.is_null() ? "baseColorFactor" : "diffuseFactor", {1, 1, 1, 1});
  material.diffuse = toClampedColour(factor);
  material.colourMap = readMap(member(model, glossy.is_null() ? "baseColorTexture" : "diffuseTexture"),
                               binding, /*isFirst=*/true);
  readAlpha(json, factor[3], material, binding);
  if (isToon(index)) {
    // MToon exporters leave the PBR factors at glTF's defaults, which would mean bare metal.
    material.roughness = 1;
  } else if (glossy.is_null()) {
    material.metallic = getFraction(model, "metallicFactor", 1);
    material.roughness = getFraction(model, "roughnessFactor", 1);
  }
  readSurface(json, material, binding);
}

void MaterialImporter::readAlpha(const JsonValue& json, double alpha, Material& material,
                                 MaterialBinding& binding) {
  const std::string mode = getString(json, "alphaMode");
  binding.usesAlpha = mode == "MASK" || mode == "BLEND";
  if (mode == "MASK") {
    const double cutoff = getNumber(json, "alphaCutoff", 0.5);
    material.alphaMode = AlphaMode::Mask;
    binding.isInvisible = alpha < cutoff;
    // Dividing by the alpha factor gives the cutoff for the texture's alpha alone.
    material.alphaCutoff = static_cast<float>(alpha > 0 ? std::clamp(cutoff / alpha, 0.0, 1.0) : 0);
    if (binding.isInvisible) material.opacity = 0;
  } else if (mode == "BLEND") {
    material.alphaMode = AlphaMode::Blend;
    material.opacity = static_cast<float>(std::clamp(alpha, 0.0, 1.0));
    binding.isInvisible = alpha <= 0;
  }
  material.transmission = getFraction(extension(json, "KHR_materials_transmission"), "transmissionFactor", 0);
}

void MaterialImporter::readSurface(const JsonValue& json, Material& material, MaterialBinding& binding) {
  const double strength =
      getNumber(extension(json, "KHR_materials_emissive_strength"), "emissiveStrength", 1);
  const glm::vec3 emission = toClampedColour(getNumbers(json, "emissiveFactor", {0, 0, 0})) *
                             static_cast<float>(std::clamp(strength, 0.0, 1e6));
  material.normalStrength =
      static_cast<float>(std::clamp(getNumber(member(json, "normalTexture"), "scale", 1), -1e3, 1e3));
  bool isFirst = material.colourMap.name.empty();
  const auto readNextMap = [&](const JsonValue& info) {
    TextureMap map = readMap(info, binding, isFirst);
    isFirst = isFirst && map.name.empty();
    return map;
  };
  material.normalMap = readNextMap(member(json, "normalTexture"));
  material.metallicRoughnessMap =
      readNextMap(member(member(json, "pbrMetallicRoughness"), "metallicRoughnessTexture"));
  material.emissionMap = readNextMap(member(json, "emissiveTexture"));
  material.emission = emission;
  if (material.transmission > 0)
    material.transmissionMap =
        readNextMap(member(extension(json, "KHR_materials_transmission"), "transmissionTexture"));
  readSurfaceExtensions(json, readNextMap, material);
  document_.readFor(ConditionalWarning::Use::AllMaterialLayers, [&] {
    document_.tryOrWarn(partlyRead(material), [&] { readLayerExtensions(json, readNextMap, material); });
  });
}

TextureMap MaterialImporter::readMap(const JsonValue& info, MaterialBinding& binding, bool isFirst) {
  if (info.is_null()) return {};
  TextureMap map;
  // A map that has a name but no image counts as a lost texture.
  map.name = "texture " + excerpt(member(info, "index").dump());
  try {
    TextureMap usable = readMapOrThrow(info, binding, isFirst);
    if (!usable.name.empty()) map = std::move(usable);
  } catch (const ReadError& error) {
    map.problem = map.name + " is left out: " + error.cause;
  }
  return map;
}

TextureMap MaterialImporter::readMapOrThrow(const JsonValue& info, MaterialBinding& binding, bool isFirst) {
  const JsonValue& texture = document_.item("textures", getSize(info, "index"));
  const JsonValue& webp = member(extension(texture, "EXT_texture_webp"), "source");
  const JsonValue& source = webp.is_null() ? member(texture, "source") : webp;
  if (source.is_null()) {
    // If the image is in a required extension, checkRequirements() has already warned about that.
    for (const auto& entry : member(texture, "extensions").items()) {
      if (isRequired(document_.json(), entry.key())) return {};
    }
    throw ReadError{"it has no image of a supported kind"};
  }
  TextureMap map = image(asSize(source, "source"));

  if (!member(texture, "sampler").is_null()) {
    constexpr std::size_t kNearest = 9728;
    const JsonValue& sampler = document_.item("samplers", getSize(texture, "sampler"));
    map.wrap = {getWrapMode(sampler, "wrapS"), getWrapMode(sampler, "wrapT")};
    map.magnifiesNearest = getSize(sampler, "magFilter", 0) == kNearest;
  }
  const JsonValue& transform = extension(info, "KHR_texture_transform");
  applyTextureTransform(transform, map);
  const std::size_t set = getSize(transform, "texCoord", getSize(info, "texCoord", 0));
  if (isFirst) binding.firstUvSet = set;
  if (set == binding.firstUvSet) return map;
  if (binding.secondUvSet.value_or(set) != set) throw ReadError{"its material uses more than two UV sets"};
  binding.secondUvSet = set;
  map.usesSecondTexcoords = true;
  return map;
}

const TextureMap& MaterialImporter::image(std::size_t index) {
  const JsonValue& json = document_.item("images", index);
  const std::string uri = getString(json, "uri");
  TextureMap& map = uri.empty() ? imagesInViews_[getSize(json, "bufferView")] : images_[index];
  if (!map.name.empty()) return map;
  auto bytes =
      uri.empty() ? std::string(document_.bufferView(getSize(json, "bufferView"))) : decodeDataUri(uri);
  if (bytes) {
    map.name = fmt::format("image {}", index);
    map.embedded = std::make_shared<const std::string>(std::move(*bytes));
    return map;
  }
  map.name = uri;
  std::string failure;
  map.file = document_.resolveUri(uri, failure).value_or("");
  if (map.file.empty()) map.problem = fmt::format("texture '{}' {}", excerpt(uri), failure);
  return map;
}

}  // namespace ssao::gltf
