#include "render/path/albedos.h"

#include <map>
#include <memory>
#include <mutex>
#include <vector>

namespace ssao::path {
namespace {

/// The mean over a Fibonacci lattice. Its first coordinate is crowded toward 1, where a lobe has its long
/// tail.
template <typename Integrand>
auto meanOf(const Integrand& integrand) {
  constexpr int kCount = 144;
  constexpr int kStep = 89;
  decltype(integrand(glm::vec2())) sum(0);
  for (int i = 0; i < kCount; ++i) {
    const float rest = (static_cast<float>(i) + 0.5F) / kCount;
    sum +=
        integrand({1 - rest * rest, (static_cast<float>(i * kStep % kCount) + 0.5F) / kCount}) * (2 * rest);
  }
  return sum / float{kCount};
}

Ggx ggxOf(glm::vec2 roughness) {
  return {glm::max(roughness * roughness, 1e-4F)};
}

}  // namespace

Interface::Interface(float eta)
    : table([eta](const glm::vec3& v, float roughness) {
        const Ggx ggx = ggxOf(glm::vec2(roughness));
        return meanOf([&](glm::vec2 point) {
          const glm::vec3 h = ggx.sample(v, point);
          const float vDotH = glm::dot(v, h);
          const glm::vec3 back = mirrored(v, h);
          const glm::vec3 through = refracted(v, h, eta);
          const float reflected = back.z > 0 ? ggx.lit(v, back) : 0;
          return glm::vec4(reflected, reflected * fresnelRise(vDotH, eta),
                           through.z < 0 ? ggx.lit(v, through) * (1 - fresnel(vDotH, eta)) : 0,
                           reflected * schlickRise(vDotH));
        });
      }) {}

const Interface& interfaceOf(float eta) {
  static std::mutex mutex;
  static std::map<long, std::unique_ptr<const Interface>> known;
  const long key = std::lround(100 * (eta < 1 ? -1 / eta : eta));
  const std::lock_guard lock(mutex);
  auto& entry = known[key];
  if (!entry)
    entry =
        std::make_unique<Interface>(key < 0 ? -100 / static_cast<float>(key) : static_cast<float>(key) / 100);
  return *entry;
}

float anisotropicAlbedo(const glm::vec3& v, glm::vec2 roughness) {
  constexpr int kSteps = 8;
  // For V along the first of two roughnesses, one table for each value of the second.
  static const std::vector<AlbedoTable<float>> kTables = [] {
    std::vector<AlbedoTable<float>> tables;
    tables.reserve(kSteps + 1);
    for (int step = 0; step <= kSteps; ++step) {
      tables.emplace_back([&](const glm::vec3& eye, float along) {
        const Ggx ggx = ggxOf({along, static_cast<float>(step) / kSteps});
        return meanOf([&](glm::vec2 point) {
          const glm::vec3 back = mirrored(eye, ggx.sample(eye, point));
          return back.z > 0 ? ggx.lit(eye, back) : 0;
        });
      });
    }
    return tables;
  }();
  const auto lookUp = [&](float along, float across) {
    const float place = std::min(across * kSteps, kSteps - 1e-4F);
    const auto step = static_cast<std::size_t>(place);
    return glm::mix(kTables[step].at(v.z, along), kTables[step + 1].at(v.z, along),
                    place - static_cast<float>(step));
  };
  // V sees a surface with the slopes of its own plane, and the rest across that.
  const glm::vec2 slopes = roughness * roughness * roughness * roughness;
  const float share = v.x * v.x / std::max(v.x * v.x + v.y * v.y, 1e-12F);
  const float seen = glm::mix(slopes.y, slopes.x, share);
  return lookUp(std::sqrt(std::sqrt(seen)), std::sqrt(std::sqrt(std::max(slopes.x + slopes.y - seen, 0.0F))));
}

float sheenAlbedo(float nDotV, float roughness) {
  static const AlbedoTable<float> kTable([](const glm::vec3& v, float own) {
    const Charlie charlie(own);
    return meanOf([&](glm::vec2 point) {
      const float nDotL = 1 - point.x;
      return 2 * kPi * charlie.at(v, {onCircle(point.y) * std::sqrt(1 - nDotL * nDotL), nDotL});
    });
  });
  return kTable.at(nDotV, roughness);
}

}  // namespace ssao::path
