// What Paint::sample() gives, for the samples of a G-buffer. The guard toggles for each of Highway's targets.
#if defined(SSAO_MATERIALS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_MATERIALS_INL_H
#undef SSAO_MATERIALS_INL_H
#else
#define SSAO_MATERIALS_INL_H
#endif

#include "render/raster/texture-inl.h"
#include "render/shading/radiance-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

/// With nothing of a material yet.
HWY_INLINE ShadingPoints barePoints(const Vectors& normal, const Vectors& colour, const Vectors& position,
                                    const Vectors& toEye) {
  const Vectors zero = grey(all(0));
  return {{normal, zero, zero, zero, all(0), all(1)}, colour, position, toEye};
}

/// `pointIn(lane)` is null for a lane that is not in use.
template <typename PointIn>
HWY_INLINE ShadingPoints inLanes(const PointIn& pointIn) {
  std::array<LaneVectors, 8> parts;
  for (int lane = 0; lane < laneCount(); ++lane) {
    const ShadingPoint* point = pointIn(lane);
    if (point == nullptr) continue;
    const std::array values = {point->normal,
                               point->emission,
                               point->material->specularTint,
                               point->material->sheen,
                               glm::vec3(point->metallic, point->roughness, 0),
                               point->colour,
                               point->position,
                               point->toEye};
    for (std::size_t i = 0; i < parts.size(); ++i) parts[i].set(lane, values[i]);
  }
  return {{parts[0].load(), parts[1].load(), parts[2].load(), parts[3].load(), parts[4].load().x,
           parts[4].load().y},
          parts[5].load(),
          parts[6].load(),
          parts[7].load()};
}

class MaterialReader {
 public:
  /// All must outlive it. The G-buffer must have its points.
  MaterialReader(const Model& model, const Paint& paint, const GBuffer& gbuffer, const Sightlines& lines)
      : model_(model), paint_(paint), gbuffer_(gbuffer), lines_(lines), parts_(model.mesh) {}

  /// For the samples from `first` on, in the lanes that show the model. Gives those that are unlit.
  HWY_INLINE std::uint64_t apply(glm::ivec2 first, std::uint64_t lanes, ShadingPoints& points) {
    LaneValues<std::uint32_t> triangles{};
    const TrianglePoint* seen = &gbuffer_.points.at(first);
    for (int lane = 0; lane < laneCount() && model_.mesh.parts.size() > 1; ++lane)
      triangles[lane] = seen[lane].triangle;
    std::uint64_t unlit = 0;
    parts_.forEachPart(triangles, lanes, [&](const Part& part, std::uint64_t own) HWY_ATTR {
      const Material& material = model_.materials[part.material];
      unlit |= material.isUnlit ? own : 0;
      MaterialLanes values = {points.normal,         grey(all(0)),           inAll(material.specularTint),
                              inAll(material.sheen), all(material.metallic), all(1)};
      if (paint_.readsSurfaceMaps) {
        values.emission = inAll(glowOf(model_.mesh, material));
        values.roughness = all(material.roughness);
        if (material.metalMap.texture || material.normalMap.texture || material.emissionMap.texture)
          readMaps(material, first, own, points.toEye, values);
      }
      const Mask isOwn = maskOf(own);
      points.normal = either(isOwn, values.normal, points.normal);
      points.emission = either(isOwn, values.emission, points.emission);
      points.specularTint = either(isOwn, values.specularTint, points.specularTint);
      points.sheen = either(isOwn, values.sheen, points.sheen);
      points.metallic = hn::IfThenElse(isOwn, values.metallic, points.metallic);
      // Lanes that are not in use then read no further level of the sky.
      points.roughness =
          hn::IfThenElse(maskOf(own | ~lanes), hn::Min(values.roughness, all(1)), points.roughness);
    });
    return unlit;
  }

 private:
  void readMaps(const Material& material, glm::ivec2 first, std::uint64_t lanes, const Vectors& toEye,
                MaterialLanes& values) const {
    SurfaceLanes surfaces(paint_, model_.mesh, material);
    for (auto rest = lanes; rest != 0; rest &= rest - 1) {
      const glm::ivec2 sample = first + glm::ivec2(std::countr_zero(rest), 0);
      const auto [triangle, weights] = gbuffer_.points.at(sample);
      surfaces.set(std::countr_zero(rest), triangle,
                   lines_.footprint(sample, model_.mesh.cornersOf(triangle), weights,
                                    gbuffer_.depth.at(sample) - lines_.nearDepth));
    }
    const Vectors metal = either(maskOf(lanes), surfaces.read(material.metalMap), grey(all(1)));
    values.metallic = values.metallic * metal.z;
    values.roughness = values.roughness * metal.y;
    if (firstOf(values.emission) != glm::vec3(0))
      values.emission = values.emission * surfaces.read(material.emissionMap);
    if (surfaces.at(0).has(material.normalMap)) values.normal = bumped(surfaces, lanes, values.normal, toEye);
  }

  static HWY_INLINE Vectors bumped(SurfaceLanes& surfaces, std::uint64_t lanes, const Vectors& normal,
                                   const Vectors& toEye) {
    const Material& material = surfaces.at(0).material;
    Vectors alongU = normal;
    Vectors alongV = normal;
    Vectors facet = normal;
    std::uint32_t last = kNoTriangle;
    for (; lanes != 0; lanes &= lanes - 1) {
      const Surface surface = surfaces.at(std::countr_zero(lanes));
      if (std::exchange(last, surface.triangle) == surface.triangle) continue;
      // Only their directions count, and their lengths may be beyond floats.
      const auto shortened = [](const glm::dvec3& way) {
        return glm::vec3(way * (1 / (std::abs(way.x) + std::abs(way.y) + std::abs(way.z))));
      };
      const glm::dmat2x3 ways = surface.waysOfTexcoords(material.normalMap);
      alongU = either(maskOf(lanes), inAll(shortened(ways[0])), alongU);
      alongV = either(maskOf(lanes), inAll(shortened(ways[1])), alongV);
      facet = either(maskOf(lanes), inAll(shortened(surface.mesh.areaVector(surface.triangle))), facet);
    }
    const Vectors tangent = normalised(alongU - normal * dot(alongU, normal));
    const Vectors across = cross(normal, tangent);
    const auto negatedIf = [](Mask condition, Floats value)
                               HWY_ATTR { return hn::IfThenElse(condition, hn::Neg(value), value); };
    const Floats strength = negatedIf(dot(facet, toEye) < all(0), all(material.normalStrength));
    const Vectors stored = surfaces.read(material.normalMap) * all(2) - grey(all(1));
    const Vectors mapped = normalised(
        (tangent * stored.x + across * negatedIf(dot(across, alongV) < all(0), stored.y)) * strength +
        normal * stored.z);
    return either(hn::Abs(mapped.x + mapped.y + mapped.z) < all(2), mapped, normal);
  }

  const Model& model_;
  const Paint& paint_;
  const GBuffer& gbuffer_;
  const Sightlines& lines_;
  PartFinder parts_;
};

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
