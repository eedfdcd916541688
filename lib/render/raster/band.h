#pragma once

#include <span>

#include "render/frame/camera_rays.h"
#include "render/frame/gbuffer.h"
#include "render/raster/projection.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao::raster {

/// What all bands of a picture read.
struct RasterScene {
  const Model& model;
  const GeometryParams& params;
  Projection projection;
  TextureEvaluator textures;
  CameraRays rays;
};

/// Rows of the frame, few enough to stay in the cache, and the nearest triangle at each sample.
struct Band {
  static constexpr int kRows = 8;

  explicit Band(const Tile& area);

  Tile tile;
  Image2D<std::uint32_t> triangles;
  Image2D<float> testDepths;  ///< The depth, but for what settles ties.
  Image2D<float> depths;
  Image2D<float> barycentric1;  ///< Its sign is that of the triangle's facing.
  Image2D<float> barycentric2;
};

/// Draws those of the mesh, in this order, and then the ground.
void drawTriangles(const RasterScene& scene, std::span<const std::uint32_t> triangles, Band& band);

/// Fills the band's rows of the G-buffer. Gives whether they show the model.
bool resolveAttributes(const RasterScene& scene, const Band& band, GBuffer& out);

}  // namespace ssao::raster
