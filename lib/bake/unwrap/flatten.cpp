// As-rigid-as-possible (ARAP) flattening, after Liu et al., "A Local/Global Approach to Mesh
// Parameterization" (2008). The global step solves for the points, given a rotation for each face. The local
// step then finds the rotation that best fits each face.

#include <Eigen/SparseCholesky>
#include <algorithm>
#include <array>
#include <complex>

#include "bake/unwrap/chart.h"
#include "core/base/disjoint_sets.h"
#include "core/base/parallel.h"
#include "core/base/perpendicular.h"

namespace ssao::unwrap {
namespace {

/// A point in the plane. A value of unit length also serves as a rotation.
using Complex = std::complex<double>;

// multiply(), magnitude() and unitComplex() use the plain formulas, because the standard library's handling
// of infinities is slow.
Complex multiply(const Complex& a, const Complex& b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

double magnitude(const Complex& value) {
  return std::sqrt(value.real() * value.real() + value.imag() * value.imag());
}

Complex unitComplex(const Complex& value) {
  const double length = magnitude(value);
  return length > 0 ? value / length : 1;
}

/// The undistorted shape of a face, laid in the plane with its first edge along the real axis.
struct RestTriangle {
  std::array<Complex, 3> edges;
  double area;

  /// Returns the gradient of a corner's barycentric coordinate.
  [[nodiscard]] Complex gradient(int corner) const {
    return multiply({0, 0.5 / area}, edges[(corner + 1) % 3]);
  }
};

/// Lays a face in the plane. A face with no area gets a tiny height, so that it has an orientation.
RestTriangle makeRestTriangle(const UnwrapMesh& mesh, std::uint32_t face) {
  constexpr double kMinAspect = 1e-6;
  const glm::dvec3 first = mesh.edgeAt(3 * face);
  const glm::dvec3 last = -mesh.edgeAt(3 * face + 2);
  const double base = glm::length(first);
  const double along = glm::dot(first, last) / base;
  const Complex apex(along,
                     std::max(2 * mesh.areaOf(face) / base, kMinAspect * std::max(base, std::abs(along))));
  return {{base, apex - base, -apex}, base * apex.imag() / 2};
}

/// The Jacobian of the flattening on one face, as its closest rotation and its two singular values.
struct Strain {
  Complex rotation;
  double maxScale;
  double minScale;  ///< Negative if the face is flipped.

  [[nodiscard]] bool isDistorted() const { return !(minScale > 0.3 && maxScale < 3); }
};

class Flattener {
 public:
  Flattener(const UnwrapMesh& mesh, const Patch& patch)
      : mesh_(mesh), patch_(patch), rotations_(patch.faces.size()), weights_(patch.faces.size(), 1) {
    // Corners that are connected around a vertex share one point. A seam therefore splits the vertex.
    DisjointSets wedges(patch.opposite.size());
    for (std::uint32_t corner = 0; corner < patch.opposite.size(); ++corner) {
      chart_.vertices.push_back(corner);
      if (patch.opposite[corner] == kNoIndex) {
        chart_.boundary.push_back(corner);
      } else {
        wedges.join(corner, nextCorner(patch.opposite[corner]));
      }
    }
    points_.resize(wedges.numberSets(chart_.vertices));
    restTriangles_.reserve(patch.faces.size());
    for (const std::uint32_t face : patch.faces) restTriangles_.push_back(makeRestTriangle(mesh, face));
  }

  FlattenResult run() {
    chart_.faces = patch_.faces;
    chart_.stretch = std::numeric_limits<double>::infinity();
    // A closed surface cannot be flattened without a cut.
    if (chart_.boundary.empty()) return {std::move(chart_), {}};
    unfold();
    if (!isRigid() && !relax()) return {std::move(chart_), {}};
    return finish();
  }

 private:
  [[nodiscard]] Strain computeStrain(std::size_t face) const {
    const Complex origin = points_[chart_.vertices[3 * face]];
    Complex conformal;
    Complex anticonformal;
    for (int corner = 1; corner < 3; ++corner) {
      const Complex half = (points_[chart_.vertices[3 * face + corner]] - origin) * 0.5;
      conformal += multiply(half, std::conj(restTriangles_[face].gradient(corner)));
      anticonformal += multiply(half, restTriangles_[face].gradient(corner));
    }
    const double scale = magnitude(conformal);
    const double shear = magnitude(anticonformal);
    return {
        .rotation = scale > 0 ? conformal / scale : 1, .maxScale = scale + shear, .minScale = scale - shear};
  }

  /// Lays each face beside the face from which a breadth-first search first reaches it. The result is exact
  /// if the patch is developable.
  void unfold() {
    std::vector<bool> isPlaced(points_.size());
    Faces order = {0};
    rotations_[0] = 1;
    isPlaced[chart_.vertices[0]] = true;
    for (std::size_t next = 0; next < order.size(); ++next) {
      const std::uint32_t face = order[next];
      // Go around the face twice, because any of its corners may be the first one that is placed.
      for (std::uint32_t step = 0; step < 6; ++step) {
        const std::uint32_t corner = 3 * face + step % 3;
        const Complex edge = multiply(rotations_[face], restTriangles_[face].edges[step % 3]);
        const std::uint32_t to = chart_.vertices[nextCorner(corner)];
        if (isPlaced[chart_.vertices[corner]] && !isPlaced[to]) {
          points_[to] = points_[chart_.vertices[corner]] + edge;
          isPlaced[to] = true;
        }
        const std::uint32_t other = patch_.opposite[corner];
        if (other == kNoIndex || rotations_[other / 3] != 0.0) continue;
        rotations_[other / 3] =
            unitComplex(multiply(-edge, std::conj(restTriangles_[other / 3].edges[other % 3])));
        order.push_back(other / 3);
      }
    }
  }

  [[nodiscard]] bool isRigid() const {
    for (std::size_t face = 0; face < restTriangles_.size(); ++face) {
      if (const Strain strain = computeStrain(face); !(strain.minScale > 0.999 && strain.maxScale < 1.001))
        return false;
    }
    return true;
  }

  /// If the patch faces mostly one direction, starts each face's rotation by tilting it into the plane of the
  /// mean normal. On a rough patch that is better than unfolding, which carries each bump's twist far.
  void initialiseFromMeanNormal() {
    constexpr double kMinMeanNormalLength = 0.7;
    glm::dvec3 sum(0);
    double area = 0;
    for (const std::uint32_t face : patch_.faces) {
      sum += glm::dvec3(mesh_.normalOf(face)) * mesh_.areaOf(face);
      area += mesh_.areaOf(face);
    }
    if (!(glm::length(sum) > kMinMeanNormalLength * area)) return;
    const glm::dvec3 up = glm::normalize(sum);
    const glm::dvec3 right = anyPerpendicular(up);
    const glm::dvec3 ahead = glm::cross(up, right);
    for (std::size_t face = 0; face < restTriangles_.size(); ++face) {
      const glm::dvec3 normal = mesh_.normalOf(patch_.faces[face]);
      glm::dvec3 edge = mesh_.edgeAt(3 * patch_.faces[face]);
      // Apply the smallest rotation that takes the normal to `up`. This form holds for a vector that is
      // perpendicular to the normal.
      edge -= (normal + up) * (glm::dot(edge, up) / std::max(1 + glm::dot(normal, up), 1e-3));
      rotations_[face] = unitComplex({glm::dot(edge, right), glm::dot(edge, ahead)});
    }
  }

  /// Builds the lower triangle of the cotangent Laplacian, with the first vertex pinned.
  [[nodiscard]] Eigen::SparseMatrix<double> buildLaplacian() const {
    std::vector<Eigen::Triplet<double>> entries = {{0, 0, 1}};
    entries.reserve(3 * restTriangles_.size() + points_.size() + 1);
    std::vector<double> diagonal(points_.size());
    for (std::uint32_t corner = 0; corner < chart_.vertices.size(); ++corner) {
      const RestTriangle& rest = restTriangles_[corner / 3];
      const double weight =
          weights_[corner / 3] / (4 * rest.area) *
          multiply(rest.edges[(corner + 1) % 3], std::conj(rest.edges[(corner + 2) % 3])).real();
      const auto [low, high] = std::minmax(chart_.vertices[corner], chart_.vertices[nextCorner(corner)]);
      entries.emplace_back(high, low, weight);
      diagonal[low] -= weight;
      diagonal[high] -= weight;
    }
    for (std::size_t i = 0; i < diagonal.size(); ++i) entries.emplace_back(i, i, diagonal[i]);
    Eigen::SparseMatrix<double> matrix(std::ssize(points_), std::ssize(points_));
    matrix.setFromTriplets(entries.begin(), entries.end());
    return matrix;
  }

  /// Runs one global and one local step. Returns the area-weighted mean of the squared strain.
  double iterate() {
    throwIfCancelled();
    Eigen::MatrixX2d rightHandSide = Eigen::MatrixX2d::Zero(std::ssize(points_), 2);
    for (std::uint32_t corner = 0; corner < chart_.vertices.size(); ++corner) {
      const RestTriangle& rest = restTriangles_[corner / 3];
      const Complex term = multiply(rotations_[corner / 3],
                                    multiply({0, weights_[corner / 3] / 2}, rest.edges[(corner + 1) % 3]));
      rightHandSide(chart_.vertices[corner], 0) += term.real();
      rightHandSide(chart_.vertices[corner], 1) += term.imag();
    }
    const Eigen::MatrixX2d solved = solver_.solve(rightHandSide);
    for (Eigen::Index i = 0; i < solved.rows(); ++i) points_[i] = {solved(i, 0), solved(i, 1)};
    Complex sum;  // The real part sums the weighted strain, and the imaginary part the area.
    distorted_.clear();
    for (std::uint32_t face = 0; face < restTriangles_.size(); ++face) {
      const Strain strain = computeStrain(face);
      rotations_[face] = strain.rotation;
      const double squaredStrain =
          (strain.maxScale - 1) * (strain.maxScale - 1) + (strain.minScale - 1) * (strain.minScale - 1);
      sum += Complex(squaredStrain, 1) * restTriangles_[face].area;
      if (strain.isDistorted()) distorted_.push_back(face);
    }
    return sum.real() / sum.imag();
  }

  /// Iterates until the strain stops falling. If faces are still distorted, it stiffens them and solves
  /// again. Returns false if the patch is too far from flat.
  bool relax() {
    constexpr int kMaxStiffenings = 3;
    constexpr double kStiffeningFactor = 5;
    constexpr int kMaxIterations = 12;
    constexpr double kMaxStrain = 0.2;  // Three times the strain that a chart may have.
    initialiseFromMeanNormal();
    for (int round = 0; round <= kMaxStiffenings && (round == 0 || !distorted_.empty()); ++round) {
      for (const std::uint32_t face : distorted_) weights_[face] *= kStiffeningFactor;
      const Eigen::SparseMatrix<double> matrix = buildLaplacian();
      if (round == 0) solver_.analyzePattern(matrix);
      solver_.factorize(matrix);
      if (solver_.info() != Eigen::Success) return false;
      double strain = iterate();
      for (int iteration = 1; iteration < kMaxIterations; ++iteration) {
        const double before = std::exchange(strain, iterate());
        if (strain > 0.98 * before - 1e-5) break;  // The iteration has gained less than 2%.
      }
      if (!(strain < kMaxStrain)) return false;
    }
    return true;
  }

  /// Measures the L2 stretch, and scales the chart to the area that it has on the model.
  FlattenResult finish() {
    double flatArea = 0;
    double stretchSum = 0;
    for (std::size_t face = 0; face < restTriangles_.size(); ++face) {
      const Strain strain = computeStrain(face);
      const double area = restTriangles_[face].area;
      chart_.area += area;
      flatArea += area * (strain.isDistorted() ? 1 : strain.maxScale * strain.minScale);
      const double squaredStretch =
          strain.isDistorted()
              ? 1
              : (1 / (strain.maxScale * strain.maxScale) + 1 / (strain.minScale * strain.minScale)) / 2;
      stretchSum += area * squaredStretch;
    }
    chart_.stretch = std::sqrt(stretchSum * flatArea) / chart_.area;
    const double scale = std::sqrt(chart_.area / flatArea);
    for (const Complex& point : points_)
      chart_.points.emplace_back(point.real() * scale, point.imag() * scale);
    return {std::move(chart_), std::move(distorted_)};
  }

  const UnwrapMesh& mesh_;
  const Patch& patch_;
  Chart chart_;
  std::vector<RestTriangle> restTriangles_;
  std::vector<Complex> points_;
  std::vector<Complex> rotations_;
  std::vector<double> weights_;  ///< The stiffness of each face.
  Faces distorted_;
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> solver_;
};

}  // namespace

FlattenResult flatten(const UnwrapMesh& mesh, const Patch& patch) {
  return Flattener(mesh, patch).run();
}

}  // namespace ssao::unwrap
