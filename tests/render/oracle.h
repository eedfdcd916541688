// The reference implementation of docs/how-it-works/ssao.md, for tests. It follows the formulas literally, in
// doubles and one pixel at a time, and shares no code with the library.

#pragma once

#include <glm/vec3.hpp>
#include <vector>

#include "ssao/image.h"

namespace ssao::test {

struct OracleSettings {
  double fov = 50;
  double orthoHeight = 0;  ///< The frame's height in scene units, or 0 for a perspective view.
  double radius = 0.5;
  double bias = 0.025;
  int samples = 64;
  int noiseSize = 4;
  unsigned seed = 1;
  bool sphere = false;
  bool rangeCheck = true;
};

struct OracleLight {
  glm::dvec3 position;  ///< The light's position in view space.
  glm::dvec3 colour;
  double range;
};

struct OracleLighting {
  double ambient;
  double shininess;
  double linear;
  double quadratic;
  std::vector<OracleLight> lights;
};

class Oracle {
 public:
  /// Takes the G-buffer as float images of the depth and normal passes.
  Oracle(Image depth, Image normal, const OracleSettings& settings);

  /// Returns the unblurred visibility.
  [[nodiscard]] Image occlusion() const;
  /// Returns `raw` after the box blur, raised to `power`.
  [[nodiscard]] Image boxBlur(const Image& raw, double power) const;
  /// Returns the Blinn-Phong picture, in linear colour.
  [[nodiscard]] Image light(const Image& albedo, const Image& occlusion,
                            const OracleLighting& lighting) const;

 private:
  /// Returns one channel of a pixel, with y counted from the bottom and both coordinates clamped to the
  /// frame.
  [[nodiscard]] double read(const Image& image, int x, int y, int channel = 0) const;
  [[nodiscard]] glm::dvec3 read3(const Image& image, int x, int y) const;
  [[nodiscard]] double pixelsPerUnit(double depth) const;
  [[nodiscard]] glm::dvec3 position(int x, int y) const;
  [[nodiscard]] double occlusionAt(int x, int y) const;

  /// Returns an image of `value(x, y)`, with y counted from the bottom. Pixels with no geometry get
  /// `background`.
  template <typename Value>
  Image mapCoveredPixels(int channels, float background, const Value& value) const;

  Image depth_;
  Image normal_;
  OracleSettings settings_;
  std::vector<glm::dvec3> kernel_;
  std::vector<glm::dvec3> rotations_;
};

}  // namespace ssao::test
