// The light that leaves a surface in each lane. The guard toggles for each of Highway's targets.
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

/// What a material gives the points in each lane.
struct MaterialLanes {
  SimdVec3 normal;
  SimdVec3 emission;
  SimdVec3 specularTint;
  SimdVec3 sheen;
  SimdFloat metallic;
  SimdFloat roughness;
};

/// A ShadingPoint in each lane.
struct ShadingPoints : MaterialLanes {
  SimdVec3 colour;
  SimdVec3 position;
  SimdVec3 toEye;
};

/// How much of each light gets to the surfaces.
struct LightVisibility {
  KeyAndFillLanes environment;
  const std::uint64_t* occludedLights;  ///< For each lane; null if all lights are seen.
  std::uint64_t shadowedLanes;          ///< Only these have hidden lights.
};

HWY_INLINE LightVisibility fullVisibility() {
  return {{repeatXyz(splat(1)), repeatXyz(splat(1))}, nullptr, 0};
}

/// The light that leaves a surface toward the eye. Glass transmits the first part, unscattered.
struct Radiance {
  SimdVec3 diffuse;
  SimdVec3 specular;
  SimdFloat reflectance;  ///< The share of light that the gloss takes.
};

/// The sky and the point lights of a picture.
class SceneLights {
 public:
  /// `sky` and `shading` must outlive it.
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

  [[nodiscard]] HWY_INLINE KeyAndFillLanes groundIrradiance() const {
    return {splat(groundIrradiance_.key), splat(groundIrradiance_.fill)};
  }

  /// What is seen of the sky itself.
  [[nodiscard]] SimdVec3 backgroundRadiance(const SimdVec3& direction) const {
    const KeyAndFillLanes light = lookUpReflection(*environment_, direction * toEnvironment_, splat(0));
    return (light.key + light.fill) * splat(shading_.exposure);
  }

  /// For a white surface.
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

  /// The ground is matte.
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
    // A rough lobe leans toward the normal (Lagarde and de Rousiers, "Moving Frostbite to PBR", 2014); the
    // cube is our own simpler weight.
    const SimdVec3 dominantDirection =
        lerpLanes(normal * (nDotV + nDotV) - toEye, normal, roughness * roughness * roughness);
    const SimdVec3 reflection = lookUpReflection(*environment_, dominantDirection * toEnvironment_, roughness)
                                    .shadowedBy(visibility.environment);
    const SimdVec3 diffuse = albedos.diffuse * ambient + colour * direct.diffuse * (splat(1) - metallic);
    const SimdVec3 specular = (albedos.specular * reflection + surfaces.emission) * exposure +
                              direct.specular * lerpLanes(repeatXyz(splat(1)), colour, metallic);
    return {select(isGround, matte, diffuse), select(isGround, direct.specular, specular),
            luminanceOf(albedos.specular)};
  }

 private:
  const Environment* environment_;
  const Shading& shading_;
  glm::mat3 toEnvironment_;  ///< By rows.
  std::vector<glm::vec3> positions_;
  KeyAndFill groundIrradiance_;
};

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
