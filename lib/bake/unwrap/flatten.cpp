#include <Eigen/SparseCholesky>
#include <algorithm>
#include <array>
#include <complex>

#include "bake/unwrap/chart.h"
#include "core/base/disjoint_sets.h"
#include "core/base/parallel.h"

namespace ssao::unwrap {
namespace {

/// A point of the plane; or, of unit length, a rotation.
using Complex = std::complex<double>;

/// These three are the plain formulas, without the standard library's slow care for infinities.
Complex times(const Complex& a, const Complex& b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

double lengthOf(const Complex& value) {
  return std::sqrt(value.real() * value.real() + value.imag() * value.imag());
}

Complex unit(const Complex& value) {
  const double length = lengthOf(value);
  return length > 0 ? value / length : 1;
}

/// A face by itself in the plane, with its first edge along the real axis.
struct Rest {
  std::array<Complex, 3> edges;
  double area;

  /// Of the function that is 1 at a corner and 0 at the others.
  [[nodiscard]] Complex gradient(int corner) const { return times({0, 0.5 / area}, edges[(corner + 1) % 3]); }
};

/// A face of no area gets a little, so that it has an orientation.
Rest restOf(const Shell& shell, std::uint32_t face) {
  constexpr double kThinnest = 1e-6;
  const glm::dvec3 first = shell.edgeAt(3 * face);
  const glm::dvec3 last = -shell.edgeAt(3 * face + 2);
  const double base = glm::length(first);
  const double along = glm::dot(first, last) / base;
  const Complex apex(along,
                     std::max(2 * shell.areaOf(face) / base, kThinnest * std::max(base, std::abs(along))));
  return {{base, apex - base, -apex}, base * apex.imag() / 2};
}

/// What the map does to one face.
struct Strain {
  Complex turn;
  double most;
  double least;  ///< These are its singular values. This one is below 0 if the face is flipped.

  [[nodiscard]] bool isCrushed() const { return !(least > 0.3 && most < 3); }
};

class Flattener {
 public:
  Flattener(const Shell& shell, const Patch& patch)
      : shell_(shell), patch_(patch), turns_(patch.faces.size()), weights_(patch.faces.size(), 1) {
    DisjointSets wedges(patch.opposite.size());
    for (std::uint32_t corner = 0; corner < patch.opposite.size(); ++corner) {
      chart_.vertices.push_back(corner);
      if (patch.opposite[corner] == kNoIndex) {
        chart_.rim.push_back(corner);
      } else {
        wedges.join(corner, nextCorner(patch.opposite[corner]));
      }
    }
    points_.resize(wedges.number(chart_.vertices));
    rests_.reserve(patch.faces.size());
    for (const std::uint32_t face : patch.faces) rests_.push_back(restOf(shell, face));
  }

  Flattening run() {
    chart_.faces = patch_.faces;
    chart_.stretch = std::numeric_limits<double>::infinity();
    if (chart_.rim.empty()) return {std::move(chart_), {}};
    unfold();
    if (!isRigid() && !relax()) return {std::move(chart_), {}};
    return finish();
  }

 private:
  [[nodiscard]] Strain strainOf(std::size_t face) const {
    const Complex origin = points_[chart_.vertices[3 * face]];
    Complex conformal;
    Complex mirrored;
    for (int corner = 1; corner < 3; ++corner) {
      const Complex half = (points_[chart_.vertices[3 * face + corner]] - origin) * 0.5;
      conformal += times(half, std::conj(rests_[face].gradient(corner)));
      mirrored += times(half, rests_[face].gradient(corner));
    }
    const double scale = lengthOf(conformal);
    const double shear = lengthOf(mirrored);
    return {scale > 0 ? conformal / scale : 1, scale + shear, scale - shear};
  }

  /// Lays each face beside the one that it is first reached from, which is exact if the patch is developable.
  void unfold() {
    std::vector<bool> isPlaced(points_.size());
    Faces order = {0};
    turns_[0] = 1;
    isPlaced[chart_.vertices[0]] = true;
    for (std::size_t next = 0; next < order.size(); ++next) {
      const std::uint32_t face = order[next];
      for (std::uint32_t step = 0; step < 6; ++step) {
        const std::uint32_t corner = 3 * face + step % 3;
        const Complex edge = times(turns_[face], rests_[face].edges[step % 3]);
        const std::uint32_t to = chart_.vertices[nextCorner(corner)];
        if (isPlaced[chart_.vertices[corner]] && !isPlaced[to]) {
          points_[to] = points_[chart_.vertices[corner]] + edge;
          isPlaced[to] = true;
        }
        const std::uint32_t other = patch_.opposite[corner];
        if (other == kNoIndex || turns_[other / 3] != 0.0) continue;
        turns_[other / 3] = unit(times(-edge, std::conj(rests_[other / 3].edges[other % 3])));
        order.push_back(other / 3);
      }
    }
  }

  [[nodiscard]] bool isRigid() const {
    for (std::size_t face = 0; face < rests_.size(); ++face) {
      if (const Strain strain = strainOf(face); !(strain.least > 0.999 && strain.most < 1.001)) return false;
    }
    return true;
  }

  /// On a rough patch, unfolding carries each bump's twist far. One that faces one way is better tilted flat.
  void tiltIfFacingOneWay() {
    glm::dvec3 sum(0);
    double area = 0;
    for (const std::uint32_t face : patch_.faces) {
      sum += glm::dvec3(shell_.normalOf(face)) * shell_.areaOf(face);
      area += shell_.areaOf(face);
    }
    if (!(glm::length(sum) > 0.7 * area)) return;
    const glm::dvec3 up = glm::normalize(sum);
    const glm::dvec3 right =
        glm::normalize(glm::cross(up, std::abs(up.x) < 0.5 ? glm::dvec3(1, 0, 0) : glm::dvec3(0, 1, 0)));
    const glm::dvec3 ahead = glm::cross(up, right);
    for (std::size_t face = 0; face < rests_.size(); ++face) {
      const glm::dvec3 normal = shell_.normalOf(patch_.faces[face]);
      glm::dvec3 edge = shell_.edgeAt(3 * patch_.faces[face]);
      // The least rotation that takes the normal to `up`, for a vector across the normal.
      edge -= (normal + up) * (glm::dot(edge, up) / std::max(1 + glm::dot(normal, up), 1e-3));
      turns_[face] = unit({glm::dot(edge, right), glm::dot(edge, ahead)});
    }
  }

  /// The cotangent Laplacian, with the first vertex held.
  [[nodiscard]] Eigen::SparseMatrix<double> laplacian() const {
    std::vector<Eigen::Triplet<double>> entries = {{0, 0, 1}};
    entries.reserve(3 * rests_.size() + points_.size() + 1);
    std::vector<double> diagonal(points_.size());
    for (std::uint32_t corner = 0; corner < chart_.vertices.size(); ++corner) {
      const Rest& rest = rests_[corner / 3];
      const double weight =
          weights_[corner / 3] / (4 * rest.area) *
          times(rest.edges[(corner + 1) % 3], std::conj(rest.edges[(corner + 2) % 3])).real();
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

  /// Fits the points to the rotations, and those to the points. Gives the mean square of the strain.
  double step() {
    throwIfStopped();
    Eigen::MatrixX2d pull = Eigen::MatrixX2d::Zero(std::ssize(points_), 2);
    for (std::uint32_t corner = 0; corner < chart_.vertices.size(); ++corner) {
      const Rest& rest = rests_[corner / 3];
      const Complex own =
          times(turns_[corner / 3], times({0, weights_[corner / 3] / 2}, rest.edges[(corner + 1) % 3]));
      pull(chart_.vertices[corner], 0) += own.real();
      pull(chart_.vertices[corner], 1) += own.imag();
    }
    const Eigen::MatrixX2d solved = solver_.solve(pull);
    for (Eigen::Index i = 0; i < solved.rows(); ++i) points_[i] = {solved(i, 0), solved(i, 1)};
    Complex sum;
    crushed_.clear();
    for (std::uint32_t face = 0; face < rests_.size(); ++face) {
      const Strain strain = strainOf(face);
      turns_[face] = strain.turn;
      sum += Complex((strain.most - 1) * (strain.most - 1) + (strain.least - 1) * (strain.least - 1), 1) *
             rests_[face].area;
      if (strain.isCrushed()) crushed_.push_back(face);
    }
    return sum.real() / sum.imag();
  }

  /// Gives whether there is hope for the patch. Crushed faces are stiffened, and it is solved again.
  bool relax() {
    constexpr int kMostStiffenings = 3;
    constexpr int kMostSteps = 12;
    constexpr double kHopeless = 0.2;  // Three times the strain that a chart may have.
    tiltIfFacingOneWay();
    for (int round = 0; round <= kMostStiffenings && (round == 0 || !crushed_.empty()); ++round) {
      for (const std::uint32_t face : crushed_) weights_[face] *= 5;
      const Eigen::SparseMatrix<double> matrix = laplacian();
      if (round == 0) solver_.analyzePattern(matrix);
      solver_.factorize(matrix);
      if (solver_.info() != Eigen::Success) return false;
      double strain = step();
      for (int steps = 1; steps < kMostSteps; ++steps) {
        const double before = std::exchange(strain, step());
        if (strain > 0.98 * before - 1e-5) break;
      }
      if (!(strain < kHopeless)) return false;
    }
    return true;
  }

  Flattening finish() {
    double flatArea = 0;
    double squares = 0;
    for (std::size_t face = 0; face < rests_.size(); ++face) {
      const Strain strain = strainOf(face);
      const double area = rests_[face].area;
      chart_.area += area;
      flatArea += area * (strain.isCrushed() ? 1 : strain.most * strain.least);
      squares += area * (strain.isCrushed()
                             ? 1
                             : (1 / (strain.most * strain.most) + 1 / (strain.least * strain.least)) / 2);
    }
    chart_.stretch = std::sqrt(squares * flatArea) / chart_.area;
    const double scale = std::sqrt(chart_.area / flatArea);
    for (const Complex& point : points_)
      chart_.points.emplace_back(point.real() * scale, point.imag() * scale);
    return {std::move(chart_), std::move(crushed_)};
  }

  const Shell& shell_;
  const Patch& patch_;
  Chart chart_;
  std::vector<Rest> rests_;
  std::vector<Complex> points_;
  std::vector<Complex> turns_;
  std::vector<double> weights_;
  Faces crushed_;
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> solver_;
};

}  // namespace

Flattening flatten(const Shell& shell, const Patch& patch) {
  return Flattener(shell, patch).run();
}

}  // namespace ssao::unwrap
