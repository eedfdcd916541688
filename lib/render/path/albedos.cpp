#include "render/path/albedos.h"

#include <map>
#include <memory>
#include <mutex>
#include <vector>

namespace ssao::path {
namespace {

/// Integrates over the unit square with a Fibonacci lattice. The first coordinate is warped toward 1, which
/// is where a lobe has its long tail.
template <typename Integrand>
auto integrateUnitSquare(const Integrand& integrand) {
  constexpr int kCount = 144;
  constexpr int kStep = 89;
  decltype(integrand(glm::vec2())) sum(0);
  for (int i = 0; i < kCount; ++i) {
    const float t = (static_cast<float>(i) + 0.5F) / kCount;
    sum += integrand({1 - t * t, (static_cast<float>(i * kStep % kCount) + 0.5F) / kCount}) * (2 * t);
  }
  return sum / float{kCount};
}

Ggx makeClampedGgx(glm::vec2 roughness) {
  return {glm::max(roughness * roughness, 1e-4F)};
}

}  // namespace

DielectricAlbedos::DielectricAlbedos(float eta)
    : table([eta](const glm::vec3& v, float roughness) {
        const Ggx ggx = makeClampedGgx(glm::vec2(roughness));
        return integrateUnitSquare([&](glm::vec2 u) {
          const glm::vec3 h = ggx.sampleVisibleNormal(v, u);
          const float vDotH = glm::dot(v, h);
          const glm::vec3 reflectedDirection = reflectAbout(v, h);
          const glm::vec3 refractedDirection = refractThrough(v, h, eta);
          const float reflected = reflectedDirection.z > 0 ? ggx.g2OverG1(v, reflectedDirection) : 0;
          const float transmitted = refractedDirection.z < 0 ? ggx.g2OverG1(v, refractedDirection) *
                                                                   (1 - fresnelDielectric(vDotH, eta))
                                                             : 0;
          return glm::vec4(reflected, reflected * fresnelWeight(vDotH, eta), transmitted,
                           reflected * schlickWeight(vDotH));
        });
      }) {}

const DielectricAlbedos& findDielectricAlbedos(float eta) {
  static std::mutex mutex;
  static std::map<long, std::unique_ptr<const DielectricAlbedos>> cache;
  // An eta below 1 is keyed by its negated reciprocal, so that both sides of a surface round alike.
  const long key = std::lround(100 * (eta < 1 ? -1 / eta : eta));
  const std::lock_guard lock(mutex);
  auto& entry = cache[key];
  if (!entry)
    entry = std::make_unique<DielectricAlbedos>(key < 0 ? -100 / static_cast<float>(key)
                                                        : static_cast<float>(key) / 100);
  return *entry;
}

float anisotropicAlbedo(const glm::vec3& v, glm::vec2 roughness) {
  constexpr int kSteps = 8;
  // Each table has V along the first roughness axis. There is one table per step of the second roughness.
  static const std::vector<AlbedoTable<float>> kTables = [] {
    std::vector<AlbedoTable<float>> tables;
    tables.reserve(kSteps + 1);
    for (int step = 0; step <= kSteps; ++step) {
      tables.emplace_back([&](const glm::vec3& eye, float along) {
        const Ggx ggx = makeClampedGgx({along, static_cast<float>(step) / kSteps});
        return integrateUnitSquare([&](glm::vec2 u) {
          const glm::vec3 reflectedDirection = reflectAbout(eye, ggx.sampleVisibleNormal(eye, u));
          return reflectedDirection.z > 0 ? ggx.g2OverG1(eye, reflectedDirection) : 0;
        });
      });
    }
    return tables;
  }();
  const auto lookUp = [&](float along, float across) {
    const float position = std::min(across * kSteps, kSteps - 1e-4F);
    const auto step = static_cast<std::size_t>(position);
    return glm::mix(kTables[step].at(v.z, along), kTables[step + 1].at(v.z, along),
                    position - static_cast<float>(step));
  };
  // Project the roughness onto the plane that holds V, and assign the remainder to the axis across that
  // plane.
  const glm::vec2 alphaSquared = roughness * roughness * roughness * roughness;
  const float cosSquaredPhi = v.x * v.x / std::max(v.x * v.x + v.y * v.y, 1e-12F);
  const float inViewPlane = glm::mix(alphaSquared.y, alphaSquared.x, cosSquaredPhi);
  return lookUp(std::sqrt(std::sqrt(inViewPlane)),
                std::sqrt(std::sqrt(std::max(alphaSquared.x + alphaSquared.y - inViewPlane, 0.0F))));
}

float sheenAlbedo(float nDotV, float roughness) {
  static const AlbedoTable<float> kTable([](const glm::vec3& v, float tableRoughness) {
    const CharlieSheen charlie(tableRoughness);
    return integrateUnitSquare([&](glm::vec2 u) {
      const float nDotL = 1 - u.x;
      return 2 * kPi * charlie.evaluate(v, {unitCirclePoint(u.y) * std::sqrt(1 - nDotL * nDotL), nDotL});
    });
  });
  return kTable.at(nDotV, roughness);
}

}  // namespace ssao::path
