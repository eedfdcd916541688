#include "formats/gltf/write/model_writer.h"

#include <glm/ext/matrix_transform.hpp>
#include <glm/gtc/type_ptr.hpp>

#include "core/image/jpeg.h"
#include "core/image/pixels.h"
#include "core/image/png.h"
#include "core/platform/read_file.h"
#include "formats/gltf/write/glb_builder.h"
#include "scene/materials/texture.h"
#include "scene/materials/texture_evaluator.h"
#include "ssao/error.h"

namespace ssao::gltf {
namespace {

/// Returns whichever of a material's colour and opacity maps covers more of UV space before it repeats.
const TextureMap& widerMap(const Material& material) {
  const TextureMap& colour = material.colourMap;
  const TextureMap& opacity = material.opacityMap;
  if (!colour.texture || !opacity.texture) return colour.texture ? colour : opacity;
  return std::abs(opacity.scale.x * opacity.scale.y) < std::abs(colour.scale.x * colour.scale.y) ? opacity
                                                                                                 : colour;
}

/// Returns the colour texture with the opacity map as its alpha channel, since glTF has no separate opacity
/// map. The image has the finer of the two resolutions.
Image mergeOpacityIntoAlpha(const Material& material) {
  const TextureMap& opacity = material.opacityMap;
  const TextureMap& colour = material.colourMap;
  if (!colour.texture) {
    Image image = opacity.texture->image;
    for (std::size_t texel = 0; texel < pixelCount(image); ++texel)
      std::fill_n(bytesAt(image, 0, 0) + 4 * texel, 3, 255);
    return image;
  }
  const TextureMap& wider = widerMap(material);
  glm::vec2 size(1);
  for (const TextureMap* map : {&colour, &opacity}) {
    constexpr float kMaxTiledSize = 4096;  // Repeating a map may enlarge the image only up to this size.
    const glm::vec2 mapSize(map->texture->image.width, map->texture->image.height);
    const glm::vec2 repeats = glm::abs(map->scale) / glm::max(glm::abs(wider.scale), 1e-9F);
    size = glm::max(size, glm::min(glm::round(mapSize * repeats), glm::max(mapSize, kMaxTiledSize)));
  }
  Image image = blankImage(static_cast<int>(size.x), static_cast<int>(size.y), 4);
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) {
      const glm::vec2 imageUv = (glm::vec2(x, image.height - 1 - y) + 0.5F) / size;
      const glm::vec2 texcoord = validUvOrZero((imageUv - wider.offset) / wider.scale);
      const glm::vec4 value(glm::vec3(sampleRawBytes(colour, texcoord)) / 255.0F,
                            sampleAlpha(opacity, texcoord));
      for (int c = 0; c < 4; ++c) bytesAt(image, x, y)[c] = toByte(value[c]);
    }
  }
  return image;
}

/// Returns a texture's original file if it is a PNG or a JPEG, which glTF allows, and a new PNG otherwise.
std::string encodeTexture(const Texture& texture) {
  const FileBytes stored = texture.file.empty() ? FileBytes() : readFile(texture.file, 2 * kGibibyte);
  return isPng(view(stored)) || isJpeg(view(stored)) ? std::string(view(stored)) : encodePng(texture.image);
}

template <typename Vector>
void append(std::vector<float>& values, const Vector& vector) {
  values.insert(values.end(), glm::value_ptr(vector), glm::value_ptr(vector) + Vector::length());
}

class ModelWriter {
 public:
  /// Prepares to write a model. `occlusion` is null if there is no bake to include.
  ModelWriter(const Model& model, const BakeData* occlusion)
      : model_(model),
        mesh_(model.mesh()),
        uvs_(model.source.uvSets.at(0)),
        maps_(std::get_if<BakedMaps>(occlusion)),
        vertexOcclusion_(std::get_if<BakedVertices>(occlusion)) {
    if (occlusion != nullptr) glb_.shareViews();
    // Floats would lose detail far from the origin, so the nodes then carry the offset instead.
    constexpr double kFarInDiagonals = 100;
    const Placement& placement = model.placement;
    if (glm::length(placement.centre) > kFarInDiagonals * placement.diagonal) offset_ = placement.centre;
  }

  std::string run(const glm::dmat3& toMetresYUp) {
    glb_.json = {{"asset", {{"version", "2.0"}, {"generator", "ssao-render"}}}, {"scene", 0}};
    for (std::size_t i = 0; maps_ != nullptr && i < maps_->maps.size(); ++i) {
      TextureMap map;
      map.wrap.fill(maps_->maps[i].isTiled ? Wrap::Repeat : Wrap::Clamp);
      occlusionInfos_.push_back(addTextureInfo(map, addImage(maps_->maps[i].png)));
    }
    // Group the corners by object, and then into one primitive for each material with or without UVs.
    std::map<std::uint32_t, std::map<std::pair<std::uint32_t, bool>, std::vector<std::size_t>>> objects;
    for (std::size_t triangle = 0; triangle < mesh_.triangleCount(); ++triangle) {
      if (mesh_.triangleArea(triangle) == 0) continue;
      const bool hasUvs =
          !uvs_.empty() && std::all_of(&uvs_[3 * triangle], &uvs_[3 * triangle] + 3, isValidUv);
      auto& corners =
          objects[Mesh::findRun(mesh_.objects, triangle).object][{mesh_.materialIndex(triangle), hasUvs}];
      corners.insert(corners.end(), {3 * triangle, 3 * triangle + 1, 3 * triangle + 2});
    }
    const glm::dmat4 transform = glm::translate(glm::dmat4(toMetresYUp), offset_);
    JsonValue nodes = JsonValue::array();
    for (auto& [object, primitives] : objects) {
      JsonValue mesh = JsonValue::object();
      for (auto& [kind, corners] : primitives)
        mesh["primitives"].push_back(writePrimitive(kind.first, kind.second, corners));
      JsonValue node = {{"mesh", glb_.add("meshes", std::move(mesh))}};
      if (!model_.objectNames[object].empty()) node["name"] = model_.objectNames[object];
      if (transform != glm::dmat4(1))
        node["matrix"] = std::vector(glm::value_ptr(transform), glm::value_ptr(transform) + 16);
      nodes.push_back(glb_.add("nodes", std::move(node)));
    }
    glb_.add("scenes", {{"nodes", nodes}});
    return glb_.finish();
  }

 private:
  /// Stores the triangles with these mesh `corners`, and returns their primitive. `index` is their material.
  JsonValue writePrimitive(std::uint32_t index, bool hasUvs, const std::vector<std::size_t>& corners) {
    // Sort the corners by mesh vertex and UV. Each run of equal keys becomes one glTF vertex.
    const auto keyOf = [&](std::size_t i) {
      const glm::vec2 uv = hasUvs ? uvs_[corners[i]] : glm::vec2(0);
      return std::tuple(mesh_.indices[corners[i]], uv.x, uv.y);
    };
    struct Keyed {
      decltype(keyOf(0)) key;
      std::uint32_t index;
    };
    std::vector<Keyed> order(corners.size());
    for (std::uint32_t i = 0; i < order.size(); ++i) order[i] = {keyOf(i), i};
    std::ranges::sort(order, {}, &Keyed::key);

    const Material& material = model_.materials[index];
    const bool hasColours = !mesh_.colours.empty() && !(hasUvs && material.colourMap.texture);
    std::vector<std::uint32_t> indices(corners.size());
    std::vector<float> positions, normals, texcoords, colours;
    for (std::size_t i = 0; i < order.size(); ++i) {
      const std::size_t corner = corners[order[i].index];
      if (i == 0 || order[i].key != order[i - 1].key) {
        append(positions, glm::vec3(model_.source.positions[model_.source.vertices[corner]] - offset_));
        append(normals, mesh_.normals[mesh_.indices[corner]]);
        if (hasUvs) append(texcoords, glm::vec2(uvs_[corner].x, 1 - uvs_[corner].y));
        const glm::vec3 colour =
            hasColours ? vertexColour(material, mesh_.colours[mesh_.indices[corner]]) : glm::vec3(1);
        if (vertexOcclusion_ != nullptr)
          append(colours, colour * (*vertexOcclusion_)[model_.source.vertices[corner]].value());
        if (vertexOcclusion_ == nullptr && hasColours) append(colours, colour);
      }
      indices[order[i].index] = static_cast<std::uint32_t>(positions.size() / 3 - 1);
    }
    JsonValue attributes = {{"POSITION", glb_.addPositions(positions)},
                            {"NORMAL", glb_.addAttribute(normals, 3)}};
    if (hasUvs) attributes["TEXCOORD_0"] = glb_.addAttribute(texcoords, 2);
    if (!colours.empty()) attributes["COLOR_0"] = glb_.addAttribute(colours, 3);
    return {{"attributes", attributes},
            {"indices", glb_.addIndices(indices)},
            {"material", materialFor(index, hasUvs)}};
  }

  /// Returns the linear colour of a vertex with the material's colour included, since that applies
  /// differently to vertices with and without a colour of their own.
  static glm::vec3 vertexColour(const Material& material, glm::u8vec4 stored) {
    const glm::vec3 linear(toLinear(stored.r), toLinear(stored.g), toLinear(stored.b));
    return glm::clamp(stored.a > 0 ? linear * material.tint() : untexturedColour(material, {}), 0.0F, 1.0F);
  }

  /// Returns the glTF material for one of the model's materials, and writes it on first use. Primitives
  /// without UVs get a separate, untextured version.
  std::size_t materialFor(std::uint32_t index, bool hasUvs) {
    const Material& material = model_.materials[index];
    const bool hasColourMap = hasUvs && material.colourMap.texture;
    const bool hasHoles = hasUvs && material.cutOutMap() != nullptr;
    const std::size_t atlas =
        hasUvs && maps_ != nullptr ? maps_->atlasOfMaterial[index].value_or(SIZE_MAX) : SIZE_MAX;
    const bool hasOcclusion = atlas != SIZE_MAX;
    const bool isTextured =
        hasOcclusion || hasColourMap || hasHoles || (hasUvs && !material.emissionMap.name.empty());
    const auto [entry, isNew] = materials_.try_emplace({index, isTextured}, materials_.size());
    if (!isNew) return entry->second;

    glm::vec3 colour = mesh_.colours.empty() ? untexturedColour(material, {}) : glm::vec3(1);
    if (hasColourMap) colour = material.tint();
    colour = glm::clamp(colour, 0.0F, 1.0F);
    JsonValue surface = {
        {"baseColorFactor", {colour.r, colour.g, colour.b, material.opacity}},
        {"metallicFactor", material.metallic > 0 ? JsonValue(material.metallic) : JsonValue(0)},
        {"roughnessFactor", material.roughness}};
    if (hasColourMap || hasHoles)
      surface["baseColorTexture"] = addTextureInfo(widerMap(material), colourImage(material));
    JsonValue json = {{"pbrMetallicRoughness", surface}, {"doubleSided", !material.isSingleSided}};
    if (!material.name.empty()) json["name"] = material.name;
    if (hasHoles || material.opacity < 1 || material.alphaMode == AlphaMode::Mask)
      json["alphaMode"] = material.opacity < 1 ? "BLEND" : "MASK";
    if (hasOcclusion) json["occlusionTexture"] = occlusionInfos_[atlas];
    addEmission(material, hasUvs, json);
    return glb_.add("materials", std::move(json));
  }

  void addEmission(const Material& material, bool hasUvs, JsonValue& json) {
    const TextureMap& map = material.emissionMap;
    if (material.emission == glm::vec3(0) || (!map.name.empty() && (!hasUvs || map.file.empty()))) return;
    try {
      if (!map.name.empty()) json["emissiveTexture"] = addTextureInfo(map, emissionImage(map));
    } catch (const FileError&) {
      return;  // Without its map, the whole surface would glow.
    }
    const float strength = std::max({material.emission.r, material.emission.g, material.emission.b, 1.0F});
    const glm::vec3 factor = material.emission / strength;
    json["emissiveFactor"] = {factor.r, factor.g, factor.b};
    if (strength == 1) return;
    glb_.useExtension("KHR_materials_emissive_strength");
    json["extensions"]["KHR_materials_emissive_strength"]["emissiveStrength"] = strength;
  }

  std::size_t addImage(std::string_view file) {
    JsonValue image = JsonValue::object();
    glb_.embed(file, image);
    return glb_.add("images", image);
  }

  /// Returns the glTF image for an emission map. It loads the texture, which a bake has no need to decode.
  std::size_t emissionImage(const TextureMap& map) {
    if (!emissionImages_.contains(map.file))
      emissionImages_.emplace(map.file, addImage(encodeTexture(loadTexture(map, TextureUse::OpaqueColour))));
    return emissionImages_.at(map.file);
  }

  std::size_t colourImage(const Material& material) {
    const Texture* colour = material.colourMap.texture.get();
    const Texture* opacity = material.opacityMap.texture.get();
    const auto [entry, isNew] = images_.try_emplace({colour, opacity});
    if (isNew)
      entry->second =
          addImage(opacity != nullptr ? encodePng(mergeOpacityIntoAlpha(material)) : encodeTexture(*colour));
    return entry->second;
  }

  /// Adds a texture and a sampler for an image, and returns a textureInfo with the map's UV transform.
  JsonValue addTextureInfo(const TextureMap& map, std::size_t image) {
    constexpr std::array kWraps = {kRepeat, kClampToEdge, kMirroredRepeat};
    const std::size_t sampler =
        glb_.add("samplers", {{"wrapS", kWraps.at(static_cast<std::size_t>(map.wrap[0]))},
                              {"wrapT", kWraps.at(static_cast<std::size_t>(map.wrap[1]))}});
    JsonValue info = {{"index", glb_.add("textures", {{"source", image}, {"sampler", sampler}})}};
    if (map.scale == glm::vec2(1) && map.offset == glm::vec2(0)) return info;
    glb_.useExtension("KHR_texture_transform");
    info["extensions"]["KHR_texture_transform"] = {
        {"scale", {map.scale.x, map.scale.y}}, {"offset", {map.offset.x, 1 - map.offset.y - map.scale.y}}};
    return info;
  }

  const Model& model_;
  const Mesh& mesh_;
  const Buffer<glm::vec2>& uvs_;
  const BakedMaps* maps_;
  const BakedVertices* vertexOcclusion_;
  std::vector<JsonValue> occlusionInfos_;  ///< The textureInfo of each baked occlusion map.
  glm::dvec3 offset_{0};
  GlbBuilder glb_;
  std::map<std::pair<std::uint32_t, bool>, std::size_t> materials_;
  std::map<std::pair<const Texture*, const Texture*>, std::size_t> images_;
  std::map<std::filesystem::path, std::size_t> emissionImages_;
};

}  // namespace

std::string writeModel(const Model& model, const glm::dmat3& toMetresYUp) {
  return ModelWriter(model, nullptr).run(toMetresYUp);
}

std::string writeModelWithOcclusion(const Model& model, const glm::dmat3& toMetresYUp,
                                    const BakeData& occlusion) {
  return ModelWriter(model, &occlusion).run(toMetresYUp);
}

}  // namespace ssao::gltf
