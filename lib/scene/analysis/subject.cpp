#include "scene/analysis/subject.h"

#include <algorithm>
#include <glm/geometric.hpp>
#include <span>

#include "core/base/disjoint_sets.h"
#include "scene/geometry/box.h"
#include "scene/geometry/welder.h"

namespace ssao {
namespace {

using Index = std::uint32_t;

constexpr double kCoreShare = 0.95;       // Of the weight.
constexpr double kMostGrowth = 3;         // A piece that makes the bounds this many times larger is a stray.
constexpr double kSpeckFraction = 0.001;  // Of the weight, for all specks together.
constexpr double kSpeckGap = 0.1;        // From the subject's bounds to a speck, in diagonals of the subject.
constexpr double kBackdropFactor = 4;    // How much larger than the subject a floor or a dome is at least.
constexpr double kFarthestStray = 1000;  // In diagonals of the subject.
constexpr std::size_t kMostBackdrops = 4;

enum class Role : std::uint8_t { Subject, Scenery, Gone };

/// Faces that hang together.
struct Piece {
  Box box;
  double area = 0;
  double volume = 0;  ///< Below 0 if it is wound to be seen from within.
  std::size_t faces = 0;
  bool hasSubstance = false;  ///< It has not been set aside already.
  Role role = Role::Scenery;

  /// Its area, but less for a needle.
  [[nodiscard]] double weight() const {
    return area * std::min(1.0, 100 * area / (box.diagonal() * box.diagonal()));
  }
};

template <typename Visit>
void forEachFace(Polygons& polygons, const Visit& visit) {
  for (std::size_t face = 0, corner = 0; face < polygons.faceCount(); corner += polygons.sizeOf(face++)) {
    const std::span<Index> corners(polygons.corners.position.data() + corner, polygons.sizeOf(face));
    if (corners.size() >= 3 &&
        std::ranges::none_of(corners, [&](Index i) { return std::isnan(polygons.positions[i].x); }))
      visit(corners);
  }
}

/// The number of each position's piece, from 0 up.
std::vector<Index> findPieces(Polygons& polygons) {
  const auto& positions = polygons.positions;
  const auto origin = std::ranges::find_if(positions, [](const glm::dvec3& p) { return !std::isnan(p.x); });
  Welder welder(positions.size());
  std::vector<Index> pieceOf(positions.size());
  if (origin == positions.end()) return pieceOf;
  for (std::size_t i = 0; i < positions.size(); ++i) pieceOf[i] = welder.add(positions[i] - *origin);
  DisjointSets pieces(welder.positions().size());
  forEachFace(polygons, [&](std::span<Index> corners) {
    for (const Index corner : corners) pieces.join(pieceOf[corner], pieceOf[corners[0]]);
  });
  pieces.number(pieceOf);
  return pieceOf;
}

std::vector<Piece> measure(Polygons& polygons, const std::vector<Index>& pieceOf) {
  std::vector<Piece> pieces(*std::ranges::max_element(pieceOf) + 1);
  forEachFace(polygons, [&](std::span<Index> corners) {
    Piece& piece = pieces[pieceOf[corners[0]]];
    for (const Index corner : corners) piece.box.add(polygons.positions[corner]);
  });
  forEachFace(polygons, [&](std::span<Index> corners) {
    Piece& piece = pieces[pieceOf[corners[0]]];
    const glm::dvec3& apex = polygons.positions[corners[0]];
    glm::dvec3 twice(0);
    for (std::size_t i = 2; i < corners.size(); ++i)
      twice += glm::cross(polygons.positions[corners[i - 1]] - apex, polygons.positions[corners[i]] - apex);
    piece.area += glm::length(twice) / 2;
    piece.volume += glm::dot(apex - piece.box.centre(), twice) / 6;
    ++piece.faces;
  });
  return pieces;
}

/// Some pieces without their strays.
struct Core {
  std::vector<Piece*> pieces;
  Box box;
  std::size_t faces = 0;

  explicit Core(std::span<Piece* const> candidates) : pieces(candidates.begin(), candidates.end()) {
    double total = 0;
    for (const Piece* piece : pieces) total += piece->weight();
    glm::dvec3 median(0);
    for (int axis = 0; axis < 3; ++axis) {
      sortBy([&](const Piece& piece) { return piece.box.centre()[axis]; });
      double weight = 0;
      for (auto next = pieces.begin(); next != pieces.end() && weight < total / 2; ++next) {
        weight += (*next)->weight();
        median[axis] = (*next)->box.centre()[axis];
      }
    }
    sortBy([&](const Piece& piece) { return piece.box.reachFrom(median); });
    double weight = 0;
    std::size_t count = 0;
    for (; count < pieces.size(); ++count) {
      const Box& next = pieces[count]->box;
      const Box grown = box.with(next);
      if (count > 0 && weight >= kCoreShare * total && grown.diagonal() > kMostGrowth * box.diagonal()) break;
      // What is left is too small to see, so it need not be as far off to be left out.
      const double gap = glm::length(glm::max(glm::max(next.low - box.high, box.low - next.high), 0.0));
      if (count > 0 && total - weight < kSpeckFraction * total && gap > kSpeckGap * box.diagonal()) break;
      box = grown;
      weight += pieces[count]->weight();
      faces += pieces[count]->faces;
    }
    pieces.resize(count);
  }

  template <typename Measure>
  void sortBy(const Measure& measureOf) {
    std::ranges::stable_sort(pieces,
                             [&](const Piece* a, const Piece* b) { return measureOf(*a) < measureOf(*b); });
  }
};

/// What a large piece is to a core: scenery if its floor, gone if its sky, and else part of the subject.
Role roleBeside(const Piece& piece, const Core& core) {
  const double factor = piece.box.diagonal() / core.box.diagonal();
  if (factor < kBackdropFactor) return Role::Subject;
  if (piece.weight() < piece.area / 100) return Role::Scenery;
  // A board with one small part on it, or a scan with a speck inside, has its detail in the large piece.
  const bool isPlain = piece.faces <= core.faces;
  const glm::dvec3 extent = piece.box.high - piece.box.low;
  if (std::min({extent.x, extent.y, extent.z}) < 0.01 * piece.box.diagonal())
    return isPlain || factor > 5 * kBackdropFactor ? Role::Scenery : Role::Subject;
  const bool surrounds = piece.box.with(core.box).diagonal() < 1.01 * piece.box.diagonal();
  const bool isSky =
      piece.volume < 0 ? piece.faces <= 100 * core.faces : isPlain && factor > 2.5 * kBackdropFactor;
  return surrounds && isSky ? Role::Gone : Role::Subject;
}

void castRoles(std::vector<Piece*>& pieces) {
  std::ranges::stable_sort(
      pieces, [](const Piece* a, const Piece* b) { return a->box.diagonal() > b->box.diagonal(); });
  for (std::size_t backdrops = std::min(kMostBackdrops, pieces.size() - 1);; --backdrops) {
    const auto large = std::span<Piece*>(pieces).first(backdrops);
    if (backdrops > 0 && large.back()->box.diagonal() < kBackdropFactor * pieces[backdrops]->box.diagonal())
      continue;
    const Core core(std::span<Piece*>(pieces).subspan(backdrops));
    if (std::ranges::any_of(large,
                            [&](const Piece* piece) { return roleBeside(*piece, core) == Role::Subject; }))
      continue;
    for (Piece* piece : large) piece->role = roleBeside(*piece, core);
    for (Piece* piece : pieces) {
      if (piece->box.reachFrom(core.box.centre()) > kFarthestStray * core.box.diagonal())
        piece->role = Role::Gone;
    }
    for (Piece* piece : core.pieces) piece->role = Role::Subject;
    return;
  }
}

/// A copy is always drawn and framed whole. Theirs are the pieces after the `stored` ones.
void checkCopiesAreSubject(const Repeats& repeats, std::span<const Piece> pieces, std::size_t stored,
                           std::span<const Index> pieceOf) {
  const auto isAside = [](const Piece& piece) { return piece.area > 0 && piece.role != Role::Subject; };
  bool any = std::ranges::any_of(pieces.subspan(stored), isAside);
  for (const Repeats::Stretch& stretch : repeats.stretches) {
    for (const Index piece : pieceOf.subspan(stretch.firstPosition, stretch.positions.size()))
      any = any || isAside(pieces[piece]);
  }
  if (any) throw CannotKeepCopies();
}

}  // namespace

void setUnseenAside(Polygons& polygons, const std::vector<Material>& materials, bool withShadows) {
  const auto isUnseen = [&](const Material& material) {
    return (material.isAbsent && material.alphaMode == AlphaMode::Blend) ||
           (withShadows && (material.isPaintedShadow || material.isFadingFloor));
  };
  if (std::ranges::none_of(materials, isUnseen)) return;
  if (!polygons.repeats.empty()) throw CannotKeepCopies();
  std::vector<bool> isScenery(polygons.positions.size(), true);
  Box seen;
  polygons.forEachState([&](const FaceState& state, std::span<const Index> corners) {
    if (isUnseen(materials[state.material])) return;
    for (const Index corner : corners) {
      isScenery[corner] = false;
      seen.add(polygons.positions[corner]);
    }
  });
  if (seen.isEmpty() || !(seen.diagonal() > 0)) return;
  forEachFace(polygons, [&](std::span<Index> corners) {
    const auto isTooFar = [&](Index corner) {
      return glm::distance(polygons.positions[corner], seen.centre()) > kFarthestStray * seen.diagonal();
    };
    if (std::ranges::any_of(corners, isTooFar)) std::fill(corners.begin(), corners.end(), corners[0]);
  });
  polygons.isScenery = std::move(isScenery);
}

void setSceneryAside(Polygons& polygons) {
  if (polygons.positions.empty()) return;
  const std::vector<Index> pieceOf = findPieces(polygons);
  std::vector<Piece> pieces = measure(polygons, pieceOf);
  for (std::size_t i = 0; i < pieceOf.size(); ++i)
    pieces[pieceOf[i]].hasSubstance |= polygons.isScenery.empty() || !polygons.isScenery[i];
  const std::size_t stored = pieces.size();
  polygons.repeats.forEachCopy([&](const Repeats::Showing& copy, const Repeats::Stretch& stretch) {
    pieces.push_back({copy.box, copy.area, 0, stretch.faceCount, true});
  });
  std::vector<Piece*> seen;
  for (Piece& piece : pieces) {
    if (piece.area > 0 && std::isfinite(piece.weight())) seen.push_back(&piece);
  }
  if (seen.size() < 2) return;
  std::erase_if(seen, [](const Piece* piece) { return !piece->hasSubstance; });
  if (seen.empty()) return;
  castRoles(seen);
  checkCopiesAreSubject(polygons.repeats, pieces, stored, pieceOf);
  const auto roleOf = [&](std::size_t position) { return pieces[pieceOf[position]].role; };
  polygons.isScenery.resize(pieceOf.size());
  for (std::size_t i = 0; i < pieceOf.size(); ++i) polygons.isScenery[i] = roleOf(i) != Role::Subject;
  forEachFace(polygons, [&](std::span<Index> corners) {
    if (roleOf(corners[0]) == Role::Gone) std::fill(corners.begin(), corners.end(), corners[0]);
  });
}

bool isFramedByStrays(const Model& model) {
  if (std::ranges::any_of(model.materials, &Material::isFadingFloor)) return true;
  return model.memo.get("strays", [&] {
    Polygons polygons;
    polygons.positions.assign(model.mesh.positions.begin(), model.mesh.positions.end());
    polygons.corners.position = model.mesh.indices;
    setSceneryAside(polygons);
    Box subject;
    for (std::size_t i = 0; i < polygons.isScenery.size(); ++i) {
      if (!polygons.isScenery[i]) subject.add(polygons.positions[i]);
    }
    return model.mesh.copies.empty() && !subject.isEmpty() &&
           subject.diagonal() < 0.85 * model.placement.diagonal * model.placement.scale;
  });
}

}  // namespace ssao
