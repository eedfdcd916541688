#include "render/shading/sample_surfaces.h"

#include <algorithm>
#include <glm/geometric.hpp>

namespace ssao {

SampleSurfaces::SampleSurfaces(const RayScene& scene, const TextureEvaluator& textures,
                               const GBuffer& gbuffer, const GeometryParams& geometry)
    : scene_(scene),
      model_(scene.model()),
      textures_(textures),
      gbuffer_(gbuffer),
      cull_(geometry.surface.cull),
      cameraRays_(geometry.camera),
      glassMask_(model_, geometry.camera),
      hasGround_(geometry.camera.ground) {}

ShadingPoint SampleSurfaces::makeShadingPoint(const Surface& surface, glm::ivec2 sample, float distance,
                                              const glm::vec3& normal, const glm::vec3& albedo) const {
  const glm::vec3 direction = cameraRays_.direction(sample);
  const glm::vec3 position = cameraRays_.origin(sample) + direction * distance;
  const glm::vec3 toEye = -glm::normalize(direction);
  if (!textures_.readsSurfaceMaps)
    return {{normal, albedo, {}, surface.material.metallic}, position, toEye, 1, &surface.material};
  return {textures_.evaluateMaterial(surface, toEye, normal, albedo), position, toEye, 1, &surface.material};
}

UvFootprint SampleSurfaces::computeFootprint(glm::ivec2 sample, const RayHit& hit) const {
  return cameraRays_.computeFootprint(sample, model_.trianglePositions(hit.triangle), hit.barycentrics,
                                      hit.distance);
}

RayHit SampleSurfaces::opaqueHit(glm::ivec2 sample) const {
  const auto [triangle, barycentrics] = gbuffer_.hits.at(sample);
  const auto [a, b, c] = model_.trianglePositions(triangle);
  // The rasteriser's barycentrics belong to the triangle snapped to its subpixel grid, and may lie slightly
  // outside the real triangle.
  const glm::vec2 inside = glm::max(barycentrics, 0.0F) /
                           std::max(std::max(barycentrics.x, 0.0F) + std::max(barycentrics.y, 0.0F), 1.0F);
  return {.triangle = triangle,
          .barycentrics = inside,
          .distance = gbuffer_.depth.at(sample) - cameraRays_.nearDepth,
          .isFront = glm::dot(glm::cross(b - a, c - a), cameraRays_.direction(sample)) < 0};
}

float SampleSurfaces::exactDistance(glm::ivec2 sample) const {
  const std::uint32_t triangle = gbuffer_.hits.at(sample).triangle;
  const float stored = gbuffer_.depth.at(sample) - cameraRays_.nearDepth;
  if (triangle == kNoTriangle) return stored;
  const auto [a, b, c] = model_.trianglePositions(triangle);
  const glm::dvec3 normal = glm::cross(glm::dvec3(b - a), glm::dvec3(c - a));
  const double exact = glm::dot(glm::dvec3(a - cameraRays_.origin(sample)), normal) /
                       glm::dot(glm::dvec3(cameraRays_.direction(sample)), normal);
  return std::abs(exact - stored) < gbuffer_.lens.pixelWidthAt(gbuffer_.depth.at(sample))
             ? static_cast<float>(exact)
             : stored;
}

bool SampleSurfaces::areSameSurface(const RayHit& farther, const RayHit& nearer) const {
  const float gap = farther.distance - nearer.distance;
  if (gap >= model_.placement.surfaceTolerance()) return false;
  if (farther.isFront == nearer.isFront &&
      &model_.triangleMaterial(farther.triangle) != &model_.triangleMaterial(nearer.triangle))
    return false;
  const bool isOnEdge = gap < 2e-6F * (farther.distance + cameraRays_.nearDepth);
  return isOnEdge || std::abs(glm::dot(glm::normalize(model_.areaVector(farther.triangle)),
                                       glm::normalize(model_.areaVector(nearer.triangle)))) > 0.999;
}

std::vector<RayHit> SampleSurfaces::findGlassHits(glm::ivec2 sample) const {
  if (!mayHaveGlass(sample)) return {};
  const float tolerance = model_.placement.surfaceTolerance();
  const float opaqueDistance = exactDistance(sample);
  const std::uint32_t opaqueTriangle = gbuffer_.hits.at(sample).triangle;
  const Material* opaqueMaterial =
      opaqueTriangle == kNoTriangle ? nullptr : &model_.triangleMaterial(opaqueTriangle);
  // The ray goes slightly past the opaque surface, so that it finds a decal that lies on that surface.
  const float rayLength = (opaqueDistance + cameraRays_.nearDepth) * (1 + 4e-6F) - cameraRays_.nearDepth;
  const Ray ray = {.origin = cameraRays_.origin(sample),
                   .direction = cameraRays_.direction(sample),
                   .length = std::min(rayLength, cameraRays_.maxDistance)};
  if (!(ray.length > 0)) return {};
  std::vector<RayHit> hits;
  // The filter never stops the ray, so it is called for every hit.
  static_cast<void>(scene_.firstHit(ray, [&](std::size_t /*lane*/, const RayHit& hit) {
    const Material& material = model_.triangleMaterial(hit.triangle);
    // The ground's own shadow replaces a painted one, and the opaque parts of glass are already in the
    // G-buffer.
    const bool isShownAlready = (material.isPaintedShadow && hasGround_) ||
                                (&material == opaqueMaterial && opaqueDistance - hit.distance < tolerance);
    if (material.isGlass && !isShownAlready && (hit.isFront || !isCulled(material, cull_)))
      hits.push_back(hit);
    return false;
  }));
  std::sort(hits.begin(), hits.end(), [](const RayHit& a, const RayHit& b) {
    return std::pair(a.distance, a.triangle) > std::pair(b.distance, b.triangle);
  });
  // Merge duplicate hits: a ray along an edge hits both of its triangles, and some exporters write every face
  // twice. Of two faces that lie back to back, the one that faces the eye is kept.
  std::vector<RayHit> distinct;
  for (const RayHit& hit : hits) {
    RayHit* last = distinct.empty() ? nullptr : &distinct.back();
    if (last == nullptr || !areSameSurface(*last, hit)) {
      distinct.push_back(hit);
    } else if (hit.isFront && !last->isFront) {
      *last = hit;
    }
  }
  return distinct;
}

std::vector<ShadingPoint> SampleSurfaces::findGlassPoints(glm::ivec2 sample) const {
  std::vector<ShadingPoint> panes;
  for (const RayHit& hit : findGlassHits(sample)) {
    const Surface surface = surfaceAt(model_, hit.triangle, computeFootprint(sample, hit));
    const float opacity = textures_.evaluateOpacity(surface, ditherRank(sample, hit.distance));
    if (opacity == 0) continue;
    glm::vec3 normal = surface.shadingNormal();
    normal *= (hit.isFront ? 1.0F : -1.0F) / std::max(glm::length(normal), 1e-6F);
    ShadingPoint& pane = panes.emplace_back(
        makeShadingPoint(surface, sample, hit.distance, normal, textures_.evaluateAlbedo(surface)));
    pane.opacity = opacity;
    pane.transmission =
        surface.material.transmission * textures_.sampleMap(surface, surface.material.transmissionMap).r;
    // Outside glTF, glass rarely has a roughness. A little makes the studio's lights show in it.
    constexpr float kMinPaneRoughness = 0.1F;
    if (!surface.material.alphaScalesSpecular)
      pane.roughness =
          textures_.readsSurfaceMaps ? std::max(pane.roughness, kMinPaneRoughness) : kMinPaneRoughness;
  }
  return panes;
}

}  // namespace ssao
