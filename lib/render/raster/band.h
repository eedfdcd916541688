// The rasteriser's unit of work, a band of rows, and the two passes that each band goes through.

#pragma once

#include <span>

#include "render/frame/camera_rays.h"
#include "render/frame/gbuffer.h"
#include "render/raster/projection.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao::raster {

/// The read-only data that all bands of a frame use.
struct RasterScene {
  const Model& model;
  const GeometryParams& params;
  Projection projection;
  TextureEvaluator textures;
  CameraRays rays;
};

/// A visibility buffer for a few rows of the frame: the nearest triangle at each sample, with its depth and
/// barycentrics. It is small enough to stay in the CPU's cache. The images' coordinates are relative to
/// `tile`.
struct Band {
  static constexpr int kRows = 8;

  explicit Band(const Tile& area);

  Tile tile;
  Image2D<std::uint32_t> triangles;  ///< The index of the nearest triangle, or kNoTriangle.
  Image2D<float> testDepths;         ///< The depth that the depth test uses, which includes any bias.
  Image2D<float> depths;             ///< The true depth.
  Image2D<float> barycentric1;       ///< The second corner's weight, negated on a back face.
  Image2D<float> barycentric2;       ///< The third corner's weight.
};

/// Draws these triangles of the mesh into the band, and then the ground. `triangles` is in ascending order.
void drawTriangles(const RasterScene& scene, std::span<const std::uint32_t> triangles, Band& band);

/// Computes the normal and albedo of each sample in the band, and writes the band's rows of `out`. It returns
/// whether any of the samples shows the model.
bool resolveAttributes(const RasterScene& scene, const Band& band, GBuffer& out);

}  // namespace ssao::raster
