// Draws the discs of point clouds into the software rasteriser's bands.

#pragma once

#include "render/raster/band.h"

namespace ssao::raster {

/// The points of a scene, in clusters, sorted into the bands that they may cover.
class PointBins {
 public:
  /// `scene` must outlive this object.
  explicit PointBins(const RasterScene& scene);

  /// Draws the points of the band with this index. Call it after the band's triangles.
  void draw(int index, Band& band) const;

 private:
  /// A run of an instance's points, which lie near one another.
  struct Cluster {
    const MeshInstance* instance;
    std::uint32_t first;
    std::uint32_t end;
  };

  const RasterScene& scene_;
  std::vector<Cluster> clusters_;
  std::vector<std::vector<std::uint32_t>>
      bands_;  ///< The clusters of each band. It is empty if there are no points.
};

}  // namespace ssao::raster
