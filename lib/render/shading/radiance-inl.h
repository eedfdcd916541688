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
  Vectors normal;
  Vectors emission;
  Vectors specularTint;
  Vectors sheen;
  Floats metallic;
  Floats roughness;
};

/// A ShadingPoint in each lane.
struct ShadingPoints : MaterialLanes {
  Vectors colour;
  Vectors position;
  Vectors toEye;
};

/// How much of each light gets to the surfaces.
struct Openness {
  KeysAndFills sky;
  const std::uint64_t* hiddenLights;  ///< For each lane; null if all lights are seen.
  std::uint64_t shadedLanes;          ///< Only these have hidden lights.
};

HWY_INLINE Openness wideOpen() {
  return {{grey(all(1)), grey(all(1))}, nullptr, 0};
}

/// The light that leaves a surface toward the eye. Glass transmits the first part, unscattered.
struct Radiance {
  Vectors diffuse;
  Vectors gloss;
  Floats reflected;  ///< The share of light that the gloss takes.
};

/// The sky and the point lights of a picture.
class Lights {
 public:
  /// `sky` and `shading` must outlive it.
  Lights(const Camera& camera, const Sky& sky, const Shading& shading)
      : sky_(sky.environment.get()),
        shading_(shading),
        toSky_(glm::transpose(sky.fromModel)),
        places_(lightsInModel(shading, camera)) {
    onGround_.fill = glm::vec3(shading.ambient);
    if (sky_ == nullptr || !camera.ground) return;
    const KeyAndFill light = sky_->irradiance(sky.fromModel * camera.ground->normal);
    onGround_ = {light.key * shading.exposure, light.fill * shading.exposure};
  }

  [[nodiscard]] HWY_INLINE KeysAndFills skyOnGround() const {
    return {inAll(onGround_.key), inAll(onGround_.fill)};
  }

  /// What is seen of the sky itself.
  [[nodiscard]] Vectors skyToward(const Vectors& direction) const {
    const KeysAndFills light = reflectionIn(*sky_, direction * toSky_, all(0));
    return (light.key + light.fill) * all(shading_.exposure);
  }

  /// For a white surface.
  [[nodiscard]] HWY_INLINE Radiance fromPoints(const ShadingPoints& surfaces, const Openness& open) const {
    Radiance sum = {grey(all(0)), grey(all(0)), all(0)};
    for (std::size_t i = 0; i < places_.size(); ++i) {
      std::uint64_t hidden = 0;
      for (int lane = 0; lane < laneCount() && open.hiddenLights != nullptr; ++lane)
        hidden |= (open.hiddenLights[lane] >> i & 1U) << lane;
      const LightTerms terms = pointLight(shading_, i, inAll(places_[i]) - surfaces.position, surfaces.normal,
                                          surfaces.toEye * all(-1));
      const Vectors light = inAll(shading_.lightColours[i]) *
                            hn::IfThenZeroElse(maskOf(hidden & open.shadedLanes), terms.falloff);
      sum.diffuse = sum.diffuse + light * terms.diffuse;
      sum.gloss = sum.gloss + light * terms.highlight;
    }
    return sum;
  }

  /// The ground is matte.
  [[nodiscard]] Radiance radianceOf(const ShadingPoints& surfaces, Mask isGround,
                                    const Openness& open) const {
    const Radiance points = fromPoints(surfaces, open);
    const Vectors& normal = surfaces.normal;
    const Vectors& colour = surfaces.colour;
    const Floats exposure = all(shading_.exposure);
    const bool isMatte = sky_ == nullptr || hn::AllTrue(kFloats, isGround);
    Vectors ambient = skyOnGround().through(open.sky);
    if (!isMatte)
      ambient = either(isGround, ambient, irradianceOn(*sky_, normal * toSky_).through(open.sky) * exposure);
    if (!shading_.isLit()) return {ambient + points.diffuse, grey(all(0)), all(0)};
    const Vectors matte = colour * (ambient + points.diffuse);
    if (isMatte) return {matte, points.gloss, all(0)};

    const Floats metallic = surfaces.metallic;
    const Floats roughness = surfaces.roughness;
    const Vectors& toEye = surfaces.toEye;
    const Floats nDotV = dot(normal, toEye);
    const Reflectance shares =
        withSheen(reflectanceOf(colour, metallic, roughness, hn::Abs(nDotV), surfaces.specularTint),
                  surfaces.sheen, hn::Abs(nDotV));
    // A rough lobe leans toward the normal (Lagarde and de Rousiers, "Moving Frostbite to PBR", 2014); the
    // cube is our own simpler weight.
    const Vectors middleOfLobe =
        blend(normal * (nDotV + nDotV) - toEye, normal, roughness * roughness * roughness);
    const Vectors reflection = reflectionIn(*sky_, middleOfLobe * toSky_, roughness).through(open.sky);
    const Vectors diffuse = shares.scattered * ambient + colour * points.diffuse * (all(1) - metallic);
    const Vectors gloss = (shares.mirrored * reflection + surfaces.emission) * exposure +
                          points.gloss * blend(grey(all(1)), colour, metallic);
    return {either(isGround, matte, diffuse), either(isGround, points.gloss, gloss),
            luminanceOf(shares.mirrored)};
  }

 private:
  const Environment* sky_;
  const Shading& shading_;
  glm::mat3 toSky_;  ///< By rows.
  std::vector<glm::vec3> places_;
  KeyAndFill onGround_;
};

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
