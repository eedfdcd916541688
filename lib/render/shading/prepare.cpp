// Derives a picture's lights and output encoding from its settings.

#include <cmath>
#include <glm/ext/matrix_transform.hpp>

#include "core/base/srgb.h"
#include "core/settings/settings.h"
#include "render/shading/shading.h"

namespace ssao {
namespace {

/// The highlight of the default lights and of suns. At full strength, every model would look like wet
/// plastic.
constexpr float kHighlightStrength = 0.12F;

/// Adds the default point lights, which follow the camera: a key light at the upper left, and a weak fill
/// light on the right.
void addStudioLights(const Placement& placement, const Camera& camera, Shading& shading) {
  const glm::dvec3 centre = camera.view[3];
  const double distance = 3 * placement.diagonal * placement.scale;
  shading.lightPositions = {{centre + glm::normalize(glm::dvec3(-0.55, 0.7, 0.45)) * distance, kNoRange},
                            {centre + glm::normalize(glm::dvec3(0.9, 0.05, 0.4)) * distance, kNoRange}};
  shading.lightColours = {{glm::vec3(0.36F), kHighlightStrength}, {glm::vec3(0.06F), kHighlightStrength}};
}

/// Adds the default key and fill lights inside a room, whose walls would block lights outside it. Under the
/// path tracer they are the only light, because neither ambient light nor the environment gets in.
void addInteriorLights(const Interior& interior, const Camera& camera, Shading& shading) {
  for (const glm::dvec3& position : {interior.keyLight, interior.fillLight})
    shading.lightPositions.emplace_back(glm::dvec3(camera.view * glm::dvec4(position, 1)), kNoRange);
  shading.lightColours = {{glm::vec3(0.32F), kHighlightStrength}, {glm::vec3(0.18F), kHighlightStrength}};
}

/// Adds the point lights that the settings list, converted from the file's coordinates to view space.
void addLights(const std::vector<Light>& lights, const Placement& placement, const Camera& camera,
               Shading& shading) {
  for (const auto& [position, color, range] : lights) {
    const glm::dvec3 viewPosition =
        camera.view * glm::dvec4(placement.toModelSpace({position[0], position[1], position[2]}), 1);
    shading.lightPositions.emplace_back(
        glm::clamp(viewPosition, -1e18, 1e18),
        range ? std::min<double>(*range * placement.scale, kNoRange) : kNoRange);
    shading.lightColours.emplace_back(color[0], color[1], color[2], 1);
  }
}

/// Adds directional lights as point lights that are so far away that their rays are parallel. Every renderer
/// and every user's shader therefore supports them. With `isPbr`, GGX highlights replace the Blinn-Phong
/// ones.
void addSuns(const std::vector<Light>& suns, const Camera& camera, bool isPbr, Shading& shading) {
  shading.firstSun = shading.lightPositions.size();
  constexpr double kDistanceInFarPlanes = 1e4;
  const double distance = kDistanceInFarPlanes * std::max(camera.farPlane, 1.0);
  // The colour makes up for the attenuation of point lights, which is the same all over the model.
  const double attenuation =
      std::min(1 + distance * (shading.attenuation.x + distance * shading.attenuation.y), 1e25);
  for (const auto& [direction, color, range] : suns) {
    glm::dvec3 toSun(direction[0], direction[1], direction[2]);
    toSun = glm::normalize(toSun / std::max({std::abs(toSun.x), std::abs(toSun.y), std::abs(toSun.z)}));
    shading.lightPositions.emplace_back(glm::dvec3(camera.view * glm::dvec4(toSun * distance, 1)), kNoRange);
    shading.lightColours.emplace_back(glm::dvec3(color[0], color[1], color[2]) * attenuation,
                                      isPbr ? 0 : kHighlightStrength);
  }
}

/// Returns the transform from view space to the values that the depth, position or world-normal pass stores.
/// Float images hold depths and positions in the file's units, and 8-bit images map them to [0, 1].
glm::dmat4 makeViewToOutput(const Placement& placement, const Camera& camera, Pass pass, SampleType type) {
  const bool isFloat = type == SampleType::Float;
  if (passInfo(pass).quantity == PassInfo::Quantity::WorldNormal)
    return glm::transpose(glm::dmat3(camera.view));
  if (passInfo(pass).quantity == PassInfo::Quantity::Depth) {
    constexpr double kDarkest = 0.1;  // Keeps the farthest surface distinct from the black background.
    const double depthRange = std::max(camera.farthestModelDepth - camera.nearestModelDepth, 1e-3);
    glm::dmat4 matrix(0);
    matrix[2][0] = isFloat ? -1 / placement.scale : (1 - kDarkest) / depthRange;
    matrix[3][0] = isFloat ? 0 : 1 + camera.nearestModelDepth * matrix[2][0];
    return matrix;
  }
  const glm::dvec3 extent = glm::max(placement.boundsMax - placement.boundsMin, 1e-3 * placement.diagonal);
  const glm::dmat4 moved = glm::translate(glm::dmat4(1), isFloat ? placement.centre : glm::dvec3(0.5));
  return glm::scale(moved, (isFloat ? glm::dvec3(1) : 1.0 / extent) / placement.scale) *
         glm::inverse(camera.view);
}

}  // namespace

Shading prepareShading(const Placement& placement, const Camera& camera, const Settings& settings,
                       double power, Pass pass, SampleType type) {
  const OutputSettings& output = settings.output;
  const LightingSettings& lighting = settings.lighting;
  Shading shading;
  shading.pass = pass;
  shading.type = type;
  shading.size = {output.size.width, output.size.height};
  shading.rows = {0, output.size.height};
  shading.supersample = output.supersample;
  shading.power = passInfo(pass).occlusion == PassInfo::Occlusion::Raw ? 1 : static_cast<float>(power);
  shading.srgb = lighting.encoding == Encoding::Srgb;
  shading.transparent = output.background.transparent || showsBackgroundImage(output.background, pass);
  shading.channels = passInfo(pass).channels == 3 && shading.transparent ? 4 : passInfo(pass).channels;
  if (passInfo(pass).holdsIds() && type == SampleType::Float) shading.channels = 1;
  for (int c = 0; c < 3; ++c) {
    const double pixel = output.background.pixel[c];
    shading.background[c] = static_cast<float>(shading.srgb ? srgbToLinear(pixel) : pixel);
  }

  shading.groundIsShadowCatcher = camera.ground && lighting.groundStyle == GroundStyle::Shadow;
  if (type == SampleType::Byte && shading.isLit()) shading.toneMap = lighting.toneMap;
  shading.showsEnvironment = output.background.isEnvironment && shading.isLit();
  if (pass == Pass::Emission) shading.background = {};  // The background emits no light.
  shading.exposure = static_cast<float>(std::exp2(lighting.exposure));
  shading.ambient = static_cast<float>(lighting.ambient) * shading.exposure;
  shading.shininess = static_cast<float>(lighting.shininess);
  const glm::dvec2 attenuation(lighting.attenuation[0], lighting.attenuation[1] / placement.scale);
  shading.attenuation = glm::min(attenuation / placement.scale, 1e30);
  if (lighting.lights || !lighting.suns.empty()) {
    if (lighting.lights) addLights(*lighting.lights, placement, camera, shading);
    addSuns(lighting.suns, camera, lighting.environment.has_value(), shading);
  } else if (const bool tracesPaths = settings.occlusion.method == Method::Path;
             camera.interior && !settings.load.fileLights && (tracesPaths || !lighting.environment)) {
    addInteriorLights(*camera.interior, camera, shading);
  } else if (!lighting.environment && !settings.load.fileLights) {
    addStudioLights(placement, camera, shading);
  }
  for (glm::vec4& colour : shading.lightColours) colour *= glm::vec4(glm::vec3(shading.exposure), 1);
  if (const auto& ground = camera.ground) {
    // An image with on/off alpha cannot show a fade, so a tiny radius makes the whole ground transparent.
    const float fadeRadius =
        output.background.transparent && output.hasBinaryAlpha ? 1e-9F : ground->halfSize;
    shading.ground = glm::vec4(glm::vec3(camera.view * glm::dvec4(ground->centre, 1)), fadeRadius);
  }
  shading.viewToOutput =
      makeViewToOutput(output.normalize ? placement.normalised() : placement, camera, pass, type);
  return shading;
}

}  // namespace ssao
