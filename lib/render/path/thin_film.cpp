// Sums the waves that bounce inside the film (Airy summation), and integrates them against the eye's spectral
// sensitivity in Fourier space: Belcour and Barla, "A Practical Extension to Microfacet Theory for the
// Modeling of Varying Iridescence" (2017). As in KHR_materials_iridescence, it uses Schlick's Fresnel term
// and ignores polarisation. Medium 1 is the air, 2 is the film, and 3 is the base.

#include "render/path/thin_film.h"

#include <array>
#include <glm/common.hpp>
#include <glm/exponential.hpp>
#include <glm/mat3x3.hpp>

#include "render/light/microfacet.h"

namespace ssao::path {
namespace {

/// Returns the linear sRGB colour of two interfering waves whose optical paths differ by this many
/// micrometres.
glm::vec3 evaluateSensitivity(float opticalPathDifference) {
  /// One term of the paper's fit to the CIE X, Y and Z curves, as functions of waves per micrometre.
  struct Gaussian {
    int channel;
    float weight;
    float centre;
    float variance;
  };
  constexpr std::array<Gaussian, 4> kFit = {{{0, 0.84660F, 1.6810F, 4.3278e-3F},
                                             {0, 0.15387F, 2.2399F, 4.5282e-3F},
                                             {1, 1.00022F, 1.7953F, 9.3046e-3F},
                                             {2, 1.00112F, 2.2084F, 6.6121e-3F}}};
  constexpr glm::mat3 kXyzToSrgbRows(3.2404542, -1.5371385, -0.4985314, -0.9692660, 1.8760108, 0.0415560,
                                     0.0556434, -0.2040259, 1.0572252);
  glm::vec3 xyz(0);
  for (const auto& [channel, weight, centre, variance] : kFit)
    xyz[channel] += weight * unitCirclePoint(glm::fract(centre * opticalPathDifference)).x *
                    std::exp(-std::min(squared(2 * kPi * opticalPathDifference) * variance, 30.0F));
  return xyz * kXyzToSrgbRows;
}

}  // namespace

glm::vec3 thinFilmReflectance(float vDotH, float ior, float thickness, const glm::vec3& f0) {
  // Find the reflectances of the film's two interfaces: R12 at the top, and R23 at the base.
  const float cosTheta2 = std::sqrt(std::max(1 - (1 - vDotH * vDotH) / (ior * ior), 0.0F));
  const float r12 = glm::mix(iorToF0(ior), 1.0F, schlickWeight(vDotH));
  const glm::vec3 sqrtF0 = glm::sqrt(glm::min(f0, 0.9999F));
  const glm::vec3 baseIor = (1.0F + sqrtF0) / (1.0F - sqrtF0);
  const glm::vec3 amplitude = (baseIor - ior) / (baseIor + ior);
  const glm::vec3 r23 = glm::mix(amplitude * amplitude, glm::vec3(1), schlickWeight(cosTheta2));

  // R12 + Rs is the reflectance without interference.
  const glm::vec3 r123 = glm::min(r12 * r23, 0.9999F);
  const glm::vec3 rs = squared(1 - r12) * r23 / (1.0F - r123);
  // Add the first two orders of interference. A wave's phase shifts by pi when it reflects off a denser
  // medium. That happens at the top, and at the base too unless the base has the lower index.
  const glm::vec3 step = -glm::sign(amplitude) * glm::sqrt(r123);
  const float opticalPathDifference = 2e-3F * ior * thickness * cosTheta2;
  const glm::vec3 waves = step * (evaluateSensitivity(opticalPathDifference) +
                                  step * evaluateSensitivity(2 * opticalPathDifference));
  return glm::clamp(r12 + rs + 2.0F * (rs - (1 - r12)) * waves, 0.0F, 1.0F);
}

}  // namespace ssao::path
