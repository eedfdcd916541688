#include "render/path/material_evaluator.h"

#include "scene/geometry/adjacency.h"
#include "scene/geometry/tangents.h"

namespace ssao::path {
namespace {

/// Returns whether a part is a closed surface that faces outward. A window is often a single sheet, which
/// must not refract what lies behind it.
bool isClosedSolid(const Mesh& mesh, const MeshPart& part) {
  const WeldedMesh welded = weldPositions(
      mesh.positions, std::span(mesh.indices).subspan(3 * part.firstTriangle, 3 * part.triangleCount));
  const Buffer<std::uint32_t> opposite =
      findOppositeCorners(welded.indices, [](std::uint32_t, std::uint32_t) { return 0.0F; });
  double area = 0;
  double boundaryArea = 0;
  double volume = 0;
  for (std::size_t i = 0; i < part.triangleCount; ++i) {
    const glm::dvec3 areaVector = mesh.areaVector(part.firstTriangle + i);
    area += glm::length(areaVector);
    boundaryArea +=
        std::count(&opposite[3 * i], &opposite[3 * i] + 3, kNoIndex) > 0 ? glm::length(areaVector) : 0;
    volume += glm::dot(areaVector, glm::dvec3(welded.positions[welded.indices[3 * i]]));
  }
  // Small holes are tolerated: up to 2% of the area may be in triangles that have a boundary edge.
  return boundaryArea < 0.02 * area && volume > 1e-4 * area;
}

/// Returns a material's parameters before its textures are applied.
MaterialParams makeConstantParams(const Material& material) {
  MaterialParams params;
  params.metallic = material.metallic;
  params.roughness = material.roughness;
  params.anisotropy = material.anisotropy;
  params.ior = material.ior;
  params.specular = material.specular;
  params.specularColour = material.specularColour;
  if (material.alphaScalesSpecular) {
    params.transmission = material.isGlass ? material.transmission : 0;
  } else {
    // Outside glTF, a pane is always there in full, and its opacity says how little it transmits.
    params.transmission = material.isGlass ? 1 - material.opacity : material.transmission;
  }
  params.sheenColour = material.sheenColour;
  params.sheenRoughness = material.sheenRoughness;
  params.clearcoat = material.clearcoat;
  params.clearcoatRoughness = material.clearcoatRoughness;
  params.iridescence = material.iridescence;
  params.iridescenceIor = material.iridescenceIor;
  params.iridescenceThickness = material.iridescenceThickness.y;
  return params;
}

/// Returns `normal`, tilted just enough that it does not reflect the view direction into the triangle: Keller
/// et al., "The Iray Light Transport Simulation and Rendering System" (2017).
glm::vec3 ensureValidReflection(const glm::vec3& normal, const glm::vec3& toEye,
                                const glm::vec3& geometricNormal) {
  constexpr float kMinElevation = 0.01F;
  const glm::vec3 reflection = reflectAbout(toEye, normal);
  const float elevation = glm::dot(reflection, geometricNormal);
  if (elevation >= kMinElevation && glm::dot(normal, toEye) > 0) return normal;
  const glm::vec3 adjusted = normaliseOrZero(
      toEye +
      normaliseOrZero(reflection + geometricNormal * (std::max(elevation, kMinElevation) - elevation)));
  return glm::dot(adjusted, geometricNormal) > 0 ? adjusted : geometricNormal;
}

/// Returns a tangent for each corner of the parts in `wanted`, whose maps say which UVs the tangents follow.
Buffer<glm::vec4> completeTangents(const Mesh& mesh,
                                   const std::vector<std::pair<const MeshPart*, const TextureMap*>>& wanted) {
  Buffer<glm::vec4> tangents =
      mesh.tangents.empty() ? Buffer<glm::vec4>(mesh.indices.size(), glm::vec4(0)) : mesh.tangents;
  for (const auto& entry : wanted) {
    const TextureMap& map = *entry.second;
    const auto indices =
        std::span(mesh.indices).subspan(3 * entry.first->firstTriangle, 3 * entry.first->triangleCount);
    const std::span partTangents(&tangents[3 * entry.first->firstTriangle], indices.size());
    if (mesh.texcoords.empty() ||
        std::ranges::none_of(partTangents, [](const glm::vec4& tangent) { return tangent.w == 0; }))
      continue;
    // A tangent with w = 0 is missing from the file, and is generated with MikkTSpace.
    const auto& texcoords =
        map.usesSecondTexcoords && !mesh.secondTexcoords.empty() ? mesh.secondTexcoords : mesh.texcoords;
    Buffer<glm::vec2> uvs(indices.size());
    std::ranges::transform(indices, uvs.begin(),
                           [&](std::uint32_t vertex) { return map.transformVector(texcoords[vertex]); });
    const Buffer<glm::vec4> generated = computeMikkTangents(mesh.positions, mesh.normals, indices, uvs);
    for (std::size_t i = 0; i < partTangents.size(); ++i)
      partTangents[i] = partTangents[i].w != 0 ? partTangents[i] : generated[i];
  }
  return tangents;
}

}  // namespace

MaterialEvaluator::MaterialEvaluator(const Model& model, const Mipmaps& mipmaps,
                                     const SurfaceSettings& settings)
    : model_(model), settings_(settings), textures_(mipmaps, settings_), constants_(model.materials.size()) {
  model.forEachPrototypePart([&](const auto& instance, const auto& part, const auto& material) {
    addMaterial(instance, part, material);
  });
  for (const std::uint32_t index : model.prototypes) {
    const MeshInstance& instance = model.instances[index];
    const Mesh& mesh = *instance.mesh;
    std::vector<std::pair<const MeshPart*, const TextureMap*>> wanted;
    for (const MeshPart& part : mesh.parts) {
      const TextureMap* map = constantsOf(model.partMaterial(instance, part)).tangentMap;
      if (map != nullptr) wanted.emplace_back(&part, map);
    }
    if (wanted.empty()) continue;
    // An instance cannot override the maps that need tangents, so all instances of a mesh need the same ones.
    tangents_[{&mesh, instance.firstMaterial}] = mesh.memo.get("tangents", [&] {
      return std::make_shared<const Buffer<glm::vec4>>(completeTangents(mesh, wanted));
    });
  }
}

void MaterialEvaluator::addMaterial(const MeshInstance& instance, const MeshPart& part,
                                    const Material& material) {
  const Mesh& mesh = *instance.mesh;
  Constants& constants = constants_[instance.firstMaterial + part.material];
  const bool isSolidElsewhere = constants.params.isSolid;
  MaterialParams& params = constants.params = makeConstantParams(material);
  const auto isClosed = [&] {
    return isSolidElsewhere || mesh.memo.get("closed " + std::to_string(part.material),
                                             [&] { return isClosedSolid(mesh, part); });
  };
  params.isSolid =
      params.transmission > 0 && (material.volume == Material::Volume::Solid ||
                                  (material.volume == Material::Volume::SolidIfClosed && isClosed()));
  constants.albedos = {
      &findDielectricAlbedos(params.eta()),
      &findDielectricAlbedos(params.isSolid && params.ior <= 4 ? 1 / params.ior : params.eta())};
  if (params.isSolid) {
    constants.absorption = glm::min(glm::dvec3(material.absorption) / model_.placement.scale, 1e20);
    // KHR_materials_dispersion stores 20 over the Abbe number. This is half of the spread from red to blue.
    constants.dispersion = (std::min(params.ior, 4.0F) - 1) * material.dispersion / 40;
  }
  constants.hasTextures |= !mesh.texcoords.empty() && material.hasTextures();
  if (mesh.texcoords.empty() && mesh.tangents.empty()) return;
  if (params.anisotropy > 0) constants.tangentMap = &material.normalMap;
  for (const auto& [slot, map] : material.furtherMaps) {
    if (map.texture && (slot == MapSlot::ClearcoatNormal || slot == MapSlot::Anisotropy))
      constants.tangentMap = &map;
  }
  if (material.normalMap.texture) constants.tangentMap = &material.normalMap;
}

void MaterialEvaluator::applyLayerMaps(const Surface& surface, MaterialParams& params) const {
  const Material& material = surface.material;
  if (surface.hasTexture(material.transmissionMap))
    params.transmission *= textures_.sampleMap(surface, material.transmissionMap).r;
  for (const auto& [slot, map] : material.furtherMaps) {
    if (isInBaseLayer(slot) || !surface.hasTexture(map)) continue;
    const glm::vec4 value = textures_.sampleMap(surface, map);
    switch (slot) {
      case MapSlot::Specular:
        params.specular *= value.a;
        break;
      case MapSlot::SpecularColour:
        params.specularColour *= glm::vec3(value);
        break;
      case MapSlot::Clearcoat:
        params.clearcoat *= value.r;
        break;
      case MapSlot::ClearcoatRoughness:
        params.clearcoatRoughness *= value.g;
        break;
      case MapSlot::ClearcoatNormal:
        params.clearcoatNormal = decodeTangentNormal(value, material.clearcoatNormalStrength);
        break;
      case MapSlot::SheenColour:
        params.sheenColour *= glm::vec3(value);
        break;
      case MapSlot::SheenRoughness:
        params.sheenRoughness *= value.a;
        break;
      case MapSlot::Anisotropy:
        params.frame[0] = {2.0F * glm::vec2(value) - 1.0F, 0};
        params.anisotropy *= value.b;
        break;
      case MapSlot::Iridescence:
        params.iridescence *= value.r;
        break;
      case MapSlot::IridescenceThickness:
        params.iridescenceThickness =
            glm::mix(material.iridescenceThickness.x, material.iridescenceThickness.y, value.g);
        break;
      default:
        break;
    }
  }
}

MaterialParams MaterialEvaluator::evaluate(const Surface& surface, const glm::vec3& toEye,
                                           const glm::vec3& geometricNormal, bool isFront) const {
  const Material& material = surface.material;
  const Constants& constants = constantsOf(material);

  // Start from the material's constants, and apply its textures.
  MaterialParams params = constants.params;
  params.colour = material.metalColour ? *material.metalColour : textures_.evaluateAlbedo(surface);
  params.transmissionColour = material.transmissionColour.value_or(params.colour);
  params.isInside = params.isSolid && !isFront;
  params.albedos = constants.albedos[params.isInside ? 1 : 0];
  if (constants.hasTextures) {
    const BaseLayer base = textures_.evaluateBaseLayer(surface);
    params.roughness = base.roughness;
    params.metallic = base.metallic;
    if (surface.hasTexture(material.normalMap))
      params.frame[2] =
          decodeTangentNormal(textures_.sampleMap(surface, material.normalMap), material.normalStrength);
    applyLayerMaps(surface, params);
  }
  if (params.iridescenceThickness == 0) params.iridescence = 0;
  if (params.isInside) params.clearcoat = 0;

  // Build the shading frame. Without a normal map or anisotropy, any frame around the normal will do.
  const glm::vec3 interpolated = surface.shadingNormal();
  const float side = isFront ? 1 : -1;
  if (constants.tangentMap == nullptr) {
    const float length = glm::length(interpolated);
    params.clearcoatNormal = ensureValidReflection(
        length > 1e-6F ? interpolated * (side / length) : geometricNormal, toEye, geometricNormal);
    params.frame = makeOrthonormalBasis(params.clearcoatNormal);
    return params;
  }
  const glm::mat3 tangentFrame =
      surface.mikkTangentFrame(*tangents_.at({&surface.mesh, surface.instance.firstMaterial}), interpolated);
  const auto normalFrom = [&](const glm::vec3& local) {
    return ensureValidReflection(normaliseOrZero(tangentFrame * local) * side, toEye, geometricNormal);
  };
  const glm::vec2 direction = params.frame[0];
  params.frame = makeOrthonormalBasis(normalFrom(params.frame[2]));
  if (params.clearcoat > 0) params.clearcoatNormal = normalFrom(params.clearcoatNormal);
  if (params.anisotropy == 0) return params;

  // Rotate the anisotropy direction in tangent space, and make it the frame's first axis.
  const glm::vec2 rotation(std::cos(material.anisotropyRotation), std::sin(material.anisotropyRotation));
  const glm::vec3 along =
      tangentFrame * glm::vec3(direction * rotation.x + glm::vec2(-direction.y, direction.x) * rotation.y, 0);
  if (const glm::vec3 across = normaliseOrZero(glm::cross(params.frame[2], along)); across != glm::vec3(0))
    params.frame = {glm::cross(across, params.frame[2]), across, params.frame[2]};
  return params;
}

float MaterialEvaluator::coverage(const Surface& surface, float opacity) const {
  return opacity > 0 && !surface.material.alphaScalesSpecular && transmits(surface.material) ? 1 : opacity;
}

}  // namespace ssao::path
