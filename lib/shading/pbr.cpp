#include "shading/pbr.h"

#include <cmath>
#include <glm/common.hpp>
#include <glm/exponential.hpp>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>

#include "light/reflectance.h"
#include "shading/point_light-inl.h"

namespace ssao {
namespace {

/// How much of each light gets to a surface.
struct Openness {
  KeyAndFill sky{glm::vec3(1), glm::vec3(1)};
  std::uint64_t hiddenLights = 0;
};

/// The light that leaves a surface toward the eye. Glass transmits the first part, unscattered.
struct Radiance {
  glm::vec3 diffuse{};
  glm::vec3 gloss{};
  float reflected = 0;  ///< The share of light that the gloss takes.
};

class PbrShader {
 public:
  PbrShader(const SampleSurfaces& surfaces, const GBuffer& gbuffer, const Camera& camera, const Sky& sky,
            const Shadowing& shadowing, const Shading& shading)
      : surfaces_(surfaces),
        gbuffer_(gbuffer),
        camera_(camera),
        sky_(sky),
        shadowing_(shadowing),
        shading_(shading),
        lines_(camera),
        lights_(lightsInModel(shading, camera)),
        showsIrradiance_(!shading.isLit()) {
    if (camera.ground) onGround_ = skyOn(camera.ground->normal);
  }

  [[nodiscard]] glm::vec4 pixel(glm::ivec2 corner) const {
    const int side = shading_.supersample;
    const bool isOpen = shading_.pass == Pass::Split && corner.x / side < shading_.size.x / 2;
    glm::vec4 sum(0);
    for (int i = 0; i < side * side; ++i) {
      const glm::ivec2 sample = corner + glm::ivec2(i % side, i / side);
      glm::vec4 colour(0);
      if (gbuffer_.depth.at(sample) < kBackgroundDepth) colour = solid(sample, isOpen);
      if (shading_.showsEnvironment && colour.a < 1) {
        const glm::vec3 toward = sky_.fromModel * glm::normalize(lines_.direction(sample));
        const KeyAndFill light = sky_.environment->reflection(toward, 0);
        colour +=
            glm::vec4(shading_.displayed((light.key + light.fill) * shading_.exposure), 1) * (1 - colour.a);
      }
      if (!showsIrradiance_ && surfaces_.mayHaveGlass(sample)) {
        for (const ShadingPoint& pane : surfaces_.glassAt(sample)) colour = behindGlass(pane, colour);
      }
      sum += colour;
    }
    return sum == glm::vec4(0) ? ofNothing_ : finishPixel(sum / static_cast<float>(side * side), shading_);
  }

 private:
  [[nodiscard]] Openness opennessAt(glm::ivec2 sample) const {
    Openness open;
    if (shadowing_.occlusion != nullptr)
      open.sky.key = open.sky.fill = glm::vec3(shadowing_.occlusion->at(sample));
    if (shadowing_.sky != nullptr) open.sky = shadowing_.sky->openAt(sample);
    if (shadowing_.lights != nullptr) open.hiddenLights = shadowing_.lights->at(sample);
    for (glm::vec3* share : {&open.sky.key, &open.sky.fill}) {
      *share = glm::clamp(*share, 0.0F, 1.0F);
      if (shading_.power == 1 || *share == glm::vec3(1)) continue;
      const bool isGrey = share->r == share->g && share->g == share->b;
      *share = isGrey ? glm::vec3(std::pow(share->r, shading_.power))
                      : glm::pow(*share, glm::vec3(shading_.power));
    }
    return open;
  }

  [[nodiscard]] KeyAndFill skyOn(const glm::vec3& normal) const {
    if (!sky_.environment) return {glm::vec3(0), glm::vec3(shading_.ambient)};
    const KeyAndFill light = sky_.environment->irradiance(sky_.fromModel * normal);
    return {light.key * shading_.exposure, light.fill * shading_.exposure};
  }

  /// For a white surface.
  [[nodiscard]] Radiance pointLights(const ShadingPoint& surface, std::uint64_t hidden) const {
    using namespace HWY_NAMESPACE;
    const auto lanes = [](const glm::vec3& vector) {
      return Vectors{all(vector.x), all(vector.y), all(vector.z)};
    };
    Radiance sum;
    for (std::size_t i = 0; i < lights_.size(); ++i) {
      if ((hidden >> i & 1U) != 0) continue;
      const LightTerms terms = pointLight(shading_, i, lanes(lights_[i] - surface.position),
                                          lanes(surface.normal), lanes(-surface.toEye));
      const glm::vec3 light = glm::vec3(shading_.lightColours[i]) * hn::GetLane(terms.falloff);
      sum.diffuse += light * hn::GetLane(terms.diffuse);
      sum.gloss += light * hn::GetLane(terms.highlight);
    }
    return sum;
  }

  [[nodiscard]] Radiance radianceOf(const ShadingPoint& surface, const Openness& open) const {
    const Material* material = surface.material;
    const Radiance points = lights_.empty() ? Radiance() : pointLights(surface, open.hiddenLights);
    const glm::vec3 ambient = (material != nullptr ? skyOn(surface.normal) : onGround_).through(open.sky);
    if (showsIrradiance_) return {ambient + points.diffuse};
    if (!sky_.environment || material == nullptr)
      return {surface.colour * (ambient + points.diffuse), points.gloss};

    const float nDotV = glm::dot(surface.normal, surface.toEye);
    const Reflectance shares = withSheen(reflectanceOf(surface.colour, surface.metallic, surface.roughness,
                                                       std::abs(nDotV), material->specularTint),
                                         material->sheen, std::abs(nDotV));
    // A rough lobe leans toward the normal (Lagarde and de Rousiers, "Moving Frostbite to PBR", 2014); the
    // cube is our own simpler weight.
    const glm::vec3 mirrored = surface.normal * (2 * nDotV) - surface.toEye;
    const glm::vec3 middle = glm::normalize(
        glm::mix(mirrored, surface.normal, surface.roughness * surface.roughness * surface.roughness));
    const glm::vec3 reflection =
        sky_.environment->reflection(sky_.fromModel * middle, surface.roughness).through(open.sky);
    return {shares.scattered * ambient + surface.colour * points.diffuse * (1 - surface.metallic),
            (shares.mirrored * reflection + surface.emission) * shading_.exposure +
                points.gloss * glm::mix(glm::vec3(1), surface.colour, surface.metallic),
            luminance(shares.mirrored)};
  }

  /// With alpha multiplied in.
  [[nodiscard]] glm::vec4 solid(glm::ivec2 sample, bool isOpen) const {
    const Openness open = isOpen ? Openness() : opennessAt(sample);
    if ((shading_.groundIsCatcher || shading_.transparent) && surfaces_.isGround(sample))
      return {0, 0, 0, shadowAt(sample, open)};
    const ShadingPoint surface = surfaces_.solidAt(sample);
    if (surface.material != nullptr && surface.material->isUnlit && !showsIrradiance_)
      return {surface.colour, 1};
    const Radiance light = radianceOf(surface, open);
    const glm::vec4 colour(shading_.displayed(light.diffuse + light.gloss), 1);
    return surface.material != nullptr ? colour : colour * presenceAt(surface.position);
  }

  [[nodiscard]] float presenceAt(const glm::vec3& onGround) const {
    return groundPresence(glm::distance(onGround, camera_.ground->centre) / shading_.ground->w);
  }

  /// The alpha of a ground that shows only its shadow.
  [[nodiscard]] float shadowAt(glm::ivec2 sample, const Openness& open) const {
    glm::vec3 unshaded = onGround_.key + onGround_.fill;
    glm::vec3 arriving = onGround_.through(open.sky);
    if (shadowing_.lights != nullptr) {
      const ShadingPoint surface = surfaces_.solidAt(sample);
      unshaded += pointLights(surface, 0).diffuse;
      arriving += pointLights(surface, open.hiddenLights).diffuse;
    }
    if (!(luminance(arriving) < luminance(unshaded))) return 0;
    const float strength = presenceAt(surfaces_.positionAt(sample)) *
                           (shading_.groundIsCatcher ? shading_.awayFromBorder(sample) : 1);
    return (1 - luminance(arriving) / luminance(unshaded)) * strength;
  }

  [[nodiscard]] glm::vec4 behindGlass(const ShadingPoint& pane, glm::vec4 behind) const {
    const Material& material = *pane.material;
    // A tint needs a colour to work on, which one alpha cannot give it later.
    if (!shading_.transparent) behind = {glm::vec3(behind) + shading_.background * (1 - behind.a), 1};
    const Radiance light = material.isUnlit ? Radiance{pane.colour} : radianceOf(pane, {});
    const float clear = material.transmission * (1 - pane.metallic);
    const bool fades = material.alphaFadesGloss;
    const float surface = fades ? pane.opacity : 1;
    const glm::vec3 passing =
        fades ? glm::mix(glm::vec3(1), pane.colour * (clear * (1 - light.reflected)), pane.opacity)
              : glm::vec3((1 - pane.opacity) * (1 - light.reflected));
    const glm::vec3 own = light.diffuse * (fades ? 1 - clear : pane.opacity) + light.gloss;
    const glm::vec3 colour =
        (material.isUnlit ? own : shading_.displayed(own)) * surface + glm::vec3(behind) * passing;
    const float alpha = 1 - luminance(passing) * (1 - behind.a);
    if (shading_.type == SampleType::Float) return {colour, alpha};
    // A PNG cannot hold light that covers nothing.
    const glm::vec3 held = glm::min(colour, 1.0F);
    return {held, std::max({alpha, held.r, held.g, held.b})};
  }

  const SampleSurfaces& surfaces_;
  const GBuffer& gbuffer_;
  const Camera& camera_;
  const Sky& sky_;
  const Shadowing& shadowing_;
  const Shading& shading_;
  Sightlines lines_;
  std::vector<glm::vec3> lights_;
  bool showsIrradiance_;
  KeyAndFill onGround_;
  glm::vec4 ofNothing_ = finishPixel(glm::vec4(0), shading_);
};

}  // namespace

std::vector<glm::vec3> lightsInModel(const Shading& shading, const Camera& camera) {
  const glm::dmat4 viewToModel = glm::inverse(camera.view);
  std::vector<glm::vec3> lights;
  lights.reserve(shading.lightPlaces.size());
  for (const glm::vec4& place : shading.lightPlaces)
    lights.emplace_back(viewToModel * glm::dvec4(glm::dvec3(place), 1));
  return lights;
}

Image lightPbr(const SampleSurfaces& surfaces, const GBuffer& gbuffer, const Camera& camera, const Sky& sky,
               const Shadowing& shadowing, const Shading& shading) {
  const PbrShader shader(surfaces, gbuffer, camera, sky, shadowing, shading);
  return resolveImage(shading, [&](glm::ivec2 corner) { return shader.pixel(corner); });
}

}  // namespace ssao
