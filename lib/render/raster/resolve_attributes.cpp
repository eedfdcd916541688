// The software rasteriser's second pass, which turns a band's triangles and barycentrics into normals and
// albedos. It is the SIMD version of shaders/geometry.frag.

#include <array>
#include <cstring>

#include "render/raster/band.h"

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/raster/resolve_attributes.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/raster/texture-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::raster::HWY_NAMESPACE {
namespace {

using namespace ssao::HWY_NAMESPACE;

/// Interpolates the attributes of a band's samples. `local` is always a sample's position within the band.
class AttributeResolver {
 public:
  AttributeResolver(const RasterScene& scene, const Band& band)
      : scene_(scene),
        mesh_(scene.model.mesh),
        band_(band),
        toView_(glm::dmat3(scene.params.camera.view)),
        parts_(mesh_) {}

  /// Returns the packed view-space normals of one SIMD vector of samples.
  HWY_INLINE hn::Vec<IntTag> resolveNormals(glm::ivec2 local) {
    const std::uint32_t* triangles = &band_.triangles.at(local);
    const SimdUint triangleIds = hn::Load(kUints, triangles);
    const std::uint64_t lastLane = std::uint64_t{1} << (laneCount() - 1);
    std::uint64_t runEnds =
        laneBits(hn::RebindMask(kFloats, triangleIds != hn::LoadU(kUints, triangles + 1))) | lastLane;
    const bool isSingleTriangle = runEnds == lastLane;
    if (isSingleTriangle && lastFlatTriangle_.first == triangles[0])
      return hn::Set(kInts, lastFlatTriangle_.second);

    // Fetch the corner normals once for each run of lanes that show the same triangle.
    const SimdVec3 zero = {splat(0), splat(0), splat(0)};
    std::array<SimdVec3, 3> corners = {zero, zero, zero};
    for (; runEnds != 0; runEnds &= runEnds - 1) {
      const std::uint32_t triangle = triangles[std::countr_zero(runEnds)];
      const auto isThisTriangle = hn::RebindMask(kFloats, triangleIds == hn::Set(kUints, triangle));
      const std::array<const glm::vec3*, 3> normals = fetchCornerNormals(triangle);
      for (int i = 0; i < 3; ++i) corners[i] = select(isThisTriangle, splat(*normals[i]), corners[i]);
    }
    // Interpolate them, and flip the result on a back face.
    const SimdFloat signedB1 = hn::Load(kFloats, &band_.barycentric1.at(local));
    const SimdFloat b1 = hn::Abs(signedB1);
    const SimdFloat b2 = hn::Load(kFloats, &band_.barycentric2.at(local));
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
  HWY_INLINE SimdUint resolveAlbedos(glm::ivec2 local) {
    LaneArray<std::uint32_t> triangles;
    const SimdUint triangleIds = hn::Load(kUints, &band_.triangles.at(local));
    hn::Store(triangleIds, kUints, triangles.data());
    const SimdInt signedIds = hn::BitCast(kInts, triangleIds);
    const auto isModel = hn::And(signedIds > hn::Set(kInts, -1),
                                 signedIds < hn::Set(kInts, static_cast<int>(mesh_.triangleCount())));
    SimdUint albedos = hn::Set(kUints, groundAlbedo_);
    const SimdMask isInFrame = hn::FirstN(kFloats, band_.tile.end.x - local.x);
    parts_.forEachPart(
        triangles, laneBits(hn::And(hn::RebindMask(kFloats, isModel), isInFrame)),
        [&](const MeshPart& part, std::uint64_t lanes) HWY_ATTR {
          const Material& material = scene_.model.materials[part.material];
          const SimdUint partAlbedos = packAlbedos(evaluateAlbedo(material, local, lanes),
                                                   material.isUnlit ? SurfaceKind::Unlit : SurfaceKind::Lit);
          albedos = hn::IfThenElse(hn::RebindMask(kUints, maskFromBits(lanes)), partAlbedos, albedos);
        });
    return albedos;
  }

  [[nodiscard]] HWY_INLINE glm::vec2 barycentricsAt(glm::ivec2 local) const {
    return {std::abs(band_.barycentric1.at(local)), band_.barycentric2.at(local)};
  }

  bool sawModel = false;  ///< Whether any sample so far has shown the model.

 private:
  /// Returns the normals at a triangle's corners, on its front side. The pointers are valid until the next
  /// call.
  HWY_INLINE std::array<const glm::vec3*, 3> fetchCornerNormals(std::uint32_t triangle) {
    if (mesh_.isStored(triangle)) {
      sawModel = true;
      const std::uint32_t* vertices = &mesh_.indices[std::size_t{3} * triangle];
      return {&mesh_.normals[vertices[0]], &mesh_.normals[vertices[1]], &mesh_.normals[vertices[2]]};
    }
    if (std::exchange(cachedTriangle_, triangle) != triangle) {
      if (scene_.projection.isGround(triangle)) {
        cachedNormals_.fill(triangle == kNoTriangle ? glm::vec3(0) : scene_.params.camera.ground->normal);
      } else {
        sawModel = true;
        cachedNormals_ = mesh_.triangleNormals(triangle);
      }
    }
    return {cachedNormals_.data(), &cachedNormals_[1], &cachedNormals_[2]};
  }

  [[nodiscard]] HWY_INLINE SimdVec3 viewMatrixRow(int row) const {
    return {splat(toView_[0][row]), splat(toView_[1][row]), splat(toView_[2][row])};
  }

  /// Returns what TextureEvaluator::evaluateAlbedo() does, for the lanes whose bits are set in `lanes`.
  SimdVec3 evaluateAlbedo(const Material& material, glm::ivec2 local, std::uint64_t lanes) const {
    const auto [isTextured, hasColours] = findColourSources(mesh_, material);
    if (!isTextured && !hasColours) return splat(untexturedColour(material, scene_.params.surface));
    SurfaceLanes surfaces(scene_.textures, mesh_, material);
    Vec3LaneArray albedos;
    for (; lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      const glm::ivec2 sample = local + glm::ivec2(lane, 0);
      const std::uint32_t triangle = band_.triangles.at(sample);
      surfaces.set(lane, triangle,
                   isTextured ? scene_.rays.computeFootprint(
                                    band_.tile.first + sample, mesh_.trianglePositions(triangle),
                                    barycentricsAt(sample), band_.depths.at(sample) - scene_.rays.nearDepth)
                              : UvFootprint{barycentricsAt(sample)});
      if (hasColours) albedos.set(lane, scene_.textures.evaluateAlbedo(surfaces.at(lane)));
    }
    return hasColours ? albedos.load() : splat(material.tint()) * surfaces.read(material.colourMap);
  }

  const RasterScene& scene_;
  const Mesh& mesh_;
  const Band& band_;
  glm::mat3 toView_;
  /// The last triangle of an instance or of the ground that was fetched. `cachedNormals_` holds its normals.
  std::uint32_t cachedTriangle_ = kNoTriangle;
  std::array<glm::vec3, 3> cachedNormals_{};
  /// The last triangle whose three normals were equal, and that normal, packed.
  std::pair<std::int64_t, std::int32_t> lastFlatTriangle_{-1, 0};
  std::uint32_t groundAlbedo_ = encodeAlbedo(glm::vec3(kGroundAlbedo), SurfaceKind::Ground);
  PartFinder parts_;
};

}  // namespace

bool resolveBandAttributes(const RasterScene& scene, const Band& band, GBuffer& out) {
  AttributeResolver resolver(scene, band);
  const glm::ivec2 size = band.tile.end - band.tile.first;
  for (int row = 0; row < size.y; ++row) {
    const int y = band.tile.first.y + row;
    std::memcpy(out.depth.row(y), band.depths.row(row), size.x * sizeof(float));
    for (int x = 0; x < size.x; x += laneCount())
      hn::Store(hn::BitCast(kUints, resolver.resolveNormals({x, row})), kUints, out.normal.row(y) + x);
    for (int x = 0; x < size.x && !out.albedo.empty(); x += laneCount())
      hn::Store(resolver.resolveAlbedos({x, row}), kUints, out.albedo.row(y) + x);
    if (out.hits.empty()) continue;
    const std::uint32_t* triangles = band.triangles.row(row);
    const float* b1 = band.barycentric1.row(row);
    const float* b2 = band.barycentric2.row(row);
    TriangleHit* hits = out.hits.row(y);
    for (int x = 0; x < size.x; ++x) hits[x] = {triangles[x], {std::abs(b1[x]), b2[x]}};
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
