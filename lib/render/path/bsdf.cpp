#include "render/path/bsdf.h"

#include "render/path/sobol_sampler.h"
#include "render/path/thin_film.h"

namespace ssao::path {
namespace {

constexpr float kClearcoatIor = 1.5F;
constexpr float kMinViewCosine = 1e-3F;
constexpr glm::vec3 kLocalNormal(0, 0, 1);

/// Returns V in a local frame, raised to just above the horizon if it lies lower.
glm::vec3 toLocalView(const glm::vec3& toEye, const glm::mat3& frame) {
  const glm::vec3 v = toEye * frame;
  return {v.x, v.y, std::max(v.z, kMinViewCosine)};
}

/// Returns the pdf of a reflection sampled from the visible normals, which is D * G1(V) / (4 NoV).
/// Multiplying it by F and Ggx::g2OverG1() gives the BRDF times NoL.
float ggxReflectionPdf(const Ggx& ggx, const glm::vec3& v, const glm::vec3& h) {
  return ggx.distribution(h) * ggx.g1OverNoV(v) / 4;
}

}  // namespace

Bsdf::Bsdf(const MaterialParams& params, const glm::vec3& toEye)
    : params_(params), v_(toLocalView(toEye, params.frame)), eta_(params.eta()) {
  // Stack the layers from the top down. Each receives the energy that the layer above lets through.
  const float belowClearcoat = addClearcoat(toEye);
  const float belowSheen = addSheen(belowClearcoat);
  addBase(toEye, belowSheen);
  nonDeltaAlbedo_ = mean(diffuseAlbedo_ + specularAlbedo_);

  // Lobes are sampled in proportion to their albedos, but specular reflection gets a minimum probability: a
  // faint highlight of a bright light needs more samples than its albedo would give it.
  constexpr float kMinSpecularFraction = 0.15F;
  for (const Lobe lobe : {kReflection, kClearcoat}) {
    if (lobeProbabilities_[lobe] > 0)
      lobeProbabilities_[lobe] = std::max(lobeProbabilities_[lobe], kMinSpecularFraction * nonDeltaAlbedo_);
  }
  const float sum =
      lobeProbabilities_[0] + lobeProbabilities_[1] + lobeProbabilities_[2] + lobeProbabilities_[3];
  for (float& probability : lobeProbabilities_) probability = sum > 0 ? probability / sum : 0;
}

void Bsdf::addDeltaLobe(const glm::vec3& direction, const glm::vec3& weight, DeltaLobe::Kind kind) {
  if (!(maxComponent(weight) > 0)) return;
  if (deltaLobeCount_ > 0 && deltaLobes_[0].direction == direction) {
    deltaLobes_[0].weight += weight;
  } else {
    deltaLobes_[deltaLobeCount_++] = {.direction = direction, .weight = weight, .kind = kind};
  }
}

float Bsdf::addClearcoat(const glm::vec3& toEye) {
  if (params_.clearcoat == 0) return 1;
  static const DielectricAlbedos& clearcoatAlbedos = findDielectricAlbedos(kClearcoatIor);
  clearcoatFrame_ = makeOrthonormalBasis(params_.clearcoatNormal);
  clearcoatV_ = toLocalView(toEye, clearcoatFrame_);
  float albedo = params_.clearcoat * fresnelDielectric(clearcoatV_.z, kClearcoatIor);
  if (params_.clearcoatRoughness <= kMaxDeltaRoughness) {
    addDeltaLobe(reflectAbout(toEye, params_.clearcoatNormal), glm::vec3(albedo), DeltaLobe::kReflected);
  } else {
    const glm::vec4 albedos = clearcoatAlbedos.table.at(clearcoatV_.z, params_.clearcoatRoughness);
    clearcoat_ = params_.clearcoat;
    albedo = clearcoat_ * glm::mix(albedos[DielectricAlbedos::kFresnelWeighted],
                                   albedos[DielectricAlbedos::kReflected], iorToF0(kClearcoatIor));
    specularAlbedo_ += lobeProbabilities_[kClearcoat] = albedo;
  }
  return clearcoatTransmittance_ = 1 - albedo;
}

float Bsdf::addSheen(float energyLeft) {
  if (!(maxComponent(params_.sheenColour) > 0)) return energyLeft;
  // Estevez and Kulla's fit gives an albedo above 1 at the very silhouette, so the lobe is scaled down there.
  const float albedo = sheenAlbedo(v_.z, params_.sheenRoughness);
  sheen_ = params_.sheenColour * (energyLeft / std::max(albedo, 1.0F));
  diffuseAlbedo_ = sheen_ * albedo;
  return std::max(energyLeft - maxComponent(diffuseAlbedo_), 0.0F);
}

std::array<glm::vec3, 2> Bsdf::evaluateFresnel(float dielectricWeight, float metalWeight, float vDotH) const {
  // F = F0 + (1 - F0) * weight, for the dielectric and for the metal. Inside a solid, total internal
  // reflection stays total whatever the specular factor is.
  std::array reflectance = {
      (f0_ + (1.0F - f0_) * dielectricWeight) *
          (eta_ < 1 ? glm::mix(params_.specular, 1.0F, dielectricWeight) : params_.specular),
      params_.colour + (1.0F - params_.colour) * metalWeight};
  if (params_.iridescence == 0 || eta_ < 1) return reflectance;
  const auto underFilm = [&](const glm::vec3& f0) {
    return thinFilmReflectance(vDotH, params_.iridescenceIor, params_.iridescenceThickness, f0);
  };
  if (params_.metallic < 1)
    reflectance[0] = glm::mix(reflectance[0], underFilm(f0_ * params_.specular), params_.iridescence);
  if (params_.metallic > 0)
    reflectance[1] = glm::mix(reflectance[1], underFilm(params_.colour), params_.iridescence);
  return reflectance;
}

void Bsdf::addBase(const glm::vec3& toEye, float energyLeft) {
  const MaterialParams& params = params_;
  const glm::vec2 baseWeights = energyLeft * glm::vec2(1 - params.metallic, params.metallic);
  f0_ = glm::min(params.specularColour * iorToF0(params.ior), 1.0F);
  const float alpha = squared(std::max(params.roughness, kMaxDeltaRoughness));
  // As in KHR_materials_anisotropy, anisotropy raises alpha along the tangent only.
  ggx_ = {{glm::mix(alpha, 1.0F, squared(params.anisotropy)), alpha}};

  // Specular reflection: a delta lobe for a mirror, and otherwise a GGX lobe.
  glm::vec4 albedos(0);
  glm::vec3 dielectricAlbedo(0);
  if (params.roughness <= kMaxDeltaRoughness && params.anisotropy == 0) {
    const auto reflectance = evaluateFresnel(fresnelWeight(v_.z, eta_), schlickWeight(v_.z), v_.z);
    addDeltaLobe(reflectAbout(toEye, params.frame[2]),
                 reflectance[0] * baseWeights[0] + reflectance[1] * baseWeights[1], DeltaLobe::kReflected);
    dielectricAlbedo = reflectance[0];
  } else if (params.specular > 0 || params.metallic > 0 || params.iridescence > 0 ||
             params.transmission > 0) {
    const glm::vec2 roughness = params.anisotropy > 0 ? glm::vec2(std::sqrt(ggx_.alpha.x), std::sqrt(alpha))
                                                      : glm::vec2(params.roughness);
    albedos = (params.albedos != nullptr ? *params.albedos : findDielectricAlbedos(eta_))
                  .table.at(v_.z, (roughness.x + roughness.y) / 2);
    if (params.anisotropy > 0)
      albedos *= anisotropicAlbedo(v_, roughness) / albedos[DielectricAlbedos::kReflected];
    const float singleScatter = albedos[DielectricAlbedos::kReflected];
    const auto reflectance =
        evaluateFresnel(albedos[DielectricAlbedos::kFresnelWeighted] / singleScatter,
                        albedos[DielectricAlbedos::kSchlickWeighted] / singleScatter, v_.z);
    // Multiple-scattering compensation (Turquin 2019): light that bounces again between microfacets is tinted
    // again by their colour. Inside a solid, most of that light stays inside, so reflection and transmission
    // are normalised together.
    const float missingEnergy = 1 / singleScatter - 1;
    const glm::vec3 multipleScatter =
        eta_ < 1
            ? glm::vec3(1 / (mean(reflectance[0]) * singleScatter + albedos[DielectricAlbedos::kTransmitted]))
            : 1.0F + reflectance[0] * missingEnergy;
    reflection_ = {multipleScatter * baseWeights[0], (1.0F + params.colour * missingEnergy) * baseWeights[1]};
    dielectricAlbedo = glm::min(reflectance[0] * multipleScatter * singleScatter, 1.0F);
    const glm::vec3 albedo =
        dielectricAlbedo * baseWeights[0] + reflectance[1] * reflection_[1] * singleScatter;
    specularAlbedo_ += albedo;
    lobeProbabilities_[kReflection] = mean(albedo);
  }

  // The light that the dielectric does not reflect is split between Lambertian diffuse and transmission.
  const float energyBelow = baseWeights[0] * (1 - maxComponent(dielectricAlbedo));
  lambert_ = params.colour * (energyBelow * (1 - params.transmission));
  diffuseAlbedo_ += lambert_;
  lobeProbabilities_[kDiffuse] = mean(diffuseAlbedo_);
  if (params.transmission > 0 && energyBelow > 0)
    addTransmission(toEye, params.transmissionColour * (energyBelow * params.transmission), albedos);
}

void Bsdf::addTransmission(const glm::vec3& toEye, const glm::vec3& weight, const glm::vec4& albedos) {
  // If eta is closer to 1 than this, the half vector of a refraction is missingEnergy in rounding error.
  constexpr float kMinEtaDifference = 0.005F;
  const bool refracts = params_.isSolid && std::abs(eta_ - 1) > kMinEtaDifference;
  if (!params_.isSolid && params_.roughness <= kMaxDeltaRoughness)
    return addDeltaLobe(-toEye, weight, DeltaLobe::kStraight);
  if (params_.isSolid && !refracts) return addDeltaLobe(-toEye, weight, DeltaLobe::kRefracted);
  if (albedos == glm::vec4(0)) {
    if (const glm::vec3 l = refractThrough(v_, kLocalNormal, eta_); l.z < 0)
      addDeltaLobe(glm::normalize(params_.frame * l), weight, DeltaLobe::kRefracted);
    return;
  }
  const float singleScatter =
      albedos[refracts ? DielectricAlbedos::kTransmitted : DielectricAlbedos::kReflected];
  if (singleScatter < 1e-4F) return;
  transmission_ = weight / singleScatter;
  specularAlbedo_ += weight;
  lobeProbabilities_[kTransmission] = mean(weight);
}

float Bsdf::reflectionProbability(float vDotH) const {
  const float overall =
      lobeProbabilities_[kReflection] / (lobeProbabilities_[kReflection] + lobeProbabilities_[kTransmission]);
  // Inside a solid, some microfacets reflect everything and others almost nothing, so the microfacet's own F
  // decides. Its weight is below 1, because a tint or a metallic fraction can change the true ratio.
  constexpr float kMicrofacetFresnelWeight = 0.95F;
  const bool dependsOnMicrofacet = eta_ < 1 && overall > 0 && overall < 1;
  return dependsOnMicrofacet ? glm::mix(overall, fresnelDielectric(vDotH, eta_), kMicrofacetFresnelWeight)
                             : overall;
}

void Bsdf::evaluateTransmission(const glm::vec3& l, Evaluation& value) const {
  float pdf = 0;
  float fresnelTransmittance = 1;
  float probability = lobeProbabilities_[kTransmission];
  if (params_.isSolid) {
    // Rough refraction (Walter et al. 2007). The pdf is that of the visible normal H, times the Jacobian from
    // H to L.
    glm::vec3 h = glm::normalize(v_ + l * eta_);
    if (h.z < 0) h = -h;
    const float vDotH = glm::dot(v_, h);
    const float lDotH = glm::dot(l, h);
    if (!(vDotH > 0 && lDotH < 0)) return;
    pdf = ggx_.distribution(h) * ggx_.g1OverNoV(v_) * vDotH * -lDotH / squared(lDotH + vDotH / eta_);
    fresnelTransmittance = 1 - fresnelDielectric(vDotH, eta_);
    probability = (probability + lobeProbabilities_[kReflection]) * (1 - reflectionProbability(vDotH));
  } else {
    // A thin wall transmits the mirror image of its reflection lobe.
    pdf = ggxReflectionPdf(ggx_, v_, glm::normalize(v_ + glm::vec3(l.x, l.y, -l.z)));
  }
  value.specular = transmission_ * (pdf * fresnelTransmittance * ggx_.g2OverG1(v_, l));
  value.pdf = probability * pdf;
}

Bsdf::Evaluation Bsdf::evaluate(const glm::vec3& toLight) const {
  const glm::vec3 l = toLight * params_.frame;
  Evaluation value;

  // Light from below the surface can only be transmitted.
  if (l.z <= 0) {
    if (l.z < 0 && hasRoughTransmission()) evaluateTransmission(l, value);
    return value;
  }

  // Diffuse (Lambert) and sheen (Estevez and Kulla 2017), which share cosine-weighted sampling.
  value.diffuse = lambert_ * (l.z / kPi);
  value.pdf = lobeProbabilities_[kDiffuse] * (l.z / kPi);
  if (sheen_ != glm::vec3(0)) value.diffuse += sheen_ * CharlieSheen(params_.sheenRoughness).evaluate(v_, l);

  // Specular reflection of the base: F * D * G2 / (4 NoV NoL), times NoL (Cook and Torrance 1982).
  if (lobeProbabilities_[kReflection] > 0) {
    const glm::vec3 h = glm::normalize(v_ + l);
    const float vDotH = glm::dot(v_, h);
    const auto reflectance =
        evaluateFresnel(params_.metallic < 1 ? fresnelWeight(vDotH, eta_) : 0, schlickWeight(vDotH), vDotH);
    const float pdf = ggxReflectionPdf(ggx_, v_, h);
    value.specular =
        (reflectance[0] * reflection_[0] + reflectance[1] * reflection_[1]) * (pdf * ggx_.g2OverG1(v_, l));
    value.pdf += (lobeProbabilities_[kReflection] + lobeProbabilities_[kTransmission]) *
                 reflectionProbability(vDotH) * pdf;
  }

  // The clear coat is a second GGX lobe, around its own normal.
  if (const glm::vec3 clearcoatL = clearcoat_ > 0 ? toLight * clearcoatFrame_ : glm::vec3(0);
      clearcoatL.z > 0) {
    const Ggx ggx = isotropicGgx(params_.clearcoatRoughness);
    const glm::vec3 h = glm::normalize(clearcoatV_ + clearcoatL);
    const float pdf = ggxReflectionPdf(ggx, clearcoatV_, h);
    value.specular += clearcoat_ * fresnelDielectric(glm::dot(clearcoatV_, h), kClearcoatIor) * pdf *
                      ggx.g2OverG1(clearcoatV_, clearcoatL);
    value.pdf += lobeProbabilities_[kClearcoat] * pdf;
  }
  return value;
}

std::optional<glm::vec3> Bsdf::sample(glm::vec2 u) const {
  const auto acceptUnless = [&](bool isRejected, const glm::vec3& l) {
    return isRejected ? std::nullopt : std::optional(glm::normalize(params_.frame * l));
  };

  // Diffuse and sheen: sample the cosine.
  if (chooseAndRemap(u.x, lobeProbabilities_[kDiffuse]))
    return acceptUnless(/*isRejected=*/false, sampleCosineHemisphere(u));
  const float glossy =
      lobeProbabilities_[kReflection] + lobeProbabilities_[kTransmission] + lobeProbabilities_[kClearcoat];
  if (!(glossy > 0)) return std::nullopt;

  // Clear coat: reflect about one of its visible normals.
  if (chooseAndRemap(u.x, lobeProbabilities_[kClearcoat] / glossy)) {
    const glm::vec3 clearcoatL = reflectAbout(
        clearcoatV_, isotropicGgx(params_.clearcoatRoughness).sampleVisibleNormal(clearcoatV_, u));
    const glm::vec3 l = clearcoatFrame_ * clearcoatL * params_.frame;
    return acceptUnless(clearcoatL.z <= 0 || l.z <= 0, l);
  }

  // Base: sample a visible normal, and reflect or transmit. From outside, that choice comes first. From
  // inside, it depends on the normal.
  bool isTransmitted = eta_ >= 1 && chooseAndRemap(u.x, 1 - reflectionProbability(1));
  const glm::vec3 h = ggx_.sampleVisibleNormal(v_, u);
  // The low bits of u.y hardly move the normal, so they serve as a third random number.
  if (eta_ < 1) isTransmitted = glm::fract(u.y * 1024) >= reflectionProbability(glm::dot(v_, h));
  glm::vec3 l = isTransmitted && params_.isSolid ? refractThrough(v_, h, eta_) : reflectAbout(v_, h);
  if (isTransmitted && !params_.isSolid) l.z = -l.z;
  return acceptUnless(isTransmitted ? l.z >= 0 : l.z <= 0, l);
}

}  // namespace ssao::path
