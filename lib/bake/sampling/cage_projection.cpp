#include "bake/sampling/cage_projection.h"

#include <fmt/format.h>

#include "core/base/failure.h"
#include "scene/model/surface.h"

namespace ssao::bake {
namespace {

/// About `count` of them, spread by area.
std::vector<BakePoint> scatterPoints(const Mesh& mesh, double area, int count) {
  std::vector<BakePoint> points;
  double pending = 0.5;
  for (std::uint32_t triangle = 0; triangle < mesh.triangleCount(); ++triangle) {
    pending += count * mesh.triangleArea(triangle) / area;
    while (pending >= 1) {
      --pending;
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

/// A cage that is too wide does little harm, since the nearest place counts.
double CageProjection::estimateCage() const {
  constexpr int kProbes = 4096;
  const Model& model = target_.model();
  const double diagonal = model.placement.diagonal * model.placement.scale * scale_;
  const std::vector<BakePoint> points =
      scatterPoints(model.mesh, model.surfaceArea * model.placement.scale * model.placement.scale, kProbes);
  std::vector<double> heights;
  for (std::size_t first = 0; first < points.size(); first += RayBatch::kSize) {
    const auto batch = std::span(points).subspan(first, std::min(RayBatch::kSize, points.size() - first));
    for (const Match& found : findMatches(batch, static_cast<float>(diagonal / 4))) {
      if (found.hit.triangle != kNoTriangle) heights.push_back(std::abs(found.height));
    }
  }
  if (50 * heights.size() < points.size()) {
    throw SceneError(
        fmt::format("the model of --from lies elsewhere: it reaches from {}, and the scene from {}. Export "
                    "both with one place, unit and up axis",
                    formatBounds(highPoly_.model().placement), formatBounds(model.placement)));
  }
  std::ranges::sort(heights);
  const auto quantile = [&](double fraction) {
    return heights[static_cast<std::size_t>(fraction * static_cast<double>(heights.size()))];
  };
  // The highest come from rays that pass through a hole, and meet some other part.
  return std::max({std::min(2 * quantile(0.995), 12 * quantile(0.9)), 0.005 * diagonal});
}

bool CageProjection::isBakeable(const RayHit& hit) const {
  if (highPoly_.scene().isGround(hit.triangle)) return false;
  // With two sides, what looks like an outline hull is a part that is wound inside out, and shows.
  const Material& material = highPoly_.model().triangleMaterial(hit.triangle);
  return !material.isInvisible && !(material.isSingleSided && highPoly_.isHull(hit.triangle));
}

void CageProjection::castAlongNormals(const RayBatch& normals, float side, bool mustFaceSameWay,
                                      Matches& matches) const {
  RayBatch rays;
  for (std::size_t i = 0; i < matches.size(); ++i) {
    const bool hasMatch = matches[i].hit.triangle != kNoTriangle;
    if (normals.lengths[i] == 0 || (matches[i].facesSameWay && !mustFaceSameWay)) continue;
    // It starts a little behind the point, so as to meet a face that lies right there.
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
      matches[i] = {hits.at(i), side * (hits.distances[i] - tolerance_), mustFaceSameWay};
  }
}

/// Of the faces that lie within `gap` of the one that was found, it is the top one that people see.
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
    return std::tuple(isOpaque, areCoplanar ? model.mesh.coplanarOrder(match.hit.triangle).layer : 0,
                      match.height, match.hit.triangle);
  };
  std::ignore = highPoly_.scene().findOccluded(rays, [&](std::size_t lane, const RayHit& hit) {
    if (hit.triangle == matches[lane].hit.triangle || !isBakeable(hit) ||
        hit.isFront == highPoly_.isReversed(hit.triangle))
      return false;
    if (const Match other = {hit, starts[lane] - hit.distance, true}; rank(other) > rank(matches[lane]))
      matches[lane] = other;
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
    if (!(glm::length(origin) < 1e9)) continue;  // Embree takes no ray from so far.
    normals.origins.set(i, origin);
    normals.directions.set(i, rotation_ * glm::dvec3(target_.normalAt(points[i])));
    normals.lengths[i] = std::clamp(cage, tolerance_, 1e9F);
  }
  Matches matches;
  for (const bool mustFaceSameWay : {true, false}) {
    for (const float side : {1.0F, -1.0F}) castAlongNormals(normals, side, mustFaceSameWay, matches);
  }
  // In surface tolerances. A low-poly panel can sink below the paint, and so lie nearer to a lining behind
  // that.
  constexpr float kLiningGap = 25;
  constexpr float kDecalGap = 5;
  if (highPoly_.side() == Side::Outside) selectTopLayer(normals, kLiningGap * tolerance_, false, matches);
  if (highPoly.mesh.parts.size() > 1 || !highPoly.mesh.coplanarOrders.empty())
    selectTopLayer(normals, kDecalGap * tolerance_, true, matches);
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
        found[first + i] = {hit.triangle, hit.barycentrics, batch[i].gridPosition, batch[i].width * scale(),
                            !matches[i].facesSameWay};
    }
  }
  return found;
}

}  // namespace ssao::bake
