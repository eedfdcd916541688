// The SIMD version of TextureEvaluator::evaluateMaterial(), for the samples of a G-buffer. The include guard
// toggles, so that Highway can include this file once per SIMD target.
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

/// Returns shading points with a default material: fully rough, not metallic, and with no emission or
/// specular colour.
HWY_INLINE ShadingPoints makeDefaultPoints(const SimdVec3& normal, const SimdVec3& colour,
                                           const SimdVec3& position, const SimdVec3& toEye) {
  const SimdVec3 zero = repeatXyz(splat(0));
  const MaterialLanes material = {.normal = normal,
                                  .emission = zero,
                                  .specularTint = zero,
                                  .sheen = zero,
                                  .metallic = splat(0),
                                  .roughness = splat(1)};
  return {material, colour, position, toEye};
}

/// Gathers one ShadingPoint per lane into SIMD form. `pointIn(lane)` returns null for an unused lane.
template <typename PointIn>
HWY_INLINE ShadingPoints packIntoLanes(const PointIn& pointIn) {
  std::array<Vec3LaneArray, 8> parts;
  for (int lane = 0; lane < laneCount(); ++lane) {
    const ShadingPoint* point = pointIn(lane);
    if (point == nullptr) continue;
    const std::array values = {point->normal,
                               point->emission,
                               point->material->specularTint(),
                               point->material->untexturedSheen(),
                               glm::vec3(point->metallic, point->roughness, 0),
                               point->colour,
                               point->position,
                               point->toEye};
    for (std::size_t i = 0; i < parts.size(); ++i) parts[i].set(lane, values[i]);
  }
  const MaterialLanes material = {.normal = parts[0].load(),
                                  .emission = parts[1].load(),
                                  .specularTint = parts[2].load(),
                                  .sheen = parts[3].load(),
                                  .metallic = parts[4].load().x,
                                  .roughness = parts[4].load().y};
  return {material, parts[5].load(), parts[6].load(), parts[7].load()};
}

/// Evaluates materials and their textures for one G-buffer sample per lane.
class MaterialLaneEvaluator {
 public:
  /// All arguments must outlive this object. The G-buffer must store its triangle hits.
  MaterialLaneEvaluator(const Model& model, const TextureEvaluator& textures, const GBuffer& gbuffer,
                        const CameraRays& cameraRays)
      : textures_(textures), gbuffer_(gbuffer), cameraRays_(cameraRays), parts_(model) {}

  /// Writes the materials of the samples from `first` onward into `points`. `lanes` is a mask of the lanes
  /// that show the model. Returns a mask of the lanes whose material is unlit.
  HWY_INLINE std::uint64_t apply(glm::ivec2 first, std::uint64_t lanes, ShadingPoints& points) {
    LaneArray<std::uint32_t> triangles{};
    const TriangleHit* hits = &gbuffer_.hits.at(first);
    for (int lane = 0; lane < laneCount(); ++lane) triangles[lane] = hits[lane].triangle;
    std::uint64_t unlit = 0;
    parts_.forEachPart(
        triangles, lanes,
        [&](const MeshInstance& instance, const Material& material, std::uint64_t partLanes) HWY_ATTR {
          unlit |= material.isUnlit ? partLanes : 0;
          MaterialLanes values = {.normal = points.normal,
                                  .emission = repeatXyz(splat(0)),
                                  .specularTint = splat(material.specularTint()),
                                  .sheen = splat(material.untexturedSheen()),
                                  .metallic = splat(material.metallic),
                                  .roughness = splat(1)};
          if (textures_.readsSurfaceMaps) {
            values.emission = splat(emissionFactor(*instance.mesh, material));
            values.roughness = splat(material.roughness);
            if (material.metallicRoughnessMap.texture || material.normalMap.texture ||
                material.emissionMap.texture || material.hasSeparateBaseMaps())
              readMaps(instance, material, first, partLanes, points.toEye, values);
          }
          const SimdMask isInPart = maskFromBits(partLanes);
          if (material.metalColour && textures_.readsSurfaceMaps)
            points.colour = select(isInPart, splat(*material.metalColour), points.colour);
          points.normal = select(isInPart, values.normal, points.normal);
          points.emission = select(isInPart, values.emission, points.emission);
          points.specularTint = select(isInPart, values.specularTint, points.specularTint);
          points.sheen = select(isInPart, values.sheen, points.sheen);
          points.metallic = hn::IfThenElse(isInPart, values.metallic, points.metallic);
          // Unused lanes get this roughness too, so that they cause no extra level of the environment map to
          // be read.
          points.roughness = hn::IfThenElse(maskFromBits(partLanes | ~lanes),
                                            hn::Min(values.roughness, splat(1)), points.roughness);
        });
    return unlit;
  }

 private:
  void readMaps(const MeshInstance& instance, const Material& material, glm::ivec2 first, std::uint64_t lanes,
                const SimdVec3& toEye, MaterialLanes& values) const {
    SurfaceLanes surfaces(textures_, instance, material);
    for (auto rest = lanes; rest != 0; rest &= rest - 1) {
      const glm::ivec2 sample = first + glm::ivec2(std::countr_zero(rest), 0);
      const auto [triangle, barycentrics] = gbuffer_.hits.at(sample);
      surfaces.set(
          std::countr_zero(rest), triangle,
          cameraRays_.computeFootprint(sample, instance.trianglePositions(triangle - instance.firstTriangle),
                                       barycentrics, gbuffer_.depth.at(sample) - cameraRays_.nearDepth));
    }
    const SimdVec3 metallicRoughness =
        select(maskFromBits(lanes), surfaces.read(material.metallicRoughnessMap), repeatXyz(splat(1)));
    values.metallic = values.metallic * metallicRoughness.z;
    values.roughness = values.roughness * metallicRoughness.y;
    if (material.hasSeparateBaseMaps()) {
      // Few files have such maps, so they are read one lane at a time.
      LaneArray<float> metallic = storeLanes(values.metallic);
      LaneArray<float> roughness = storeLanes(values.roughness);
      for (auto rest = lanes; rest != 0; rest &= rest - 1) {
        const int lane = std::countr_zero(rest);
        const BaseLayer layer = textures_.evaluateBaseLayer(surfaces.at(lane));
        metallic[lane] = layer.metallic;
        roughness[lane] = layer.roughness;
      }
      values.metallic = hn::Load(kFloats, metallic.data());
      values.roughness = hn::Load(kFloats, roughness.data());
    }
    if (firstLane(values.emission) != glm::vec3(0))
      values.emission = values.emission * surfaces.read(material.emissionMap);
    if (surfaces.at(0).hasTexture(material.normalMap))
      values.normal = applyNormalMap(surfaces, lanes, values.normal, toEye);
  }

  /// Returns `normal` perturbed by the normal map, in a tangent frame that is derived from the UVs.
  static HWY_INLINE SimdVec3 applyNormalMap(SurfaceLanes& surfaces, std::uint64_t lanes,
                                            const SimdVec3& normal, const SimdVec3& toEye) {
    const Material& material = surfaces.at(0).material;
    SimdVec3 dpdu = normal;
    SimdVec3 dpdv = normal;
    SimdVec3 geometricNormal = normal;
    std::uint32_t last = kNoTriangle;
    for (; lanes != 0; lanes &= lanes - 1) {
      const Surface surface = surfaces.at(std::countr_zero(lanes));
      if (std::exchange(last, surface.triangle) == surface.triangle) continue;
      // Only the directions of these vectors matter, and their lengths may be outside the range of floats.
      const auto rescale = [](const glm::dvec3& vector) {
        return glm::vec3(vector * (1 / (std::abs(vector.x) + std::abs(vector.y) + std::abs(vector.z))));
      };
      const glm::dmat2x3 derivatives = surface.positionDerivatives(material.normalMap);
      dpdu = select(maskFromBits(lanes), splat(rescale(derivatives[0])), dpdu);
      dpdv = select(maskFromBits(lanes), splat(rescale(derivatives[1])), dpdv);
      geometricNormal = select(maskFromBits(lanes), splat(rescale(surface.areaVector())), geometricNormal);
    }
    const SimdVec3 tangent = normalised(dpdu - normal * dot(dpdu, normal));
    const SimdVec3 bitangent = cross(normal, tangent);
    const auto negatedIf = [](SimdMask condition, SimdFloat value)
                               HWY_ATTR { return hn::IfThenElse(condition, hn::Neg(value), value); };
    const SimdFloat strength =
        negatedIf(dot(geometricNormal, toEye) < splat(0), splat(material.normalStrength));
    const SimdVec3 stored = surfaces.read(material.normalMap) * splat(2) - repeatXyz(splat(1));
    const SimdVec3 mapped = normalised(
        (tangent * stored.x + bitangent * negatedIf(dot(bitangent, dpdv) < splat(0), stored.y)) * strength +
        normal * stored.z);
    // Degenerate UVs give NaNs, which fail this comparison and keep the unperturbed normal.
    return select(hn::Abs(mapped.x + mapped.y + mapped.z) < splat(2), mapped, normal);
  }

  const TextureEvaluator& textures_;
  const GBuffer& gbuffer_;
  const CameraRays& cameraRays_;
  PartFinder parts_;
};

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
