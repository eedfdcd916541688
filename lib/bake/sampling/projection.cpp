#include "bake/sampling/projection.h"

#include <fmt/format.h>

#include "core/base/failure.h"
#include "scene/model/surface.h"

namespace ssao::bake {
namespace {

/// About `count` of them, spread by area.
std::vector<Site> sitesOver(const Mesh& mesh, double area, int count) {
  std::vector<Site> sites;
  double due = 0.5;
  for (std::uint32_t triangle = 0; triangle < mesh.triangleCount(); ++triangle) {
    due += count * mesh.areaOf(triangle) / area;
    while (due >= 1) {
      --due;
      const glm::vec2 weights =
          glm::fract(glm::dvec2(0.7548776662, 0.5698402910) * (static_cast<double>(sites.size()) + 0.5));
      sites.push_back({triangle, weights.x + weights.y > 1 ? 1.0F - weights : weights});
    }
  }
  return sites;
}

std::string boundsOf(const Placement& placement) {
  const auto point = [](const glm::dvec3& at) {
    return fmt::format("{:.3g},{:.3g},{:.3g}", at.x, at.y, at.z);
  };
  return point(placement.low) + " to " + point(placement.high);
}

}  // namespace

Projection::Projection(const Gauge& target, const Gauge& detail, const glm::dmat3& axes,
                       std::optional<double> cage)
    : target_(target),
      detail_(detail),
      axes_(axes),
      turn_(axes / glm::length(axes[0])),
      scale_(glm::length(axes[0]) * detail.model().placement.scale / target.model().placement.scale),
      tolerance_(detail.model().placement.surfaceTolerance()),
      cage_(cage ? *cage * scale_ : measureCage()) {}

/// A cage that is too wide does little harm, since the nearest place counts.
double Projection::measureCage() const {
  constexpr int kProbes = 4096;
  const Model& model = target_.model();
  const double diagonal = model.placement.diagonal * model.placement.scale * scale_;
  const std::vector<Site> sites =
      sitesOver(model.mesh, model.surfaceArea * model.placement.scale * model.placement.scale, kProbes);
  std::vector<double> heights;
  for (std::size_t first = 0; first < sites.size(); first += RayBatch::kSize) {
    const auto some = std::span(sites).subspan(first, std::min(RayBatch::kSize, sites.size() - first));
    for (const Reach& found : reach(some, static_cast<float>(diagonal / 4))) {
      if (found.hit.triangle != kNoTriangle) heights.push_back(std::abs(found.height));
    }
  }
  if (50 * heights.size() < sites.size()) {
    throw SceneError(
        fmt::format("the model of --from lies elsewhere: it reaches from {}, and the scene from {}. Export "
                    "both with one place, unit and up axis",
                    boundsOf(detail_.model().placement), boundsOf(model.placement)));
  }
  std::ranges::sort(heights);
  const auto quantile = [&](double share) {
    return heights[static_cast<std::size_t>(share * static_cast<double>(heights.size()))];
  };
  // The highest come from rays that pass through a hole, and meet some other part.
  return std::max({std::min(2 * quantile(0.995), 12 * quantile(0.9)), 0.005 * diagonal});
}

bool Projection::counts(const RayHit& hit) const {
  if (detail_.scene().isGround(hit.triangle)) return false;
  // With two sides, what looks like an outline hull is a part that is wound inside out, and shows.
  const Material& material = detail_.model().materialOf(hit.triangle);
  return !material.isAbsent && !(material.isSingleSided && detail_.isHull(hit.triangle));
}

void Projection::lookAlong(const RayBatch& normals, float side, bool mustAgree, Reaches& reaches) const {
  RayBatch rays;
  for (std::size_t i = 0; i < reaches.size(); ++i) {
    const bool hasOne = reaches[i].hit.triangle != kNoTriangle;
    if (normals.lengths[i] == 0 || (reaches[i].agrees && !mustAgree)) continue;
    // It starts a little behind the point, so as to meet a face that lies right there.
    rays.directions.set(i, normals.directions.at(i) * side);
    rays.origins.set(i, normals.origins.at(i) - rays.directions.at(i) * tolerance_);
    rays.lengths[i] = tolerance_ + (hasOne ? std::abs(reaches[i].height) : normals.lengths[i]);
  }
  if (rays.lengths == RayBatch::Lanes<float>{}) return;
  const RayHits hits = detail_.scene().firstHits(rays, [&](std::size_t /*lane*/, const RayHit& hit) {
    return counts(hit) && (!mustAgree || (hit.isFront != detail_.isReversed(hit.triangle)) == (side < 0));
  });
  for (std::size_t i = 0; i < reaches.size(); ++i) {
    if (rays.lengths[i] > 0 && hits.triangles[i] != kNoTriangle)
      reaches[i] = {hits.at(i), side * (hits.distances[i] - tolerance_), mustAgree};
  }
}

/// Of the faces that lie within `gap` of the one that was found, it is the top one that people see.
void Projection::takeTopLayer(const RayBatch& normals, float gap, bool areCoplanar, Reaches& reaches) const {
  const Model& model = detail_.model();
  RayBatch rays;
  RayBatch::Lanes<float> starts{};
  for (std::size_t i = 0; i < reaches.size(); ++i) {
    if (!reaches[i].agrees) continue;
    starts[i] = reaches[i].height + gap;
    rays.origins.set(i, normals.origins.at(i) + normals.directions.at(i) * starts[i]);
    rays.directions.set(i, -normals.directions.at(i));
    rays.lengths[i] = 2 * gap;
  }
  const auto rank = [&](const Reach& one) {
    const bool isThere = surfaceAt(model, one.hit.triangle, {one.hit.weights}).opacity() >= 0.5F;
    return std::tuple(isThere, areCoplanar ? model.mesh.stackingOf(one.hit.triangle).layer : 0, one.height,
                      one.hit.triangle);
  };
  std::ignore = detail_.scene().blocked(rays, [&](std::size_t lane, const RayHit& hit) {
    if (hit.triangle == reaches[lane].hit.triangle || !counts(hit) ||
        hit.isFront == detail_.isReversed(hit.triangle))
      return false;
    if (const Reach other = {hit, starts[lane] - hit.distance, true}; rank(other) > rank(reaches[lane]))
      reaches[lane] = other;
    return false;
  });
}

Projection::Reaches Projection::reach(std::span<const Site> sites, float cage) const {
  const Model& target = target_.model();
  const Model& detail = detail_.model();
  RayBatch normals;
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const glm::dvec3 position = surfaceAt(target, sites[i].triangle, {sites[i].weights}).position();
    const glm::dvec3 origin = detail.placement.toModel(axes_ * target.placement.toFile(position));
    if (!(glm::length(origin) < 1e9)) continue;  // Embree takes no ray from so far.
    normals.origins.set(i, origin);
    normals.directions.set(i, turn_ * glm::dvec3(target_.normalAt(sites[i])));
    normals.lengths[i] = std::clamp(cage, tolerance_, 1e9F);
  }
  Reaches reaches;
  for (const bool mustAgree : {true, false}) {
    for (const float side : {1.0F, -1.0F}) lookAlong(normals, side, mustAgree, reaches);
  }
  // In surface tolerances. A low-poly panel can sink below the paint, and so lie nearer to a lining behind
  // that.
  constexpr float kLiningGap = 25;
  constexpr float kDecalGap = 5;
  if (detail_.side() == Side::Outside) takeTopLayer(normals, kLiningGap * tolerance_, false, reaches);
  if (detail.mesh.parts.size() > 1 || !detail.mesh.stacking.empty())
    takeTopLayer(normals, kDecalGap * tolerance_, true, reaches);
  return reaches;
}

std::vector<std::optional<Site>> Projection::project(std::span<const Site> sites) const {
  std::vector<std::optional<Site>> found(sites.size());
  for (std::size_t first = 0; first < sites.size(); first += RayBatch::kSize) {
    const auto some = sites.subspan(first, std::min(RayBatch::kSize, sites.size() - first));
    const Reaches reaches = reach(some, static_cast<float>(cage_));
    for (std::size_t i = 0; i < some.size(); ++i) {
      const RayHit& hit = reaches[i].hit;
      if (hit.triangle != kNoTriangle && detail_.mesh().areaOf(hit.triangle) > 0)
        found[first + i] = {hit.triangle, hit.weights, some[i].place, some[i].width * scale(),
                            !reaches[i].agrees};
    }
  }
  return found;
}

}  // namespace ssao::bake
