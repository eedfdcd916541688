// The software rasteriser sorts triangles into bands of rows, and then processes the bands in parallel. For
// each band, draw.cpp finds the nearest triangles, and resolve_attributes.cpp turns them into G-buffer
// values.

#include "render/raster/rasterise.h"

#include <atomic>
#include <numeric>

#include "render/raster/band.h"

namespace ssao::raster {
namespace {

constexpr std::size_t kTrianglesPerTask = 16384;

/// A range of consecutive triangles, sorted by a counting sort into the bands that they may touch.
class TriangleBins {
 public:
  explicit TriangleBins(RowRange rows)
      : rows_(rows), starts_((rows.count() + Band::kRows - 1) / Band::kRows + 2) {}

  void add(std::uint32_t triangle, const Tile& bounds) {
    const int first = std::max(bounds.first.y, rows_.first) - rows_.first;
    const int end = std::min(bounds.end.y, rows_.end) - rows_.first;
    if (std::min(bounds.end.x - bounds.first.x, end - first) <= 0) return;
    for (int band = first / Band::kRows; band * Band::kRows < end; ++band) {
      entries_.emplace_back(band, triangle);
      ++starts_[band + 2];
    }
  }

  /// Sorts the triangles by band. Call it once, after the last add().
  void sort() {
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    triangles_.resize(entries_.size());
    for (const auto& [band, triangle] : entries_) triangles_[starts_[band + 1]++] = triangle;
    release(entries_);
  }

  /// Appends the triangles of one band to `list`.
  void appendTo(std::vector<std::uint32_t>& list, const Tile& band) const {
    const int index = (band.first.y - rows_.first) / Band::kRows;
    list.insert(list.end(), triangles_.begin() + starts_[index], triangles_.begin() + starts_[index + 1]);
  }

 private:
  RowRange rows_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> entries_;  ///< Pairs of a band and a triangle.
  std::vector<std::uint32_t> starts_;  ///< After sort(), where each band starts in `triangles_`.
  std::vector<std::uint32_t> triangles_;
};

void binInstances(const Projection& projection, const MeshInstances& instances, std::size_t first,
                  std::size_t end, TriangleBins& bins) {
  Buffer<Projection::Vertex> projected;
  for (std::size_t i = first; i < end; ++i) {
    projection.project(instances.list[i], projected);
    const Buffer<std::uint32_t>& indices = instances.prototypes[instances.list[i].prototype].indices;
    std::uint32_t triangle = instances.firstTriangles[i];
    for (auto corner = indices.begin(); corner != indices.end(); corner += 3, ++triangle)
      bins.add(triangle, projection.computeBounds(
                             triangle, {projected[corner[0]], projected[corner[1]], projected[corner[2]]}));
  }
}

/// Bins all triangles in parallel. It returns the bins of each task, in the order of the triangles.
std::vector<TriangleBins> binTriangles(const Mesh& mesh, const Projection& projection, RowRange rows) {
  const MeshInstances& instances = mesh.instances;
  const std::size_t storedTasks = (mesh.storedTriangleCount() + kTrianglesPerTask - 1) / kTrianglesPerTask;
  const std::size_t instancesPerTask =
      4 * kTrianglesPerTask * instances.list.size() / (instances.triangleCount + 1) + 1;
  std::vector<TriangleBins> bins(
      storedTasks + (instances.list.size() + instancesPerTask - 1) / instancesPerTask, TriangleBins(rows));
  parallelFor(bins.size(), [&](std::size_t task) {
    TriangleBins taskBins(rows);  // A local, because the elements of `bins` share cache lines.
    if (task < storedTasks) {
      const std::size_t end = std::min(mesh.storedTriangleCount(), (task + 1) * kTrianglesPerTask);
      for (std::size_t triangle = task * kTrianglesPerTask; triangle < end; ++triangle)
        taskBins.add(triangle, projection.computeBounds(triangle, projection.verticesOf(triangle)));
    } else {
      const std::size_t first = (task - storedTasks) * instancesPerTask;
      binInstances(projection, instances, first, std::min(first + instancesPerTask, instances.list.size()),
                   taskBins);
    }
    taskBins.sort();
    bins[task] = std::move(taskBins);
  });
  return bins;
}

}  // namespace

GBuffer rasterise(const Model& model, const Mipmaps& mipmaps, const GeometryParams& params) {
  const Lens& lens = params.camera.lens;
  const RasterScene scene = {.model = model,
                             .params = params,
                             .projection = {model.mesh, params.camera},
                             .textures = {mipmaps, params.surface},
                             .rays = CameraRays(params.camera)};
  const RowRange rows = params.strip.value_or(RowRange{0, lens.size.y});
  const std::vector<TriangleBins> bins = binTriangles(model.mesh, scene.projection, rows);

  const auto constantAlbedo = params.camera.ground ? std::nullopt : findUniformColour(model, params.surface);
  GBuffer gbuffer{.lens = lens,
                  .depth = {lens.size, rows, kBackgroundDepth},
                  .normal = {lens.size, rows, 0},
                  .albedo = {},
                  .constantAlbedo = constantAlbedo.value_or(glm::vec3(0))};
  if (!constantAlbedo && !params.skipsAlbedo) gbuffer.albedo = {lens.size, rows, 0};
  if (params.storesHits) gbuffer.hits = {lens.size, rows, {kNoTriangle, {}}};
  std::atomic<bool> showsModel = hasGlass(model);
  forEachTile(gbuffer.depth.area(), {lens.size.x, Band::kRows}, [&](const Tile& tile) {
    std::vector<std::uint32_t> triangles;
    for (const TriangleBins& taskBins : bins) taskBins.appendTo(triangles, tile);
    Band band(tile);
    drawTriangles(scene, triangles, band);
    if (resolveAttributes(scene, band, gbuffer)) showsModel = true;
  });
  gbuffer.showsModel = showsModel;
  return gbuffer;
}

}  // namespace ssao::raster
