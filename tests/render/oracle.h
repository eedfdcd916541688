#pragma once

#include <glm/vec3.hpp>
#include <vector>

#include "ssao/image.h"

// docs/how-it-works/ssao.md written out plainly, in doubles and one pixel at a time. It shares no code with
// the library.

namespace ssao::test {

struct OracleSettings {
  double fov = 50;
  double orthoHeight = 0;  ///< Of the frame; 0 for a perspective view.
  double radius = 0.5;
  double bias = 0.025;
  int samples = 64;
  int noiseSize = 4;
  unsigned seed = 1;
  bool sphere = false;
  bool rangeCheck = true;
};

struct OracleLight {
  glm::dvec3 position;  ///< In view space.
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
  /// From the float depth and normal passes.
  Oracle(Image depth, Image normal, const OracleSettings& settings);

  [[nodiscard]] Image occlusion() const;
  [[nodiscard]] Image boxBlur(const Image& raw, double power) const;
  [[nodiscard]] Image light(const Image& albedo, const Image& occlusion,
                            const OracleLighting& lighting) const;

 private:
  [[nodiscard]] double read(const Image& image, int x, int y, int channel = 0) const;
  [[nodiscard]] glm::dvec3 read3(const Image& image, int x, int y) const;
  [[nodiscard]] double pixelsPerUnit(double depth) const;
  [[nodiscard]] glm::dvec3 position(int x, int y) const;
  [[nodiscard]] double occlusionAt(int x, int y) const;

  /// Calls `value(x, y)`, with y from the bottom, for each pixel that is not background.
  template <typename Value>
  Image mapCoveredPixels(int channels, float background, const Value& value) const;

  Image depth_;
  Image normal_;
  OracleSettings settings_;
  std::vector<glm::dvec3> kernel_;
  std::vector<glm::dvec3> rotations_;
};

}  // namespace ssao::test
