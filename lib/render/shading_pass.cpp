#include "render/shading_pass.h"

#include <cstring>
#include <glm/ext/matrix_transform.hpp>

#include "base/srgb.h"
#include "image/pixels.h"

namespace ssao {
namespace {

struct ViewLights {
  std::vector<glm::vec4> places;  ///< The position in view space, then the range.
  std::vector<glm::vec4> colours;  ///< Then the strength of the highlight.
};

constexpr float kNoRange = 1e30F;

ViewLights lightsInView(const Placement& placement, const Plan& plan) {
  ViewLights lights;
  const glm::dmat4& view = plan.camera.view;
  if (!plan.settings.lighting.lights) {
    // A key from the upper left and a weak fill from the right. Full highlights would make every model look
    // like wet plastic, and hide its occlusion.
    constexpr float kHighlights = 0.12F;
    const glm::dvec3 centre = view[3];
    const double distance = 3 * placement.diagonal * placement.scale;
    lights.places = {{centre + glm::normalize(glm::dvec3(-0.55, 0.7, 0.45)) * distance, kNoRange},
                     {centre + glm::normalize(glm::dvec3(0.9, 0.05, 0.4)) * distance, kNoRange}};
    lights.colours = {{glm::vec3(0.36F), kHighlights}, {glm::vec3(0.06F), kHighlights}};
    return lights;
  }
  for (const auto& [position, color, range] : *plan.settings.lighting.lights) {
    const glm::dvec3 place = view * glm::dvec4(placement.toModel({position[0], position[1], position[2]}), 1);
    lights.places.emplace_back(glm::clamp(place, -1e18, 1e18),
                               range ? std::min<double>(*range * placement.scale, kNoRange) : kNoRange);
    lights.colours.emplace_back(color[0], color[1], color[2], 1);
  }
  return lights;
}

void setLighting(const gl::Program& program, const Placement& placement, const Plan& plan, const ViewLights& lights) {
  const LightingSettings& lighting = plan.settings.lighting;
  program.set("uLightPlaces", lights.places);
  program.set("uLightColours", lights.colours);
  program.set("uAmbient", static_cast<float>(lighting.ambient));
  program.set("uShininess", static_cast<float>(lighting.shininess));
  const glm::dvec2 attenuation(lighting.attenuation[0], lighting.attenuation[1] / placement.scale);
  program.set("uAttenuation", glm::vec2(glm::min(attenuation / placement.scale, 1e30)));
  if (const auto& ground = plan.camera.ground) {
    program.set("uGround", glm::vec4(glm::vec3(plan.camera.view * glm::dvec4(ground->centre, 1)), ground->reach));
  }
}

/// From view space to what the depth or position pass stores: the file's units as floats, else 0 to 1.
glm::dmat4 geometryTransform(const Placement& placement, const Camera& camera, Pass pass, SampleType type) {
  const bool exact = type == SampleType::Float;
  if (pass == Pass::Depth) {
    constexpr double kDarkest = 0.1;  // Keeps the far end apart from the black background.
    const double span = std::max(camera.farthestModelDepth - camera.nearestModelDepth, 1e-3);
    glm::dmat4 matrix(0);
    matrix[2][0] = exact ? -1 / placement.scale : (1 - kDarkest) / span;
    matrix[3][0] = exact ? 0 : 1 + camera.nearestModelDepth * matrix[2][0];
    return matrix;
  }
  const glm::dvec3 extent = glm::max(placement.high - placement.low, 1e-3 * placement.diagonal);
  const glm::dmat4 moved = glm::translate(glm::dmat4(1), exact ? placement.centre : glm::dvec3(0.5));
  return glm::scale(moved, (exact ? glm::dvec3(1) : 1.0 / extent) / placement.scale) * glm::inverse(camera.view);
}

template <typename Sample>
std::vector<Sample> readSamples(const gl::Texture& target, int channels) {
  const std::size_t pixels = static_cast<std::size_t>(target.size().x) * target.size().y;
  std::vector<Sample> samples(pixels * (channels == 1 ? 1 : 4));
  target.read(samples.data());
  if (channels != 3) return samples;
  // Drivers drop the alpha by a slow path of their own.
  Sample* packed = samples.data();
  for (std::size_t i = 0; i < pixels; ++i) std::memmove(packed + 3 * i, packed + 4 * i, 4 * sizeof(Sample));
  samples.resize(3 * pixels);
  return samples;
}

int channelsOf(Pass pass, bool transparent) {
  if (pass == Pass::Ao || pass == Pass::AoRaw || pass == Pass::Depth) return 1;
  return transparent ? 4 : 3;
}

}  // namespace

Image shade(gl::Programs& programs, const Placement& placement, const Plan& plan, const GBuffer& gbuffer,
            const gl::Texture& occlusion, Pass pass, SampleType type) {
  const OutputSettings& output = plan.settings.output;
  const bool floats = type == SampleType::Float;
  const bool srgb = plan.settings.lighting.encoding == Encoding::Srgb;
  const bool lit = pass == Pass::Lit || pass == Pass::Unoccluded || pass == Pass::Split;
  const auto power = static_cast<float>(pass == Pass::AoRaw ? 1 : plan.power);
  const ViewLights lights = lightsInView(placement, plan);

  Image image{output.size.width, output.size.height, channelsOf(pass, output.background.transparent), {}, {}};
  const gl::Format grey = floats ? gl::kR32f : gl::kR8;
  const gl::Format colour = floats ? gl::kRgba32f : gl::kRgba8;
  const gl::Texture target({image.width, image.height}, image.channels == 1 ? grey : colour);

  gl::Defines defines = {{"SUPERSAMPLE", output.supersample}};
  const auto define = [&](const char* name, bool wanted) {
    if (wanted) defines[name] = 1;
  };
  define("FLOAT_OUTPUT", floats);
  define("ENCODE_SRGB", srgb && !floats);
  define("TRANSPARENT", output.background.transparent);
  define("POWER", power != 1);
  define("OCCLUSION", static_cast<bool>(occlusion));
  define("SPLIT", pass == Pass::Split);
  define("GROUND", plan.camera.ground.has_value());
  define("SHOW_ALBEDO", pass == Pass::Albedo);
  define("SHOW_NORMAL", pass == Pass::Normal);
  if (lit) defines["LIGHTS"] = static_cast<int>(lights.places.size());

  const gl::Program& program = gbuffer.useIn(programs, lit ? "lighting.frag" : "channels.frag", defines);
  program.set("uOcclusion", occlusion, kFirstFreeUnit);
  program.set("uPower", power);
  glm::vec3 background;
  for (int c = 0; c < 3; ++c) {
    background[c] = static_cast<float>(srgb ? srgbToLinear(output.background.pixel[c]) : output.background.pixel[c]);
  }
  program.set("uBackground", background);
  program.set("uViewToOutput", glm::mat4(geometryTransform(placement, plan.camera, pass, type)));
  setLighting(program, placement, plan, lights);
  gl::fill(target);

  if (floats) {
    image.samples = readSamples<float>(target, image.channels);
  } else {
    image.samples = readSamples<std::uint8_t>(target, image.channels);
  }
  return image;
}

}  // namespace ssao
