// The software rasteriser's second pass, which turns a band's triangles and barycentrics into normals and
// albedos. It is the SIMD version of shaders/geometry.frag.

#include <array>
#include <cstring>

#include "render/raster/band.h"

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/raster/resolve_attributes.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/raster/lanes-inl.h"
#include "render/raster/texture-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::raster::HWY_NAMESPACE {
namespace {

/// Interpolates the attributes of a band's samples. `index` is always a sample's index in the band's planes.
class AttributeResolver {
 public:
  AttributeResolver(const RasterScene& scene, const Band& band)
      : scene_(scene),
        model_(scene.model),
        band_(band),
        toView_(glm::dmat3(scene.params.camera.view)),
        parts_(model_) {}

  /// Writes the packed view-space normals of one row of the frame.
  HWY_INLINE void resolveNormals(int y, std::uint32_t* out) {
    const int row = band_.indexOf({0, y});
    const std::uint32_t* triangles = band_.triangles + row;
    const int width = band_.tile.end.x;
    for (int x = 0; x < width;) {
      // The background and large flat triangles need no interpolation.
      const SimdUint flatTriangle = hn::Set(kUints, lastFlatTriangle_.first);
      const SimdUint flatNormal = hn::Set(kUints, lastFlatTriangle_.second);
      for (; x < width && hn::AllTrue(kUints, hn::Load(kUints, triangles + x) == flatTriangle);
           x += laneCount())
        hn::Store(flatNormal, kUints, out + x);
      if (x >= width) return;
      hn::Store(hn::BitCast(kUints, interpolateNormals(row + x)), kUints, out + x);
      x += laneCount();
    }
  }

  /// Returns the packed view-space normals of one SIMD vector of samples.
  HWY_INLINE SimdInt interpolateNormals(int index) {
    const std::uint32_t* triangles = band_.triangles + index;
    const SimdUint triangleIds = hn::Load(kUints, triangles);
    const std::uint64_t lastLane = std::uint64_t{1} << (laneCount() - 1);
    const std::uint64_t runEnds =
        laneBits(hn::RebindMask(kInts, triangleIds != hn::LoadU(kUints, triangles + 1))) | lastLane;
    const bool isSingleTriangle = runEnds == lastLane;
    const SimdVec3 zero = splat(glm::vec3(0));  // On arm64, GCC cannot default-construct the array.
    std::array<SimdVec3, 3> corners = {zero, zero, zero};
    if (isSingleTriangle || !fetchByLane(triangles, corners)) corners = fetchByRun(triangles, runEnds);
    // Interpolate the corners' normals, and flip the result on a back face.
    const SimdFloat signedB1 = hn::Load(kFloats, band_.barycentric1 + index);
    const SimdFloat b1 = hn::Abs(signedB1);
    const SimdFloat b2 = hn::Load(kFloats, band_.barycentric2 + index);
    const SimdFloat facing = hn::CopySign(splat(1), signedB1);
    SimdFloat variation = splat(0);
    const auto interpolate = [&](SimdFloat a, SimdFloat b, SimdFloat c) HWY_ATTR {
      variation = variation + hn::Abs(b - a) + hn::Abs(c - a);
      return (a + (b - a) * b1 + (c - a) * b2) * facing;
    };
    const SimdVec3 normal = {interpolate(corners[0].x, corners[1].x, corners[2].x),
                             interpolate(corners[0].y, corners[1].y, corners[2].y),
                             interpolate(corners[0].z, corners[1].z, corners[2].z)};
    const auto packed = packNormals(
        {dot(normal, viewMatrixRow(0)), dot(normal, viewMatrixRow(1)), dot(normal, viewMatrixRow(2))});
    if (isSingleTriangle && hn::GetLane(variation) == 0)
      lastFlatTriangle_ = {triangles[0], hn::GetLane(packed)};
    return packed;
  }

  /// Returns the packed albedos of one SIMD vector of samples.
  HWY_INLINE SimdUint resolveAlbedos(glm::ivec2 first) {
    LaneArray<std::uint32_t> triangles;
    const SimdUint triangleIds = hn::Load(kUints, band_.triangles + band_.indexOf(first));
    hn::Store(triangleIds, kUints, triangles.data());
    const auto isCovered = hn::BitCast(kInts, triangleIds) > hn::Set(kInts, -1);
    SimdUint albedos = hn::Zero(kUints);
    const SimdMask isInFrame = hn::FirstN(kFloats, band_.tile.end.x - first.x);
    parts_.forEachPart(
        triangles, laneBits(hn::And(hn::RebindMask(kFloats, isCovered), isInFrame)),
        [&](const MeshInstance& instance, const Material& material, std::uint64_t lanes) HWY_ATTR {
          const SurfaceKind kind = material.isUnlit ? SurfaceKind::Unlit : SurfaceKind::Lit;
          const SimdUint partAlbedos = packAlbedos(evaluateAlbedo(instance, material, first, lanes),
                                                   instance.isGround ? SurfaceKind::Ground : kind);
          albedos = hn::IfThenElse(hn::RebindMask(kUints, maskFromBits(lanes)), partAlbedos, albedos);
        });
    return albedos;
  }

  [[nodiscard]] HWY_INLINE glm::vec2 barycentricsAt(int index) const {
    return {std::abs(band_.barycentric1[index]), band_.barycentric2[index]};
  }

  /// Updates `sawModel` for a row whose normals are not resolved.
  void lookForModel(int y) {
    const std::uint32_t* triangles = band_.triangles + band_.indexOf({0, y});
    for (int x = 0; x < band_.tile.end.x && !sawModel; ++x)
      sawModel = triangles[x] != kNoTriangle && !model_.isGround(triangles[x]);
  }

  bool sawModel = false;  ///< Whether any sample so far has shown the model.

 private:
  static constexpr std::uint32_t kBackgroundNormal = 0x80008000;  ///< The zero vector, packed.

  /// Fetches the corner normals separately for each lane, which is best for small triangles. It returns false
  /// unless all lanes show the same instance.
  HWY_INLINE bool fetchByLane(const std::uint32_t* triangles, std::array<SimdVec3, 3>& corners) {
    if (triangles[0] == kNoTriangle) return false;
    if (triangles[0] - instance_->firstTriangle >= instance_->mesh->triangleCount())
      instance_ = &model_.instanceOf(triangles[0]);
    const Mesh& mesh = *instance_->mesh;
    const SimdUint inMesh = hn::Load(kUints, triangles) - hn::Set(kUints, instance_->firstTriangle);
    if (!hn::AllTrue(kUints, inMesh < hn::Set(kUints, static_cast<std::uint32_t>(mesh.triangleCount()))))
      return false;
    sawModel |= !instance_->isGround;
    // A record is longer than a normal, so the mesh's last normal is read from a padded copy.
    const glm::vec3* normals = mesh.normals.data();
    const std::size_t last = mesh.normals.size() - 1;
    const std::array<glm::vec3, 2> lastNormal = {normals[last], {}};
    const std::uint32_t* indices = mesh.indices.data();
    const std::uint32_t first = instance_->firstTriangle;
    for (int i = 0; i < 3; ++i) {
      const auto fields = loadRecords([&](int lane) {
        const std::uint32_t vertex = indices[std::size_t{3} * (triangles[lane] - first) + i];
        return vertex == last ? lastNormal.data() : normals + vertex;
      });
      corners[i] = {fields[0], fields[1], fields[2]};
      if (instance_->isIdentity) continue;
      corners[i] = corners[i] * glm::transpose(instance_->normalMatrix);
      corners[i] = corners[i] * (splat(1) / hn::Sqrt(unfusedDot(corners[i], corners[i])));
    }
    return true;
  }

  /// Fetches the corner normals once for each run of lanes that show the same triangle. A bit of `runEnds` is
  /// set for the last lane of each run.
  HWY_INLINE std::array<SimdVec3, 3> fetchByRun(const std::uint32_t* triangles, std::uint64_t runEnds) {
    const SimdUint triangleIds = hn::Load(kUints, triangles);
    const SimdVec3 zero = {splat(0), splat(0), splat(0)};
    std::array<SimdVec3, 3> corners = {zero, zero, zero};
    for (; runEnds != 0; runEnds &= runEnds - 1) {
      const std::uint32_t triangle = triangles[std::countr_zero(runEnds)];
      const auto isThisTriangle = hn::RebindMask(kFloats, triangleIds == hn::Set(kUints, triangle));
      const std::array<const glm::vec3*, 3> normals = fetchCornerNormals(triangle);
      for (int i = 0; i < 3; ++i) corners[i] = select(isThisTriangle, splat(*normals[i]), corners[i]);
    }
    return corners;
  }

  /// Returns the normals at a triangle's corners, on its front side. The pointers are valid until the next
  /// call.
  HWY_INLINE std::array<const glm::vec3*, 3> fetchCornerNormals(std::uint32_t triangle) {
    static constexpr glm::vec3 kNone{0};
    if (triangle == kNoTriangle) return {&kNone, &kNone, &kNone};
    const MeshInstance& instance = model_.instanceOf(triangle);
    sawModel |= !instance.isGround;
    if (instance.isIdentity) {
      const Mesh& mesh = *instance.mesh;
      const std::uint32_t* vertices = mesh.vertexIndices(triangle - instance.firstTriangle);
      return {&mesh.normals[vertices[0]], &mesh.normals[vertices[1]], &mesh.normals[vertices[2]]};
    }
    if (std::exchange(cachedTriangle_, triangle) != triangle)
      cachedNormals_ = instance.triangleNormals(triangle - instance.firstTriangle);
    return {cachedNormals_.data(), &cachedNormals_[1], &cachedNormals_[2]};
  }

  [[nodiscard]] HWY_INLINE SimdVec3 viewMatrixRow(int row) const {
    return {splat(toView_[0][row]), splat(toView_[1][row]), splat(toView_[2][row])};
  }

  /// Returns what TextureEvaluator::evaluateAlbedo() does, for the lanes whose bits are set in `lanes`.
  SimdVec3 evaluateAlbedo(const MeshInstance& instance, const Material& material, glm::ivec2 first,
                          std::uint64_t lanes) const {
    const auto [isTextured, hasColours] = findColourSources(*instance.mesh, material);
    if (!isTextured && !hasColours) return splat(untexturedColour(material, scene_.params.surface));
    SurfaceLanes surfaces(scene_.textures, instance, material);
    Vec3LaneArray albedos;
    for (; lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      const glm::ivec2 sample = first + glm::ivec2(lane, 0);
      const int index = band_.indexOf(sample);
      const std::uint32_t triangle = band_.triangles[index];
      surfaces.set(lane, triangle,
                   isTextured ? scene_.rays.computeFootprint(
                                    sample, instance.trianglePositions(triangle - instance.firstTriangle),
                                    barycentricsAt(index), band_.depths[index] - scene_.rays.nearDepth)
                              : UvFootprint{barycentricsAt(index)});
      if (hasColours) albedos.set(lane, scene_.textures.evaluateAlbedo(surfaces.at(lane)));
    }
    return hasColours ? albedos.load() : splat(material.tint()) * surfaces.read(material.colourMap);
  }

  const RasterScene& scene_;
  const Model& model_;
  const Band& band_;
  glm::mat3 toView_;
  /// The last triangle of a transformed instance that was fetched. `cachedNormals_` holds its normals.
  std::uint32_t cachedTriangle_ = kNoTriangle;
  std::array<glm::vec3, 3> cachedNormals_{};
  /// The last triangle whose three normals were equal, and that normal, packed.
  std::pair<std::uint32_t, std::uint32_t> lastFlatTriangle_ = {kNoTriangle, kBackgroundNormal};
  const MeshInstance* instance_ = model_.instances.data();  ///< The instance that fetchByLane() last used.
  PartFinder parts_;
};

}  // namespace

bool resolveBandAttributes(const RasterScene& scene, const Band& band, GBuffer& out) {
  AttributeResolver resolver(scene, band);
  const int width = band.tile.end.x;
  for (int y = band.tile.first.y; y < band.tile.end.y; ++y) {
    const int row = band.indexOf({0, y});
    std::memcpy(out.depth.row(y), band.depths + row, width * sizeof(float));
    if (out.normal.empty()) {
      resolver.lookForModel(y);
    } else {
      resolver.resolveNormals(y, out.normal.row(y));
    }
    for (int x = 0; x < width && !out.albedo.empty(); x += laneCount())
      hn::Store(resolver.resolveAlbedos({x, y}), kUints, out.albedo.row(y) + x);
    if (out.hits.empty()) continue;
    TriangleHit* hits = out.hits.row(y);
    for (int x = 0; x < width; ++x) hits[x] = {band.triangles[row + x], resolver.barycentricsAt(row + x)};
  }
  return resolver.sawModel;
}

}  // namespace ssao::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao::raster {

HWY_EXPORT(resolveBandAttributes);

bool resolveAttributes(const RasterScene& scene, const Band& band, GBuffer& out) {
  return HWY_DYNAMIC_DISPATCH(resolveBandAttributes)(scene, band, out);
}

}  // namespace ssao::raster
#endif
