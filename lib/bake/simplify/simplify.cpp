#include "bake/simplify/simplify.h"

#include <meshoptimizer.h>

#include <set>

#include "bake/simplify/decimate.h"
#include "core/base/disjoint_sets.h"
#include "core/base/parallel.h"

namespace ssao {
namespace {

/// A face that is there twice, wound either way, would lock all its edges.
void removeDuplicateFaces(Buffer<std::uint32_t>& indices) {
  std::vector<std::array<std::uint32_t, 4>> faces;
  for (std::uint32_t first = 0; first < indices.size(); first += 3) {
    auto& face =
        faces.emplace_back(std::array{indices[first], indices[first + 1], indices[first + 2], first});
    std::sort(face.begin(), face.begin() + 3);
  }
  std::ranges::sort(faces);
  for (std::size_t i = 0; i < faces.size(); ++i) {
    const auto& face = faces[i];
    if (face[0] == face[1] || face[1] == face[2] ||
        (i > 0 && std::equal(face.begin(), face.begin() + 3, faces[i - 1].begin())))
      std::fill_n(&indices[face[3]], 3, kNoIndex);
  }
  std::erase(indices, kNoIndex);
}

glm::dvec3 faceAreaVector(const WeldedMesh& mesh, const std::uint32_t* face) {
  const glm::dvec3 apex = mesh.positions[face[0]];
  return glm::cross(glm::dvec3(mesh.positions[face[1]]) - apex, glm::dvec3(mesh.positions[face[2]]) - apex);
}

Buffer<glm::vec3> areaWeightedNormals(const WeldedMesh& mesh) {
  Buffer<glm::vec3> normals(mesh.positions.size(), glm::vec3(0));
  for (std::size_t corner = 0; corner < mesh.indices.size(); ++corner)
    normals[mesh.indices[corner]] += faceAreaVector(mesh, &mesh.indices[corner / 3 * 3]);
  for (glm::vec3& normal : normals) normal = normaliseOrZero(normal);
  return normals;
}

/// Collapses leave slivers that stand on edge or fold over. An edge is flipped where its two faces then agree
/// better with the original's `normals`, and the surface moves by no more than about `error`. Gives whether
/// any was.
bool flipEdges(WeldedMesh& mesh, const Buffer<glm::vec3>& normals, double error) {
  // Tuned on scans of a bust and a tooth: more room blunts creases, and less leaves folds.
  constexpr float kMinImprovement = 0.02F;
  constexpr float kFoldedAgreement = 0.3F;
  constexpr double kMaxShift = 0.3;
  constexpr double kMaxShiftIfFolded = 3;
  Buffer<std::uint32_t>& indices = mesh.indices;
  const Buffer<std::uint32_t> opposite =
      findOppositeCorners(indices, [](std::uint32_t, std::uint32_t) { return 0.0F; });
  std::set<std::pair<std::uint32_t, std::uint32_t>> edges;
  for (std::uint32_t corner = 0; corner < indices.size(); ++corner)
    edges.insert(std::minmax(indices[corner], indices[nextCorner(corner)]));
  const auto agreement = [&](const std::array<std::uint32_t, 3>& face) {
    return glm::dot(normaliseOrZero(faceAreaVector(mesh, face.data())),
                    normaliseOrZero(normals[face[0]] + normals[face[1]] + normals[face[2]]));
  };
  std::vector<bool> hasChanged(indices.size() / 3);
  for (std::uint32_t corner = 0; corner < indices.size(); ++corner) {
    const std::uint32_t other = opposite[corner];
    if (other == kNoIndex || other < corner || hasChanged[corner / 3] || hasChanged[other / 3]) continue;
    const auto [from, to, left, right] = std::array{
        indices[corner], indices[other], indices[previousCorner(corner)], indices[previousCorner(other)]};
    const auto edgeVector = [&](std::uint32_t start, std::uint32_t end) {
      return glm::dvec3(mesh.positions[end] - mesh.positions[start]);
    };
    const glm::dvec3 quadNormal = normaliseOrZero(glm::cross(edgeVector(from, to), edgeVector(right, left)));
    const float before = std::min(agreement({from, to, left}), agreement({to, from, right}));
    const float after = std::min(agreement({from, right, left}), agreement({to, left, right}));
    if (after < before + kMinImprovement ||
        std::abs(glm::dot(quadNormal, edgeVector(from, left))) >
            error * (before < kFoldedAgreement ? kMaxShiftIfFolded : kMaxShift) ||
        left == right || !edges.insert(std::minmax(left, right)).second)
      continue;
    indices[nextCorner(corner)] = right;
    indices[nextCorner(other)] = left;
    hasChanged[corner / 3] = hasChanged[other / 3] = true;
  }
  return std::ranges::count(hasChanged, true) > 0;
}

/// Whether it is one piece, in which the faces around every vertex form a single fan.
bool isSingleManifold(const WeldedMesh& mesh) {
  Buffer<std::uint32_t> pieces = mesh.indices;
  if (labelConnectedComponents(pieces, mesh.positions.size()) > 1) return false;
  const auto opposite = findOppositeCorners(mesh.indices, [](std::uint32_t, std::uint32_t) { return 0.0F; });
  DisjointSets fans(opposite.size());
  for (std::uint32_t corner = 0; corner < opposite.size(); ++corner) {
    if (opposite[corner] != kNoIndex) fans.join(corner, nextCorner(opposite[corner]));
  }
  auto corners = identityIndices(opposite.size());
  // A scan has a few pinched vertices, which do no harm.
  return fans.numberSets(corners) <= mesh.positions.size() + mesh.positions.size() / 1000;
}

/// Collapses edges onto existing vertices until `count` triangles are left, or the next would be off by more
/// than `maxError`, which is a fraction of the mesh's size. Returns the error that it made, as a length.
double reduceWithMeshoptimizer(WeldedMesh& mesh, std::size_t maxTriangles, float maxError) {
  Buffer<std::uint32_t>& indices = mesh.indices;
  const float* positions = &mesh.positions[0].x;
  Buffer<std::uint32_t> reduced(indices.size());
  float error = 0;
  throwIfCancelled();
  reduced.resize(meshopt_simplify(reduced.data(), indices.data(), indices.size(), positions,
                                  mesh.positions.size(), sizeof(glm::vec3), 3 * maxTriangles, maxError, 0,
                                  &error));
  indices = std::move(reduced);
  removeDuplicateFaces(indices);
  return error * meshopt_simplifyScale(positions, mesh.positions.size(), sizeof(glm::vec3));
}

/// Returns false, and leaves the mesh alone, if its holes and handles need more triangles than that.
bool reduceManifold(WeldedMesh& original, std::size_t maxTriangles) {
  constexpr float kUnlimitedError = 10;
  constexpr int kMaxFlipRounds = 4;
  WeldedMesh mesh = original;
  double error = 0;
  // Each round frees edges that the faces of the last one had locked.
  for (std::size_t before = SIZE_MAX;
       mesh.indices.size() > 3 * maxTriangles && mesh.indices.size() < before - before / 100;) {
    before = mesh.indices.size();
    error = std::max(error, reduceWithMeshoptimizer(mesh, maxTriangles, kUnlimitedError));
  }
  if (mesh.indices.size() > 3 * maxTriangles || mesh.indices.empty()) return false;
  const Buffer<glm::vec3> normals = areaWeightedNormals(original);
  for (int round = 0; round < kMaxFlipRounds && flipEdges(mesh, normals, error);) ++round;
  original = std::move(mesh);
  return true;
}

/// For each welded position, whether the model's normals jump there.
std::vector<bool> findCreases(const Mesh& original, const Buffer<std::uint32_t>& corners,
                              const WeldedMesh& welded) {
  constexpr float kMaxCreaseCosine = 0.5F;
  std::vector<bool> isOnCrease(welded.positions.size());
  Buffer<std::uint32_t> firstVertex(welded.positions.size(), kNoIndex);
  for (std::size_t corner = 0; corner < corners.size(); ++corner) {
    std::uint32_t& first = firstVertex[welded.indices[corner]];
    if (first == kNoIndex) first = corners[corner];
    if (glm::dot(original.normals[first], original.normals[corners[corner]]) < kMaxCreaseCosine)
      isOnCrease[welded.indices[corner]] = true;
  }
  return isOnCrease;
}

/// Winds the triangles of each connected surface alike, and the way that most of its votes ask for. A
/// triangle's vote is above 0 for its present winding, and below 0 for the other.
void unifyWinding(Buffer<std::uint32_t>& indices, const std::vector<double>& votes) {
  // Item 2t stands for triangle t as it is, and 2t + 1 for it turned over. Those that agree are joined.
  DisjointSets agreeing(2 * votes.size());
  std::vector<std::pair<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t>> edges;
  for (std::uint32_t corner = 0; corner < indices.size(); ++corner)
    edges.emplace_back(std::minmax(indices[corner], indices[nextCorner(corner)]), corner);
  std::ranges::sort(edges);
  for (std::size_t first = 0, end = 0; first < edges.size(); first = end) {
    while (end < edges.size() && edges[end].first == edges[first].first) ++end;
    if (end != first + 2) continue;
    const std::uint32_t own = 2 * (edges[first].second / 3);
    const std::uint32_t other = 2 * (edges[first + 1].second / 3) +
                                (indices[edges[first].second] == indices[edges[first + 1].second] ? 1 : 0);
    if (agreeing.findRoot(own) == agreeing.findRoot(other ^ 1U)) continue;  // It would close a Moebius strip.
    agreeing.join(own, other);
    agreeing.join(own ^ 1U, other ^ 1U);
  }
  std::vector<double> sums(2 * votes.size());
  for (std::uint32_t triangle = 0; triangle < votes.size(); ++triangle)
    sums[agreeing.findRoot(2 * triangle)] += votes[triangle];
  for (std::uint32_t triangle = 0; triangle < votes.size(); ++triangle) {
    if (sums[agreeing.findRoot(2 * triangle + 1)] > sums[agreeing.findRoot(2 * triangle)])
      std::swap(indices[std::size_t{3} * triangle + 1], indices[std::size_t{3} * triangle + 2]);
  }
}

SimplifiedMesh reduceParts(const Mesh& original, const Buffer<std::uint32_t>& corners,
                           const TriangleVisibility& visibility, std::size_t maxTriangles) {
  // meshoptimizer is several times quicker, so it first takes out what is far too fine to matter.
  constexpr std::size_t kManyTriangles = 400'000;
  constexpr float kNegligibleError = 2e-4F;
  // What cannot be seen from outside goes first, but still keeps its shape if there are triangles to spare.
  constexpr float kHiddenImportance = 0.01F;
  WeldedMesh mesh = weldPositions(original.positions, corners);
  removeDuplicateFaces(mesh.indices);
  const std::size_t preReducedCount = std::max(kManyTriangles, 8 * maxTriangles);
  const double error = mesh.indices.size() > 3 * preReducedCount
                           ? reduceWithMeshoptimizer(mesh, preReducedCount, kNegligibleError)
                           : 0;

  std::vector<float> importance;
  std::vector<double> votes;
  for (const glm::vec2 visible : visibility.visibleFractions(mesh, error)) {
    const double area = glm::length(faceAreaVector(mesh, &mesh.indices[3 * votes.size()]));
    importance.push_back(visible.x + visible.y + kHiddenImportance);
    // Of a face that was there twice, wound both ways, the copy that is left may be the inner one.
    votes.push_back(area * (original.hasDoubledFaces() ? visible.x - visible.y + 0.3 * importance.back()
                                                       : importance.back()));
  }
  unifyWinding(mesh.indices, votes);
  DecimationResult result = decimate(mesh, importance, maxTriangles);
  removeDuplicateFaces(result.mesh.indices);
  const std::size_t vertices = result.mesh.positions.size();
  return {std::move(result.mesh), std::vector<bool>(vertices, true), SimplifiedMesh::Method::Parts,
          result.needsDoubleSided};
}

/// The vertices of the triangles that are shown. With `windToVisibleSide`, each is wound toward the side that
/// is seen.
Buffer<std::uint32_t> collectIncludedCorners(const Mesh& mesh, const TriangleVisibility& visibility,
                                             bool windToVisibleSide) {
  Buffer<std::uint32_t> corners;
  for (std::uint32_t triangle = 0; triangle < mesh.triangleCount(); ++triangle) {
    if (!visibility.isIncluded(triangle)) continue;
    const std::uint32_t* vertices = mesh.vertexIndices(triangle);
    const bool isFlipped = windToVisibleSide && visibility.isReversed(triangle);
    corners.insert(corners.end(), {vertices[0], vertices[isFlipped ? 2 : 1], vertices[isFlipped ? 1 : 2]});
  }
  return corners;
}

}  // namespace

SimplifiedMesh simplify(const Model& model, const TriangleVisibility& visibility, std::size_t maxTriangles) {
  const Buffer<std::uint32_t> included = collectIncludedCorners(model.mesh, visibility, false);
  SimplifiedMesh result = {weldPositions(model.mesh.positions, included), {}};
  result.isOnCrease = findCreases(model.mesh, included, result.mesh);
  removeDuplicateFaces(result.mesh.indices);
  // Without its doubles, even a model that has few enough triangles needs its winding put right.
  const bool hasDoubledFaces = model.mesh.hasDoubledFaces();
  if (!hasDoubledFaces && result.mesh.indices.size() <= 3 * maxTriangles) return result;
  if (hasDoubledFaces || !isSingleManifold(result.mesh) || !reduceManifold(result.mesh, maxTriangles))
    return reduceParts(model.mesh, collectIncludedCorners(model.mesh, visibility, true), visibility,
                       maxTriangles);
  result.method = SimplifiedMesh::Method::Manifold;
  return result;
}

}  // namespace ssao
