// Runs shaders/lighting.frag or shaders/channels.frag, and reads the result back as an image.

#include <cstring>

#include "render/gl/passes/passes.h"

namespace ssao::gl {
namespace {

/// Reads a one-channel or RGBA texture back, with `channels` values for each pixel.
template <typename Sample>
std::vector<Sample> readSamples(const Texture& target, int channels) {
  const std::size_t pixels = static_cast<std::size_t>(target.size().x) * target.size().y;
  std::vector<Sample> samples(pixels * (channels == 1 ? 1 : 4));
  target.read(samples.data());
  if (channels != 3) return samples;
  // Drop the alpha here, because drivers take a slow path to do it.
  Sample* packed = samples.data();
  for (std::size_t i = 0; i < pixels; ++i) std::memmove(packed + 3 * i, packed + 4 * i, 4 * sizeof(Sample));
  samples.resize(3 * pixels);
  return samples;
}

Defines makeShadingDefines(const Shading& shading) {
  const bool isFloat = shading.type == SampleType::Float;
  Defines defines = {{"SUPERSAMPLE", shading.supersample}};
  const auto define = [&](const char* name, bool wanted) {
    if (wanted) defines[name] = 1;
  };
  define("FLOAT_OUTPUT", isFloat);
  define("ENCODE_SRGB", shading.srgb && !isFloat);
  define("TRANSPARENT", shading.transparent);
  define("POWER", shading.power != 1);
  define("OCCLUSION", shading.needsOcclusion());
  define("SPLIT", shading.pass == Pass::Split);
  define("GROUND", shading.ground.has_value());
  define("SHOW_ALBEDO", shading.info().quantity == PassInfo::Quantity::Albedo);
  define("SHOW_NORMAL", shading.info().quantity == PassInfo::Quantity::Normal);
  if (shading.isLit()) defines["LIGHTS"] = static_cast<int>(shading.lightPositions.size());
  return defines;
}

}  // namespace

Image shade(ProgramCache& programs, const GBuffer& gbuffer, const Texture& occlusion,
            const Shading& shading) {
  const bool isFloat = shading.type == SampleType::Float;
  const Format greyFormat = isFloat ? kR32f : kR8;
  const Format colourFormat = isFloat ? kRgba32f : kRgba8;
  const Texture target(shading.size, shading.channels == 1 ? greyFormat : colourFormat);

  const Program& program = gbuffer.useProgram(programs, shading.isLit() ? "lighting.frag" : "channels.frag",
                                              makeShadingDefines(shading));
  program.set("uOcclusion", occlusion, kFirstFreeUnit);
  program.set("uPower", shading.power);
  program.set("uBackground", shading.background);
  program.set("uAmbient", shading.ambient);
  program.set("uShininess", shading.shininess);
  program.set("uAttenuation", shading.attenuation);
  program.set("uLightPlaces", shading.lightPositions);
  program.set("uLightColours", shading.lightColours);
  program.set("uGround", shading.ground.value_or(glm::vec4(1)));
  program.set("uViewToOutput", shading.viewToOutput);
  // Each sample takes four texture reads, and each light costs about as much as one more.
  programs.drawFullscreen(target, shading.supersample * shading.supersample *
                                      (4 + static_cast<int>(shading.lightPositions.size())));

  Image image{shading.size.x, shading.size.y, shading.channels, {}, {}};
  if (isFloat) {
    image.samples = readSamples<float>(target, image.channels);
  } else {
    image.samples = readSamples<std::uint8_t>(target, image.channels);
  }
  return image;
}

}  // namespace ssao::gl
