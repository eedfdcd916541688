#include "scene/drawing/section.h"

#include <map>
#include <set>

#include "core/base/disjoint_sets.h"
#include "core/base/perpendicular.h"
#include "scene/drawing/cracks.h"
#include "scene/geometry/adjacency.h"
#include "scene/geometry/fill_outline.h"
#include "scene/model/submesh.h"

namespace ssao {
namespace {

/// The piece of the outline that one triangle contributes. Its ends are named by the welded edges that they
/// lie on.
struct CutSegment {
  std::uint32_t triangle;
  std::array<std::uint64_t, 2> edges;
  std::array<glm::vec3, 2> ends;
};

std::uint64_t edgeKey(std::uint32_t a, std::uint32_t b) {
  return std::uint64_t{std::min(a, b)} << 32U | std::max(a, b);
}

/// The connected parts of a mesh, and which of them bound solids.
struct Shells {
  Buffer<std::uint32_t> vertices;  ///< The welded vertex of each corner.
  Buffer<std::uint32_t> shells;    ///< The shell of each corner.
  std::vector<bool> isClosed;
  bool isInsideOut = false;  ///< Whether the whole mesh is closed, and wound with its faces inward.
};

Shells findShells(const Mesh& mesh) {
  const WeldedMesh welded = weldPositions(mesh.positions, mesh.indices);
  Shells found = {.vertices = welded.indices, .shells = welded.indices, .isClosed = {}};
  const Buffer<std::uint32_t> opposite =
      findOppositeCorners(welded.indices, [](std::uint32_t, std::uint32_t) { return 0.0F; });
  std::vector<std::uint32_t> open;
  for (std::uint32_t corner = 0; corner < opposite.size(); ++corner) {
    if (opposite[corner] == kNoIndex && mesh.triangleArea(corner / 3) > 0) open.push_back(corner);
  }
  // The parts on the two sides of a hairline crack belong to one shell.
  const std::vector<std::uint32_t> acrossCracks = findCracks(mesh, open);
  DisjointSets parts(labelConnectedComponents(found.shells, welded.positions.size()));
  for (std::size_t i = 0; i < open.size(); ++i) {
    if (acrossCracks[i] != kNoIndex) parts.join(found.shells[open[i]], found.shells[acrossCracks[i]]);
  }
  const std::uint32_t count = parts.numberSets(found.shells);
  const auto positionOf = [&](std::uint32_t corner) {
    return glm::dvec3(welded.positions[welded.indices[corner]]);
  };
  std::vector<double> borders(count);
  for (std::size_t i = 0; i < open.size(); ++i) {
    if (acrossCracks[i] == kNoIndex)
      borders[found.shells[open[i]]] += glm::distance(positionOf(open[i]), positionOf(nextCorner(open[i])));
  }
  std::vector<double> areas(count);
  double volume = 0;
  for (std::uint32_t corner = 0; corner < opposite.size(); corner += 3) {
    areas[found.shells[corner]] += mesh.triangleArea(corner / 3);
    volume += glm::dot(mesh.areaVector(corner / 3), positionOf(corner));
  }
  // A scan with a few small holes counts as closed. A box without a lid, or a room without a ceiling, does
  // not.
  for (std::uint32_t i = 0; i < count; ++i) found.isClosed.push_back(borders[i] * borders[i] < 3 * areas[i]);
  // A single shell that faces inward is more likely to be a room than a mistake, unless it is finely curved.
  constexpr std::size_t kMinTrianglesOfSolid = 500;
  found.isInsideOut = volume < 0 && count == 1 && mesh.triangleCount() >= kMinTrianglesOfSolid;
  return found;
}

class MeshCutter {
 public:
  /// `plane` is in the mesh's space. `mesh` must outlive the cutter.
  MeshCutter(const Mesh& mesh, const glm::dvec4& plane)
      : mesh_(mesh), plane_(plane / glm::length(glm::dvec3(plane))), builder_(mesh) {}

  std::shared_ptr<const Mesh> run() {
    if (mesh_.isPointCloud()) {
      for (std::uint32_t point = 0; point < mesh_.triangleCount(); ++point) {
        if (heightOf(point) <= 0) builder_.copyTriangle(point);
      }
      return builder_.finish();
    }
    shells_ = mesh_.memo.get("shells", [&] { return std::make_shared<const Shells>(findShells(mesh_)); });
    for (std::uint32_t triangle = 0; triangle < mesh_.triangleCount(); ++triangle) recordSegment(triangle);
    bridgeGaps();
    const auto caps = makeCaps();
    // Each cap follows one of its solid's triangles, which keeps the mesh sorted by material.
    for (std::uint32_t triangle = 0; triangle < mesh_.triangleCount(); ++triangle) {
      clip(triangle);
      if (const auto cap = caps.find(triangle); cap != caps.end()) addCap(triangle, cap->second);
    }
    Mesh& cut = builder_.mesh();
    cut.patches.resize(capTriangles_.empty() ? cut.patches.size() : cut.triangleCount(), kNoPatch);
    for (const std::size_t triangle : capTriangles_) {
      cut.patches[triangle] = kCapPatch;
      if (!cut.coplanarOrders.empty()) cut.coplanarOrders[triangle] = {};
    }
    return builder_.finish();
  }

 private:
  using Cap = std::vector<std::array<glm::vec3, 3>>;

  [[nodiscard]] double heightOf(std::uint32_t vertex) const {
    return glm::dot(plane_, glm::dvec4(mesh_.positions[vertex], 1));
  }

  /// Returns where the plane crosses an edge, as a fraction of the way from its kept end, and as a position.
  [[nodiscard]] std::pair<float, glm::vec3> crossing(std::uint32_t kept, std::uint32_t removed) const {
    const double fraction = heightOf(kept) / (heightOf(kept) - heightOf(removed));
    return {static_cast<float>(fraction),
            glm::mix(glm::dvec3(mesh_.positions[kept]), glm::dvec3(mesh_.positions[removed]), fraction)};
  }

  void recordSegment(std::uint32_t triangle) {
    CutSegment segment = {triangle, {}, {}};
    int crossings = 0;
    for (std::uint32_t corner = 3 * triangle; corner < 3 * triangle + 3; ++corner) {
      const std::uint32_t from = mesh_.indices[corner];
      const std::uint32_t to = mesh_.indices[nextCorner(corner)];
      const bool leaves = heightOf(to) > 0;
      if (leaves == (heightOf(from) > 0)) continue;
      // Seen from the removed side, the outline of a solid runs anticlockwise from where a face enters to
      // where it leaves.
      const std::size_t end = leaves != shells_->isInsideOut ? 1 : 0;
      segment.edges[end] = edgeKey(shells_->vertices[corner], shells_->vertices[nextCorner(corner)]);
      segment.ends[end] = (leaves ? crossing(from, to) : crossing(to, from)).second;
      ++crossings;
    }
    if (crossings == 2 && shells_->isClosed[shells_->shells[std::size_t{3} * triangle]])
      segments_.push_back(segment);
  }

  /// Where the plane crosses a crack or a small hole, joins each loose end of the outline to the nearest
  /// loose start.
  void bridgeGaps() {
    constexpr std::size_t kMaxGaps = 5000;
    constexpr double kMaxGapPerSize = 0.05;
    std::map<std::uint64_t, int> balances;
    Aabb box;
    for (const CutSegment& segment : segments_) {
      ++balances[segment.edges[0]];
      --balances[segment.edges[1]];
      box.add(segment.ends[0]);
    }
    std::vector<CutSegment> starting;
    std::vector<CutSegment> ending;
    for (const CutSegment& segment : segments_) {
      if (balances[segment.edges[0]] > 0) starting.push_back(segment);
      if (balances[segment.edges[1]] < 0) ending.push_back(segment);
    }
    if (ending.size() > kMaxGaps) return;
    for (const CutSegment& end : ending) {
      const auto gapTo = [&](const CutSegment& start) { return glm::distance(end.ends[1], start.ends[0]); };
      const auto start = std::ranges::min_element(starting, {}, gapTo);
      if (start == starting.end() || gapTo(*start) > kMaxGapPerSize * box.diagonal()) continue;
      segments_.push_back({end.triangle, {end.edges[1], start->edges[0]}, {end.ends[1], start->ends[0]}});
      starting.erase(start);
    }
  }

  /// Gives a loop number to each segment that has none yet and is part of a closed loop. With `byObject`, a
  /// loop stays within one object, which keeps apart the outlines of solids that touch.
  void findLoops(bool byObject, std::vector<std::uint32_t>& loops) const {
    DisjointSets sets(segments_.size());
    // For each end, this holds a segment that has it, and how many more segments leave it than arrive.
    std::map<std::pair<std::uint64_t, std::uint32_t>, std::pair<std::uint32_t, int>> ends;
    for (std::uint32_t i = 0; i < segments_.size(); ++i) {
      const std::uint32_t object = byObject ? Mesh::findRun(mesh_.objects, segments_[i].triangle).object : 0;
      for (std::size_t end = 0; end < 2 && loops[i] == kNoIndex; ++end) {
        auto& [other, balance] = ends.try_emplace({segments_[i].edges[end], object}, i, 0).first->second;
        sets.join(i, other);
        balance += end == 0 ? 1 : -1;
      }
    }
    Buffer<std::uint32_t> groups = identityIndices(segments_.size());
    std::vector<bool> isOpen(sets.numberSets(groups));
    for (const auto& [end, entry] : ends)
      isOpen[groups[entry.first]] = isOpen[groups[entry.first]] || entry.second != 0;
    for (std::size_t i = 0; i < loops.size(); ++i) {
      if (loops[i] == kNoIndex && !isOpen[groups[i]]) loops[i] = 2 * groups[i] + (byObject ? 1 : 0);
    }
  }

  /// Returns a cap for each group of loops, by a triangle whose material it takes.
  [[nodiscard]] std::map<std::uint32_t, Cap> makeCaps() const {
    const glm::dvec3 normal(plane_);
    const glm::dvec3 u = anyPerpendicular(normal);
    const glm::dmat2x3 axes(u, glm::cross(normal, u));
    std::vector<std::uint32_t> loops(segments_.size(), kNoIndex);
    for (const bool byObject : {true, false}) findLoops(byObject, loops);
    std::map<std::uint32_t, std::vector<OutlineSegment>> outlines;
    std::map<std::uint32_t, std::uint32_t> triangleOfLoop;
    for (std::size_t i = 0; i < segments_.size(); ++i) {
      if (loops[i] == kNoIndex) continue;
      triangleOfLoop.try_emplace(loops[i], segments_[i].triangle);
      outlines[loops[i]].push_back(
          {glm::dvec3(segments_[i].ends[0]) * axes, glm::dvec3(segments_[i].ends[1]) * axes});
    }
    std::map<std::uint32_t, Cap> caps;
    std::size_t count = 0;
    for (auto& [loop, outline] : joinHolesToSolids(std::move(outlines))) {
      // The caps of overlapping solids would z-fight, so they lie at slightly different depths.
      const glm::dvec3 origin = -normal * (plane_.w + 1e-5 * static_cast<double>(count++ % 4));
      Cap& cap = caps[triangleOfLoop.at(loop)];
      for (const auto& [a, b, c] : fillOutline(std::move(outline)))
        cap.push_back({origin + axes * a, origin + axes * b, origin + axes * c});
    }
    return caps;
  }

  /// Adds each clockwise loop to the smallest anticlockwise one around it. A clockwise loop with none is
  /// dropped.
  static std::map<std::uint32_t, std::vector<OutlineSegment>> joinHolesToSolids(
      std::map<std::uint32_t, std::vector<OutlineSegment>> loops) {
    struct Measured {
      std::uint32_t loop;
      double area;
      Aabb box;
    };
    std::vector<Measured> all;
    for (const auto& [loop, outline] : loops) {
      Measured& measured = all.emplace_back(Measured{loop, 0, {}});
      for (const auto& [from, to] : outline) {
        measured.area += from.x * to.y - from.y * to.x;
        measured.box.add({from, 0});
      }
    }
    std::ranges::stable_sort(all, {}, &Measured::area);
    const auto firstSolid = std::ranges::upper_bound(all, 0.0, {}, &Measured::area);
    std::map<std::uint32_t, std::vector<OutlineSegment>> joined;
    for (auto solid = firstSolid; solid != all.end(); ++solid) joined[solid->loop] = loops[solid->loop];
    for (auto hole = all.begin(); hole != firstSolid; ++hole) {
      const std::vector<OutlineSegment>& outline = loops[hole->loop];
      // A part that fills the hole exactly, such as a shaft in its bore, is not around it.
      const auto around = std::find_if(firstSolid, all.end(), [&](const Measured& solid) {
        return solid.area > -1.02 * hole->area &&
               solid.box.unionWith(hole->box).extent() == solid.box.extent() &&
               encloses(loops[solid.loop], outline[0].from);
      });
      if (around != all.end())
        joined[around->loop].insert(joined[around->loop].end(), outline.begin(), outline.end());
    }
    return joined;
  }

  static bool encloses(std::span<const OutlineSegment> outline, glm::dvec2 point) {
    return std::ranges::count_if(outline,
                                 [&](const OutlineSegment& segment) {
                                   const auto& [from, to] = segment;
                                   return (from.y > point.y) != (to.y > point.y) &&
                                          from.x + (to.x - from.x) * (point.y - from.y) / (to.y - from.y) >
                                              point.x;
                                 }) %
               2 ==
           1;
  }

  /// Adds the part of a triangle that is behind the plane (Sutherland and Hodgman, 1974).
  void clip(std::uint32_t triangle) {
    const std::uint32_t* corners = mesh_.vertexIndices(triangle);
    const auto removed =
        std::count_if(corners, corners + 3, [&](std::uint32_t vertex) { return heightOf(vertex) > 0; });
    if (removed == 0) builder_.copyTriangle(triangle);
    if (removed == 0 || removed == 3) return;
    std::vector<std::uint32_t> polygon;
    for (int i = 0; i < 3; ++i) {
      std::uint32_t kept = corners[i];
      std::uint32_t other = corners[(i + 1) % 3];
      if (heightOf(kept) <= 0) polygon.push_back(builder_.copyVertex(kept));
      if ((heightOf(kept) > 0) == (heightOf(other) > 0)) continue;
      if (heightOf(kept) > 0) std::swap(kept, other);
      const auto [fraction, position] = crossing(kept, other);
      polygon.push_back(builder_.addVertex(position, kept, other, fraction));
    }
    for (std::size_t i = 1; i + 1 < polygon.size(); ++i)
      builder_.addTriangle(triangle, {polygon[0], polygon[i], polygon[i + 1]});
  }

  void addCap(std::uint32_t triangle, const Cap& cap) {
    const std::uint32_t vertex = *mesh_.vertexIndices(triangle);
    for (const auto& positions : cap) {
      std::array<std::uint32_t, 3> corners{};
      for (std::size_t i = 0; i < 3; ++i) {
        corners[i] = builder_.addVertex(positions[i], vertex, vertex, 0);
        builder_.mesh().normals.back() = plane_;
      }
      capTriangles_.push_back(builder_.mesh().triangleCount());
      builder_.addTriangle(triangle, corners);
    }
  }

  const Mesh& mesh_;
  glm::dvec4 plane_;
  SubmeshBuilder builder_;
  std::shared_ptr<const Shells> shells_;
  std::vector<CutSegment> segments_;
  std::vector<std::size_t> capTriangles_;
};

}  // namespace

glm::dvec4 sectionPlane(const Placement& placement, const Section& section) {
  const int axis = static_cast<int>(section.axis) % 3;
  const double sign = static_cast<int>(section.axis) < 3 ? 1 : -1;
  const Length& given = section.position;
  const double position =
      given.percent ? glm::mix(placement.boundsMin[axis], placement.boundsMax[axis], given.value / 100)
                    : given.value;
  glm::dvec4 plane(0);
  plane[axis] = sign;
  // The plane is moved a little into the removed side, so that a face that lies exactly in it is kept whole.
  plane.w = -sign * (position - placement.centre[axis]) * placement.scale - 2e-6;
  return plane;
}

std::shared_ptr<Model> cutModel(const Model& model, const glm::dvec4& plane) {
  auto cut = std::make_shared<Model>(model);
  cut->instances.clear();
  cut->prototypes.clear();
  cut->triangleCount = 0;
  std::set<std::pair<const Mesh*, std::uint32_t>> added;
  for (MeshInstance instance : model.instances) {
    const glm::dvec4 inMesh = plane * instance.transform();
    const auto removed = std::ranges::count_if(instance.mesh->positions, [&](const glm::vec3& position) {
      return glm::dot(inMesh, glm::dvec4(position, 1)) > 0;
    });
    if (removed == std::ssize(instance.mesh->positions)) continue;
    if (removed > 0) instance.mesh = MeshCutter(*instance.mesh, inMesh).run();
    if (instance.mesh->triangleCount() == 0) continue;
    const bool isPrototype = added.emplace(instance.mesh.get(), instance.firstMaterial).second;
    cut->addInstance(std::move(instance), isPrototype);
  }
  // A frame of an animation may lie wholly beyond the plane.
  if (cut->instances.empty()) cut->addPlaceholder(model.instances[0]);
  return cut;
}

}  // namespace ssao
