// The twin of shaders/geometry.vert and shaders/geometry.frag.

#include "trace/sight.h"

#include <atomic>
#include <cstring>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>
#include <span>

#include "frame/tiles.h"
#include "trace/outlines.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "trace/sight.cpp"
#include <hwy/foreach_target.h>

#include "frame/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

constexpr int kSide = 4;  // The samples of a block fill one batch, row by row.
constexpr std::size_t kLanes = RayBatch::kSize;

class BlockTracer {
 public:
  BlockTracer(const RayScene& scene, const Paint& paint, const GeometryParams& params, GBuffer& out)
      : scene_(scene),
        mesh_(scene.model().mesh),
        paint_(paint),
        params_(params),
        lines_(params.camera),
        toView_(glm::dmat3(params.camera.view)),
        hasHoles_(hasCutOuts(scene.model())),
        out_(out) {
    if (hasHoles_ || params.surface.cull != Cull::None || hasGlass(scene.model()))
      isSeen_ = [this](std::size_t lane, const RayHit& hit) { return isSeen(lane, hit); };
  }

  void traceBlock(glm::ivec2 corner) {
    corner_ = corner;
    aim();
    RayHits hits = scene_.firstHits(rays_, isSeen_);
    if (mesh_.hasDoubledFaces() || !mesh_.stacking.empty()) settleTies(hits, nullptr);
    describe(hits);
    forEachPlane([&](const auto& values, auto& plane) {
      // Rows are padded, so a block may reach beyond the right edge.
      for (int row = 0; row < std::min(kSide, plane.size().y - corner.y); ++row)
        std::memcpy(&plane.at(corner + glm::ivec2(0, row)), &values[row * kSide], kSide * sizeof values[0]);
    });
  }

  /// Gives each of up to a batch of samples to the nearest triangle that covers it once snapped. Rays that
  /// pass just beside it find those.
  void retrace(std::span<const glm::ivec2> samples) {
    scattered_ = samples;
    const SnappedView snapped(params_.camera);
    RayHits nearest{};
    nearest.triangles.fill(kNoTriangle);
    for (const glm::vec2 side : {glm::vec2(0), {-1, -1}, {1, -1}, {-1, 1}, {1, 1}}) {
      rays_.lengths = {};
      for (std::size_t lane = 0; lane < samples.size(); ++lane) {
        const glm::vec2 offset = side * SnappedView::kReach - Sightlines::kNudge * glm::abs(side);
        rays_.origins.set(lane, lines_.origin(samples[lane]) + lines_.startSteps * offset);
        rays_.directions.set(lane, lines_.direction(samples[lane]) + lines_.turnSteps * offset);
        rays_.lengths[lane] =
            nearest.triangles[lane] == kNoTriangle ? lines_.length : nearest.distances[lane];
      }
      const RayHits hits = scene_.firstHits(rays_, [&](std::size_t lane, const RayHit& hit) {
        if (hit.triangle == nearest.triangles[lane]) return false;
        const auto coverage = snapped.at(scene_.corners(hit.triangle), samples[lane]);
        return (coverage.isSnapped ? coverage.covers : side.x == 0) && isSeen(lane, hit);
      });
      for (std::size_t lane = 0; lane < samples.size(); ++lane) {
        if (hits.triangles[lane] != kNoTriangle) nearest.set(lane, hits.at(lane));
      }
    }
    for (std::size_t lane = 0; lane < samples.size(); ++lane) {
      rays_.origins.set(lane, lines_.origin(samples[lane]));
      rays_.directions.set(lane, lines_.direction(samples[lane]));
    }
    settleTies(nearest, &snapped);
    describe(nearest);
    forEachPlane([&](const auto& values, auto& plane) {
      for (std::size_t lane = 0; lane < samples.size(); ++lane) plane.at(samples[lane]) = values[lane];
    });
  }

  bool sawModel = false;

 private:
  [[nodiscard]] glm::ivec2 sampleOf(std::size_t lane) const {
    return scattered_.empty() ? corner_ + glm::ivec2(lane % kSide, lane / kSide) : scattered_[lane];
  }

  [[nodiscard]] float widthAt(float distance) const {
    return out_.lens.pixelWidthAt(lines_.nearDepth + distance);
  }

  void aim() {
    const glm::vec2 first = lines_.fromCentre(corner_);
    const glm::ivec2 room = out_.lens.size - corner_;
    for (std::size_t lane = 0; lane < kLanes; lane += laneCount()) {
      const auto index = hn::Iota(kInts, static_cast<int>(lane));
      const Floats column = hn::ConvertTo(kFloats, hn::And(index, hn::Set(kInts, kSide - 1)));
      const Floats row = hn::ConvertTo(kFloats, hn::ShiftRight<2>(index));
      storeLines(lines_.start, lines_.startSteps, column + all(first.x), row + all(first.y), rays_.origins,
                 lane);
      storeLines(lines_.forward, lines_.turnSteps, column + all(first.x), row + all(first.y),
                 rays_.directions, lane);
      const auto inside =
          hn::And(column < all(static_cast<float>(room.x)), row < all(static_cast<float>(room.y)));
      hn::StoreU(hn::IfThenElseZero(inside, all(lines_.length)), kFloats, &rays_.lengths[lane]);
    }
  }

  static HWY_INLINE void storeLines(const glm::vec3& base, const glm::mat2x3& steps, Floats x, Floats y,
                                    RayBatch::Vectors& out, std::size_t lane) {
    hn::Store(all(base.x) + (all(steps[0].x) * x + all(steps[1].x) * y), kFloats, &out.x[lane]);
    hn::Store(all(base.y) + (all(steps[0].y) * x + all(steps[1].y) * y), kFloats, &out.y[lane]);
    hn::Store(all(base.z) + (all(steps[0].z) * x + all(steps[1].z) * y), kFloats, &out.z[lane]);
  }

  [[nodiscard]] Footprint footprintOf(std::size_t lane, const RayHit& hit) const {
    return lines_.footprint(sampleOf(lane), scene_.corners(hit.triangle), hit.weights, hit.distance);
  }

  [[nodiscard]] bool isSeen(std::size_t lane, const RayHit& hit) const {
    if (scene_.isGround(hit.triangle)) return true;
    const Material& material = paint_.materialOf(hit.triangle);
    if ((material.isGlass && !params_.stopsAtGlass) ||
        (!hit.isFront && isCulled(material, params_.surface.cull)))
      return false;
    return !hasHoles_ || material.cutOut() == nullptr ||
           paint_.isSolidAt(material, hit.triangle, footprintOf(lane, hit),
                            ditherRank(sampleOf(lane), lines_.nearDepth + hit.distance));
  }

  /// The depth with which a hit competes against those right beside it: along outlines, that of its snapped
  /// triangle. A face loses to its own reverse if that faces the eye.
  [[nodiscard]] float depthOf(std::size_t lane, const RayHit& hit, const SnappedView* snapped) const {
    float depth = lines_.nearDepth + hit.distance;
    if (snapped != nullptr) {
      const auto coverage = snapped->at(scene_.corners(hit.triangle), sampleOf(lane));
      if (coverage.isSnapped && !coverage.covers) return kBackgroundDepth;
      if (coverage.isSnapped && !mesh_.hasDoubledFaces()) depth = coverage.depth;
    }
    return depth +
           (mesh_.hasDoubledFaces() && !hit.isFront ? 0.05F * widthAt(hit.distance) + 2e-6F * depth : 0);
  }

  /// In the lanes that `isOpen` picks, gives the sample to the hit of the lowest rank at about the same
  /// depth.
  template <typename IsOpen, typename Rank>
  void lookAgain(RayHits& hits, const IsOpen& isOpen, const Rank& rankOf) {
    RayBatch::Lanes<float> best{};
    rays_.lengths = {};
    bool any = false;
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const RayHit hit = hits.at(lane);
      if (scene_.isGround(hit.triangle) || !isOpen(hit)) continue;
      rays_.lengths[lane] =
          hit.distance * (1 + 2e-6F) + 0.1F * widthAt(hit.distance) + 16 * Stacking::kTolerance;
      best[lane] = rankOf(lane, hit);
      any = true;
    }
    if (!any) return;
    // No hit stops the ray, so that it meets them all.
    static_cast<void>(scene_.firstHits(rays_, [&](std::size_t lane, const RayHit& hit) {
      const float rank = scene_.isGround(hit.triangle) ? kBackgroundDepth : rankOf(lane, hit);
      if (std::pair(rank, hit.triangle) < std::pair(best[lane], hits.triangles[lane]) &&
          rank < kBackgroundDepth / 2 && isSeen(lane, hit)) {
        best[lane] = rank;
        hits.set(lane, hit);
      }
      return false;
    }));
  }

  void settleTies(RayHits& hits, const SnappedView* snapped) {
    lookAgain(
        hits,
        [&](const RayHit& hit) { return snapped != nullptr || (mesh_.hasDoubledFaces() && !hit.isFront); },
        [&](std::size_t lane, const RayHit& hit) { return depthOf(lane, hit, snapped); });
    if (mesh_.stacking.empty()) return;
    // Only where a stack shows: a box's underside must not come up through its sides.
    lookAgain(
        hits, [&](const RayHit& hit) { return mesh_.stacking[hit.triangle].stack != 0; },
        [&](std::size_t lane, const RayHit& hit) {
          const Stacking stacking = mesh_.stacking[hit.triangle];
          if (stacking.stack != mesh_.stacking[hits.triangles[lane]].stack ||
              depthOf(lane, hit, snapped) == kBackgroundDepth)
            return kBackgroundDepth;
          return depthOf(lane, hit, nullptr) - static_cast<float>(stacking.layer) *
                                                   (0.02F * widthAt(hit.distance) + 4 * Stacking::kTolerance);
        });
  }

  /// In model space, on the side that the winding says.
  void interpolateNormals(const RayHits& hits, RayBatch::Vectors& normals) {
    const std::size_t meshTriangles = mesh_.triangleCount();
    std::uint32_t known = kNoTriangle;
    glm::mat3 terms(0);
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const std::uint32_t triangle = hits.triangles[lane];
      if (triangle != known && triangle < meshTriangles) {
        const std::uint32_t* corners = &mesh_.indices[std::size_t{3} * triangle];
        const glm::vec3 first = mesh_.normals[corners[0]];
        terms = {first, mesh_.normals[corners[1]] - first, mesh_.normals[corners[2]] - first};
        sawModel = true;
      } else if (triangle != known && triangle != kNoTriangle) {
        terms = {params_.camera.ground->normal, glm::vec3(0), glm::vec3(0)};
      }
      known = triangle;
      normals.set(lane, terms[0] + terms[1] * hits.u[lane] + terms[2] * hits.v[lane]);
    }
  }

  void describe(const RayHits& hits) {
    RayBatch::Vectors normals;
    interpolateNormals(hits, normals);
    for (std::size_t lane = 0; lane < kLanes; lane += laneCount()) {
      const auto missed =
          hn::RebindMask(kFloats, hn::Load(kWords, &hits.triangles[lane]) == hn::Set(kWords, kNoTriangle));
      hn::Store(hn::IfThenElse(missed, all(kBackgroundDepth),
                               hn::Load(kFloats, &hits.distances[lane]) + all(lines_.nearDepth)),
                kFloats, &depths_[lane]);
      const Floats side = hn::IfThenElse(hn::Load(kFloats, &hits.facings[lane]) > all(0), all(-1), all(1));
      const Vectors n = {hn::Load(kFloats, &normals.x[lane]) * side,
                         hn::Load(kFloats, &normals.y[lane]) * side,
                         hn::Load(kFloats, &normals.z[lane]) * side};
      const Vectors inView = {dot(n, rowOfView(0)), dot(n, rowOfView(1)), dot(n, rowOfView(2))};
      hn::Store(hn::BitCast(kWords, packNormals(inView)), kWords, &normals_[lane]);
    }
    for (std::size_t lane = 0; lane < kLanes && !out_.albedo.empty(); ++lane)
      albedos_[lane] = albedoOf(lane, hits.at(lane));
    for (std::size_t lane = 0; lane < kLanes && !out_.points.empty(); ++lane)
      points_[lane] = {hits.triangles[lane], hits.at(lane).weights};
  }

  [[nodiscard]] HWY_INLINE Vectors rowOfView(int row) const {
    return {all(toView_[0][row]), all(toView_[1][row]), all(toView_[2][row])};
  }

  [[nodiscard]] std::uint32_t albedoOf(std::size_t lane, const RayHit& hit) {
    if (scene_.isGround(hit.triangle)) return groundAlbedo_;
    const Material& material = paint_.materialOf(hit.triangle);
    if (&material == plain_) return plainAlbedo_;
    const bool isTextured = paint_.isTextured(material);
    const std::uint32_t albedo = encodeAlbedo(
        paint_.albedoAt(material, hit.triangle, isTextured ? footprintOf(lane, hit) : Footprint{hit.weights}),
        material.isUnlit ? SurfaceKind::Unlit : SurfaceKind::Lit);
    if (!isTextured && mesh_.colours.empty()) {
      plain_ = &material;
      plainAlbedo_ = albedo;
    }
    return albedo;
  }

  template <typename Store>
  void forEachPlane(const Store& store) {
    store(depths_, out_.depth);
    store(normals_, out_.normal);
    if (!out_.albedo.empty()) store(albedos_, out_.albedo);
    if (!out_.points.empty()) store(points_, out_.points);
  }

  alignas(64) RayBatch::Lanes<float> depths_{};
  alignas(64) RayBatch::Lanes<std::uint32_t> normals_{};
  RayBatch::Lanes<std::uint32_t> albedos_{};
  RayBatch::Lanes<TrianglePoint> points_{};
  RayBatch rays_;
  const RayScene& scene_;
  const Mesh& mesh_;
  const Paint& paint_;
  const GeometryParams& params_;
  Sightlines lines_;
  glm::mat3 toView_;
  bool hasHoles_;
  GBuffer& out_;
  HitFilter isSeen_;
  glm::ivec2 corner_{};
  std::span<const glm::ivec2> scattered_;  ///< The lanes' samples, unless they are the block at that corner.
  std::uint32_t groundAlbedo_ = encodeAlbedo(glm::vec3(kGroundAlbedo), SurfaceKind::Ground);
  const Material* plain_ = nullptr;  ///< The last one that had a single colour, which is this:
  std::uint32_t plainAlbedo_ = 0;
};

}  // namespace

bool traceTile(const RayScene& scene, const Paint& paint, const GeometryParams& params, const Tile& tile,
               GBuffer& out) {
  BlockTracer tracer(scene, paint, params, out);
  for (int y = tile.first.y; y < tile.end.y; y += kSide) {
    for (int x = tile.first.x; x < tile.end.x; x += kSide) tracer.traceBlock({x, y});
  }
  return tracer.sawModel;
}

void retraceSamples(const RayScene& scene, const Paint& paint, const GeometryParams& params,
                    std::span<const glm::ivec2> samples, GBuffer& out) {
  BlockTracer tracer(scene, paint, params, out);
  for (std::size_t first = 0; first < samples.size(); first += kLanes)
    tracer.retrace(samples.subspan(first, std::min(kLanes, samples.size() - first)));
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(traceTile);
HWY_EXPORT(retraceSamples);

Sightlines::Sightlines(const Camera& camera) {
  const glm::dmat3 axes = glm::transpose(glm::dmat3(camera.view));
  const glm::dmat2x3 perSample =
      glm::dmat2x3(axes[0], axes[1] / double{camera.lens.stretch}) / static_cast<double>(camera.lens.focal);
  shift = 0.5F + kNudge - camera.lens.centre();
  nearDepth = static_cast<float>(camera.nearPlane);
  start = camera.eye - axes[2] * static_cast<double>(nearDepth);
  forward = -axes[2];
  startSteps = camera.lens.ortho ? perSample : perSample * static_cast<double>(nearDepth);
  turnSteps = camera.lens.ortho ? glm::dmat2x3(0) : perSample;
  length = static_cast<float>(camera.farPlane - camera.nearPlane);
}

Footprint Sightlines::footprint(glm::ivec2 sample, const std::array<glm::vec3, 3>& triangle,
                                glm::vec2 weights, float distance) const {
  const glm::dvec3 first = triangle[1] - triangle[0];
  const glm::dvec3 second = triangle[2] - triangle[0];
  const glm::dvec3 normal = glm::cross(first, second);
  const glm::dvec3 own = direction(sample);
  const auto change = [&](int axis) {
    // A GPU takes the difference to the other sample of the same two by two, which lies behind an odd one.
    const double sign = sample[axis] % 2 == 0 ? 1 : -1;
    const glm::dvec3 beside = sign * glm::dvec3(startSteps[axis] + turnSteps[axis] * distance);
    const glm::dvec3 line = own + sign * glm::dvec3(turnSteps[axis]);
    const glm::dvec3 across = glm::cross(beside, line);
    return glm::vec2(glm::dvec2(-glm::dot(across, second), glm::dot(across, first)) *
                     (sign / glm::dot(normal, line)));
  };
  return {weights, change(0), change(1)};
}

GBuffer traceGBuffer(const RayScene& scene, const Mipmaps& mipmaps, const GeometryParams& params) {
  const Lens& lens = params.camera.lens;
  const auto uniform = params.camera.ground ? std::nullopt : uniformColour(scene.model(), params.surface);
  GBuffer gbuffer{lens, Plane<float>(lens.size, kBackgroundDepth), Plane<std::uint32_t>(lens.size),
                  Plane<std::uint32_t>(uniform ? glm::ivec2(0) : lens.size), uniform.value_or(glm::vec3(0))};
  if (params.keepsPoints) gbuffer.points = Plane<TrianglePoint>(lens.size, {kNoTriangle, {}});
  const Paint paint(scene.model(), mipmaps, params.surface);
  std::atomic<bool> showsModel = false;
  forEachTile(lens.size, {128, 16}, [&](const Tile& tile) {
    if (HWY_DYNAMIC_DISPATCH(traceTile)(scene, paint, params, tile, gbuffer)) showsModel = true;
  });
  gbuffer.showsModel = showsModel || hasGlass(scene.model());

  constexpr int kBand = 16;
  std::vector<std::vector<glm::ivec2>> outlines((lens.size.y + kBand - 1) / kBand);
  forEachTile(lens.size, {lens.size.x, kBand}, [&](const Tile& tile) {
    auto& samples = outlines[tile.first.y / kBand] = findOutlines(gbuffer, tile);
    std::stable_sort(samples.begin(), samples.end(), [](glm::ivec2 a, glm::ivec2 b) { return a.x < b.x; });
  });
  parallelFor(outlines.size(), [&](std::size_t band) {
    HWY_DYNAMIC_DISPATCH(retraceSamples)(scene, paint, params, outlines[band], gbuffer);
  });
  return gbuffer;
}

}  // namespace ssao
#endif
