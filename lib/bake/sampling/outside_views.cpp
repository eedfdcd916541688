#include "bake/sampling/outside_views.h"

#include <glm/trigonometric.hpp>
#include <numbers>

#include "core/base/parallel.h"
#include "scene/model/surface.h"

namespace ssao::bake {
namespace {

constexpr std::size_t kViewCount = 14;
constexpr std::size_t kViewSize = 192;

/// Returns point `index` of a Fibonacci spiral of `count` points on the unit sphere. Each `offset`, from 0 to
/// 1 on both axes, gives a different set of points.
glm::dvec3 fibonacciDirection(std::size_t index, std::size_t count, glm::dvec2 offset) {
  const auto i = static_cast<double>(index);
  const double height = 1 - 2 * (i + offset.x) / static_cast<double>(count);
  const double azimuth = 2 * std::numbers::pi * (i * std::numbers::phi + offset.y);
  const double radius = std::sqrt(std::max(1 - height * height, 0.0));
  return {radius * std::cos(azimuth), height, radius * std::sin(azimuth)};
}

/// Returns a point of the R2 low-discrepancy sequence (Roberts 2018).
glm::dvec2 r2Point(std::size_t index) {
  return glm::fract(0.5 + static_cast<double>(index) * glm::dvec2(0.7548776662, 0.5698402910));
}

}  // namespace

OutsideViews::OutsideViews(const RayBaker& original)
    : original_(original),
      hitsIncluded_([this](std::size_t /*lane*/, const RayHit& hit) { return isIncluded(hit.triangle); }),
      pixels_(render(original.scene(), hitsIncluded_)) {}

bool OutsideViews::isIncluded(std::uint32_t triangle) const {
  const Material& material = original_.model().triangleMaterial(triangle);
  return !material.isInvisible && !material.isPaintedShadow &&
         !(material.isSingleSided && original_.isHull(triangle));
}

std::vector<glm::vec2> OutsideViews::visibleFractions(const WeldedMesh& mesh, double error) const {
  constexpr double kTotalRays = 500'000;
  const Placement& placement = original_.model().placement;
  const double area = original_.model().surfaceArea * placement.scale * placement.scale;
  const double clearance = 2 * error + 2 * placement.surfaceTolerance();
  std::vector<glm::vec2> fractions(mesh.indices.size() / 3);
  parallelRanges(fractions.size(), 1024, [&](std::size_t first, std::size_t end) {
    for (std::size_t triangle = first; triangle < end; ++triangle) {
      std::array<glm::vec3, 3> corners{};
      for (std::size_t i = 0; i < 3; ++i) corners[i] = mesh.positions[mesh.indices[3 * triangle + i]];
      const glm::dvec3 scaledNormal =
          glm::cross(glm::dvec3(corners[1] - corners[0]), glm::dvec3(corners[2] - corners[0]));
      const glm::dvec3 normal = normaliseOrZero(scaledNormal);
      // Share the rays among the triangles by area.
      const auto rays =
          static_cast<std::size_t>(std::clamp(kTotalRays * glm::length(scaledNormal) / 2 / area, 8.0, 512.0));
      glm::dvec2 visible(0);
      for (std::size_t i = 0; i < rays; ++i) {
        const glm::dvec3 direction = fibonacciDirection(i, rays, r2Point(triangle));
        const double cosine = glm::dot(direction, normal);
        const glm::vec2 point = r2Point(triangle + i + 1);
        const glm::dvec3 origin = Mesh::interpolate(corners, point.x + point.y > 1 ? 1.0F - point : point);
        if (!original_.scene().isOccluded({origin + normal * std::copysign(clearance, cosine), direction},
                                          hitsIncluded_))
          visible[cosine < 0 ? 1 : 0] += std::abs(cosine);
      }
      // Over the whole sphere, the mean of the cosine on one side is a quarter.
      fractions[triangle] = 4.0 * visible / static_cast<double>(rays);
    }
  });
  return fractions;
}

std::vector<OutsideViews::Pixel> OutsideViews::render(const RayScene& scene, const HitFilter& filter) const {
  const Placement& bounds = original_.model().placement;
  const Model& model = scene.model();
  std::vector<Pixel> pixels(kViewCount * kViewSize * kViewSize);
  parallelFor(kViewCount * kViewSize, [&](std::size_t row) {
    const glm::dvec3 back = fibonacciDirection(row / kViewSize, kViewCount, {0.5, 0.1});
    const glm::dvec3 right = glm::normalize(glm::cross(glm::dvec3(0, 1, 0), back));
    const glm::dvec3 up = glm::cross(back, right);
    const glm::dvec3 extent = bounds.boundsMax - bounds.boundsMin;
    const glm::dvec2 size(glm::dot(glm::abs(right), extent), glm::dot(glm::abs(up), extent));
    for (std::size_t x = 0; x < kViewSize; ++x) {
      const glm::dvec2 offset = ((glm::dvec2(x, row % kViewSize) + 0.5) / double{kViewSize} - 0.5) * size;
      const glm::dvec3 origin = bounds.centre + right * offset.x + up * offset.y + back * bounds.diagonal;
      const RayHit hit = scene.firstHit({model.placement.toModelSpace(origin), -back}, filter);
      if (hit.triangle == kNoTriangle) continue;
      const glm::vec3 normal =
          normaliseOrZero(surfaceAt(model, hit.triangle, {hit.barycentrics}).shadingNormal());
      pixels[row * kViewSize + x] = {
          .depth = static_cast<float>(hit.distance / model.placement.scale / bounds.diagonal),
          .normal = hit.isFront ? normal : -normal};
    }
  });
  return pixels;
}

ShapeError OutsideViews::measureError(const Model& lowPoly) const {
  constexpr float kMaxDepthDifference = 0.02F;
  const std::vector<Pixel> lowPolyPixels = render(RayScene(lowPoly), {});
  double both = 0;
  double onlyOne = 0;
  double depthMismatches = 0;
  double radians = 0;
  for (std::size_t i = 0; i < lowPolyPixels.size(); ++i) {
    onlyOne += (pixels_[i].depth < 0) != (lowPolyPixels[i].depth < 0) ? 1 : 0;
    if (pixels_[i].depth < 0 || lowPolyPixels[i].depth < 0) continue;
    ++both;
    depthMismatches += std::abs(pixels_[i].depth - lowPolyPixels[i].depth) > kMaxDepthDifference ? 1 : 0;
    radians += std::acos(std::clamp(glm::dot(pixels_[i].normal, lowPolyPixels[i].normal), -1.0F, 1.0F));
  }
  const double either = std::max(both + onlyOne, 1.0);
  return {.silhouette = onlyOne / either,
          .surface = (onlyOne + depthMismatches) / either,
          .normalDegrees = glm::degrees(radians / std::max(both, 1.0))};
}

}  // namespace ssao::bake
