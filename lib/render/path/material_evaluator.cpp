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
MaterialParams makeConstantParams(const Material& material, const MaterialExtensions& extensions) {
  MaterialParams params;
  params.metallic = extensions.metallic.value_or(material.metallic);
  params.roughness = extensions.roughness.value_or(material.roughness);
  params.anisotropy = extensions.anisotropy;
  params.ior = extensions.ior;
  params.specular = extensions.specular;
  params.specularColour = extensions.specularColour;
  if (material.isGlass || material.opacity == 1)
    params.transmission = extensions.transmission.value_or(material.isGlass ? material.transmission : 0);
  params.sheenColour = extensions.sheenColour;
  params.sheenRoughness = extensions.sheenRoughness;
  params.clearcoat = extensions.clearcoat;
  params.clearcoatRoughness = extensions.clearcoatRoughness;
  params.iridescence = extensions.iridescence;
  params.iridescenceIor = extensions.iridescenceIor;
  params.iridescenceThickness = extensions.iridescenceThickness.y;
  // A format without material extensions says nothing about its glass except how opaque it is.
  if (!material.extensions && material.isGlass && !material.alphaScalesSpecular) {
    params.transmission = 1 - material.opacity;
    params.roughness = 0;
  }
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

glm::vec3 decodeTangentNormal(const glm::vec4& stored, float strength) {
  return (2.0F * glm::vec3(stored) - 1.0F) * glm::vec3(strength, strength, 1);
}

}  // namespace

MaterialEvaluator::MaterialEvaluator(const Model& model, const Mipmaps& mipmaps,
                                     const SurfaceSettings& settings)
    : model_(model), settings_(settings), textures_(mipmaps, settings_), constants_(model.materials.size()) {
  static const MaterialExtensions kNone;
  for (const MeshPart& part : model.mesh.parts) {
    const Material& material = model.materials[part.material];
    const MaterialExtensions& extensions = material.extensions ? *material.extensions : kNone;
    Constants& constants = constants_[part.material];
    MaterialParams& params = constants.params = makeConstantParams(material, extensions);
    params.isSolid =
        params.transmission > 0 &&
        (extensions.volume == MaterialExtensions::Volume::Solid ||
         (extensions.volume == MaterialExtensions::Volume::SolidIfClosed && isClosedSolid(model.mesh, part)));
    constants.albedos = {
        &findDielectricAlbedos(params.eta()),
        &findDielectricAlbedos(params.isSolid && params.ior <= 4 ? 1 / params.ior : params.eta())};
    if (params.isSolid) {
      constants.absorption = glm::min(glm::dvec3(extensions.absorption) / model.placement.scale, 1e20);
      // KHR_materials_dispersion stores 20 over the Abbe number. This is half of the spread from red to blue.
      constants.dispersion = (std::min(params.ior, 4.0F) - 1) * extensions.dispersion / 40;
    }
    constants.hasTextures = !model.mesh.texcoords.empty() && material.hasTextures();
    if (params.anisotropy > 0) constants.tangentMap = &material.normalMap;
    for (const auto& [kind, map] : extensions.maps) {
      if (map.texture &&
          (kind == MaterialExtensions::kNormal || kind == MaterialExtensions::kClearcoatNormal ||
           kind == MaterialExtensions::kAnisotropy))
        constants.tangentMap = &map;
    }
    if (material.normalMap.texture) constants.tangentMap = &material.normalMap;
    if (model.mesh.texcoords.empty() && model.mesh.tangents.empty()) constants.tangentMap = nullptr;
    if (constants.tangentMap != nullptr) addTangents(part, *constants.tangentMap);
  }
}

void MaterialEvaluator::addTangents(const MeshPart& part, const TextureMap& map) {
  const Mesh& mesh = model_.mesh;
  const std::size_t first = 3 * part.firstTriangle;
  const auto indices = std::span(mesh.indices).subspan(first, 3 * part.triangleCount);
  if (tangents_.empty())
    tangents_ = mesh.tangents.empty() ? Buffer<glm::vec4>(mesh.indices.size(), glm::vec4(0)) : mesh.tangents;
  const std::span partTangents(&tangents_[first], indices.size());
  if (mesh.texcoords.empty() ||
      std::ranges::none_of(partTangents, [](const glm::vec4& tangent) { return tangent.w == 0; }))
    return;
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

void MaterialEvaluator::applyExtensionMaps(const Surface& surface, MaterialParams& params) const {
  const MaterialExtensions& extensions = *surface.material.extensions;
  for (const auto& [kind, map] : extensions.maps) {
    if (!surface.hasTexture(map)) continue;
    const glm::vec4 value = textures_.sampleMap(surface, map);
    switch (kind) {
      case MaterialExtensions::kSpecular:
        params.specular *= value.a;
        break;
      case MaterialExtensions::kSpecularColour:
        params.specularColour *= glm::vec3(value);
        break;
      case MaterialExtensions::kTransmission:
        params.transmission *= value.r;
        break;
      case MaterialExtensions::kClearcoat:
        params.clearcoat *= value.r;
        break;
      case MaterialExtensions::kClearcoatRoughness:
        params.clearcoatRoughness *= value.g;
        break;
      case MaterialExtensions::kClearcoatNormal:
        params.clearcoatNormal = decodeTangentNormal(value, extensions.clearcoatNormalStrength);
        break;
      case MaterialExtensions::kSheenColour:
        params.sheenColour *= glm::vec3(value);
        break;
      case MaterialExtensions::kSheenRoughness:
        params.sheenRoughness *= value.a;
        break;
      case MaterialExtensions::kAnisotropy:
        params.frame[0] = {2.0F * glm::vec2(value) - 1.0F, 0};
        params.anisotropy *= value.b;
        break;
      case MaterialExtensions::kIridescence:
        params.iridescence *= value.r;
        break;
      case MaterialExtensions::kIridescenceThickness:
        params.iridescenceThickness =
            glm::mix(extensions.iridescenceThickness.x, extensions.iridescenceThickness.y, value.g);
        break;
      // Roughness and metalness may share one image, packed as in glTF.
      case MaterialExtensions::kRoughness:
        params.roughness *= value.g;
        break;
      case MaterialExtensions::kMetallic:
        params.metallic *= value.b;
        break;
      case MaterialExtensions::kNormal:
        params.frame[2] = decodeTangentNormal(value, 1);
        break;
      case MaterialExtensions::kGlossiness:
        params.roughness = 1 - (1 - params.roughness) * value.a;
        break;
    }
  }
}

MaterialParams MaterialEvaluator::evaluate(const Surface& surface, const glm::vec3& toEye,
                                           const glm::vec3& geometricNormal, bool isFront) const {
  const Material& material = surface.material;
  const Constants& constants = constantsOf(material);
  const MaterialExtensions* extensions = material.extensions.get();

  // Start from the material's constants, and apply its textures.
  MaterialParams params = constants.params;
  params.colour =
      extensions != nullptr && extensions->colour ? *extensions->colour : textures_.evaluateAlbedo(surface);
  const bool isTinted = extensions != nullptr || material.alphaScalesSpecular;
  params.transmissionColour = extensions != nullptr ? extensions->transmissionColour.value_or(params.colour)
                              : isTinted            ? params.colour
                                                    : glm::vec3(1);
  params.isInside = params.isSolid && !isFront;
  params.albedos = constants.albedos[params.isInside ? 1 : 0];
  if (constants.hasTextures) {
    const glm::vec4 metallicRoughness = textures_.sampleMap(surface, material.metallicRoughnessMap);
    params.roughness *= metallicRoughness.g;
    params.metallic *= metallicRoughness.b;
    if (surface.hasTexture(material.normalMap))
      params.frame[2] =
          decodeTangentNormal(textures_.sampleMap(surface, material.normalMap), material.normalStrength);
    if (extensions != nullptr) applyExtensionMaps(surface, params);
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
  const glm::mat3 tangentFrame = surface.mikkTangentFrame(tangents_, interpolated);
  const auto normalFrom = [&](const glm::vec3& local) {
    return ensureValidReflection(normaliseOrZero(tangentFrame * local) * side, toEye, geometricNormal);
  };
  const glm::vec2 direction = params.frame[0];
  params.frame = makeOrthonormalBasis(normalFrom(params.frame[2]));
  if (params.clearcoat > 0) params.clearcoatNormal = normalFrom(params.clearcoatNormal);
  if (params.anisotropy == 0) return params;

  // Rotate the anisotropy direction in tangent space, and make it the frame's first axis.
  const glm::vec2 rotation(std::cos(extensions->anisotropyRotation),
                           std::sin(extensions->anisotropyRotation));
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
