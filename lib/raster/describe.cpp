// The twin of shaders/geometry.frag.

#include <array>
#include <cstring>

#include "raster/band.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/describe.cpp"
#include <hwy/foreach_target.h>

#include "frame/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::raster::HWY_NAMESPACE {
namespace {

using namespace ssao::HWY_NAMESPACE;

class Describer {
 public:
  Describer(const Scene& scene, const Band& band)
      : scene_(scene), mesh_(scene.model.mesh), band_(band), toView_(glm::dmat3(scene.params.camera.view)) {}

  /// Of a vector of samples, packed and in view space.
  HWY_INLINE hn::Vec<IntTag> normalsAt(glm::ivec2 local) {
    const std::uint32_t* triangles = &band_.triangles.at(local);
    const Floats signedSecond = hn::Load(kFloats, &band_.secondWeights.at(local));
    const Floats second = hn::Abs(signedSecond);
    const Floats third = hn::Load(kFloats, &band_.thirdWeights.at(local));
    HWY_ALIGN std::array<std::array<float, kMaxLanes>, 3> mixed;
    if (hn::AllTrue(kWords, hn::Load(kWords, triangles) == hn::Set(kWords, triangles[0]))) {
      const glm::mat3& terms = termsOf(triangles[0]);
      for (int c = 0; c < 3; ++c)
        hn::Store(all(terms[0][c]) + all(terms[1][c]) * second + all(terms[2][c]) * third, kFloats,
                  mixed[c].data());
    } else {
      for (int lane = 0; lane < laneCount(); ++lane) {
        const glm::mat3& terms = termsOf(triangles[lane]);
        const glm::vec2 weights = weightsAt(local + glm::ivec2(lane, 0));
        const glm::vec3 normal = terms[0] + terms[1] * weights.x + terms[2] * weights.y;
        for (int c = 0; c < 3; ++c) mixed[c][lane] = normal[c];
      }
    }
    const Floats side = hn::CopySign(all(1), signedSecond);
    const Vectors normal = {hn::Load(kFloats, mixed[0].data()) * side,
                            hn::Load(kFloats, mixed[1].data()) * side,
                            hn::Load(kFloats, mixed[2].data()) * side};
    return packNormals({dot(normal, rowOfView(0)), dot(normal, rowOfView(1)), dot(normal, rowOfView(2))});
  }

  HWY_INLINE void paintRow(int row, std::span<std::uint32_t> albedos) {
    const std::uint32_t* triangles = band_.triangles.row(row);
    const std::size_t ofGround = mesh_.triangleCount();
    for (std::size_t x = 0; x < albedos.size(); ++x) {
      const std::uint32_t triangle = triangles[x];
      if (triangle >= ofGround) {
        albedos[x] = groundAlbedo_;
      } else {
        const bool isKnown = triangle - plain_.firstTriangle < plain_.triangleCount;
        albedos[x] = isKnown ? plainAlbedo_ : paint(triangle, {x, row});
      }
    }
  }

  [[nodiscard]] HWY_INLINE glm::vec2 weightsAt(glm::ivec2 local) const {
    return {std::abs(band_.secondWeights.at(local)), band_.thirdWeights.at(local)};
  }

  bool sawModel = false;

 private:
  /// The normal at the first corner, on the side that the winding says, and its changes toward the others.
  HWY_INLINE const glm::mat3& termsOf(std::uint32_t triangle) {
    if (triangle == known_) return terms_;
    known_ = triangle;
    if (triangle == kNoTriangle) return terms_ = glm::mat3(0);
    if (scene_.projection.isGround(triangle))
      return terms_ = {scene_.params.camera.ground->normal, glm::vec3(0), glm::vec3(0)};
    sawModel = true;
    const auto [first, second, third] = mesh_.normalsOf(triangle);
    return terms_ = {first, second - first, third - first};
  }

  [[nodiscard]] HWY_INLINE Vectors rowOfView(int row) const {
    return {all(toView_[0][row]), all(toView_[1][row]), all(toView_[2][row])};
  }

  std::uint32_t paint(std::uint32_t triangle, glm::ivec2 local) {
    const Part& part = Mesh::runOf(mesh_.parts, mesh_.stored(triangle));
    const Material& material = scene_.model.materials[part.material];
    Surface surface = {mesh_, material, triangle, {weightsAt(local)}};
    const bool isTextured = surface.has(material.colourMap);
    if (isTextured) {
      surface.weights =
          scene_.lines.footprint(band_.tile.first + local, scene_.projection.cornersOf(triangle),
                                 surface.weights.at, band_.depths.at(local) - scene_.lines.nearDepth);
    }
    const std::uint32_t albedo = encodeAlbedo(scene_.paint.albedoOf(surface),
                                              material.isUnlit ? SurfaceKind::Unlit : SurfaceKind::Lit);
    if (!isTextured && mesh_.colours.empty()) {
      plain_ = part;
      plainAlbedo_ = albedo;
    }
    return albedo;
  }

  const Scene& scene_;
  const Mesh& mesh_;
  const Band& band_;
  glm::mat3 toView_;
  std::uint32_t known_ = kNoTriangle;
  glm::mat3 terms_{0};
  std::uint32_t groundAlbedo_ = encodeAlbedo(glm::vec3(kGroundAlbedo), SurfaceKind::Ground);
  Part plain_;  ///< The last one that had a single colour, which is this:
  std::uint32_t plainAlbedo_ = 0;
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
    if (!out.albedo.empty()) describer.paintRow(row, {out.albedo.row(y), static_cast<std::size_t>(size.x)});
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
