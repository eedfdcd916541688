// The twin of shaders/geometry.frag.

#include <array>
#include <cstring>

#include "render/raster/band.h"

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/raster/describe.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/raster/texture-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::raster::HWY_NAMESPACE {
namespace {

using namespace ssao::HWY_NAMESPACE;

class Describer {
 public:
  Describer(const Scene& scene, const Band& band)
      : scene_(scene),
        mesh_(scene.model.mesh),
        band_(band),
        toView_(glm::dmat3(scene.params.camera.view)),
        parts_(mesh_) {}

  /// Of a vector of samples, packed and in view space.
  HWY_INLINE hn::Vec<IntTag> normalsAt(glm::ivec2 local) {
    const std::uint32_t* triangles = &band_.triangles.at(local);
    const Words owners = hn::Load(kWords, triangles);
    const std::uint64_t lastLane = std::uint64_t{1} << (laneCount() - 1);
    std::uint64_t runEnds =
        laneBits(hn::RebindMask(kFloats, owners != hn::LoadU(kWords, triangles + 1))) | lastLane;
    const bool isOfOne = runEnds == lastLane;
    if (isOfOne && flat_.first == triangles[0]) return hn::Set(kInts, flat_.second);

    const Vectors zero = {all(0), all(0), all(0)};
    std::array<Vectors, 3> corners = {zero, zero, zero};
    for (; runEnds != 0; runEnds &= runEnds - 1) {
      const std::uint32_t triangle = triangles[std::countr_zero(runEnds)];
      const auto own = hn::RebindMask(kFloats, owners == hn::Set(kWords, triangle));
      const std::array<const glm::vec3*, 3> normals = normalsOf(triangle);
      for (int i = 0; i < 3; ++i) corners[i] = either(own, inAll(*normals[i]), corners[i]);
    }
    const Floats signedSecond = hn::Load(kFloats, &band_.secondWeights.at(local));
    const Floats second = hn::Abs(signedSecond);
    const Floats third = hn::Load(kFloats, &band_.thirdWeights.at(local));
    const Floats side = hn::CopySign(all(1), signedSecond);
    Floats change = all(0);
    const auto mixed = [&](Floats a, Floats b, Floats c) HWY_ATTR {
      change = change + hn::Abs(b - a) + hn::Abs(c - a);
      return (a + (b - a) * second + (c - a) * third) * side;
    };
    const Vectors normal = {mixed(corners[0].x, corners[1].x, corners[2].x),
                            mixed(corners[0].y, corners[1].y, corners[2].y),
                            mixed(corners[0].z, corners[1].z, corners[2].z)};
    const auto packed =
        packNormals({dot(normal, rowOfView(0)), dot(normal, rowOfView(1)), dot(normal, rowOfView(2))});
    if (isOfOne && hn::GetLane(change) == 0) flat_ = {triangles[0], hn::GetLane(packed)};
    return packed;
  }

  /// Of a vector of samples, packed.
  HWY_INLINE Words albedosAt(glm::ivec2 local) {
    LaneValues<std::uint32_t> triangles;
    const Words owners = hn::Load(kWords, &band_.triangles.at(local));
    hn::Store(owners, kWords, triangles.data());
    const Ints signedOwners = hn::BitCast(kInts, owners);
    const auto isModel = hn::And(signedOwners > hn::Set(kInts, -1),
                                 signedOwners < hn::Set(kInts, static_cast<int>(mesh_.triangleCount())));
    Words albedos = hn::Set(kWords, groundAlbedo_);
    const Mask isInFrame = hn::FirstN(kFloats, band_.tile.end.x - local.x);
    parts_.forEachPart(triangles, laneBits(hn::And(hn::RebindMask(kFloats, isModel), isInFrame)),
                       [&](const Part& part, std::uint64_t lanes) HWY_ATTR {
                         const Material& material = scene_.model.materials[part.material];
                         const Words own =
                             packAlbedos(paint(material, local, lanes),
                                         material.isUnlit ? SurfaceKind::Unlit : SurfaceKind::Lit);
                         albedos = hn::IfThenElse(hn::RebindMask(kWords, maskOf(lanes)), own, albedos);
                       });
    return albedos;
  }

  [[nodiscard]] HWY_INLINE glm::vec2 weightsAt(glm::ivec2 local) const {
    return {std::abs(band_.secondWeights.at(local)), band_.thirdWeights.at(local)};
  }

  bool sawModel = false;

 private:
  /// At its corners, on the side that the winding says. They last until the next call.
  HWY_INLINE std::array<const glm::vec3*, 3> normalsOf(std::uint32_t triangle) {
    if (mesh_.isStored(triangle)) {
      sawModel = true;
      const std::uint32_t* vertices = &mesh_.indices[std::size_t{3} * triangle];
      return {&mesh_.normals[vertices[0]], &mesh_.normals[vertices[1]], &mesh_.normals[vertices[2]]};
    }
    if (std::exchange(known_, triangle) != triangle) {
      if (scene_.projection.isGround(triangle)) {
        normals_.fill(triangle == kNoTriangle ? glm::vec3(0) : scene_.params.camera.ground->normal);
      } else {
        sawModel = true;
        normals_ = mesh_.normalsOf(triangle);
      }
    }
    return {normals_.data(), &normals_[1], &normals_[2]};
  }

  [[nodiscard]] HWY_INLINE Vectors rowOfView(int row) const {
    return {all(toView_[0][row]), all(toView_[1][row]), all(toView_[2][row])};
  }

  /// What Paint::albedoOf() gives in some lanes.
  Vectors paint(const Material& material, glm::ivec2 local, std::uint64_t lanes) const {
    const auto [isTextured, hasColours] = colourSourcesOf(mesh_, material);
    if (!isTextured && !hasColours) return inAll(plainColour(material, scene_.params.surface));
    SurfaceLanes surfaces(scene_.paint, mesh_, material);
    LaneVectors albedos;
    for (; lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      const glm::ivec2 own = local + glm::ivec2(lane, 0);
      const std::uint32_t triangle = band_.triangles.at(own);
      surfaces.set(lane, triangle,
                   isTextured
                       ? scene_.lines.footprint(band_.tile.first + own, mesh_.cornersOf(triangle),
                                                weightsAt(own), band_.depths.at(own) - scene_.lines.nearDepth)
                       : Footprint{weightsAt(own)});
      if (hasColours) albedos.set(lane, scene_.paint.albedoOf(surfaces.at(lane)));
    }
    return hasColours ? albedos.load() : inAll(material.tint()) * surfaces.read(material.colourMap);
  }

  const Scene& scene_;
  const Mesh& mesh_;
  const Band& band_;
  glm::mat3 toView_;
  std::uint32_t known_ = kNoTriangle;
  std::array<glm::vec3, 3> normals_{};                 ///< Of that, which is not stored.
  std::pair<std::int64_t, std::int32_t> flat_{-1, 0};  ///< The last triangle with one normal, and that.
  std::uint32_t groundAlbedo_ = encodeAlbedo(glm::vec3(kGroundAlbedo), SurfaceKind::Ground);
  PartFinder parts_;
};

}  // namespace

bool describeBand(const Scene& scene, const Band& band, GBuffer& out) {
  Describer describer(scene, band);
  const glm::ivec2 size = band.tile.end - band.tile.first;
  for (int row = 0; row < size.y; ++row) {
    const int y = band.tile.first.y + row;
    std::memcpy(out.depth.row(y), band.depths.row(row), size.x * sizeof(float));
    for (int x = 0; x < size.x; x += laneCount())
      hn::Store(hn::BitCast(kWords, describer.normalsAt({x, row})), kWords, out.normal.row(y) + x);
    for (int x = 0; x < size.x && !out.albedo.empty(); x += laneCount())
      hn::Store(describer.albedosAt({x, row}), kWords, out.albedo.row(y) + x);
    if (out.points.empty()) continue;
    const std::uint32_t* triangles = band.triangles.row(row);
    const float* seconds = band.secondWeights.row(row);
    const float* thirds = band.thirdWeights.row(row);
    TrianglePoint* points = out.points.row(y);
    for (int x = 0; x < size.x; ++x) points[x] = {triangles[x], {std::abs(seconds[x]), thirds[x]}};
  }
  return describer.sawModel;
}

}  // namespace ssao::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao::raster {

HWY_EXPORT(describeBand);

bool describe(const Scene& scene, const Band& band, GBuffer& out) {
  return HWY_DYNAMIC_DISPATCH(describeBand)(scene, band, out);
}

}  // namespace ssao::raster
#endif
