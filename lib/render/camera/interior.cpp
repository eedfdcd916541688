// The search for a viewpoint has three steps:
// 1. Vertical rays find the floors and the height of a storey, which gives candidate positions at eye height.
// 2. A coarse ring of rays from each position finds the best direction to look in from there.
// 3. The best few views are traced more finely, and the one with the highest score wins.
//
// The thresholds and weights in this file are heuristics. Each has a comment or a name for what it controls.

#include "render/camera/interior.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "core/base/parallel.h"
#include "render/trace/ray_scene.h"
#include "scene/geometry/aabb.h"
#include "scene/model/polygons.h"

namespace ssao {
namespace {

// These lengths are in storeys, the usual distance from a floor to its ceiling, because the model's unit is
// unknown.
constexpr double kEyeHeight = 0.55;
constexpr double kMinHeadroom = 0.8;
constexpr double kTooClose = 0.45;  // A surface that is nearer than this blocks the view.

// The view that is scored, as the tangents of half its angles: 60 degrees high, at 16:9.
constexpr glm::dvec2 kHalfViewTangents = {1.03, 0.577};
constexpr double kDownwardTilt = 0.1;  // In radians. A floor has more to see than a ceiling.

constexpr double kDullScore = 0.1;      // An empty room scores about this much.
constexpr double kEmptyScore = 0.01;    // A view below this shows next to nothing.
constexpr double kRoomEnclosure = 0.8;  // A position that is more enclosed than this counts as indoors.

// The numbers of rays across and down for a first score of a view, and for the final one.
constexpr glm::ivec2 kCoarseViewRays = {12, 7};
constexpr glm::ivec2 kFineViewRays = {40, 22};

constexpr double kFullTurn = 2 * std::numbers::pi;

/// The first surface along a ray.
struct ProbeHit {
  bool found = false;
  bool isFront = false;
  double distance = 0;
  glm::dvec3 point{};
  glm::dvec3 normal{};  ///< The geometric normal, facing the ray's origin.
  /// The material index, or 0 among coplanar faces, since a ray may hit any of them.
  std::uint32_t material = 0;
};

/// The free space between a horizontal surface and whatever is above it.
struct Headroom {
  glm::dvec3 floor{};
  double height = 0;
  /// Whether both the floor and the ceiling show their back faces to the space.
  bool isInSolid = false;
  double roomLikeness = 0;
};

struct ViewCandidate {
  glm::dvec3 eye{};
  glm::dvec3 forward{};
  double enclosure = 0;
  double score = 0;
};

/// Returns the value below which `fraction` of the total weight lies. Each pair is a value and its weight.
double weightedQuantile(std::vector<std::pair<double, double>> values, double fraction) {
  std::ranges::sort(values);
  double rest = 0;
  for (const auto& [value, weight] : values) rest += fraction * weight;
  for (const auto& [value, weight] : values) {
    if ((rest -= weight) <= 0) return value;
  }
  return values.empty() ? 0 : values.back().first;
}

class InteriorSearch {
 public:
  InteriorSearch(const Model& model, const glm::dvec3& up)
      : model_(model),
        scene_(model),
        up_(up),
        east_(up.y, up.z, up.x),
        north_(glm::cross(up, east_)),
        tolerance_(model.placement.surfaceTolerance()) {}

  std::optional<InteriorView> run(const std::optional<glm::dvec3>& target) {
    std::vector<Headroom> headrooms = findHeadrooms();
    std::optional<InteriorView> best;
    double bestScore = 0;
    double bestStorey = 0;
    // A sky box looks like one huge, empty room. So while the best view is that dull, the search is repeated
    // among the lower spaces.
    bool isDull = true;
    constexpr int kMaxRounds = 3;
    for (int round = 0; round < kMaxRounds && isDull; ++round) {
      const ViewCandidate found = bestViewAmong(headrooms, target);
      // A lower space replaces the best view only if it is a room of its own and scores three times as high.
      // The space under a table is full of detail, but it is far more than a twelfth as high as its room.
      const bool isOtherRoom =
          found.enclosure > kRoomEnclosure && (bestScore < kEmptyScore || storeyHeight_ < bestStorey / 12);
      if (found.score > 0 && (!best || (found.score > 3 * bestScore && isOtherRoom))) {
        best = makeInteriorView(found, target);
        bestScore = found.score;
        bestStorey = storeyHeight_;
        // A room with open sides scores low however good its view is, so that penalty is taken out here.
        isDull =
            (found.enclosure > kRoomEnclosure ? found.score : found.score / ratePosition(found)) < kDullScore;
      }
      std::erase_if(headrooms, [&](const Headroom& one) { return one.height > storeyHeight_ / 2; });
    }
    return best;
  }

 private:
  ViewCandidate bestViewAmong(const std::vector<Headroom>& headrooms,
                              const std::optional<glm::dvec3>& target) {
    constexpr std::size_t kFinalists = 40;
    const std::vector<glm::dvec3> eyes = findEyes(headrooms);
    std::vector<ViewCandidate> candidates(eyes.size());
    parallelFor(eyes.size(), [&](std::size_t i) { candidates[i] = findBestDirection(eyes[i], target); });
    std::ranges::stable_sort(candidates, std::greater(), &ViewCandidate::score);
    candidates.resize(std::min(candidates.size(), kFinalists));
    parallelFor(candidates.size(), [&](std::size_t i) { refine(candidates[i], /*mayTurn=*/!target); });
    return candidates.empty() ? ViewCandidate() : std::ranges::max(candidates, {}, &ViewCandidate::score);
  }

  /// Returns whether much of a triangle's mesh is doubled faces. A ray may hit either face of a pair, so the
  /// side and the material of a hit then mean nothing.
  [[nodiscard]] bool hasMostlyDuplicateFaces(std::uint32_t triangle) const {
    return model_.instanceOf(triangle).mesh->doubledFraction > 0.3;
  }

  /// Traces one ray. Glass and alpha-tested surfaces stop it too, because a view through a curtain of leaves
  /// is not a good one.
  [[nodiscard]] ProbeHit probe(const glm::dvec3& origin, const glm::dvec3& direction) const {
    const RayHit hit = scene_.firstHit({origin, direction}, [&](std::size_t /*lane*/, const RayHit& one) {
      return !model_.triangleMaterial(one.triangle).isInvisible;
    });
    if (hit.triangle == kNoTriangle) return {};
    const glm::dvec3 normal = normaliseOrZero(model_.areaVector(hit.triangle));
    const bool isOneOfSeveral =
        model_.coplanarOrder(hit.triangle).group != 0 || hasMostlyDuplicateFaces(hit.triangle);
    return {.found = true,
            .isFront = hit.isFront,
            .distance = hit.distance,
            .point = origin + direction * double{hit.distance},
            .normal = hit.isFront ? normal : -normal,
            .material = isOneOfSeveral ? 0 : model_.materialIndex(hit.triangle)};
  }

  /// Returns the points of the floor plan at which to look for headroom. Half of them are spread over the
  /// bounding box. The others lie near triangles, which finds a house that stands on a huge lawn.
  [[nodiscard]] std::vector<glm::dvec3> findColumns() const {
    constexpr std::size_t kColumnsOfEachKind = 500;
    const glm::dvec3 halfExtent = model_.placement.toModelSpace(model_.placement.boundsMax);
    const auto centreOf = [&](double fraction) {
      const auto triangle = static_cast<std::size_t>(fraction * static_cast<double>(model_.triangleCount));
      return glm::dvec3(Mesh::interpolate(model_.trianglePositions(triangle), glm::vec2(1.0F / 3)));
    };
    std::vector<glm::dvec3> columns;
    for (std::size_t i = 0; i < kColumnsOfEachKind; ++i) {
      // The R2 low-discrepancy sequence (Roberts 2018).
      const glm::dvec2 uv =
          glm::fract(0.5 + static_cast<double>(i + 1) * glm::dvec2(0.7548776662, 0.5698402910));
      columns.push_back(halfExtent * (east_ * (2 * uv.x - 1) + north_ * (2 * uv.y - 1)));
      // A point between two triangles of one wall would lie in that wall, so the column is moved a little
      // aside.
      const glm::dvec3 from = centreOf(uv.x);
      const glm::dvec3 to = centreOf(uv.y);
      const glm::dvec3 between =
          glm::mix(from, to, glm::mix(0.1, 0.5, static_cast<double>(i) / kColumnsOfEachKind));
      const glm::dvec3 aside =
          directionAt(static_cast<double>(i) + 0.5, 0) * (0.03 * glm::distance(from, to));
      columns.push_back(between + aside);
    }
    return columns;
  }

  /// Returns the headrooms on the vertical line through `column`, from the bottom up.
  [[nodiscard]] std::vector<Headroom> headroomsAt(const glm::dvec3& column) const {
    constexpr int kMaxSurfaces = 64;
    constexpr double kMinFloorCosine = 0.9;
    const double top = std::abs(glm::dot(model_.placement.toModelSpace(model_.placement.boundsMax), up_));
    std::vector<Headroom> headrooms;
    ProbeHit below = probe(column - up_ * (glm::dot(column, up_) + top + 10 * tolerance_), up_);
    for (int i = 0; below.found && i < kMaxSurfaces; ++i) {
      const ProbeHit above = probe(below.point + up_ * tolerance_, up_);
      if (std::abs(glm::dot(below.normal, up_)) > kMinFloorCosine) {
        headrooms.push_back({.floor = below.point,
                             .height = above.found ? above.distance : top - glm::dot(below.point, up_),
                             .isInSolid = below.isFront && above.found && !above.isFront});
      }
      below = above;
    }
    std::erase_if(headrooms, [&](const Headroom& one) { return one.height <= tolerance_; });
    for (Headroom& one : headrooms) one.roomLikeness = rateRoomLikeness(one);
    // A space with a much taller room above it is probably the space under a table, so it counts for little.
    constexpr double kMuchTaller = 1.8;
    constexpr double kMinRoomLikeness = 0.05;
    constexpr double kUnderTableWeight = 0.05;
    for (auto one = headrooms.begin(); one != headrooms.end(); ++one) {
      const auto isRoomAbove = [&](const Headroom& other) {
        return other.height > kMuchTaller * one->height && other.roomLikeness > kMinRoomLikeness;
      };
      if (std::any_of(one + 1, headrooms.end(), isRoomAbove)) one->roomLikeness *= kUnderTableWeight;
    }
    return headrooms;
  }

  /// Rates from 0 to about 1 how much a headroom looks like part of a room, which has walls around it but not
  /// right beside it.
  [[nodiscard]] double rateRoomLikeness(const Headroom& headroom) const {
    constexpr int kRays = 8;
    double walls = 0;
    double width = 0;
    for (int i = 0; i < kRays; ++i) {
      const ProbeHit hit = probe(headroom.floor + up_ * (kEyeHeight * headroom.height),
                                 directionAt(kFullTurn * (i + 0.3) / kRays, 0));
      walls += hit.found ? 1.0 / kRays : 0;
      width += (hit.found ? std::min(2 * hit.distance / headroom.height, 1.0) : 1) / kRays;
    }
    // A space with no walls still counts a little. So does the inside of a solid, because it may be a room
    // whose faces are wound inside out.
    return (0.001 + walls * walls) * width * (headroom.isInSolid ? 0.1 : 1);
  }

  /// Estimates the height of a storey. It takes a quantile a little below the median, so that the eye stays
  /// near the floor even in a tall hall. Each headroom is weighted by its volume, so that the gaps under
  /// tables and between shelves count for little.
  static double estimateStoreyHeight(const std::vector<Headroom>& headrooms) {
    std::vector<std::pair<double, double>> heights;
    heights.reserve(headrooms.size());
    for (const Headroom& one : headrooms) heights.emplace_back(one.height, one.height * one.roomLikeness);
    return weightedQuantile(heights, 0.42);
  }

  [[nodiscard]] std::vector<Headroom> findHeadrooms() const {
    const std::vector<glm::dvec3> columns = findColumns();
    std::vector<std::vector<Headroom>> byColumn(columns.size());
    parallelFor(columns.size(), [&](std::size_t i) { byColumn[i] = headroomsAt(columns[i]); });
    std::vector<Headroom> headrooms;
    for (const auto& some : byColumn) headrooms.insert(headrooms.end(), some.begin(), some.end());
    return headrooms;
  }

  /// Returns the candidate eye positions. It also sets the storey height, the room size and the ground level.
  std::vector<glm::dvec3> findEyes(const std::vector<Headroom>& headrooms) {
    constexpr std::size_t kMaxEyes = 900;
    storeyHeight_ = estimateStoreyHeight(headrooms);
    const glm::dvec3 halfExtent = model_.placement.toModelSpace(model_.placement.boundsMax);
    roomSize_ = std::min(storeyHeight_, std::max(std::abs(glm::dot(halfExtent, east_)),
                                                 std::abs(glm::dot(halfExtent, north_))));
    std::vector<glm::dvec3> eyes;
    for (const Headroom& one : headrooms) {
      if (storeyHeight_ > tolerance_ && one.height >= kMinHeadroom * storeyHeight_ && eyes.size() < kMaxEyes)
        eyes.push_back(one.floor + up_ * (kEyeHeight * storeyHeight_));
    }
    // The ground floor is the lowest level that has a fair fraction of the positions.
    std::vector<std::pair<double, double>> levels;
    levels.reserve(eyes.size());
    for (const glm::dvec3& eye : eyes) levels.emplace_back(glm::dot(eye, up_), 1);
    groundLevel_ = weightedQuantile(levels, 0.15);
    return eyes;
  }

  [[nodiscard]] glm::dvec3 directionAt(double azimuth, double elevation) const {
    return (east_ * std::cos(azimuth) + north_ * std::sin(azimuth)) * std::cos(elevation) +
           up_ * std::sin(elevation);
  }

  /// Returns whether two neighbouring rays are separated by a change of material, a crease or a silhouette.
  [[nodiscard]] static bool isEdge(const ProbeHit& a, const ProbeHit& b) {
    if (!a.found || !b.found) return false;
    constexpr double kCreaseCosine = 0.9;
    constexpr double kMinRelativeStep = 0.03;  // A step out of the first hit's plane, over the ray's length.
    return a.material != b.material || glm::dot(a.normal, b.normal) < kCreaseCosine ||
           std::abs(glm::dot(b.point - a.point, a.normal)) > kMinRelativeStep * a.distance;
  }

  /// Scores a grid of hits that has `width` in each row. A good view is deep and full of edges, has nothing
  /// right in front of the lens, and shows little of the background or of back faces.
  [[nodiscard]] double scoreHits(std::span<const ProbeHit> grid, std::size_t width) const {
    constexpr double kDeepEnough = 4;  // In room sizes. More depth than this earns nothing.
    double depth = 0;
    double edges = 0;
    double blocked = 0;
    double hits = 0;
    double fronts = 0;
    for (std::size_t i = 0; i < grid.size(); ++i) {
      const ProbeHit& hit = grid[i];
      if (!hit.found) continue;
      const double distance = hit.distance / roomSize_;
      ++hits;
      fronts += hit.isFront || hasMostlyDuplicateFaces(/*triangle=*/0) ? 1 : 0;
      depth += std::sqrt(std::min(distance, kDeepEnough));
      blocked += std::max(1 - distance / (1.5 * kTooClose), 0.0);
      if (distance < kTooClose) continue;
      edges += (i % width > 0 && isEdge(hit, grid[i - 1]) ? 1 : 0) +
               (i >= width && isEdge(hit, grid[i - width]) ? 1 : 0);
    }
    const auto count = static_cast<double>(grid.size());
    const double depthFactor = depth / count;
    // The added constants keep a view with no edges, or with only back faces, from scoring 0.
    const double detailFactor = 0.05 + edges / (2 * count);
    const double frontFactor = 0.3 + fronts / count;
    const double clearanceFactor = std::exp(-8 * blocked / count);
    const double coverageFactor = hits / count;
    return depthFactor * detailFactor * clearanceFactor * coverageFactor * frontFactor;
  }

  /// Returns the best view from one position, judged by a coarse ring of rays around it. If there is a
  /// `target`, the view looks at it, and scores 0 if it is hidden.
  [[nodiscard]] ViewCandidate findBestDirection(const glm::dvec3& eye,
                                                const std::optional<glm::dvec3>& target) const {
    constexpr int kColumns = 36;
    constexpr int kRows = 6;
    constexpr int kHalfWindow = 4;  // A view spans this many columns on each side of its centre.
    std::vector<ProbeHit> ring;
    double enclosed = 0;
    for (int column = 0; column < kColumns; ++column) {
      const double azimuth = kFullTurn * column / kColumns;
      for (int row = 0; row < kRows; ++row)
        ring.push_back(probe(eye, directionAt(azimuth, glm::mix(-0.5, 0.35, row / (kRows - 1.0)))));
      // Walls, which a nearly horizontal ray finds, count three times as much as a ceiling.
      enclosed +=
          (ring[ring.size() - 2].found ? 0.75 : 0) + (probe(eye, directionAt(azimuth, 1)).found ? 0.25 : 0);
    }
    ViewCandidate best = {.eye = eye, .forward = east_, .enclosure = enclosed / kColumns};
    if (target) {
      // The target may lie inside a piece of furniture, so the ray need not quite reach it.
      const double distance = glm::distance(eye, *target);
      best.forward = normaliseOrZero(*target - eye);
      if (distance < tolerance_) return best;
      const ProbeHit hit = probe(eye, best.forward);
      if (!hit.found || hit.distance > distance - kTooClose * storeyHeight_)
        best.score = scoreView(best, kCoarseViewRays);
      return best;
    }
    for (int column = 0; column < kColumns; ++column) {
      std::vector<ProbeHit> window;
      for (int i = column - kHalfWindow; i <= column + kHalfWindow; ++i)
        std::copy_n(&ring[static_cast<std::size_t>((i + kColumns) % kColumns) * kRows], kRows,
                    std::back_inserter(window));
      const double score = scoreHits(window, kRows) * ratePosition(best);
      if (score <= best.score) continue;
      best.score = score;
      best.forward = directionAt(kFullTurn * column / kColumns, -kDownwardTilt);
    }
    return best;
  }

  /// Rates a position, whatever the direction of view. A position indoors rates far above one in a garden,
  /// although there is more to see from the garden. A position on the ground floor rates above one on a
  /// gallery or a bed.
  [[nodiscard]] double ratePosition(const ViewCandidate& candidate) const {
    const double storeysUp =
        std::clamp((glm::dot(candidate.eye, up_) - groundLevel_) / storeyHeight_, 0.0, 1.0);
    return (0.01 + std::pow(std::min(candidate.enclosure / kRoomEnclosure, 1.0), 3)) / (1 + storeysUp);
  }

  [[nodiscard]] glm::dvec3 rightOf(const glm::dvec3& forward) const {
    const glm::dvec3 right = normaliseOrZero(glm::cross(forward, up_));
    return right != glm::dvec3(0) ? right : east_;
  }

  /// Traces a grid of `size` rays over a candidate's view, and returns the hits row by row.
  [[nodiscard]] std::vector<ProbeHit> traceView(const ViewCandidate& candidate, glm::ivec2 size) const {
    const glm::dvec3 right = rightOf(candidate.forward);
    const glm::dvec3 above = glm::cross(right, candidate.forward);
    std::vector<ProbeHit> grid;
    for (int i = 0; i < size.x * size.y; ++i) {
      const glm::dvec2 screen =
          ((glm::dvec2(i % size.x, i / size.x) + 0.5) / glm::dvec2(size) * 2.0 - 1.0) * kHalfViewTangents;
      grid.push_back(
          probe(candidate.eye, glm::normalize(candidate.forward + right * screen.x + above * screen.y)));
    }
    return grid;
  }

  [[nodiscard]] double scoreView(const ViewCandidate& candidate, glm::ivec2 size) const {
    return scoreHits(traceView(candidate, size), size.x) * ratePosition(candidate);
  }

  /// Returns the eye moved back toward the wall behind it, as a photographer would step back. It moves by at
  /// most one storey, and stays within the model's bounds.
  [[nodiscard]] glm::dvec3 stepBack(const ViewCandidate& candidate) const {
    const glm::dvec3 back = glm::cross(rightOf(candidate.forward), up_);
    const ProbeHit wall = probe(candidate.eye, back);
    const glm::dvec3 halfExtent = 0.98 * model_.placement.toModelSpace(model_.placement.boundsMax);
    return glm::clamp(
        candidate.eye + back * std::min(wall.found ? 0.8 * wall.distance : storeyHeight_, storeyHeight_),
        -halfExtent, halfExtent);
  }

  /// Scores a candidate again with more rays. If `mayTurn`, it also tries turning a little to each side and
  /// stepping back, and keeps the best.
  void refine(ViewCandidate& candidate, bool mayTurn) const {
    if (!(candidate.score > 0)) return;
    const auto consider = [&](ViewCandidate other) {
      other.score = scoreView(other, kFineViewRays);
      if (other.score > candidate.score) candidate = other;
    };
    const ViewCandidate start = candidate;
    candidate.score = 0;
    consider(start);
    if (!mayTurn) return;
    const double azimuth = std::atan2(glm::dot(start.forward, north_), glm::dot(start.forward, east_));
    for (const double rotation : {-0.15, 0.15})
      consider({.eye = start.eye,
                .forward = directionAt(azimuth + rotation, -kDownwardTilt),
                .enclosure = start.enclosure});
    consider({.eye = stepBack(candidate), .forward = candidate.forward, .enclosure = start.enclosure});
  }

  /// Returns a point about halfway to the nearest surface in the direction `toward`, but at most
  /// `maxDistance` from the origin.
  [[nodiscard]] glm::dvec3 pointInFreeSpace(const glm::dvec3& origin, const glm::dvec3& toward,
                                            double maxDistance) const {
    const glm::dvec3 direction = glm::normalize(toward);
    const ProbeHit hit = probe(origin, direction);
    return origin + direction * (hit.found ? std::min(0.55 * hit.distance, maxDistance) : maxDistance);
  }

  /// Completes the winning view with a target, the size of what is visible, and positions for the two default
  /// lights.
  [[nodiscard]] InteriorView makeInteriorView(const ViewCandidate& best,
                                              const std::optional<glm::dvec3>& target) const {
    const std::vector<ProbeHit> grid = traceView(best, kFineViewRays);
    std::vector<std::pair<double, double>> distances;
    double fronts = 0;
    for (const ProbeHit& hit : grid) {
      if (hit.found) distances.emplace_back(hit.distance, 1);
      fronts += hit.isFront ? 1 : 0;
    }
    // The farthest tenth of the hits is left out of the size of the room, since it may be seen through a
    // window or a door.
    const double farthest = weightedQuantile(distances, 0.9);
    Aabb bounds;
    bounds.add(best.eye);
    for (const ProbeHit& hit : grid) {
      if (hit.found && hit.distance <= farthest) bounds.add(hit.point);
    }
    const double size = bounds.diagonal();
    const glm::dvec3 right = rightOf(best.forward);
    // The key light is above and to the left of the camera, and the fill light is further into the room.
    const glm::dvec3 keyLight =
        pointInFreeSpace(best.eye, best.forward * 0.4 - right * 0.6 + up_ * 0.5, 0.2 * size);
    const glm::dvec3 fillLight =
        pointInFreeSpace(best.eye, best.forward + right * 0.3 + up_ * 0.25, 0.45 * size);
    const double medianDistance = weightedQuantile(distances, 0.5);
    return {.eye = best.eye,
            .target = target.value_or(best.eye + best.forward * medianDistance),
            .interior = {.diagonal = size, .keyLight = keyLight, .fillLight = fillLight},
            .enclosure = best.enclosure,
            .frontFaceFraction = fronts / static_cast<double>(grid.size())};
  }

  const Model& model_;
  RayScene scene_;
  glm::dvec3 up_;
  glm::dvec3 east_;  ///< `east_` and `north_` are the two horizontal axes.
  glm::dvec3 north_;
  double tolerance_;
  double storeyHeight_ = 0;
  double roomSize_ = 0;     ///< The storey height, or less in a model that is narrow for its height.
  double groundLevel_ = 0;  ///< The height of an eye on the ground floor.
};

}  // namespace

std::optional<InteriorView> findInteriorView(const Model& model, const glm::dvec3& up,
                                             const std::optional<glm::dvec3>& target) {
  const std::string key = fmt::format("interior {} {} {}", up.x, up.y, up.z) +
                          (target ? fmt::format(" {} {} {}", target->x, target->y, target->z) : "");
  return model.memo.get(key, [&] { return InteriorSearch(model, up).run(target); });
}

}  // namespace ssao
