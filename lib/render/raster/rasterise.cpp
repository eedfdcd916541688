#include "render/raster/rasterise.h"

#include <atomic>
#include <numeric>

#include "render/raster/band.h"

namespace ssao::raster {
namespace {

constexpr std::size_t kTrianglesInTask = 16384;

/// Some consecutive triangles, sorted into the bands that they may touch.
class Bins {
 public:
  explicit Bins(RowRange rows) : rows_(rows), starts_((rows.count() + Band::kRows - 1) / Band::kRows + 2) {}

  void add(std::uint32_t triangle, const Tile& bounds) {
    const int first = std::max(bounds.first.y, rows_.first) - rows_.first;
    const int end = std::min(bounds.end.y, rows_.end) - rows_.first;
    if (std::min(bounds.end.x - bounds.first.x, end - first) <= 0) return;
    for (int band = first / Band::kRows; band * Band::kRows < end; ++band) {
      entries_.emplace_back(band, triangle);
      ++starts_[band + 2];
    }
  }

  /// After the last add().
  void sort() {
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    triangles_.resize(entries_.size());
    for (const auto& [band, triangle] : entries_) triangles_[starts_[band + 1]++] = triangle;
    release(entries_);
  }

  void appendTo(std::vector<std::uint32_t>& list, const Tile& band) const {
    const int index = (band.first.y - rows_.first) / Band::kRows;
    list.insert(list.end(), triangles_.begin() + starts_[index], triangles_.begin() + starts_[index + 1]);
  }

 private:
  RowRange rows_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> entries_;  ///< The band, then the triangle.
  std::vector<std::uint32_t> starts_;
  std::vector<std::uint32_t> triangles_;
};

void binCopies(const Projection& projection, const Copies& copies, std::size_t first, std::size_t end,
               Bins& bins) {
  Buffer<Projection::Vertex> placed;
  for (std::size_t i = first; i < end; ++i) {
    projection.place(copies.all[i], placed);
    const Buffer<std::uint32_t>& indices = copies.originals[copies.all[i].original].indices;
    std::uint32_t triangle = copies.firstTriangles[i];
    for (auto corner = indices.begin(); corner != indices.end(); corner += 3, ++triangle)
      bins.add(triangle,
               projection.boundsOf(triangle, {placed[corner[0]], placed[corner[1]], placed[corner[2]]}));
  }
}

/// In the order of the triangles.
std::vector<Bins> binTriangles(const Mesh& mesh, const Projection& projection, RowRange rows) {
  const Copies& copies = mesh.copies;
  const std::size_t storedTasks = (mesh.storedCount() + kTrianglesInTask - 1) / kTrianglesInTask;
  const std::size_t step = 4 * kTrianglesInTask * copies.all.size() / (copies.triangleCount + 1) + 1;
  std::vector<Bins> bins(storedTasks + (copies.all.size() + step - 1) / step, Bins(rows));
  parallelFor(bins.size(), [&](std::size_t task) {
    Bins own(rows);  // Neighbours in the list share cache lines.
    if (task < storedTasks) {
      const std::size_t end = std::min(mesh.storedCount(), (task + 1) * kTrianglesInTask);
      for (std::size_t triangle = task * kTrianglesInTask; triangle < end; ++triangle)
        own.add(triangle, projection.boundsOf(triangle, projection.verticesOf(triangle)));
    } else {
      const std::size_t first = (task - storedTasks) * step;
      binCopies(projection, copies, first, std::min(first + step, copies.all.size()), own);
    }
    own.sort();
    bins[task] = std::move(own);
  });
  return bins;
}

}  // namespace

GBuffer rasterise(const Model& model, const Mipmaps& mipmaps, const GeometryParams& params) {
  const Lens& lens = params.camera.lens;
  const Scene scene = {
      model, params, {model.mesh, params.camera}, {mipmaps, params.surface}, Sightlines(params.camera)};
  const RowRange rows = params.strip.value_or(RowRange{0, lens.size.y});
  const std::vector<Bins> bins = binTriangles(model.mesh, scene.projection, rows);

  const auto uniform = params.camera.ground ? std::nullopt : uniformColour(model, params.surface);
  GBuffer gbuffer{
      lens, {lens.size, rows, kBackgroundDepth}, {lens.size, rows, 0}, {}, uniform.value_or(glm::vec3(0))};
  if (!uniform && !params.isBare) gbuffer.albedo = {lens.size, rows, 0};
  if (params.keepsPoints) gbuffer.points = {lens.size, rows, {kNoTriangle, {}}};
  std::atomic<bool> showsModel = hasGlass(model);
  forEachTile(gbuffer.depth.area(), {lens.size.x, Band::kRows}, [&](const Tile& tile) {
    std::vector<std::uint32_t> triangles;
    for (const Bins& some : bins) some.appendTo(triangles, tile);
    Band band(tile);
    draw(scene, triangles, band);
    if (describe(scene, band, gbuffer)) showsModel = true;
  });
  gbuffer.showsModel = showsModel;
  return gbuffer;
}

}  // namespace ssao::raster
