// The rasteriser's unit of work, a band of rows, and the passes that each band goes through.

#pragma once

#include <span>

#include "render/frame/gbuffer.h"
#include "render/raster/raster_scene.h"

namespace ssao::raster {

/// A visibility buffer for a few rows of the frame: the nearest triangle at each sample, with its depth and
/// barycentrics. It is small enough to stay in the CPU's cache. Each row of its planes has room for a SIMD
/// vector that starts at the row's last sample.
class Band {
 public:
  /// Makes a band that shows only the background.
  Band(const RasterScene& scene, const Tile& area);
  Band(const Band&) = delete;
  Band& operator=(const Band&) = delete;
  ~Band() = default;

  /// Returns the index of one of the frame's samples in the planes.
  [[nodiscard]] int indexOf(glm::ivec2 sample) const { return (sample.y - tile.first.y) * stride + sample.x; }

  Tile tile;
  int stride;
  std::uint32_t* triangles;  ///< The nearest triangle, or kNoTriangle.
  float* testDepths;         ///< The depth that the depth test uses, which includes any bias.
  float* depths;             ///< The true depth. If the scene has no bias, it is the plane `testDepths`.
  // The barycentrics are undefined unless the scene needs them.
  float* barycentric1;  ///< The second corner's weight, negated on a back face.
  float* barycentric2;  ///< The third corner's weight.

 private:
  Buffer<std::uint32_t> trianglePlane_;
  Buffer<float> floatPlanes_;
};

/// Draws triangles of the kind SmallFront or SmallBack into the band.
void drawSmallTriangles(const RasterScene& scene, std::span<const std::uint32_t> triangles,
                        bool areBackFacing, Band& band);

/// Draws any triangles into the band. With `mayBeHidden`, it first checks whether each one is wholly hidden.
void drawGeneralTriangles(const RasterScene& scene, std::span<const std::uint32_t> triangles,
                          bool mayBeHidden, Band& band);

/// Draws the upper layers of each coplanar group again, biased towards the eye. Call it after all other
/// drawing, with `triangles` in ascending order.
void drawCoplanarLayers(const RasterScene& scene, std::span<const std::uint32_t> triangles, Band& band);

/// Computes the normal and albedo of each sample in the band, and writes the band's rows of `out`. It returns
/// whether any of the samples shows the model.
bool resolveAttributes(const RasterScene& scene, const Band& band, GBuffer& out);

}  // namespace ssao::raster
