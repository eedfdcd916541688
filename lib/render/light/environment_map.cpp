#include "render/light/environment_map.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/trigonometric.hpp>

#include "core/base/hash.h"
#include "core/base/srgb.h"
#include "core/image/exr.h"
#include "core/image/held_images.h"
#include "core/image/pixels.h"
#include "core/image/radiance.h"
#include "core/platform/read_file.h"
#include "ssao/error.h"

namespace ssao {
namespace {

constexpr int kMinEnvironmentHeight = 128;
constexpr int kMaxEnvironmentHeight = 1024;

/// A round light with a soft edge. Angles are in degrees, and the azimuth increases to the right of the
/// camera.
class Softbox {
 public:
  Softbox(float azimuth, float elevation, float radius, float radiance)
      : axis_(equirectToDirection({0.75F - azimuth / 360, 0.5F - elevation / 180})),
        cosOuter_(std::cos(glm::radians(1.2F * radius))),
        cosInner_(std::cos(glm::radians(0.8F * radius))),
        radiance_(radiance) {}

  [[nodiscard]] float radianceToward(const glm::vec3& direction) const {
    return radiance_ * glm::smoothstep(cosOuter_, cosInner_, glm::dot(axis_, direction));
  }

 private:
  glm::vec3 axis_;
  float cosOuter_;
  float cosInner_;
  float radiance_;
};

/// Builds a grey room with a key light at the upper left, a weak fill light on the right, and a rim light
/// that outlines dark models.
EquirectMap makeStudioMap() {
  const std::array lights = {Softbox(/*azimuth=*/-56, /*elevation=*/52, /*radius=*/20, /*radiance=*/7.6F),
                             Softbox(/*azimuth=*/55, /*elevation=*/15, /*radius=*/28, /*radiance=*/0.6F),
                             Softbox(/*azimuth=*/150, /*elevation=*/45, /*radius=*/17, /*radiance=*/2.2F)};
  return {kMinEnvironmentHeight, [&](const glm::vec3& direction) {
            // The floor is darker than the walls, and the room brightens slightly toward the ceiling.
            float radiance =
                glm::mix(0.22F, 0.40F, glm::smoothstep(-0.25F, 0.15F, direction.y)) + 0.08F * direction.y;
            for (const Softbox& light : lights) radiance += light.radianceToward(direction);
            return glm::vec3(radiance);
          }};
}

/// Builds the CIE overcast sky, which is three times as bright overhead as at the horizon. It is scaled so
/// that an unshadowed white floor has a radiance of 1.
EquirectMap makeOvercastMap() {
  constexpr float kGroundRadiance = 0.25F;
  return {kMinEnvironmentHeight, [](const glm::vec3& direction) {
            return glm::vec3(direction.y > 0 ? (1 + 2 * direction.y) * 3 / 7 : kGroundRadiance);
          }};
}

Image decodeEnvironmentImage(std::string_view bytes) {
  if (isLfsPointer(bytes)) throw FileError(kLfsPointerMessage);
  if (!isExr(bytes) && !isRadiance(bytes)) throw FileError("it is neither a Radiance .hdr nor an EXR image");
  return isExr(bytes) ? decodeExr(bytes) : decodeRadiance(bytes);
}

/// Resamples an image to an environment map. Floats are linear radiance, and bytes are sRGB.
EquirectMap toEquirectMap(const Image& image) {
  const bool isSrgb = std::holds_alternative<Image::Bytes>(image.samples);
  const int height = std::clamp(static_cast<int>(std::bit_ceil(image.height + 0U)), kMinEnvironmentHeight,
                                kMaxEnvironmentHeight);
  return {height, {image.width, image.height}, [&](int x, int y) {
            const Rgba pixel = pixelAt(image, static_cast<std::size_t>(y) * image.width + x);
            if (isSrgb)
              return glm::vec3(srgbToLinear(pixel[0]), srgbToLinear(pixel[1]), srgbToLinear(pixel[2]));
            // A sun that overflowed half floats is stored as infinity, and becomes the largest half float.
            // NaNs and negative values become 0.
            const auto sanitise = [](float value) {
              return std::isinf(value) && value > 0 ? 65504 : std::min(std::fmax(value, 0.0F), 1e12F);
            };
            return glm::vec3(sanitise(pixel[0]), sanitise(pixel[1]), sanitise(pixel[2]));
          }};
}

}  // namespace

EnvironmentMap loadEnvironmentMap(const std::string& name) {
  if (name == "studio") return {.radiance = makeStudioMap(), .rotatesWithCamera = true};
  if (name == "overcast") return {.radiance = makeOvercastMap(), .rotatesWithCamera = true};
  if (isHeldImageName(name))
    return {.radiance = toEquirectMap(findHeldImage(name)->image), .hash = Hash().add(name).hex()};
  const FileBytes bytes = readFile(name, 4 * kGibibyte, FileKinds::AlsoPipes);
  try {
    return {.radiance = toEquirectMap(decodeEnvironmentImage(view(bytes))), .hash = Hash().add(bytes).hex()};
  } catch (const FileError& error) {
    throw FileError(fmt::format("cannot use '{}' as an environment: {}", name, error.what()));
  }
}

}  // namespace ssao
