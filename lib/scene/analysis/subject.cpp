#include "scene/analysis/subject.h"

#include <algorithm>
#include <glm/geometric.hpp>
#include <span>

#include "core/base/disjoint_sets.h"
#include "scene/geometry/aabb.h"
#include "scene/geometry/welder.h"

namespace ssao {
namespace {

using Index = std::uint32_t;

/// The core of the subject holds at least this fraction of the total weight.
constexpr double kCoreFraction = 0.95;
/// Outside the core, a component that multiplies the diagonal of the bounds by more than this is a stray.
constexpr double kMaxBoundsGrowth = 3;
/// All specks together hold less than this fraction of the total weight.
constexpr double kSpeckFraction = 0.001;
/// A speck is at least this far from the subject's bounds, in diagonals of the subject.
constexpr double kSpeckGap = 0.1;
/// A backdrop, such as a floor or a sky dome, is at least this many times larger than the subject.
constexpr double kBackdropFactor = 4;
/// Geometry that extends farther than this, in diagonals of the subject, is removed.
constexpr double kMaxStrayDistance = 1000;
constexpr std::size_t kMaxBackdrops = 4;

/// A set of faces that are connected through shared positions.
struct ConnectedComponent {
  Aabb box;
  double area = 0;
  double volume = 0;  ///< The signed volume. It is negative if the faces are wound to be seen from inside.
  std::size_t faces = 0;
  bool isCandidate = false;  ///< False if the whole component was already marked as scenery.
  SceneRole role = SceneRole::Scenery;

  /// Returns the component's importance for framing: its area, reduced if it is as thin as a needle.
  [[nodiscard]] double weight() const {
    return area * std::min(1.0, 100 * area / (box.diagonal() * box.diagonal()));
  }
};

/// Calls `visit` with the position indices of each face that has at least three corners, all finite.
template <typename Visit>
void forEachFace(Polygons& polygons, const Visit& visit) {
  for (std::size_t face = 0, corner = 0; face < polygons.faceCount(); corner += polygons.faceSize(face++)) {
    const std::span<Index> corners(polygons.corners.position.data() + corner, polygons.faceSize(face));
    if (corners.size() >= 3 &&
        std::ranges::none_of(corners, [&](Index i) { return std::isnan(polygons.positions[i].x); }))
      visit(corners);
  }
}

/// Returns the connected component of each position, numbered from 0.
std::vector<Index> findComponents(Polygons& polygons) {
  const auto& positions = polygons.positions;
  const auto origin = std::ranges::find_if(positions, [](const glm::dvec3& p) { return !std::isnan(p.x); });
  Welder welder(positions.size());
  std::vector<Index> componentOf(positions.size());
  if (origin == positions.end()) return componentOf;
  for (std::size_t i = 0; i < positions.size(); ++i) componentOf[i] = welder.add(positions[i] - *origin);
  DisjointSets components(welder.positions().size());
  forEachFace(polygons, [&](std::span<Index> corners) {
    for (const Index corner : corners) components.join(componentOf[corner], componentOf[corners[0]]);
  });
  components.numberSets(componentOf);
  return componentOf;
}

std::vector<ConnectedComponent> measureComponents(Polygons& polygons, const std::vector<Index>& componentOf) {
  std::vector<ConnectedComponent> components(componentOf.empty() ? 0 : std::ranges::max(componentOf) + 1);
  forEachFace(polygons, [&](std::span<Index> corners) {
    ConnectedComponent& component = components[componentOf[corners[0]]];
    for (const Index corner : corners) component.box.add(polygons.positions[corner]);
  });
  forEachFace(polygons, [&](std::span<Index> corners) {
    ConnectedComponent& component = components[componentOf[corners[0]]];
    const glm::dvec3& apex = polygons.positions[corners[0]];
    glm::dvec3 areaVector(0);
    for (std::size_t i = 2; i < corners.size(); ++i)
      areaVector +=
          glm::cross(polygons.positions[corners[i - 1]] - apex, polygons.positions[corners[i]] - apex);
    component.area += glm::length(areaVector) / 2;
    component.volume += glm::dot(apex - component.box.centre(), areaVector) / 6;
    ++component.faces;
  });
  return components;
}

/// The components that remain of some candidates once the strays are left out.
struct SubjectCore {
  std::vector<ConnectedComponent*> components;
  Aabb box;
  std::size_t faces = 0;

  explicit SubjectCore(std::span<ConnectedComponent* const> candidates)
      : components(candidates.begin(), candidates.end()) {
    double total = 0;
    for (const ConnectedComponent* component : components) total += component->weight();
    // Start from the weighted median of the components' centres.
    glm::dvec3 median(0);
    for (int axis = 0; axis < 3; ++axis) {
      sortBy([&](const ConnectedComponent& component) { return component.box.centre()[axis]; });
      double weight = 0;
      for (auto next = components.begin(); next != components.end() && weight < total / 2; ++next) {
        weight += (*next)->weight();
        median[axis] = (*next)->box.centre()[axis];
      }
    }
    // Add components from the nearest outward, until the next one is a stray.
    sortBy([&](const ConnectedComponent& component) { return component.box.maxDistanceFrom(median); });
    double weight = 0;
    std::size_t count = 0;
    for (; count < components.size(); ++count) {
      const Aabb& next = components[count]->box;
      const Aabb grown = box.unionWith(next);
      if (count > 0 && weight >= kCoreFraction * total &&
          grown.diagonal() > kMaxBoundsGrowth * box.diagonal())
        break;
      // If all that remains is too small to see, it is left out at a much shorter distance.
      const double gap = glm::length(glm::max(glm::max(next.min - box.max, box.min - next.max), 0.0));
      if (count > 0 && total - weight < kSpeckFraction * total && gap > kSpeckGap * box.diagonal()) break;
      box = grown;
      weight += components[count]->weight();
      faces += components[count]->faces;
    }
    components.resize(count);
  }

  template <typename Measure>
  void sortBy(const Measure& sortKey) {
    std::ranges::stable_sort(components, [&](const ConnectedComponent* a, const ConnectedComponent* b) {
      return sortKey(*a) < sortKey(*b);
    });
  }
};

/// Decides the role of a large component relative to the core. A floor is scenery, a sky dome is removed, and
/// anything else is part of the subject.
SceneRole classifyBackdrop(const ConnectedComponent& component, const SubjectCore& core) {
  const double factor = component.box.diagonal() / core.box.diagonal();
  if (factor < kBackdropFactor) return SceneRole::Subject;
  const bool isNeedle = component.weight() < component.area / 100;
  if (isNeedle) return SceneRole::Scenery;
  // A board with one small part on it, or a scan with a speck inside, has its detail in the large component.
  const bool isLowDetail = component.faces <= core.faces;
  const glm::dvec3 extent = component.box.max - component.box.min;
  const bool isFlat = std::min({extent.x, extent.y, extent.z}) < 0.01 * component.box.diagonal();
  if (isFlat) return isLowDetail || factor > 5 * kBackdropFactor ? SceneRole::Scenery : SceneRole::Subject;
  const bool surrounds = component.box.unionWith(core.box).diagonal() < 1.01 * component.box.diagonal();
  // A shell that faces inward is a sky unless it is very detailed. One that faces outward needs more
  // evidence.
  const bool facesInward = component.volume < 0;
  const bool isSky =
      facesInward ? component.faces <= 100 * core.faces : isLowDetail && factor > 2.5 * kBackdropFactor;
  return surrounds && isSky ? SceneRole::Removed : SceneRole::Subject;
}

/// Gives each component its role. It tries the largest few components as backdrops, then ever fewer, until
/// all those that it tries really are backdrops for the core of the rest.
void assignRoles(std::vector<ConnectedComponent*>& components) {
  std::ranges::stable_sort(components, [](const ConnectedComponent* a, const ConnectedComponent* b) {
    return a->box.diagonal() > b->box.diagonal();
  });
  for (std::size_t backdrops = std::min(kMaxBackdrops, components.size() - 1);; --backdrops) {
    const auto large = std::span<ConnectedComponent*>(components).first(backdrops);
    if (backdrops > 0 &&
        large.back()->box.diagonal() < kBackdropFactor * components[backdrops]->box.diagonal())
      continue;
    const SubjectCore core(std::span<ConnectedComponent*>(components).subspan(backdrops));
    if (std::ranges::any_of(large, [&](const ConnectedComponent* component) {
          return classifyBackdrop(*component, core) == SceneRole::Subject;
        }))
      continue;
    for (ConnectedComponent* component : large) component->role = classifyBackdrop(*component, core);
    for (ConnectedComponent* component : components) {
      if (component->box.maxDistanceFrom(core.box.centre()) > kMaxStrayDistance * core.box.diagonal())
        component->role = SceneRole::Removed;
    }
    for (ConnectedComponent* component : core.components) component->role = SceneRole::Subject;
    return;
  }
}

}  // namespace

bool isSceneryMaterial(const Material& material, bool withShadows) {
  return (material.isInvisible && material.alphaMode == AlphaMode::Blend) ||
         (withShadows && (material.isPaintedShadow || material.isFadingFloor));
}

void markInvisibleAsScenery(Polygons& polygons, const std::vector<Material>& materials, bool withShadows,
                            const Aabb& otherBounds) {
  const auto isExcluded = [&](const Material& material) { return isSceneryMaterial(material, withShadows); };
  if (std::ranges::none_of(materials, isExcluded)) return;
  std::vector<bool> isScenery(polygons.positions.size(), true);
  Aabb visibleBounds = otherBounds;
  polygons.forEachState([&](const FaceState& state, std::span<const Index> corners) {
    if (isExcluded(materials[state.material])) return;
    for (const Index corner : corners) {
      isScenery[corner] = false;
      visibleBounds.add(polygons.positions[corner]);
    }
  });
  if (visibleBounds.isEmpty() || !(visibleBounds.diagonal() > 0)) return;
  forEachFace(polygons, [&](std::span<Index> corners) {
    const auto isTooFar = [&](Index corner) {
      return glm::distance(polygons.positions[corner], visibleBounds.centre()) >
             kMaxStrayDistance * visibleBounds.diagonal();
    };
    if (std::ranges::any_of(corners, isTooFar)) std::fill(corners.begin(), corners.end(), corners[0]);
  });
  polygons.isScenery = std::move(isScenery);
}

void markScenery(Polygons& polygons, std::span<InstanceExtent* const> instances) {
  const std::vector<Index> componentOf = findComponents(polygons);
  std::vector<ConnectedComponent> components = measureComponents(polygons, componentOf);
  for (std::size_t i = 0; i < componentOf.size(); ++i)
    components[componentOf[i]].isCandidate |= polygons.isScenery.empty() || !polygons.isScenery[i];
  const std::size_t stored = components.size();
  for (const InstanceExtent* instance : instances)
    components.push_back(
        {.box = instance->box, .area = instance->area, .faces = instance->faces, .isCandidate = true});
  std::vector<ConnectedComponent*> candidates;
  for (ConnectedComponent& component : components) {
    if (component.area > 0 && std::isfinite(component.weight())) candidates.push_back(&component);
  }
  if (candidates.size() < 2) return;
  std::erase_if(candidates, [](const ConnectedComponent* component) { return !component->isCandidate; });
  if (candidates.empty()) return;
  assignRoles(candidates);
  for (std::size_t i = 0; i < instances.size(); ++i) instances[i]->role = components[stored + i].role;
  const auto roleOf = [&](std::size_t position) { return components[componentOf[position]].role; };
  polygons.isScenery.resize(componentOf.size());
  for (std::size_t i = 0; i < componentOf.size(); ++i)
    polygons.isScenery[i] = roleOf(i) != SceneRole::Subject;
  forEachFace(polygons, [&](std::span<Index> corners) {
    if (roleOf(corners[0]) == SceneRole::Removed) std::fill(corners.begin(), corners.end(), corners[0]);
  });
}

bool isFramedByStrays(const Model& model) {
  constexpr double kClearlySmaller = 0.85;  // The subject's diagonal, as a fraction of the whole model's.
  if (std::ranges::any_of(model.materials, &Material::isFadingFloor)) return true;
  if (!model.isFlat() || model.inheritedUp || model.hasPoints()) return false;
  return model.memo.get("strays", [&] {
    Polygons polygons;
    polygons.positions.assign(model.mesh().positions.begin(), model.mesh().positions.end());
    polygons.corners.position = model.mesh().indices;
    markScenery(polygons);
    Aabb subject;
    for (std::size_t i = 0; i < polygons.isScenery.size(); ++i) {
      if (!polygons.isScenery[i]) subject.add(polygons.positions[i]);
    }
    return !subject.isEmpty() &&
           subject.diagonal() < kClearlySmaller * model.placement.diagonal * model.placement.scale;
  });
}

}  // namespace ssao
