#include "bake/sampling/cage_projection.h"

#include <fmt/format.h>

#include "core/base/failure.h"
#include "scene/model/surface.h"

namespace ssao::bake {
namespace {

/// Returns about `count` points, spread uniformly by area. `area` is the mesh's total area.
std::vector<BakePoint> scatterPoints(const Mesh& mesh, double area, int count) {
  std::vector<BakePoint> points;
  double pending = 0.5;
  for (std::uint32_t triangle = 0; triangle < mesh.triangleCount(); ++triangle) {
    pending += count * mesh.triangleArea(triangle) / area;
    while (pending >= 1) {
      --pending;
      // Take the next point of the R2 low-discrepancy sequence, and fold it into the triangle.
      const glm::vec2 barycentrics =
          glm::fract(glm::dvec2(0.7548776662, 0.5698402910) * (static_cast<double>(points.size()) + 0.5));
      points.push_back({triangle, barycentrics.x + barycentrics.y > 1 ? 1.0F - barycentrics : barycentrics});
    }
  }
  return points;
}

std::string formatBounds(const Placement& placement) {
  const auto formatPoint = [](const glm::dvec3& at) {
    return fmt::format("{:.3g},{:.3g},{:.3g}", at.x, at.y, at.z);
  };
  return formatPoint(placement.boundsMin) + " to " + formatPoint(placement.boundsMax);
}

}  // namespace

CageProjection::CageProjection(const RayBaker& target, const RayBaker& highPoly, const glm::dmat3& toHighPoly,
                               std::optional<double> cage)
    : target_(target),
      highPoly_(highPoly),
      toHighPoly_(toHighPoly),
      rotation_(toHighPoly / glm::length(toHighPoly[0])),
      scale_(glm::length(toHighPoly[0]) * highPoly.model().placement.scale / target.model().placement.scale),
      tolerance_(highPoly.model().placement.surfaceTolerance()),
      cage_(cage ? *cage * scale_ : estimateCage()) {}

// The estimate is generous. A cage that is too wide does little harm, because the nearest hit wins.
double CageProjection::estimateCage() const {
  constexpr int kProbes = 4096;
  const Model& model = target_.model();
  const double diagonal = model.placement.diagonal * model.placement.scale * scale_;
  const std::vector<BakePoint> points =
      scatterPoints(model.mesh(), model.surfaceArea * model.placement.scale * model.placement.scale, kProbes);
  std::vector<double> heights;
  for (std::size_t first = 0; first < points.size(); first += RayBatch::kSize) {
    const auto batch = std::span(points).subspan(first, std::min(RayBatch::kSize, points.size() - first));
    for (const Match& found : findMatches(batch, static_cast<float>(diagonal / 4))) {
      if (found.hit.triangle != kNoTriangle) heights.push_back(std::abs(found.height));
    }
  }
  // Fewer than 2% of the probes found the high-poly model within a quarter of the diagonal.
  if (50 * heights.size() < points.size()) {
    throw SceneError(
        fmt::format("the model of --from lies elsewhere: its bounds are {}, and the scene's are {}. Export "
                    "both with the same position, unit and up axis",
                    formatBounds(highPoly_.model().placement), formatBounds(model.placement)));
  }
  std::ranges::sort(heights);
  const auto quantile = [&](double fraction) {
    return heights[static_cast<std::size_t>(fraction * static_cast<double>(heights.size()))];
  };
  // Take twice the distance that nearly all probes need. The largest distances come from rays that pass
  // through a hole and hit some other part, so the 90th percentile also limits the result.
  return std::max({std::min(2 * quantile(0.995), 12 * quantile(0.9)), 0.005 * diagonal});
}

bool CageProjection::isBakeable(const RayHit& hit) const {
  if (hit.triangle == kNoTriangle || highPoly_.scene().model().isGround(hit.triangle)) return false;
  // With a two-sided material, what looks like an outline hull is a visible part that is wound inside out.
  const Material& material = highPoly_.model().triangleMaterial(hit.triangle);
  return !material.isInvisible && !(material.isSingleSided && highPoly_.isHull(hit.triangle));
}

void CageProjection::castAlongNormals(const RayBatch& normals, float side, bool mustFaceSameWay,
                                      Matches& matches) const {
  RayBatch rays;
  for (std::size_t i = 0; i < matches.size(); ++i) {
    const bool hasMatch = matches[i].hit.triangle != kNoTriangle;
    if (normals.lengths[i] == 0 || (matches[i].facesSameWay && !mustFaceSameWay)) continue;
    // Start slightly behind the point, so that the ray hits a face that passes exactly through it.
    rays.directions.set(i, normals.directions.at(i) * side);
    rays.origins.set(i, normals.origins.at(i) - rays.directions.at(i) * tolerance_);
    rays.lengths[i] = tolerance_ + (hasMatch ? std::abs(matches[i].height) : normals.lengths[i]);
  }
  if (rays.lengths == RayBatch::Lanes<float>{}) return;
  const RayHits hits = highPoly_.scene().firstHits(rays, [&](std::size_t /*lane*/, const RayHit& hit) {
    return isBakeable(hit) &&
           (!mustFaceSameWay || (hit.isFront != highPoly_.isReversed(hit.triangle)) == (side < 0));
  });
  for (std::size_t i = 0; i < matches.size(); ++i) {
    if (rays.lengths[i] > 0 && hits.triangles[i] != kNoTriangle)
      matches[i] = {.hit = hits.at(i),
                    .height = side * (hits.distances[i] - tolerance_),
                    .facesSameWay = mustFaceSameWay};
  }
}

void CageProjection::selectTopLayer(const RayBatch& normals, float gap, bool areCoplanar,
                                    Matches& matches) const {
  const Model& model = highPoly_.model();
  RayBatch rays;
  RayBatch::Lanes<float> starts{};
  for (std::size_t i = 0; i < matches.size(); ++i) {
    if (!matches[i].facesSameWay) continue;
    starts[i] = matches[i].height + gap;
    rays.origins.set(i, normals.origins.at(i) + normals.directions.at(i) * starts[i]);
    rays.directions.set(i, -normals.directions.at(i));
    rays.lengths[i] = 2 * gap;
  }
  const auto rank = [&](const Match& match) {
    const bool isOpaque = surfaceAt(model, match.hit.triangle, {match.hit.barycentrics}).opacity() >= 0.5F;
    return std::tuple(isOpaque, areCoplanar ? model.mesh().coplanarOrder(match.hit.triangle).layer : 0,
                      match.height, match.hit.triangle);
  };
  // The filter rejects every hit, so that it gets to see all faces along each ray.
  std::ignore = highPoly_.scene().findOccluded(rays, [&](std::size_t lane, const RayHit& hit) {
    if (hit.triangle == matches[lane].hit.triangle || !isBakeable(hit) ||
        hit.isFront == highPoly_.isReversed(hit.triangle))
      return false;
    const Match other = {.hit = hit, .height = starts[lane] - hit.distance, .facesSameWay = true};
    if (rank(other) > rank(matches[lane])) matches[lane] = other;
    return false;
  });
}

CageProjection::Matches CageProjection::findMatches(std::span<const BakePoint> points, float cage) const {
  const Model& target = target_.model();
  const Model& highPoly = highPoly_.model();
  RayBatch normals;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const glm::dvec3 position = surfaceAt(target, points[i].triangle, {points[i].barycentrics}).position();
    const glm::dvec3 origin =
        highPoly.placement.toModelSpace(toHighPoly_ * target.placement.toFileSpace(position));
    if (!(glm::length(origin) < 1e9)) continue;  // Embree rejects rays that start this far away.
    normals.origins.set(i, origin);
    normals.directions.set(i, rotation_ * glm::dvec3(target_.normalAt(points[i])));
    normals.lengths[i] = std::clamp(cage, tolerance_, 1e9F);
  }
  Matches matches;
  for (const bool mustFaceSameWay : {true, false}) {
    for (const float side : {1.0F, -1.0F}) castAlongNormals(normals, side, mustFaceSameWay, matches);
  }
  // These gaps are multiples of the surface tolerance. A low-poly panel can sink below the outer surface, and
  // so lie nearer to a lining behind that surface.
  constexpr float kLiningGap = 25;
  constexpr float kDecalGap = 5;
  if (highPoly_.side() == Side::Outside)
    selectTopLayer(normals, kLiningGap * tolerance_, /*areCoplanar=*/false, matches);
  if (highPoly.mesh().parts.size() > 1 || !highPoly.mesh().coplanarOrders.empty())
    selectTopLayer(normals, kDecalGap * tolerance_, /*areCoplanar=*/true, matches);
  return matches;
}

std::vector<std::optional<BakePoint>> CageProjection::project(std::span<const BakePoint> points) const {
  std::vector<std::optional<BakePoint>> found(points.size());
  for (std::size_t first = 0; first < points.size(); first += RayBatch::kSize) {
    const auto batch = points.subspan(first, std::min(RayBatch::kSize, points.size() - first));
    const Matches matches = findMatches(batch, static_cast<float>(cage_));
    for (std::size_t i = 0; i < batch.size(); ++i) {
      const RayHit& hit = matches[i].hit;
      if (hit.triangle != kNoTriangle && highPoly_.mesh().triangleArea(hit.triangle) > 0)
        found[first + i] = BakePoint{.triangle = hit.triangle,
                                     .barycentrics = hit.barycentrics,
                                     .gridPosition = batch[i].gridPosition,
                                     .width = batch[i].width * scale(),
                                     .isOnOtherSide = !matches[i].facesSameWay};
    }
  }
  return found;
}

}  // namespace ssao::bake
