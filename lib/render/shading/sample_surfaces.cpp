#include "render/shading/sample_surfaces.h"

#include <algorithm>
#include <glm/geometric.hpp>

namespace ssao {

SampleSurfaces::SampleSurfaces(const RayScene& scene, const Paint& paint, const GBuffer& gbuffer,
                               const GeometryParams& geometry)
    : scene_(scene),
      model_(scene.model()),
      paint_(paint),
      gbuffer_(gbuffer),
      cull_(geometry.surface.cull),
      lines_(geometry.camera),
      glassCover_(model_, geometry.camera),
      hasGround_(geometry.camera.ground) {}

ShadingPoint SampleSurfaces::pointOn(const Surface& surface, glm::ivec2 sample, float distance,
                                     const glm::vec3& normal, const glm::vec3& albedo) const {
  const glm::vec3 direction = lines_.direction(sample);
  const glm::vec3 position = lines_.origin(sample) + direction * distance;
  const glm::vec3 toEye = -glm::normalize(direction);
  if (!paint_.readsSurfaceMaps)
    return {{normal, albedo, {}, surface.material.metallic}, position, toEye, 1, &surface.material};
  return {paint_.sample(surface, toEye, normal, albedo), position, toEye, 1, &surface.material};
}

Footprint SampleSurfaces::footprintOf(glm::ivec2 sample, const RayHit& hit) const {
  return lines_.footprint(sample, scene_.corners(hit.triangle), hit.weights, hit.distance);
}

RayHit SampleSurfaces::solidHit(glm::ivec2 sample) const {
  const auto [triangle, weights] = gbuffer_.points.at(sample);
  const auto [a, b, c] = scene_.corners(triangle);
  // The rasteriser's weights are those of the snapped triangle, and may lie a little beyond its edges.
  const glm::vec2 inside =
      glm::max(weights, 0.0F) / std::max(std::max(weights.x, 0.0F) + std::max(weights.y, 0.0F), 1.0F);
  return {triangle, inside, gbuffer_.depth.at(sample) - lines_.nearDepth,
          glm::dot(glm::cross(b - a, c - a), lines_.direction(sample)) < 0};
}

/// The G-buffer's depth is that of the snapped triangle.
float SampleSurfaces::exactDistance(glm::ivec2 sample) const {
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
bool SampleSurfaces::areOneSurface(const RayHit& farther, const RayHit& nearer) const {
  const float gap = farther.distance - nearer.distance;
  if (gap >= model_.placement.surfaceTolerance()) return false;
  if (farther.isFront == nearer.isFront &&
      &model_.materialOf(farther.triangle) != &model_.materialOf(nearer.triangle))
    return false;
  const Mesh& mesh = model_.mesh;
  const bool isOnEdge = gap < 2e-6F * (farther.distance + lines_.nearDepth);
  return isOnEdge || std::abs(glm::dot(glm::normalize(mesh.areaVector(farther.triangle)),
                                       glm::normalize(mesh.areaVector(nearer.triangle)))) > 0.999;
}

std::vector<RayHit> SampleSurfaces::glassHits(glm::ivec2 sample) const {
  if (!mayHaveGlass(sample)) return {};
  const float tolerance = model_.placement.surfaceTolerance();
  const float solidDistance = exactDistance(sample);
  const std::uint32_t solid = gbuffer_.points.at(sample).triangle;
  const Material* solidMaterial = scene_.isGround(solid) ? nullptr : &model_.materialOf(solid);
  // A little farther, for a decal that lies on what is behind it.
  const Ray ray = {
      lines_.origin(sample), lines_.direction(sample),
      std::min((solidDistance + lines_.nearDepth) * (1 + 4e-6F) - lines_.nearDepth, lines_.length)};
  if (!(ray.length > 0)) return {};
  std::vector<RayHit> hits;
  static_cast<void>(scene_.firstHit(ray, [&](std::size_t /*lane*/, const RayHit& hit) {
    if (scene_.isGround(hit.triangle)) return false;
    const Material& material = model_.materialOf(hit.triangle);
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

std::vector<ShadingPoint> SampleSurfaces::glassAt(glm::ivec2 sample) const {
  std::vector<ShadingPoint> panes;
  for (const RayHit& hit : glassHits(sample)) {
    const Surface surface = surfaceAt(model_, hit.triangle, footprintOf(sample, hit));
    const float opacity = paint_.opacityOf(surface, ditherRank(sample, hit.distance));
    if (opacity == 0) continue;
    glm::vec3 normal = surface.shadingNormal();
    normal *= (hit.isFront ? 1.0F : -1.0F) / std::max(glm::length(normal), 1e-6F);
    ShadingPoint& pane =
        panes.emplace_back(pointOn(surface, sample, hit.distance, normal, paint_.albedoOf(surface)));
    pane.opacity = opacity;
    pane.transmission =
        surface.material.transmission * paint_.read(surface, surface.material.transmissionMap).r;
    pane.roughness = surface.material.glassRoughness.value_or(pane.roughness);
  }
  return panes;
}

}  // namespace ssao
