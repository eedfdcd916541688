// SIMD code for the radiance that leaves a surface under an environment map and point lights. The include
// guard toggles, so that Highway can include this file once per SIMD target.
#if defined(SSAO_RADIANCE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_RADIANCE_INL_H
#undef SSAO_RADIANCE_INL_H
#else
#define SSAO_RADIANCE_INL_H
#endif

#include <glm/matrix.hpp>

#include "render/light/environment-inl.h"
#include "render/light/reflectance-inl.h"
#include "render/shading/pbr.h"
#include "render/shading/point_light-inl.h"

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

/// How much of each light reaches the surface point in each lane.
struct LightVisibility {
  KeyAndFillLanes environment;
  const std::uint64_t* occludedLights;  ///< One mask of point lights per lane, or null if none is occluded.
  std::uint64_t shadowedLanes;          ///< A mask of the lanes to which `occludedLights` applies.
};

HWY_INLINE LightVisibility fullVisibility() {
  return {.environment = {repeatXyz(splat(1)), repeatXyz(splat(1))},
          .occludedLights = nullptr,
          .shadowedLanes = 0};
}

/// The radiance that leaves a surface toward the eye.
struct Radiance {
  SimdVec3 diffuse;       ///< Glass replaces this part by the light that it transmits.
  SimdVec3 specular;      ///< Includes emission.
  SimdFloat reflectance;  ///< The fraction of light that the specular layer reflects.
};

/// The environment map and the point lights of a picture, in model space.
class SceneLights {
 public:
  /// `environment` and `shading` must outlive this object.
  SceneLights(const Camera& camera, const OrientedEnvironment& environment, const Shading& shading)
      : environment_(environment.prefiltered.get()),
        shading_(shading),
        toEnvironment_(glm::transpose(environment.fromModel)),
        positions_(lightPositionsInModelSpace(shading, camera)) {
    groundIrradiance_.fill = glm::vec3(shading.ambient);
    if (environment_ == nullptr || !camera.ground) return;
    const KeyAndFill light = environment_->irradiance(environment.fromModel * camera.ground->normal);
    groundIrradiance_ = {light.key * shading.exposure, light.fill * shading.exposure};
  }

  /// Returns the unshadowed light on the ground. Without an environment map, this is the ambient light.
  [[nodiscard]] HWY_INLINE KeyAndFillLanes groundIrradiance() const {
    return {splat(groundIrradiance_.key), splat(groundIrradiance_.fill)};
  }

  /// Returns the radiance of the environment map itself in `direction`, with the exposure applied.
  [[nodiscard]] SimdVec3 backgroundRadiance(const SimdVec3& direction) const {
    const KeyAndFillLanes light = lookUpReflection(*environment_, direction * toEnvironment_, splat(0));
    return (light.key + light.fill) * splat(shading_.exposure);
  }

  /// Returns the radiance that the point lights would give a white surface.
  [[nodiscard]] HWY_INLINE Radiance evaluatePointLights(const ShadingPoints& surfaces,
                                                        const LightVisibility& visibility) const {
    Radiance sum = {repeatXyz(splat(0)), repeatXyz(splat(0)), splat(0)};
    for (std::size_t i = 0; i < positions_.size(); ++i) {
      std::uint64_t occluded = 0;
      for (int lane = 0; lane < laneCount() && visibility.occludedLights != nullptr; ++lane)
        occluded |= (visibility.occludedLights[lane] >> i & 1U) << lane;
      const BlinnPhongTerms terms = evaluateBlinnPhong(shading_, i, splat(positions_[i]) - surfaces.position,
                                                       surfaces.normal, surfaces.toEye * splat(-1));
      const SimdVec3 light =
          splat(shading_.lightColours[i]) *
          hn::IfThenZeroElse(maskFromBits(occluded & visibility.shadowedLanes), terms.falloff);
      sum.diffuse = sum.diffuse + light * terms.diffuse;
      sum.specular = sum.specular + light * terms.highlight;
    }
    return sum;
  }

  /// Returns the radiance from all lights. Lanes in `isGround` are shaded as matte. For the irradiance pass,
  /// the result is the light on a white surface.
  [[nodiscard]] Radiance computeRadiance(const ShadingPoints& surfaces, SimdMask isGround,
                                         const LightVisibility& visibility) const {
    const Radiance direct = evaluatePointLights(surfaces, visibility);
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
    const Reflectance albedos =
        addSheenLayer(computeReflectance(colour, metallic, roughness, hn::Abs(nDotV), surfaces.specularTint),
                      surfaces.sheen, hn::Abs(nDotV));
    // The reflection of a rough lobe leans toward the normal (Lagarde and de Rousiers, "Moving Frostbite to
    // PBR", 2014). The cube of the roughness is a simpler weight than the paper's.
    const SimdVec3 dominantDirection =
        lerpLanes(normal * (nDotV + nDotV) - toEye, normal, roughness * roughness * roughness);
    const SimdVec3 reflection = lookUpReflection(*environment_, dominantDirection * toEnvironment_, roughness)
                                    .shadowedBy(visibility.environment);
    const SimdVec3 diffuse = albedos.diffuse * ambient + colour * direct.diffuse * (splat(1) - metallic);
    const SimdVec3 specular = (albedos.specular * reflection + surfaces.emission) * exposure +
                              direct.specular * lerpLanes(repeatXyz(splat(1)), colour, metallic);
    return {.diffuse = select(isGround, matte, diffuse),
            .specular = select(isGround, direct.specular, specular),
            .reflectance = luminanceOf(albedos.specular)};
  }

 private:
  const Environment* environment_;
  const Shading& shading_;
  glm::mat3 toEnvironment_;  ///< Rotates from model space to the map's axes, as vector * matrix.
  std::vector<glm::vec3> positions_;
  KeyAndFill groundIrradiance_;
};

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
