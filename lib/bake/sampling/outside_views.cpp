#include "bake/sampling/outside_views.h"

#include <glm/trigonometric.hpp>
#include <numbers>

#include "core/base/parallel.h"
#include "scene/model/surface.h"

namespace ssao::bake {
namespace {

constexpr std::size_t kViewCount = 14;
constexpr std::size_t kViewSide = 192;

/// The points of a Fibonacci spiral over the sphere. `offset`, from 0 to 1 on each axis, gives another such
/// set.
glm::dvec3 spiralDirection(std::size_t index, std::size_t count, glm::dvec2 offset) {
  const auto place = static_cast<double>(index);
  const double height = 1 - 2 * (place + offset.x) / static_cast<double>(count);
  const double turn = 2 * std::numbers::pi * (place * std::numbers::phi + offset.y);
  const double radius = std::sqrt(std::max(1 - height * height, 0.0));
  return {radius * std::cos(turn), height, radius * std::sin(turn)};
}

/// The R2 low-discrepancy sequence (Roberts 2018).
glm::dvec2 spreadInSquare(std::size_t index) {
  return glm::fract(0.5 + static_cast<double>(index) * glm::dvec2(0.7548776662, 0.5698402910));
}

}  // namespace

OutsideViews::OutsideViews(const Gauge& original)
    : original_(original),
      stopsAtShown_([this](std::size_t /*lane*/, const RayHit& hit) { return isShown(hit.triangle); }),
      pixels_(render(original.scene(), stopsAtShown_)) {}

bool OutsideViews::isShown(std::uint32_t triangle) const {
  const Material& material = original_.model().materialOf(triangle);
  return !material.isAbsent && !material.isPaintedShadow &&
         !(material.isSingleSided && original_.isHull(triangle));
}

std::vector<glm::vec2> OutsideViews::visibleFractions(const Welded& mesh, double error) const {
  constexpr double kRaysInAll = 500'000;
  const Placement& placement = original_.model().placement;
  const double area = original_.model().surfaceArea * placement.scale * placement.scale;
  const double clearance = 2 * error + 2 * placement.surfaceTolerance();
  std::vector<glm::vec2> fractions(mesh.indices.size() / 3);
  parallelRanges(fractions.size(), 1024, [&](std::size_t first, std::size_t end) {
    for (std::size_t triangle = first; triangle < end; ++triangle) {
      std::array<glm::vec3, 3> corners{};
      for (std::size_t i = 0; i < 3; ++i) corners[i] = mesh.positions[mesh.indices[3 * triangle + i]];
      const glm::dvec3 twice =
          glm::cross(glm::dvec3(corners[1] - corners[0]), glm::dvec3(corners[2] - corners[0]));
      const glm::dvec3 normal = unitOrZero(twice);
      const auto rays =
          static_cast<std::size_t>(std::clamp(kRaysInAll * glm::length(twice) / 2 / area, 8.0, 512.0));
      glm::dvec2 seen(0);
      for (std::size_t i = 0; i < rays; ++i) {
        const glm::dvec3 direction = spiralDirection(i, rays, spreadInSquare(triangle));
        const double cosine = glm::dot(direction, normal);
        const glm::vec2 point = spreadInSquare(triangle + i + 1);
        const glm::dvec3 origin = Mesh::mix(corners, point.x + point.y > 1 ? 1.0F - point : point);
        if (!original_.scene().isBlocked({origin + normal * std::copysign(clearance, cosine), direction},
                                         stopsAtShown_))
          seen[cosine < 0 ? 1 : 0] += std::abs(cosine);
      }
      fractions[triangle] = 4.0 * seen / static_cast<double>(rays);
    }
  });
  return fractions;
}

std::vector<OutsideViews::Pixel> OutsideViews::render(const RayScene& scene, const HitFilter& stops) const {
  const Placement& frame = original_.model().placement;
  const Model& model = scene.model();
  std::vector<Pixel> pixels(kViewCount * kViewSide * kViewSide);
  parallelFor(kViewCount * kViewSide, [&](std::size_t row) {
    const glm::dvec3 back = spiralDirection(row / kViewSide, kViewCount, {0.5, 0.1});
    const glm::dvec3 right = glm::normalize(glm::cross(glm::dvec3(0, 1, 0), back));
    const glm::dvec3 up = glm::cross(back, right);
    const glm::dvec3 extent = frame.high - frame.low;
    const glm::dvec2 size(glm::dot(glm::abs(right), extent), glm::dot(glm::abs(up), extent));
    for (std::size_t x = 0; x < kViewSide; ++x) {
      const glm::dvec2 place = ((glm::dvec2(x, row % kViewSide) + 0.5) / double{kViewSide} - 0.5) * size;
      const glm::dvec3 origin = frame.centre + right * place.x + up * place.y + back * frame.diagonal;
      const RayHit hit = scene.firstHit({model.placement.toModel(origin), -back}, stops);
      if (hit.triangle == kNoTriangle) continue;
      const glm::vec3 normal = unitOrZero(surfaceAt(model, hit.triangle, {hit.weights}).shadingNormal());
      pixels[row * kViewSide + x] = {
          static_cast<float>(hit.distance / model.placement.scale / frame.diagonal),
          hit.isFront ? normal : -normal};
    }
  });
  return pixels;
}

ShapeError OutsideViews::errorOf(const Model& lowPoly) const {
  constexpr float kFarApart = 0.02F;
  const std::vector<Pixel> others = render(RayScene(lowPoly, std::nullopt), {});
  double both = 0;
  double onlyOne = 0;
  double apart = 0;
  double radians = 0;
  for (std::size_t i = 0; i < others.size(); ++i) {
    onlyOne += (pixels_[i].depth < 0) != (others[i].depth < 0) ? 1 : 0;
    if (pixels_[i].depth < 0 || others[i].depth < 0) continue;
    ++both;
    apart += std::abs(pixels_[i].depth - others[i].depth) > kFarApart ? 1 : 0;
    radians += std::acos(std::clamp(glm::dot(pixels_[i].normal, others[i].normal), -1.0F, 1.0F));
  }
  const double either = std::max(both + onlyOne, 1.0);
  return {onlyOne / either, (onlyOne + apart) / either, glm::degrees(radians / std::max(both, 1.0))};
}

}  // namespace ssao::bake
