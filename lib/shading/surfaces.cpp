#include "shading/surfaces.h"

#include <algorithm>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>

namespace ssao {

Surfaces::Surfaces(const RayScene& scene, const Paint& paint, const GBuffer& gbuffer,
                   const GeometryParams& geometry)
    : scene_(scene),
      paint_(paint),
      gbuffer_(gbuffer),
      cull_(geometry.surface.cull),
      lines_(geometry.camera),
      viewToModel_(glm::transpose(glm::dmat3(geometry.camera.view))),
      groundNormal_(geometry.camera.ground.value_or(Ground()).normal),
      hasGlass_(hasGlass(scene.model())),
      hasGround_(geometry.camera.ground) {}

Surface Surfaces::placed(glm::ivec2 sample, float distance) const {
  const glm::vec3 direction = lines_.direction(sample);
  return {lines_.origin(sample) + direction * distance, -glm::normalize(direction)};
}

Footprint Surfaces::footprintOf(glm::ivec2 sample, const RayHit& hit) const {
  return lines_.footprint(sample, scene_.corners(hit.triangle), hit.weights, hit.distance);
}

Surface Surfaces::solidAt(glm::ivec2 sample) const {
  const auto [triangle, weights] = gbuffer_.points.at(sample);
  const float distance = gbuffer_.depth.at(sample) - lines_.nearDepth;
  Surface surface = placed(sample, distance);
  if (scene_.isGround(triangle)) {
    surface.normal = groundNormal_;
    surface.colour = glm::vec3(kGroundAlbedo);
    return surface;
  }
  surface.normal = viewToModel_ * decodeNormal(gbuffer_.normal.at(sample));
  surface.colour = gbuffer_.albedo.empty() ? gbuffer_.plainAlbedo : decodeAlbedo(gbuffer_.albedo.at(sample));
  const Material& material = *(surface.material = &paint_.materialOf(triangle));
  const bool hasMaps =
      material.metalMap.texture || material.normalMap.texture || material.emissionMap.texture;
  applyMaps(triangle, hasMaps ? footprintOf(sample, {triangle, weights, distance}) : Footprint{weights},
            surface);
  return surface;
}

void Surfaces::applyMaps(std::uint32_t triangle, const Footprint& weights, Surface& surface) const {
  const Material& material = *surface.material;
  const glm::vec4 metal = paint_.mapAt(material, material.metalMap, triangle, weights);
  surface.metallic = material.metallic * metal.b;
  surface.roughness = std::min(material.roughness * metal.g, 1.0F);
  // An emissive map that has no place on the surface must not make all of it glow.
  if (material.emissionMap.name.empty() ||
      (material.emissionMap.texture && !scene_.model().mesh.texcoords.empty()))
    surface.emission =
        material.emission * glm::vec3(paint_.mapAt(material, material.emissionMap, triangle, weights));
  if (material.normalMap.texture && !scene_.model().mesh.texcoords.empty())
    bendNormal(triangle, weights, surface);
}

/// The map's axes are the ways in which its coordinates grow on the triangle.
void Surfaces::bendNormal(std::uint32_t triangle, const Footprint& weights, Surface& surface) const {
  const TextureMap& map = surface.material->normalMap;
  const auto corners = scene_.corners(triangle);
  const glm::dvec3 firstEdge = corners[1] - corners[0];
  const glm::dvec3 secondEdge = corners[2] - corners[0];
  const Footprint steps = paint_.texcoordsAt(map, triangle, {{}, {1, 0}, {0, 1}});
  const glm::dvec2 first = map.transform(steps.across);
  const glm::dvec2 second = map.transform(steps.up);
  const double area = first.x * second.y - first.y * second.x;
  const glm::dvec3 normal = surface.normal;
  const glm::dvec3 alongU = (firstEdge * second.y - secondEdge * first.y) / area;
  const glm::dvec3 alongV = (secondEdge * first.x - firstEdge * second.x) / area;
  const glm::dvec3 tangent = glm::normalize(alongU - normal * glm::dot(alongU, normal));
  const glm::dvec3 across = glm::cross(normal, tangent);
  const glm::dvec3 bitangent = glm::dot(across, alongV) < 0 ? -across : across;
  // Seen from behind, a bump is a dent.
  const bool isBack = glm::dot(glm::cross(firstEdge, secondEdge), glm::dvec3(surface.toEye)) < 0;
  const double strength = surface.material->normalStrength * (isBack ? -1.0 : 1.0);
  const glm::dvec3 stored = glm::dvec3(paint_.mapAt(*surface.material, map, triangle, weights)) * 2.0 - 1.0;
  const glm::dvec3 bent =
      glm::normalize((tangent * stored.x + bitangent * stored.y) * strength + normal * stored.z);
  if (std::isfinite(bent.x + bent.y + bent.z)) surface.normal = bent;
}

/// The G-buffer's depth is that of the snapped triangle.
float Surfaces::exactDistance(glm::ivec2 sample) const {
  const std::uint32_t triangle = gbuffer_.points.at(sample).triangle;
  const float stored = gbuffer_.depth.at(sample) - lines_.nearDepth;
  if (triangle == kNoTriangle) return stored;
  const auto [a, b, c] = scene_.corners(triangle);
  const glm::dvec3 normal = glm::cross(glm::dvec3(b - a), glm::dvec3(c - a));
  const double exact = glm::dot(glm::dvec3(a - lines_.origin(sample)), normal) /
                       glm::dot(glm::dvec3(lines_.direction(sample)), normal);
  return std::abs(exact - stored) < gbuffer_.lens.pixelWidthAt(gbuffer_.depth.at(sample))
             ? static_cast<float>(exact)
             : stored;
}

/// Two decals in one place are not.
bool Surfaces::areOneSurface(const RayHit& farther, const RayHit& nearer) const {
  const float gap = farther.distance - nearer.distance;
  if (gap >= scene_.model().placement.surfaceTolerance()) return false;
  if (farther.isFront == nearer.isFront &&
      &paint_.materialOf(farther.triangle) != &paint_.materialOf(nearer.triangle))
    return false;
  const Mesh& mesh = scene_.model().mesh;
  const bool isOnEdge = gap < 2e-6F * (farther.distance + lines_.nearDepth);
  return isOnEdge || std::abs(glm::dot(glm::normalize(mesh.areaVector(farther.triangle)),
                                       glm::normalize(mesh.areaVector(nearer.triangle)))) > 0.999;
}

std::vector<RayHit> Surfaces::glassHits(glm::ivec2 sample) const {
  const float tolerance = scene_.model().placement.surfaceTolerance();
  const float solidDistance = exactDistance(sample);
  const std::uint32_t solid = gbuffer_.points.at(sample).triangle;
  const Material* solidMaterial = scene_.isGround(solid) ? nullptr : &paint_.materialOf(solid);
  RayBatch rays;
  rays.origins.set(0, lines_.origin(sample));
  rays.directions.set(0, lines_.direction(sample));
  // A little farther, for a decal that lies on what is behind it.
  rays.lengths[0] =
      std::min((solidDistance + lines_.nearDepth) * (1 + 4e-6F) - lines_.nearDepth, lines_.length);
  std::vector<RayHit> hits;
  static_cast<void>(scene_.firstHits(rays, [&](std::size_t /*lane*/, const RayHit& hit) {
    if (scene_.isGround(hit.triangle)) return false;
    const Material& material = paint_.materialOf(hit.triangle);
    // The floor has a shadow of its own, and the G-buffer has the solid parts of glass.
    const bool isShownAlready = (material.isPaintedShadow && hasGround_) ||
                                (&material == solidMaterial && solidDistance - hit.distance < tolerance);
    if (material.isGlass && !isShownAlready && (hit.isFront || !isCulled(material, cull_)))
      hits.push_back(hit);
    return false;
  }));
  std::sort(hits.begin(), hits.end(), [](const RayHit& a, const RayHit& b) {
    return std::pair(a.distance, a.triangle) > std::pair(b.distance, b.triangle);
  });
  // A ray along an edge meets both of its triangles, and some exporters write every face twice. Of two that
  // lie back to back, the one that faces the eye shows.
  std::vector<RayHit> distinct;
  for (const RayHit& hit : hits) {
    RayHit* last = distinct.empty() ? nullptr : &distinct.back();
    if (last == nullptr || !areOneSurface(*last, hit)) {
      distinct.push_back(hit);
    } else if (hit.isFront && !last->isFront) {
      *last = hit;
    }
  }
  return distinct;
}

std::vector<Surface> Surfaces::glassAt(glm::ivec2 sample) const {
  if (!hasGlass_) return {};
  const Mesh& mesh = scene_.model().mesh;
  std::vector<Surface> panes;
  for (const RayHit& hit : glassHits(sample)) {
    const Material& material = paint_.materialOf(hit.triangle);
    const Footprint weights = footprintOf(sample, hit);
    const float opacity = paint_.opacityAt(material, hit.triangle, weights, ditherRank(sample, hit.distance));
    if (opacity == 0) continue;
    Surface& pane = panes.emplace_back(placed(sample, hit.distance));
    const glm::vec3 normal = mesh.mix(mesh.normals, hit.triangle, hit.weights);
    pane.material = &material;
    pane.normal = normal * ((hit.isFront ? 1.0F : -1.0F) / std::max(glm::length(normal), 1e-6F));
    pane.colour = paint_.albedoAt(material, hit.triangle, weights);
    pane.opacity = opacity;
    applyMaps(hit.triangle, weights, pane);
    // MTL's roughness is ours to choose, and glass is smooth.
    if (!material.isLiteral) pane.roughness = 0.1F;
  }
  return panes;
}

}  // namespace ssao
