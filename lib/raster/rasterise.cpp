#include "raster/rasterise.h"

#include <atomic>
#include <numeric>

#include "raster/band.h"

namespace ssao::raster {
namespace {

/// Some consecutive triangles, sorted into the bands that they may touch.
class Bins {
 public:
  static constexpr std::size_t kTriangles = 16384;

  void fill(const Projection& projection, std::uint32_t first, std::uint32_t end, int bandCount) {
    first_ = first;
    starts_.resize(bandCount + 2);
    std::vector<std::pair<std::uint16_t, std::uint16_t>> entries;  // The band, then the triangle.
    entries.reserve(kTriangles);
    for (std::uint32_t triangle = first; triangle < end; ++triangle) {
      const Tile bounds = projection.boundsOf(triangle);
      if (bounds.first.x >= bounds.end.x || bounds.first.y >= bounds.end.y) continue;
      for (int band = bounds.first.y / Band::kRows; band * Band::kRows < bounds.end.y; ++band) {
        entries.emplace_back(band, triangle - first);
        ++starts_[band + 2];
      }
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    triangles_.resize(entries.size());
    for (const auto& [band, triangle] : entries) triangles_[starts_[band + 1]++] = triangle;
  }

  void appendTo(std::vector<std::uint32_t>& list, int band) const {
    for (std::uint32_t i = starts_[band]; i < starts_[band + 1]; ++i) list.push_back(first_ + triangles_[i]);
  }

 private:
  std::uint32_t first_ = 0;
  std::vector<std::uint32_t> starts_;
  std::vector<std::uint16_t> triangles_;
};

}  // namespace

GBuffer rasterise(const Model& model, const Mipmaps& mipmaps, const GeometryParams& params) {
  const Lens& lens = params.camera.lens;
  const Scene scene = {
      model, params, {model.mesh, params.camera}, {mipmaps, params.surface}, Sightlines(params.camera)};
  const std::size_t count = model.mesh.triangleCount();
  std::vector<Bins> bins((count + Bins::kTriangles - 1) / Bins::kTriangles);
  parallelRanges(count, Bins::kTriangles, [&](std::size_t first, std::size_t end) {
    bins[first / Bins::kTriangles].fill(scene.projection, first, end,
                                        (lens.size.y + Band::kRows - 1) / Band::kRows);
  });

  const auto uniform = params.camera.ground ? std::nullopt : uniformColour(model, params.surface);
  GBuffer gbuffer{lens, Plane<float>(lens.size, kBackgroundDepth), Plane<std::uint32_t>(lens.size),
                  Plane<std::uint32_t>(uniform ? glm::ivec2(0) : lens.size), uniform.value_or(glm::vec3(0))};
  if (params.keepsPoints) gbuffer.points = Plane<TrianglePoint>(lens.size, {kNoTriangle, {}});
  std::atomic<bool> showsModel = hasGlass(model);
  forEachTile(lens.size, {lens.size.x, Band::kRows}, [&](const Tile& tile) {
    std::vector<std::uint32_t> triangles;
    for (const Bins& some : bins) some.appendTo(triangles, tile.first.y / Band::kRows);
    Band band(tile);
    draw(scene, triangles, band);
    if (describe(scene, band, gbuffer)) showsModel = true;
  });
  gbuffer.showsModel = showsModel;
  return gbuffer;
}

}  // namespace ssao::raster
