// The software rasteriser's stages, in order. It projects the vertices, sorts the triangles into bands of
// rows, and then processes the bands in parallel: it finds the nearest triangle at each sample, and turns
// that into G-buffer values. docs/how-it-works/rasteriser.md explains the design.

#include "render/raster/rasterise.h"

#include <atomic>

#include "render/raster/band.h"
#include "render/raster/bins.h"
#include "render/raster/points.h"

namespace ssao::raster {
namespace {

/// Fewer triangles straddle two bands if the bands are tall, but a band must fit the CPU's cache.
int chooseBandRowsLog2(int width) {
  static_assert(RasterScene::kMaxBandRows == 1 << 4);
  return width <= 1024 ? 4 : 3;
}

bool hasDepthBias(const Model& model) {
  return model.hasCoplanarFaces() || model.hasPoints() ||
         std::ranges::any_of(model.prototypes, [&](std::uint32_t index) {
           return model.instances[index].mesh->hasDoubledFaces();
         });
}

/// Finds the nearest triangle at each sample of a band.
void drawBand(const RasterScene& scene, const std::vector<TriangleBins>& bins, int index, Band& band) {
  std::array<std::vector<std::uint32_t>, kTriangleKinds> lists;
  for (const TriangleBins& taskBins : bins) {
    for (int kind = 0; kind < kTriangleKinds; ++kind) {
      const auto triangles = taskBins.at(index, static_cast<TriangleKind>(kind));
      lists[kind].insert(lists[kind].end(), triangles.begin(), triangles.end());
    }
  }
  // Ties go to the lower index, so the drawing order does not matter. Back faces come last, because most of
  // them are hidden by then and can be skipped.
  const auto& [smallFronts, smallBacks, generalFronts, generalBacks] = lists;
  drawGeneralTriangles(scene, generalFronts, /*mayBeHidden=*/false, band);
  drawSmallTriangles(scene, smallFronts, /*areBackFacing=*/false, band);
  drawGeneralTriangles(scene, generalBacks, /*mayBeHidden=*/true, band);
  drawSmallTriangles(scene, smallBacks, /*areBackFacing=*/true, band);
  if (!scene.model.hasCoplanarFaces()) return;
  std::vector<std::uint32_t> upperLayers;
  for (const auto& list : lists) {
    std::ranges::copy_if(list, std::back_inserter(upperLayers), [&](std::uint32_t triangle) {
      return scene.model.coplanarOrder(triangle).layer > 0;
    });
  }
  std::ranges::sort(upperLayers);
  drawCoplanarLayers(scene, upperLayers, band);
}

}  // namespace

GBuffer rasterise(const Model& model, const Mipmaps& mipmaps, const GeometryParams& params) {
  const Lens& lens = params.camera.lens;
  const RowRange rows = params.strip.value_or(RowRange{0, lens.size.y});
  const RasterScene scene = {.model = model,
                             .params = params,
                             .area = rows.toTile(lens.size.x),
                             .bandRowsLog2 = chooseBandRowsLog2(lens.size.x),
                             .projection = {model, params.camera},
                             .textures = {mipmaps, params.surface},
                             .rays = CameraRays(params.camera),
                             .needsMaterials = !isOpaque(model) || params.surface.cull != Cull::None,
                             .hasDepthBias = hasDepthBias(model)};
  const std::vector<TriangleBins> bins = binTriangles(scene);
  const PointBins points(scene);

  const auto constantAlbedo = findUniformColour(model, params.surface);
  GBuffer gbuffer{.lens = lens,
                  .depth = {lens.size, rows, kBackgroundDepth},
                  .normal = {},
                  .albedo = {},
                  .constantAlbedo = constantAlbedo.value_or(glm::vec3(0))};
  if (!params.isDepthOnly) gbuffer.normal = {lens.size, rows, 0};
  if (!constantAlbedo && !params.isDepthOnly) gbuffer.albedo = {lens.size, rows, 0};
  if (params.storesHits) gbuffer.hits = {lens.size, rows, {kNoTriangle, {}}};
  std::atomic<bool> showsModel = hasGlass(model);
  parallelFor(scene.bandCount(), [&](std::size_t index) {
    Band band(scene, scene.bandTile(static_cast<int>(index)));
    drawBand(scene, bins, static_cast<int>(index), band);
    points.draw(static_cast<int>(index), band);
    if (resolveAttributes(scene, band, gbuffer)) showsModel = true;
  });
  gbuffer.showsModel = showsModel;
  return gbuffer;
}

}  // namespace ssao::raster
