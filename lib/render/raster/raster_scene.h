// The read-only data that all stages of the software rasteriser use.

#pragma once

#include "render/frame/camera_rays.h"
#include "render/raster/projection.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao::raster {

struct RasterScene {
  static constexpr int kMaxBandRows = 16;

  const Model& model;
  const GeometryParams& params;
  Tile area;         ///< The samples to draw, which are the whole frame or a strip of it.
  int bandRowsLog2;  ///< The bands have 2 to this power rows each, and count from the first row of `area`.
  Projection projection;
  TextureEvaluator textures;
  CameraRays rays;
  bool needsMaterials;  ///< False if no material can cull or cut out a triangle.
  bool hasDepthBias;    ///< False if no triangle can have a depth bias.

  [[nodiscard]] bool needsBarycentrics() const { return !params.isDepthOnly || params.storesHits; }

  [[nodiscard]] int bandCount() const { return ((area.end.y - area.first.y - 1) >> bandRowsLog2) + 1; }

  [[nodiscard]] Tile bandTile(int band) const {
    const int first = area.first.y + (band << bandRowsLog2);
    return RowRange{first, std::min(first + (1 << bandRowsLog2), area.end.y)}.toTile(area.end.x);
  }
};

}  // namespace ssao::raster
