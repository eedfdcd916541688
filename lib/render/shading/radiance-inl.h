// The SIMD version of radiance.h, whose source explains each step. The include guard toggles, so that Highway
// can include this file once per SIMD target.
#if defined(SSAO_RADIANCE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_RADIANCE_INL_H
#undef SSAO_RADIANCE_INL_H
#else
#define SSAO_RADIANCE_INL_H
#endif

#include <glm/matrix.hpp>

#include "render/light/environment-inl.h"
#include "render/light/reflectance-inl.h"
#include "render/shading/point_light-inl.h"
#include "render/shading/radiance.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

/// The evaluated material of one surface point per lane.
struct MaterialLanes {
  SimdVec3 normal;
  SimdVec3 emission;
  SimdVec3 specularTint;
  SimdVec3 sheen;
  SimdFloat metallic;
  SimdFloat roughness;
};

/// The SIMD version of ShadingPoint.
struct ShadingPoints : MaterialLanes {
  SimdVec3 colour;
  SimdVec3 position;
  SimdVec3 toEye;
};

/// The SIMD version of LightVisibility.
struct VisibilityLanes {
  KeyAndFillLanes environment;
  const std::uint64_t* occludedLights;  ///< One mask of point lights per lane, or null if none is occluded.
  std::uint64_t shadowedLanes;          ///< A mask of the lanes to which `occludedLights` applies.

  [[nodiscard]] HWY_INLINE SimdMask isOccluded(std::size_t light) const {
    std::uint64_t occluded = 0;
    for (int lane = 0; lane < laneCount() && occludedLights != nullptr; ++lane)
      occluded |= (occludedLights[lane] >> light & 1U) << lane;
    return maskFromBits(occluded & shadowedLanes);
  }
};

HWY_INLINE VisibilityLanes fullVisibility() {
  return {.environment = {repeatXyz(splat(1)), repeatXyz(splat(1))},
          .occludedLights = nullptr,
          .shadowedLanes = 0};
}

struct RadianceLanes {
  SimdVec3 diffuse;
  SimdVec3 specular;
  SimdFloat reflectance;
};

/// The SIMD version of SceneLights.
class SceneLightLanes {
 public:
  /// `lights` must outlive this object.
  explicit SceneLightLanes(const SceneLights& lights)
      : environment_(lights.environment),
        shading_(lights.shading),
        toEnvironment_(glm::transpose(lights.toEnvironment)),
        positions_(lights.positions),
        suns_(lights.suns),
        groundIrradiance_(lights.groundIrradiance) {}

  [[nodiscard]] HWY_INLINE KeyAndFillLanes groundIrradiance() const {
    return {splat(groundIrradiance_.key), splat(groundIrradiance_.fill)};
  }

  [[nodiscard]] SimdVec3 backgroundRadiance(const SimdVec3& direction) const {
    const KeyAndFillLanes light = lookUpReflection(*environment_, direction * toEnvironment_, splat(0));
    return (light.key + light.fill) * splat(shading_.exposure);
  }

  [[nodiscard]] HWY_INLINE RadianceLanes evaluatePointLights(const ShadingPoints& surfaces,
                                                             const VisibilityLanes& visibility) const {
    RadianceLanes sum = {repeatXyz(splat(0)), repeatXyz(splat(0)), splat(0)};
    for (std::size_t i = 0; i < positions_.size(); ++i) {
      const BlinnPhongTerms terms = evaluateBlinnPhong(shading_, i, splat(positions_[i]) - surfaces.position,
                                                       surfaces.normal, surfaces.toEye * splat(-1));
      const SimdVec3 light =
          splat(shading_.lightColours[i]) * hn::IfThenZeroElse(visibility.isOccluded(i), terms.falloff);
      sum.diffuse = sum.diffuse + light * terms.diffuse;
      sum.specular = sum.specular + light * terms.highlight;
    }
    return sum;
  }

  [[nodiscard]] SimdVec3 evaluateSunHighlights(const ShadingPoints& surfaces,
                                               const VisibilityLanes& visibility) const {
    const SimdFloat roughness = hn::Min(hn::Max(surfaces.roughness, splat(kMinSunRoughness)), splat(1));
    const SimdFloat alphaSquared = roughness * roughness * roughness * roughness;
    // This returns the square of Ggx::stretchedLength().
    const auto stretchedSquare = [&](SimdFloat cosine) HWY_ATTR {
      return (splat(1) - cosine * cosine) * alphaSquared + cosine * cosine;
    };
    const SimdFloat nDotV = saturate(dot(surfaces.normal, surfaces.toEye));
    SimdVec3 sum = repeatXyz(splat(0));
    for (std::size_t i = 0; i < suns_.size(); ++i) {
      const SimdVec3 halfway = splat(suns_[i].direction) + surfaces.toEye;
      const SimdFloat nDotL = saturate(dot(surfaces.normal, splat(suns_[i].direction)));
      const SimdVec3 across = cross(surfaces.normal, halfway);
      const SimdFloat along = dot(surfaces.normal, halfway);
      const SimdFloat spread = hn::IfThenElse(
          along > splat(0), (dot(across, across) + along * along * alphaSquared) / dot(halfway, halfway),
          splat(1));
      const SimdFloat masking =
          nDotL * hn::Sqrt(stretchedSquare(nDotV)) + nDotV * hn::Sqrt(stretchedSquare(nDotL));
      const SimdFloat highlight =
          alphaSquared * nDotL / hn::Max(splat(2) * spread * spread * masking, splat(1e-30F));
      sum = sum + splat(suns_[i].colour) *
                      hn::IfThenZeroElse(visibility.isOccluded(shading_.firstSun + i), highlight);
    }
    return sum;
  }

  /// Lanes in `isGround` are shaded as matte.
  [[nodiscard]] RadianceLanes computeRadiance(const ShadingPoints& surfaces, SimdMask isGround,
                                              const VisibilityLanes& visibility) const {
    const RadianceLanes direct = evaluatePointLights(surfaces, visibility);
    const SimdVec3& normal = surfaces.normal;
    const SimdVec3& colour = surfaces.colour;
    const SimdFloat exposure = splat(shading_.exposure);
    const bool isMatte = environment_ == nullptr || hn::AllTrue(kFloats, isGround);
    SimdVec3 ambient = groundIrradiance().shadowedBy(visibility.environment);
    if (!isMatte)
      ambient =
          select(isGround, ambient,
                 lookUpIrradiance(*environment_, normal * toEnvironment_).shadowedBy(visibility.environment) *
                     exposure);
    if (!shading_.isLit()) return {ambient + direct.diffuse, repeatXyz(splat(0)), splat(0)};
    const SimdVec3 matte = colour * (ambient + direct.diffuse);
    if (isMatte) return {matte, direct.specular, splat(0)};

    const SimdFloat metallic = surfaces.metallic;
    const SimdFloat roughness = surfaces.roughness;
    const SimdVec3& toEye = surfaces.toEye;
    const SimdFloat nDotV = dot(normal, toEye);
    const ReflectanceLanes base =
        computeReflectance(colour, metallic, roughness, hn::Abs(nDotV), surfaces.specularTint);
    const ReflectanceLanes albedos = addSheenLayer(base, surfaces.sheen, hn::Abs(nDotV));
    const SimdVec3 dominantDirection =
        lerpLanes(normal * (nDotV + nDotV) - toEye, normal, roughness * roughness * roughness);
    const SimdVec3 reflection = lookUpReflection(*environment_, dominantDirection * toEnvironment_, roughness)
                                    .shadowedBy(visibility.environment);
    const SimdVec3 diffuse = albedos.diffuse * ambient + colour * direct.diffuse * (splat(1) - metallic);
    SimdVec3 specular = (albedos.specular * reflection + surfaces.emission) * exposure +
                        direct.specular * lerpLanes(repeatXyz(splat(1)), colour, metallic);
    if (!suns_.empty()) {
      const SimdVec3 f0 = lerpLanes(surfaces.specularTint * splat(kDielectricF0), colour, metallic);
      specular = specular + f0 * evaluateSunHighlights(surfaces, visibility);
    }
    return {.diffuse = select(isGround, matte, diffuse),
            .specular = select(isGround, direct.specular, specular),
            .reflectance = luminanceOf(albedos.specular)};
  }

 private:
  const Environment* environment_;
  const Shading& shading_;
  glm::mat3 toEnvironment_;  ///< Rotates from model space to the map's axes, as vector * matrix.
  const std::vector<glm::vec3>& positions_;
  const std::vector<SceneLights::Sun>& suns_;
  KeyAndFill groundIrradiance_;
};

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
