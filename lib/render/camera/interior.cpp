// The search has three steps. Vertical rays find the floors and the height of a storey, which gives places to
// stand at eye height. A coarse panorama from each place ranks the directions from it. The best few views are
// then traced more finely, and the one that scores highest wins.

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

// Lengths in this file are in storeys, the usual distance from a floor to its ceiling, since the file's unit
// is unknown.
constexpr double kEyeHeight = 0.55;
constexpr double kMinHeadroom = 0.8;
constexpr double kTooClose = 0.45;  // A surface that is nearer than this blocks the view.

// The view that is scored, as the tangents of half its angles: 60 degrees high, at 16:9.
constexpr glm::dvec2 kHalfViewTangents = {1.03, 0.577};
constexpr double kDownwardTilt = 0.1;  // Radians. There is more to see on the floor than on the ceiling.

constexpr double kDullScore = 0.1;    // About that of an empty room.
constexpr double kEmptyScore = 0.01;  // A view below this shows next to nothing.
constexpr double kFullTurn = 2 * std::numbers::pi;

/// The first surface along a ray.
struct ProbeHit {
  bool hits = false;
  bool isFront = false;
  double distance = 0;
  glm::dvec3 point{};
  glm::dvec3 normal{};         ///< Toward the ray's origin.
  std::uint32_t material = 0;  ///< It is 0 among coplanar faces, of which a ray meets any.
};

/// Free space between a level surface and whatever is above it.
struct Headroom {
  glm::dvec3 floor{};
  double height = 0;
  bool isInSolid = false;  ///< The floor and the ceiling both show their backs.
  double roomLikeness = 0;
};

struct ViewCandidate {
  glm::dvec3 eye{};
  glm::dvec3 forward{};
  double enclosure = 0;
  double score = 0;
};

/// The value below which a fraction of the total weight lies. The pairs are of value and weight.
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
        scene_(model, std::nullopt),
        up_(up),
        east_(up.y, up.z, up.x),
        north_(glm::cross(up, east_)),
        tolerance_(model.placement.surfaceTolerance()) {}

  std::optional<InteriorView> run(const std::optional<glm::dvec3>& target) {
    std::vector<Headroom> headrooms = findHeadrooms();
    std::optional<InteriorView> best;
    double bestScore = 0;
    double bestStorey = 0;
    // A sky box looks like one huge room with nothing in it. If the view is that dull, the smaller spaces get
    // a turn.
    bool isDull = true;
    for (int round = 0; round < 3 && isDull; ++round) {
      const ViewCandidate found = bestViewAmong(headrooms, target);
      // The space under a table is full of detail, but it is far more than a twelfth as high as its room.
      const bool isOtherRoom =
          found.enclosure > 0.8 && (bestScore < kEmptyScore || storeyHeight_ < bestStorey / 12);
      if (found.score > 0 && (!best || (found.score > 3 * bestScore && isOtherRoom))) {
        best = makeInteriorView(found, target);
        bestScore = found.score;
        bestStorey = storeyHeight_;
        // A room with open sides has a low score however good its view is.
        isDull = (found.enclosure > 0.8 ? found.score : found.score / ratePosition(found)) < kDullScore;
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
    parallelFor(candidates.size(), [&](std::size_t i) { refine(candidates[i], !target); });
    return candidates.empty() ? ViewCandidate() : std::ranges::max(candidates, {}, &ViewCandidate::score);
  }

  /// A ray meets either copy of a doubled face, so its side and its material then say nothing.
  [[nodiscard]] bool hasMostlyDuplicateFaces() const { return model_.mesh.doubledFraction > 0.3; }

  /// Glass and cut-outs stop the ray too: a view through a curtain of leaves is not a good one.
  [[nodiscard]] ProbeHit probe(const glm::dvec3& origin, const glm::dvec3& direction) const {
    const RayHit hit = scene_.firstHit({origin, direction}, [&](std::size_t /*lane*/, const RayHit& one) {
      return !model_.triangleMaterial(one.triangle).isInvisible;
    });
    if (hit.triangle == kNoTriangle) return {};
    const glm::dvec3 normal = normaliseOrZero(model_.mesh.areaVector(hit.triangle));
    const bool isOneOfSeveral =
        model_.mesh.coplanarOrder(hit.triangle).group != 0 || hasMostlyDuplicateFaces();
    return {true,
            hit.isFront,
            hit.distance,
            origin + direction * double{hit.distance},
            hit.isFront ? normal : -normal,
            isOneOfSeveral ? 0 : model_.mesh.materialIndex(hit.triangle)};
  }

  /// Points of the floor plan at which to look for headroom. Half are spread over the bounds. The others lie
  /// near triangles, which finds a house that stands on a huge lawn.
  [[nodiscard]] std::vector<glm::dvec3> findColumns() const {
    constexpr std::size_t kEach = 500;
    const glm::dvec3 half = model_.placement.toModelSpace(model_.placement.boundsMax);
    const Mesh& mesh = model_.mesh;
    const auto centreOf = [&](double fraction) {
      const auto triangle = static_cast<std::size_t>(fraction * static_cast<double>(mesh.triangleCount()));
      return glm::dvec3(Mesh::interpolate(mesh.trianglePositions(triangle), glm::vec2(1.0F / 3)));
    };
    std::vector<glm::dvec3> columns;
    for (std::size_t i = 0; i < kEach; ++i) {
      // The R2 low-discrepancy sequence (Roberts 2018).
      const glm::dvec2 spread =
          glm::fract(0.5 + static_cast<double>(i + 1) * glm::dvec2(0.7548776662, 0.5698402910));
      columns.push_back(half * (east_ * (2 * spread.x - 1) + north_ * (2 * spread.y - 1)));
      // Between two triangles of one wall, the column would lie in that wall's plane, so it moves aside.
      const glm::dvec3 from = centreOf(spread.x);
      const glm::dvec3 to = centreOf(spread.y);
      columns.push_back(glm::mix(from, to, glm::mix(0.1, 0.5, static_cast<double>(i) / kEach)) +
                        directionAt(static_cast<double>(i) + 0.5, 0) * (0.03 * glm::distance(from, to)));
    }
    return columns;
  }

  [[nodiscard]] std::vector<Headroom> headroomsAt(const glm::dvec3& column) const {
    constexpr int kMaxSurfaces = 64;
    constexpr double kLevelCosine = 0.9;
    const double top = std::abs(glm::dot(model_.placement.toModelSpace(model_.placement.boundsMax), up_));
    std::vector<Headroom> found;
    ProbeHit below = probe(column - up_ * (glm::dot(column, up_) + top + 10 * tolerance_), up_);
    for (int i = 0; below.hits && i < kMaxSurfaces; ++i) {
      const ProbeHit above = probe(below.point + up_ * tolerance_, up_);
      if (std::abs(glm::dot(below.normal, up_)) > kLevelCosine)
        found.push_back({below.point, above.hits ? above.distance : top - glm::dot(below.point, up_),
                         below.isFront && above.hits && !above.isFront});
      below = above;
    }
    std::erase_if(found, [&](const Headroom& one) { return one.height <= tolerance_; });
    for (Headroom& one : found) one.roomLikeness = rateRoomLikeness(one);
    // The space under a table has a far taller one above it, which is the room.
    for (auto one = found.begin(); one != found.end(); ++one) {
      const auto isRoomAbove = [&](const Headroom& other) {
        return other.height > 1.8 * one->height && other.roomLikeness > 0.05;
      };
      if (std::any_of(one + 1, found.end(), isRoomAbove)) one->roomLikeness *= 0.05;
    }
    return found;
  }

  /// How much a headroom looks like part of a room: it has walls around it, which are not right beside it.
  [[nodiscard]] double rateRoomLikeness(const Headroom& headroom) const {
    constexpr int kRays = 8;
    double walls = 0;
    double width = 0;
    for (int i = 0; i < kRays; ++i) {
      const ProbeHit hit = probe(headroom.floor + up_ * (kEyeHeight * headroom.height),
                                 directionAt(kFullTurn * (i + 0.3) / kRays, 0));
      walls += hit.hits ? 1.0 / kRays : 0;
      width += (hit.hits ? std::min(2 * hit.distance / headroom.height, 1.0) : 1) / kRays;
    }
    // A room may be wound inside out, so what seems to be a solid still counts a little.
    return (0.001 + walls * walls) * width * (headroom.isInSolid ? 0.1 : 1);
  }

  /// The height of the lower rooms, so that the eye is near the floor in a tall hall too. Each headroom
  /// counts by its volume, so that the gaps under tables and between shelves have little weight.
  static double estimateStoreyHeight(const std::vector<Headroom>& headrooms) {
    std::vector<std::pair<double, double>> heights;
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

  /// Sets the storey and the ground level, and returns the places for an eye.
  std::vector<glm::dvec3> findEyes(const std::vector<Headroom>& headrooms) {
    constexpr std::size_t kMaxEyes = 900;
    storeyHeight_ = estimateStoreyHeight(headrooms);
    const glm::dvec3 half = model_.placement.toModelSpace(model_.placement.boundsMax);
    roomSize_ =
        std::min(storeyHeight_, std::max(std::abs(glm::dot(half, east_)), std::abs(glm::dot(half, north_))));
    std::vector<glm::dvec3> eyes;
    for (const Headroom& one : headrooms) {
      if (storeyHeight_ > tolerance_ && one.height >= kMinHeadroom * storeyHeight_ && eyes.size() < kMaxEyes)
        eyes.push_back(one.floor + up_ * (kEyeHeight * storeyHeight_));
    }
    // The ground floor is the lowest with a fair part of the places.
    std::vector<std::pair<double, double>> levels;
    for (const glm::dvec3& eye : eyes) levels.emplace_back(glm::dot(eye, up_), 1);
    groundLevel_ = weightedQuantile(levels, 0.15);
    return eyes;
  }

  [[nodiscard]] glm::dvec3 directionAt(double azimuth, double elevation) const {
    return (east_ * std::cos(azimuth) + north_ * std::sin(azimuth)) * std::cos(elevation) +
           up_ * std::sin(elevation);
  }

  /// Whether two neighbouring rays end on different things: across a silhouette, a crease or a change of
  /// material.
  [[nodiscard]] static bool isEdge(const ProbeHit& a, const ProbeHit& b) {
    if (!a.hits || !b.hits) return false;
    return a.material != b.material || glm::dot(a.normal, b.normal) < 0.9 ||
           std::abs(glm::dot(b.point - a.point, a.normal)) > 0.03 * a.distance;
  }

  /// Scores a grid of rays, given row by row. A good view is deep and full of detail, has nothing right
  /// before the lens, and shows little of the background or of the backs of faces.
  [[nodiscard]] double scoreHits(std::span<const ProbeHit> grid, std::size_t width) const {
    constexpr double kDeepEnough = 4;
    double depth = 0;
    double edges = 0;
    double blocked = 0;
    double hits = 0;
    double fronts = 0;
    for (std::size_t i = 0; i < grid.size(); ++i) {
      const ProbeHit& hit = grid[i];
      if (!hit.hits) continue;
      const double distance = hit.distance / roomSize_;
      ++hits;
      fronts += hit.isFront || hasMostlyDuplicateFaces() ? 1 : 0;
      depth += std::sqrt(std::min(distance, kDeepEnough));
      blocked += std::max(1 - distance / (1.5 * kTooClose), 0.0);
      if (distance < kTooClose) continue;
      edges += (i % width > 0 && isEdge(hit, grid[i - 1]) ? 1 : 0) +
               (i >= width && isEdge(hit, grid[i - width]) ? 1 : 0);
    }
    const auto count = static_cast<double>(grid.size());
    return depth / count * (0.05 + edges / (2 * count)) * std::exp(-8 * blocked / count) * (hits / count) *
           (0.3 + fronts / count);
  }

  /// The best direction from one place, judged by a coarse panorama.
  [[nodiscard]] ViewCandidate findBestDirection(const glm::dvec3& eye,
                                                const std::optional<glm::dvec3>& target) const {
    constexpr int kColumns = 36;
    constexpr int kRows = 6;
    constexpr int kHalfWindow = 4;
    std::vector<ProbeHit> panorama;
    double enclosed = 0;
    for (int column = 0; column < kColumns; ++column) {
      const double azimuth = kFullTurn * column / kColumns;
      for (int row = 0; row < kRows; ++row)
        panorama.push_back(probe(eye, directionAt(azimuth, glm::mix(-0.5, 0.35, row / (kRows - 1.0)))));
      enclosed += (panorama[panorama.size() - 2].hits ? 0.75 : 0) +
                  (probe(eye, directionAt(azimuth, 1)).hits ? 0.25 : 0);
    }
    ViewCandidate best = {eye, east_, enclosed / kColumns, 0};
    if (target) {
      // The target may lie within a piece of furniture, so the ray need not get all the way.
      const double distance = glm::distance(eye, *target);
      best.forward = normaliseOrZero(*target - eye);
      if (distance < tolerance_) return best;
      const ProbeHit hit = probe(eye, best.forward);
      if (!hit.hits || hit.distance > distance - kTooClose * storeyHeight_)
        best.score = scoreView(best, {12, 7});
      return best;
    }
    for (int column = 0; column < kColumns; ++column) {
      std::vector<ProbeHit> window;
      for (int i = column - kHalfWindow; i <= column + kHalfWindow; ++i)
        std::copy_n(&panorama[static_cast<std::size_t>((i + kColumns) % kColumns) * kRows], kRows,
                    std::back_inserter(window));
      const double score = scoreHits(window, kRows) * ratePosition(best);
      if (score <= best.score) continue;
      best.score = score;
      best.forward = directionAt(kFullTurn * column / kColumns, -kDownwardTilt);
    }
    return best;
  }

  /// Ranks a place in a room well above one in the garden, from which there is more to see; and one on the
  /// ground floor above one on a gallery or a bed.
  [[nodiscard]] double ratePosition(const ViewCandidate& candidate) const {
    const double storeysUp =
        std::clamp((glm::dot(candidate.eye, up_) - groundLevel_) / storeyHeight_, 0.0, 1.0);
    return (0.01 + std::pow(std::min(candidate.enclosure / 0.8, 1.0), 3)) / (1 + storeysUp);
  }

  [[nodiscard]] glm::dvec3 rightOf(const glm::dvec3& forward) const {
    const glm::dvec3 right = normaliseOrZero(glm::cross(forward, up_));
    return right != glm::dvec3(0) ? right : east_;
  }

  [[nodiscard]] std::vector<ProbeHit> traceView(const ViewCandidate& candidate, glm::ivec2 size) const {
    const glm::dvec3 right = rightOf(candidate.forward);
    const glm::dvec3 above = glm::cross(right, candidate.forward);
    std::vector<ProbeHit> grid;
    for (int i = 0; i < size.x * size.y; ++i) {
      const glm::dvec2 place =
          ((glm::dvec2(i % size.x, i / size.x) + 0.5) / glm::dvec2(size) * 2.0 - 1.0) * kHalfViewTangents;
      grid.push_back(
          probe(candidate.eye, glm::normalize(candidate.forward + right * place.x + above * place.y)));
    }
    return grid;
  }

  [[nodiscard]] double scoreView(const ViewCandidate& candidate, glm::ivec2 size) const {
    return scoreHits(traceView(candidate, size), size.x) * ratePosition(candidate);
  }

  /// Steps back as a photographer would, toward the wall behind, and stays within the model's bounds.
  [[nodiscard]] glm::dvec3 stepBack(const ViewCandidate& candidate) const {
    const glm::dvec3 back = glm::cross(rightOf(candidate.forward), up_);
    const ProbeHit wall = probe(candidate.eye, back);
    const glm::dvec3 half = 0.98 * model_.placement.toModelSpace(model_.placement.boundsMax);
    return glm::clamp(
        candidate.eye + back * std::min(wall.hits ? 0.8 * wall.distance : storeyHeight_, storeyHeight_),
        -half, half);
  }

  void refine(ViewCandidate& candidate, bool mayTurn) const {
    if (!(candidate.score > 0)) return;
    const auto consider = [&](ViewCandidate other) {
      other.score = scoreView(other, {40, 22});
      if (other.score > candidate.score) candidate = other;
    };
    const ViewCandidate start = candidate;
    candidate.score = 0;
    consider(start);
    if (!mayTurn) return;
    const double azimuth = std::atan2(glm::dot(start.forward, north_), glm::dot(start.forward, east_));
    for (const double turn : {-0.15, 0.15})
      consider({start.eye, directionAt(azimuth + turn, -kDownwardTilt), start.enclosure});
    consider({stepBack(candidate), candidate.forward, start.enclosure});
  }

  /// A point part of the way to the nearest surface in a direction, and no further off than `reach`.
  [[nodiscard]] glm::dvec3 pointInFreeSpace(const glm::dvec3& origin, const glm::dvec3& toward,
                                            double maxDistance) const {
    const glm::dvec3 direction = glm::normalize(toward);
    const ProbeHit hit = probe(origin, direction);
    return origin + direction * (hit.hits ? std::min(0.55 * hit.distance, maxDistance) : maxDistance);
  }

  [[nodiscard]] InteriorView makeInteriorView(const ViewCandidate& best,
                                              const std::optional<glm::dvec3>& target) const {
    const std::vector<ProbeHit> grid = traceView(best, {40, 22});
    std::vector<std::pair<double, double>> distances;
    double fronts = 0;
    for (const ProbeHit& hit : grid) {
      if (hit.hits) distances.emplace_back(hit.distance, 1);
      fronts += hit.isFront ? 1 : 0;
    }
    // What is seen through a window or a door does not count toward the size of the room.
    const double farthest = weightedQuantile(distances, 0.9);
    Aabb bounds;
    bounds.add(best.eye);
    for (const ProbeHit& hit : grid) {
      if (hit.hits && hit.distance <= farthest) bounds.add(hit.point);
    }
    const double size = bounds.diagonal();
    const glm::dvec3 right = rightOf(best.forward);
    return {best.eye,
            target.value_or(best.eye + best.forward * weightedQuantile(distances, 0.5)),
            {size, pointInFreeSpace(best.eye, best.forward * 0.4 - right * 0.6 + up_ * 0.5, 0.2 * size),
             pointInFreeSpace(best.eye, best.forward + right * 0.3 + up_ * 0.25, 0.45 * size)},
            best.enclosure,
            fronts / static_cast<double>(grid.size())};
  }

  const Model& model_;
  RayScene scene_;
  glm::dvec3 up_;
  glm::dvec3 east_;  ///< The two level axes.
  glm::dvec3 north_;
  double tolerance_;
  double storeyHeight_ = 0;
  double roomSize_ = 0;     ///< The storey, or less in a model that is narrow for its height.
  double groundLevel_ = 0;  ///< The height of the eye there.
};

}  // namespace

std::optional<InteriorView> findInteriorView(const Model& model, const glm::dvec3& up,
                                             const std::optional<glm::dvec3>& target) {
  const std::string key = fmt::format("interior {} {} {}", up.x, up.y, up.z) +
                          (target ? fmt::format(" {} {} {}", target->x, target->y, target->z) : "");
  return model.memo.get(key, [&] { return InteriorSearch(model, up).run(target); });
}

}  // namespace ssao
