#include "shading/pbr.h"

#include <cmath>
#include <glm/common.hpp>
#include <glm/exponential.hpp>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>

#include "light/reflectance.h"
#include "shading/point_light-inl.h"
#include "shading/run_math.h"

namespace ssao {
namespace {

/// How much of each light gets to a surface.
struct Openness {
  KeyAndFill sky{glm::vec3(1), glm::vec3(1)};
  std::uint64_t hiddenLights = 0;
};

/// Where a surface looks into the sky.
struct Places {
  glm::vec2 normal;
  glm::vec2 reflection;
};

/// The light that leaves a surface toward the eye. Glass transmits the first part, unscattered.
struct Radiance {
  glm::vec3 diffuse{};
  glm::vec3 gloss{};
  float reflected = 0;  ///< The share of light that the gloss takes.
};

/// The openness of consecutive samples in a row, with the power applied.
class OpenRun {
 public:
  OpenRun(const Shadowing& shadowing, const Shading& shading, glm::ivec2 first, int count)
      : lights_(shadowing.lights != nullptr ? &shadowing.lights->at(first) : nullptr),
        unshaded_(shading.pass == Pass::Split ? shading.size.x / 2 * shading.supersample - first.x : 0) {
    const auto add = [&](const Plane<float>& plane) {
      raiseShares(&plane.at(first), count, shading.power, shares_[planes_++]);
    };
    if (shadowing.sky != nullptr) std::ranges::for_each(shadowing.sky->planes, add);
    if (shadowing.sky == nullptr && shadowing.occlusion != nullptr) add(*shadowing.occlusion);
  }

  [[nodiscard]] bool isWhole(int i) const {
    return planes_ == 2 && lights_ == nullptr && shares_[0][i] == 1 && shares_[1][i] == 1;
  }

  [[nodiscard]] Openness at(int i) const {
    Openness open;
    if (i < unshaded_) return open;
    if (lights_ != nullptr) open.hiddenLights = lights_[i];
    if (planes_ == 6) {
      open.sky = {{shares_[0][i], shares_[2][i], shares_[4][i]},
                  {shares_[1][i], shares_[3][i], shares_[5][i]}};
    } else if (planes_ > 0) {
      open.sky = {glm::vec3(shares_[0][i]), glm::vec3(shares_[planes_ - 1][i])};
    }
    return open;
  }

 private:
  const std::uint64_t* lights_;
  int unshaded_;  ///< So many lie in the left half of a split picture.
  int planes_ = 0;
  std::array<RunValues, 6> shares_;
};

/// The surfaces that such samples see. They go through each step together, so that the steps of one need not
/// wait for each other.
struct SurfaceRun {
  int count = 0;
  std::array<int, kRunLength> samples{};
  std::array<ShadingPoint, kRunLength> points;
  SkyPlaces normals;
  SkyPlaces reflections;
};

/// A rough lobe leans toward the normal (Lagarde and de Rousiers, "Moving Frostbite to PBR", 2014); the cube
/// is our own simpler weight.
glm::vec3 middleOfLobe(const ShadingPoint& surface) {
  const glm::vec3 mirrored = surface.normal * (2 * glm::dot(surface.normal, surface.toEye)) - surface.toEye;
  return glm::mix(mirrored, surface.normal, surface.roughness * surface.roughness * surface.roughness);
}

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
    if (camera.ground)
      onGround_ = skyOn(camera.ground->normal, placeInSky(sky.fromModel * camera.ground->normal));
  }

  void shadeRow(int y, std::span<glm::vec4> pixels) const {
    const int side = shading_.supersample;
    const int width = shading_.size.x * side;
    std::ranges::fill(pixels, glm::vec4(0));
    SurfaceRun run;
    std::array<glm::vec4, kRunLength> colours;
    for (glm::ivec2 first(0, y * side); first.y < (y + 1) * side; ++first.y) {
      auto pixel = pixels.begin();
      int taken = 0;
      for (first.x = 0; first.x < width; first.x += kRunLength) {
        const int count = std::min(kRunLength, width - first.x);
        shadeSolids(first, count, run, colours);
        for (int i = 0; i < count; ++i) {
          *pixel += withBackdropAndGlass(first + glm::ivec2(i, 0), colours[i]);
          if (++taken < side) continue;
          taken = 0;
          ++pixel;
        }
      }
    }
    const glm::vec4 ofNothing = finishPixel(glm::vec4(0), shading_);
    for (glm::vec4& pixel : pixels)
      pixel =
          pixel == glm::vec4(0) ? ofNothing : finishPixel(pixel / static_cast<float>(side * side), shading_);
  }

 private:
  /// With alpha multiplied in.
  void shadeSolids(glm::ivec2 first, int count, SurfaceRun& run,
                   std::array<glm::vec4, kRunLength>& colours) const {
    const OpenRun open(shadowing_, shading_, first, count);
    const float* depths = &gbuffer_.depth.at(first);
    const bool showsOnlyShadow = shading_.groundIsCatcher || shading_.transparent;
    run.count = 0;
    for (int i = 0; i < count; ++i) {
      const glm::ivec2 sample = first + glm::ivec2(i, 0);
      colours[i] = glm::vec4(0);
      if (depths[i] >= kBackgroundDepth) continue;
      if (!showsOnlyShadow || !surfaces_.isGround(sample)) {
        run.samples[run.count] = i;
        run.points[run.count++] = surfaces_.solidAt(sample);
      } else if (!open.isWhole(i)) {
        colours[i].a = shadowAt(sample, open.at(i));
      }
    }
    if (sky_.environment) {
      for (int k = 0; k < run.count; ++k) {
        run.normals.set(k, sky_.fromModel * run.points[k].normal);
        run.reflections.set(k, sky_.fromModel * middleOfLobe(run.points[k]));
      }
      run.normals.find(run.count);
      run.reflections.find(run.count);
    }
    for (int k = 0; k < run.count; ++k)
      colours[run.samples[k]] =
          solid(run.points[k], {run.normals.at(k), run.reflections.at(k)}, open.at(run.samples[k]));
  }

  [[nodiscard]] glm::vec4 withBackdropAndGlass(glm::ivec2 sample, glm::vec4 colour) const {
    if (shading_.showsEnvironment && colour.a < 1) {
      const glm::vec3 toward = sky_.fromModel * glm::normalize(lines_.direction(sample));
      const KeyAndFill light = sky_.environment->reflection(toward, 0);
      colour +=
          glm::vec4(shading_.displayed((light.key + light.fill) * shading_.exposure), 1) * (1 - colour.a);
    }
    if (showsIrradiance_ || !surfaces_.mayHaveGlass(sample)) return colour;
    for (const ShadingPoint& pane : surfaces_.glassAt(sample)) colour = behindGlass(pane, colour);
    return colour;
  }

  [[nodiscard]] KeyAndFill skyOn(const glm::vec3& normal, glm::vec2 place) const {
    if (!sky_.environment) return {glm::vec3(0), glm::vec3(shading_.ambient)};
    const KeyAndFill light = sky_.environment->irradiance(sky_.fromModel * normal, place);
    return {light.key * shading_.exposure, light.fill * shading_.exposure};
  }

  [[nodiscard]] Places placesOf(const ShadingPoint& surface) const {
    return {placeInSky(sky_.fromModel * surface.normal),
            placeInSky(sky_.fromModel * glm::normalize(middleOfLobe(surface)))};
  }

  /// For a white surface.
  [[nodiscard]] HWY_ATTR Radiance pointLights(const ShadingPoint& surface, std::uint64_t hidden) const {
    using namespace HWY_NAMESPACE;
    const auto lanes = [](const glm::vec3& vector) HWY_ATTR {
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

  [[nodiscard]] Radiance radianceOf(const ShadingPoint& surface, const Places& places,
                                    const Openness& open) const {
    const Material* material = surface.material;
    const Radiance points = lights_.empty() ? Radiance() : pointLights(surface, open.hiddenLights);
    const glm::vec3 ambient =
        (material != nullptr ? skyOn(surface.normal, places.normal) : onGround_).through(open.sky);
    if (showsIrradiance_) return {ambient + points.diffuse};
    if (!sky_.environment || material == nullptr)
      return {surface.colour * (ambient + points.diffuse), points.gloss};

    const float nDotV = glm::dot(surface.normal, surface.toEye);
    const Reflectance shares = withSheen(reflectanceOf(surface.colour, surface.metallic, surface.roughness,
                                                       std::abs(nDotV), material->specularTint),
                                         material->sheen, std::abs(nDotV));
    const glm::vec3 reflection =
        sky_.environment->reflectionAt(places.reflection, surface.roughness).through(open.sky);
    return {shares.scattered * ambient + surface.colour * points.diffuse * (1 - surface.metallic),
            (shares.mirrored * reflection + surface.emission) * shading_.exposure +
                points.gloss * glm::mix(glm::vec3(1), surface.colour, surface.metallic),
            luminance(shares.mirrored)};
  }

  [[nodiscard]] glm::vec4 solid(const ShadingPoint& surface, const Places& places,
                                const Openness& open) const {
    if (surface.material != nullptr && surface.material->isUnlit && !showsIrradiance_)
      return {surface.colour, 1};
    const Radiance light = radianceOf(surface, places, open);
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
    const Radiance light = material.isUnlit ? Radiance{pane.colour} : radianceOf(pane, placesOf(pane), {});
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
  return resolveRows(shading, [&](int y, std::span<glm::vec4> pixels) { shader.shadeRow(y, pixels); });
}

}  // namespace ssao
