#include "render/path/looks.h"

#include "scene/geometry/adjacency.h"
#include "scene/geometry/tangents.h"

namespace ssao::path {
namespace {

/// Whether it is closed, and wound outward. A window is often one sheet, which must not bend what lies
/// behind.
bool isClosed(const Mesh& mesh, const Part& part) {
  const Welded welded =
      weld(mesh.positions, std::span(mesh.indices).subspan(3 * part.firstTriangle, 3 * part.triangleCount));
  const Buffer<std::uint32_t> opposite =
      pairEdges(welded.indices, [](std::uint32_t, std::uint32_t) { return 0.0F; });
  double area = 0;
  double open = 0;
  double volume = 0;
  for (std::size_t i = 0; i < part.triangleCount; ++i) {
    const glm::dvec3 twice = mesh.areaVector(part.firstTriangle + i);
    area += glm::length(twice);
    open += std::count(&opposite[3 * i], &opposite[3 * i] + 3, kNoIndex) > 0 ? glm::length(twice) : 0;
    volume += glm::dot(twice, glm::dvec3(welded.positions[welded.indices[3 * i]]));
  }
  return open < 0.02 * area && volume > 1e-4 * area;
}

Look constantLookOf(const Material& material, const Layers& layers) {
  Look look;
  look.metallic = layers.metallic.value_or(material.metallic);
  look.roughness = layers.roughness.value_or(material.roughness);
  look.anisotropy = layers.anisotropy;
  look.ior = layers.ior;
  look.specular = layers.specular;
  look.specularColour = layers.specularColour;
  if (material.isGlass || material.opacity == 1)
    look.transmission = layers.transmission.value_or(material.isGlass ? material.transmission : 0);
  look.sheenColour = layers.sheenColour;
  look.sheenRoughness = layers.sheenRoughness;
  look.coat = layers.coat;
  look.coatRoughness = layers.coatRoughness;
  look.film = layers.film;
  look.filmIor = layers.filmIor;
  look.filmThickness = layers.filmThickness.y;
  // A format that has no layers says no more of its glass than how opaque it is.
  if (!material.layers && material.isGlass && !material.alphaFadesGloss) {
    look.transmission = 1 - material.opacity;
    look.roughness = 0;
  }
  return look;
}

/// A normal that would mirror the eye into the facet is turned until it just does not: Keller et al., "The
/// Iray Light Transport Simulation and Rendering System" (2017).
glm::vec3 facingEye(const glm::vec3& normal, const glm::vec3& toEye, const glm::vec3& facet) {
  constexpr float kLeastRise = 0.01F;
  const glm::vec3 back = mirrored(toEye, normal);
  const float rise = glm::dot(back, facet);
  if (rise >= kLeastRise && glm::dot(normal, toEye) > 0) return normal;
  const glm::vec3 turned = unitOrZero(toEye + unitOrZero(back + facet * (std::max(rise, kLeastRise) - rise)));
  return glm::dot(turned, facet) > 0 ? turned : facet;
}

glm::vec3 tilted(const glm::vec4& stored, float strength) {
  return (2.0F * glm::vec3(stored) - 1.0F) * glm::vec3(strength, strength, 1);
}

}  // namespace

Looks::Looks(const Model& model, const Mipmaps& mipmaps, const SurfaceSettings& settings)
    : model_(model), settings_(settings), paint_(mipmaps, settings_), constants_(model.materials.size()) {
  static const Layers kNone;
  for (const Part& part : model.mesh.parts) {
    const Material& material = model.materials[part.material];
    const Layers& layers = material.layers ? *material.layers : kNone;
    Constants& own = constants_[part.material];
    Look& look = own.look = constantLookOf(material, layers);
    look.isSolid =
        look.transmission > 0 && (layers.body == Layers::Body::Solid ||
                                  (layers.body == Layers::Body::SolidIfClosed && isClosed(model.mesh, part)));
    own.interfaces = {&interfaceOf(look.eta()),
                      &interfaceOf(look.isSolid && look.ior <= 4 ? 1 / look.ior : look.eta())};
    if (look.isSolid) {
      own.absorption = glm::min(glm::dvec3(layers.absorption) / model.placement.scale, 1e20);
      own.spread = (std::min(look.ior, 4.0F) - 1) * layers.dispersion / 40;
    }
    own.hasTextures = !model.mesh.texcoords.empty() && material.hasTextures();
    if (look.anisotropy > 0) own.tangentMap = &material.normalMap;
    for (const auto& [kind, map] : layers.maps) {
      if (map.texture &&
          (kind == Layers::kNormal || kind == Layers::kCoatNormal || kind == Layers::kAnisotropy))
        own.tangentMap = &map;
    }
    if (material.normalMap.texture) own.tangentMap = &material.normalMap;
    if (model.mesh.texcoords.empty() && model.mesh.tangents.empty()) own.tangentMap = nullptr;
    if (own.tangentMap != nullptr) addTangents(part, *own.tangentMap);
  }
}

void Looks::addTangents(const Part& part, const TextureMap& map) {
  const Mesh& mesh = model_.mesh;
  const std::size_t first = 3 * part.firstTriangle;
  const auto indices = std::span(mesh.indices).subspan(first, 3 * part.triangleCount);
  if (tangents_.empty())
    tangents_ = mesh.tangents.empty() ? Buffer<glm::vec4>(mesh.indices.size(), glm::vec4(0)) : mesh.tangents;
  const std::span own(&tangents_[first], indices.size());
  if (mesh.texcoords.empty() ||
      std::ranges::none_of(own, [](const glm::vec4& tangent) { return tangent.w == 0; }))
    return;
  const auto& set =
      map.usesSecondTexcoords && !mesh.secondTexcoords.empty() ? mesh.secondTexcoords : mesh.texcoords;
  Buffer<glm::vec2> uvs(indices.size());
  std::ranges::transform(indices, uvs.begin(),
                         [&](std::uint32_t vertex) { return map.transform(set[vertex]); });
  const Buffer<glm::vec4> made = mikkTangents(mesh.positions, mesh.normals, indices, uvs);
  for (std::size_t i = 0; i < own.size(); ++i) own[i] = own[i].w != 0 ? own[i] : made[i];
}

void Looks::readLayers(const Surface& surface, Look& look) const {
  const Layers& layers = *surface.material.layers;
  for (const auto& [kind, map] : layers.maps) {
    if (!surface.has(map)) continue;
    const glm::vec4 value = paint_.read(surface, map);
    switch (kind) {
      case Layers::kSpecular:
        look.specular *= value.a;
        break;
      case Layers::kSpecularColour:
        look.specularColour *= glm::vec3(value);
        break;
      case Layers::kTransmission:
        look.transmission *= value.r;
        break;
      case Layers::kCoat:
        look.coat *= value.r;
        break;
      case Layers::kCoatRoughness:
        look.coatRoughness *= value.g;
        break;
      case Layers::kCoatNormal:
        look.coatNormal = tilted(value, layers.coatNormalStrength);
        break;
      case Layers::kSheenColour:
        look.sheenColour *= glm::vec3(value);
        break;
      case Layers::kSheenRoughness:
        look.sheenRoughness *= value.a;
        break;
      case Layers::kAnisotropy:
        look.frame[0] = {2.0F * glm::vec2(value) - 1.0F, 0};
        look.anisotropy *= value.b;
        break;
      case Layers::kFilm:
        look.film *= value.r;
        break;
      case Layers::kFilmThickness:
        look.filmThickness = glm::mix(layers.filmThickness.x, layers.filmThickness.y, value.g);
        break;
      // One image may hold both, packed as glTF has them.
      case Layers::kRoughness:
        look.roughness *= value.g;
        break;
      case Layers::kMetallic:
        look.metallic *= value.b;
        break;
      case Layers::kNormal:
        look.frame[2] = tilted(value, 1);
        break;
      case Layers::kGlossiness:
        look.roughness = 1 - (1 - look.roughness) * value.a;
        break;
    }
  }
}

Look Looks::at(const Surface& surface, const glm::vec3& toEye, const glm::vec3& facet, bool isFront) const {
  const Material& material = surface.material;
  const Constants& own = of(material);
  const Layers* layers = material.layers.get();
  Look look = own.look;
  look.colour = layers != nullptr && layers->colour ? *layers->colour : paint_.albedoOf(surface);
  const bool isTinted = layers != nullptr || material.alphaFadesGloss;
  look.transmissionColour = layers != nullptr ? layers->transmissionColour.value_or(look.colour)
                            : isTinted        ? look.colour
                                              : glm::vec3(1);
  look.isInside = look.isSolid && !isFront;
  look.interface = own.interfaces[look.isInside ? 1 : 0];
  if (own.hasTextures) {
    const glm::vec4 metal = paint_.read(surface, material.metalMap);
    look.roughness *= metal.g;
    look.metallic *= metal.b;
    if (surface.has(material.normalMap))
      look.frame[2] = tilted(paint_.read(surface, material.normalMap), material.normalStrength);
    if (layers != nullptr) readLayers(surface, look);
  }
  if (look.filmThickness == 0) look.film = 0;
  if (look.isInside) look.coat = 0;

  const glm::vec3 interpolated = surface.shadingNormal();
  const float side = isFront ? 1 : -1;
  if (own.tangentMap == nullptr) {
    const float length = glm::length(interpolated);
    look.coatNormal = facingEye(length > 1e-6F ? interpolated * (side / length) : facet, toEye, facet);
    look.frame = frameOf(look.coatNormal);
    return look;
  }
  const glm::mat3 space = surface.mikkFrame(tangents_, interpolated);
  const auto normalFrom = [&](const glm::vec3& local) {
    return facingEye(unitOrZero(space * local) * side, toEye, facet);
  };
  const glm::vec2 direction = look.frame[0];
  look.frame = frameOf(normalFrom(look.frame[2]));
  if (look.coat > 0) look.coatNormal = normalFrom(look.coatNormal);
  if (look.anisotropy == 0) return look;
  const glm::vec2 turn(std::cos(layers->anisotropyTurn), std::sin(layers->anisotropyTurn));
  const glm::vec3 along =
      space * glm::vec3(direction * turn.x + glm::vec2(-direction.y, direction.x) * turn.y, 0);
  if (const glm::vec3 across = unitOrZero(glm::cross(look.frame[2], along)); across != glm::vec3(0))
    look.frame = {glm::cross(across, look.frame[2]), across, look.frame[2]};
  return look;
}

float Looks::presenceOf(const Surface& surface, float opacity) const {
  return opacity > 0 && !surface.material.alphaFadesGloss && transmits(surface.material) ? 1 : opacity;
}

}  // namespace ssao::path
