#include "bake/simplify/simplify.h"

#include <meshoptimizer.h>

#include <set>

#include "bake/simplify/decimate.h"
#include "core/base/disjoint_sets.h"
#include "core/base/parallel.h"

namespace ssao {
namespace {

/// Removes degenerate faces, and all but one copy of each doubled face, whatever its winding. A doubled face
/// would lock all of its edges against collapse.
void removeDuplicateFaces(Buffer<std::uint32_t>& indices) {
  // Each entry holds a face's sorted vertices, followed by its offset in `indices`.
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

/// Repairs the slivers that collapses leave standing on edge or folded over. An edge is flipped if its two
/// faces then agree better with the original's vertex `normals`, and the surface moves by no more than about
/// `error`. Returns whether any edge was flipped.
bool flipEdges(WeldedMesh& mesh, const Buffer<glm::vec3>& normals, double error) {
  // These limits were tuned on scans of a bust and a tooth: a larger shift blunts creases, and a smaller one
  // leaves folds. An agreement is a cosine, and a shift is a multiple of `error`.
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
    if (after < before + kMinImprovement) continue;
    const double shift = std::abs(glm::dot(quadNormal, edgeVector(from, left)));
    if (shift > error * (before < kFoldedAgreement ? kMaxShiftIfFolded : kMaxShift)) continue;
    // The new edge must not be degenerate, or exist already.
    if (left == right || !edges.insert(std::minmax(left, right)).second) continue;
    indices[nextCorner(corner)] = right;
    indices[nextCorner(other)] = left;
    hasChanged[corner / 3] = hasChanged[other / 3] = true;
  }
  return std::ranges::count(hasChanged, true) > 0;
}

/// Returns whether the mesh is one connected piece in which the faces around each vertex form a single fan.
bool isSingleManifold(const WeldedMesh& mesh) {
  Buffer<std::uint32_t> pieces = mesh.indices;
  if (labelConnectedComponents(pieces, mesh.positions.size()) > 1) return false;
  const auto opposite = findOppositeCorners(mesh.indices, [](std::uint32_t, std::uint32_t) { return 0.0F; });
  DisjointSets fans(opposite.size());
  for (std::uint32_t corner = 0; corner < opposite.size(); ++corner) {
    if (opposite[corner] != kNoIndex) fans.join(corner, nextCorner(opposite[corner]));
  }
  auto corners = identityIndices(opposite.size());
  // One vertex in a thousand may have a second fan. Scans have a few such vertices, which do no harm.
  return fans.numberSets(corners) <= mesh.positions.size() + mesh.positions.size() / 1000;
}

/// Collapses edges onto existing vertices until `maxTriangles` are left, or until the next collapse would
/// exceed `maxError`, which is a fraction of the mesh's size. Returns the resulting error as a length.
double reduceWithMeshoptimizer(WeldedMesh& mesh, std::size_t maxTriangles, float maxError) {
  Buffer<std::uint32_t>& indices = mesh.indices;
  const float* positions = &mesh.positions[0].x;
  Buffer<std::uint32_t> reduced(indices.size());
  float error = 0;
  throwIfCancelled();
  reduced.resize(meshopt_simplify(reduced.data(), indices.data(), indices.size(), positions,
                                  mesh.positions.size(), sizeof(glm::vec3), 3 * maxTriangles, maxError,
                                  /*options=*/0, &error));
  indices = std::move(reduced);
  removeDuplicateFaces(indices);
  return error * meshopt_simplifyScale(positions, mesh.positions.size(), sizeof(glm::vec3));
}

/// Reduces a manifold mesh in place. Returns false, and leaves the mesh unchanged, if its holes and handles
/// need more than `maxTriangles`.
bool reduceManifold(WeldedMesh& original, std::size_t maxTriangles) {
  constexpr float kUnlimitedError = 10;
  constexpr int kMaxFlipRounds = 4;
  WeldedMesh mesh = original;
  double error = 0;
  // Each round frees edges that were locked in the previous one. Stop once a round removes less than 1%.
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

/// Returns, for each vertex of `welded`, whether the original's normals are discontinuous there. `corners`
/// gives the original vertex of each corner.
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

/// Gives each connected surface a consistent winding, which the sum of its triangles' votes decides. A
/// positive vote asks to keep a triangle's winding, and a negative one to reverse it.
void unifyWinding(Buffer<std::uint32_t>& indices, const std::vector<double>& votes) {
  // Item 2t stands for triangle t as it is, and item 2t + 1 for triangle t reversed. Items whose windings
  // agree across an edge are joined.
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
    // Skip an edge that would close a Moebius strip.
    if (agreeing.findRoot(own) == agreeing.findRoot(other ^ 1U)) continue;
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

/// Reduces a mesh of any topology with decimate(), weighting each face by its visibility.
SimplifiedMesh reduceParts(const Mesh& original, const Buffer<std::uint32_t>& corners,
                           const TriangleVisibility& visibility, std::size_t maxTriangles) {
  // meshoptimizer is several times faster, so on a large mesh it first removes detail that is far too fine to
  // matter.
  constexpr std::size_t kManyTriangles = 400'000;
  constexpr float kNegligibleError = 2e-4F;
  // Hidden faces are collapsed first, but still keep their shape if there are triangles to spare.
  constexpr float kHiddenImportance = 0.01F;
  // In a mesh with doubled faces, this is how strongly a face votes for the winding that it already has.
  constexpr double kWindingBias = 0.3;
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
    // The surviving copy of a doubled face may be the inner one, so the more visible side gets the vote.
    votes.push_back(area * (original.hasDoubledFaces()
                                ? visible.x - visible.y + kWindingBias * importance.back()
                                : importance.back()));
  }
  unifyWinding(mesh.indices, votes);
  DecimationResult result = decimate(mesh, importance, maxTriangles);
  removeDuplicateFaces(result.mesh.indices);
  const std::size_t vertices = result.mesh.positions.size();
  return {.mesh = std::move(result.mesh),
          .isOnCrease = std::vector<bool>(vertices, true),
          .method = SimplifiedMesh::Method::Parts,
          .needsDoubleSided = result.needsDoubleSided};
}

/// Returns the vertex indices of the included triangles. With `windToVisibleSide`, each triangle is wound
/// towards the side from which it is seen.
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
  const Buffer<std::uint32_t> included =
      collectIncludedCorners(model.mesh(), visibility, /*windToVisibleSide=*/false);
  SimplifiedMesh result = {.mesh = weldPositions(model.mesh().positions, included), .isOnCrease = {}};
  result.isOnCrease = findCreases(model.mesh(), included, result.mesh);
  removeDuplicateFaces(result.mesh.indices);
  // Once doubled faces are removed, the winding needs repair even if there are already few enough triangles.
  const bool hasDoubledFaces = model.mesh().hasDoubledFaces();
  if (!hasDoubledFaces && result.mesh.indices.size() <= 3 * maxTriangles) return result;
  if (hasDoubledFaces || !isSingleManifold(result.mesh) || !reduceManifold(result.mesh, maxTriangles))
    return reduceParts(model.mesh(),
                       collectIncludedCorners(model.mesh(), visibility, /*windToVisibleSide=*/true),
                       visibility, maxTriangles);
  result.method = SimplifiedMesh::Method::Manifold;
  return result;
}

}  // namespace ssao
