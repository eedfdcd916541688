#pragma once

#include <span>

#include "render/frame/gbuffer.h"
#include "render/frame/sightlines.h"
#include "render/raster/projection.h"
#include "scene/materials/paint.h"

namespace ssao::raster {

/// What all bands of a picture read.
struct Scene {
  const Model& model;
  const GeometryParams& params;
  Projection projection;
  Paint paint;
  Sightlines lines;
};

/// Rows of the frame, few enough to stay in the cache, and the nearest triangle at each sample.
struct Band {
  static constexpr int kRows = 8;

  explicit Band(const Tile& own);

  Tile tile;
  Plane<std::uint32_t> triangles;
  Plane<float> ranks;  ///< The depth, but for what settles ties.
  Plane<float> depths;
  Plane<float> secondWeights;  ///< Its sign is that of the triangle's facing.
  Plane<float> thirdWeights;
};

/// Draws those of the mesh, in this order, and then the ground.
void draw(const Scene& scene, std::span<const std::uint32_t> triangles, Band& band);

/// Fills the band's rows of the G-buffer. Gives whether they show the model.
bool describe(const Scene& scene, const Band& band, GBuffer& out);

}  // namespace ssao::raster
