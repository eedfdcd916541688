#include "render/path/bsdf.h"

#include "render/path/sobol_sampler.h"
#include "render/path/thin_film.h"

namespace ssao::path {
namespace {

constexpr float kClearcoatIor = 1.5F;
constexpr float kMinViewCosine = 1e-3F;
constexpr glm::vec3 kLocalNormal(0, 0, 1);

glm::vec3 toLocalView(const glm::vec3& toEye, const glm::mat3& frame) {
  const glm::vec3 v = toEye * frame;
  return {v.x, v.y, std::max(v.z, kMinViewCosine)};
}

Ggx isotropicGgx(float roughness) {
  return {glm::vec2(roughness * roughness)};
}

/// The density of a reflection that is sampled from the visible normals. Times lit() it is the lobe itself.
float ggxReflectionPdf(const Ggx& ggx, const glm::vec3& v, const glm::vec3& h) {
  return ggx.distribution(h) * ggx.g1OverNoV(v) / 4;
}

}  // namespace

Bsdf::Bsdf(const MaterialParams& params, const glm::vec3& toEye)
    : params_(params), v_(toLocalView(toEye, params.frame)), eta_(params.eta()) {
  addBase(toEye, addSheen(addClearcoat(toEye)));
  nonDeltaAlbedo_ = mean(diffuseAlbedo_ + specularAlbedo_);
  // A faint highlight of a bright light needs more samples than its albedo would get it.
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
    deltaLobes_[deltaLobeCount_++] = {direction, weight, kind};
  }
}

/// Gives the share of the light that is left, and so does the next.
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
  // The paper's fit gives more than 1 at the very outline.
  const float albedo = sheenAlbedo(v_.z, params_.sheenRoughness);
  sheen_ = params_.sheenColour * (energyLeft / std::max(albedo, 1.0F));
  diffuseAlbedo_ = sheen_ * albedo;
  return std::max(energyLeft - maxComponent(diffuseAlbedo_), 0.0F);
}

std::array<glm::vec3, 2> Bsdf::evaluateFresnel(float dielectricWeight, float metalWeight, float vDotH) const {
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
  ggx_ = {{glm::mix(alpha, 1.0F, squared(params.anisotropy)), alpha}};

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
    // What bounces again between the facets takes their colour again. From within a solid, most of it stays
    // there.
    const float lost = 1 / singleScatter - 1;
    const glm::vec3 multipleScatter =
        eta_ < 1
            ? glm::vec3(1 / (mean(reflectance[0]) * singleScatter + albedos[DielectricAlbedos::kTransmitted]))
            : 1.0F + reflectance[0] * lost;
    reflection_ = {multipleScatter * baseWeights[0], (1.0F + params.colour * lost) * baseWeights[1]};
    dielectricAlbedo = glm::min(reflectance[0] * multipleScatter * singleScatter, 1.0F);
    const glm::vec3 albedo =
        dielectricAlbedo * baseWeights[0] + reflectance[1] * reflection_[1] * singleScatter;
    specularAlbedo_ += albedo;
    lobeProbabilities_[kReflection] = mean(albedo);
  }

  const float energyBelow = baseWeights[0] * (1 - maxComponent(dielectricAlbedo));
  lambert_ = params.colour * (energyBelow * (1 - params.transmission));
  diffuseAlbedo_ += lambert_;
  lobeProbabilities_[kDiffuse] = mean(diffuseAlbedo_);
  if (params.transmission > 0 && energyBelow > 0)
    addTransmission(toEye, params.transmissionColour * (energyBelow * params.transmission), albedos);
}

/// `albedos` are zero for a mirror.
void Bsdf::addTransmission(const glm::vec3& toEye, const glm::vec3& weight, const glm::vec4& albedos) {
  constexpr float kMinEtaDifference =
      0.005F;  // With less, the half vector of a refraction is lost in rounding.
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

/// Of the samples that the base's facets take, the share that a facet reflects. Within a solid some facets
/// reflect all and others next to nothing, so there the facet decides.
float Bsdf::reflectionProbability(float vDotH) const {
  const float overall =
      lobeProbabilities_[kReflection] / (lobeProbabilities_[kReflection] + lobeProbabilities_[kTransmission]);
  constexpr float kMicrofacetFresnelWeight = 0.95F;  // Not 1: a tint or a metal's share may say otherwise.
  const bool dependsOnMicrofacet = eta_ < 1 && overall > 0 && overall < 1;
  return dependsOnMicrofacet ? glm::mix(overall, fresnelDielectric(vDotH, eta_), kMicrofacetFresnelWeight)
                             : overall;
}

void Bsdf::evaluateTransmission(const glm::vec3& l, Evaluation& value) const {
  float pdf = 0;
  float fresnelTransmittance = 1;
  float probability = lobeProbabilities_[kTransmission];
  if (params_.isSolid) {
    glm::vec3 h = glm::normalize(v_ + l * eta_);
    if (h.z < 0) h = -h;
    const float vDotH = glm::dot(v_, h);
    const float lDotH = glm::dot(l, h);
    if (!(vDotH > 0 && lDotH < 0)) return;
    pdf = ggx_.distribution(h) * ggx_.g1OverNoV(v_) * vDotH * -lDotH / squared(lDotH + vDotH / eta_);
    fresnelTransmittance = 1 - fresnelDielectric(vDotH, eta_);
    probability = (probability + lobeProbabilities_[kReflection]) * (1 - reflectionProbability(vDotH));
  } else {
    // A thin wall lets through the mirror image of its reflection.
    pdf = ggxReflectionPdf(ggx_, v_, glm::normalize(v_ + glm::vec3(l.x, l.y, -l.z)));
  }
  value.specular = transmission_ * (pdf * fresnelTransmittance * ggx_.g2OverG1(v_, l));
  value.pdf = probability * pdf;
}

Bsdf::Evaluation Bsdf::evaluate(const glm::vec3& toLight) const {
  const glm::vec3 l = toLight * params_.frame;
  Evaluation value;
  if (l.z <= 0) {
    if (l.z < 0 && hasRoughTransmission()) evaluateTransmission(l, value);
    return value;
  }
  value.diffuse = lambert_ * (l.z / kPi);
  value.pdf = lobeProbabilities_[kDiffuse] * (l.z / kPi);
  if (sheen_ != glm::vec3(0)) value.diffuse += sheen_ * CharlieSheen(params_.sheenRoughness).evaluate(v_, l);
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
  if (chooseAndRemap(u.x, lobeProbabilities_[kDiffuse]))
    return acceptUnless(false, sampleCosineHemisphere(u));
  const float glossy =
      lobeProbabilities_[kReflection] + lobeProbabilities_[kTransmission] + lobeProbabilities_[kClearcoat];
  if (!(glossy > 0)) return std::nullopt;
  if (chooseAndRemap(u.x, lobeProbabilities_[kClearcoat] / glossy)) {
    const glm::vec3 clearcoatL = reflectAbout(
        clearcoatV_, isotropicGgx(params_.clearcoatRoughness).sampleVisibleNormal(clearcoatV_, u));
    const glm::vec3 l = clearcoatFrame_ * clearcoatL * params_.frame;
    return acceptUnless(clearcoatL.z <= 0 || l.z <= 0, l);
  }
  bool isTransmitted = eta_ >= 1 && chooseAndRemap(u.x, 1 - reflectionProbability(1));
  const glm::vec3 h = ggx_.sampleVisibleNormal(v_, u);
  // The low digits of a coordinate hardly move the facet, and serve as a third.
  if (eta_ < 1) isTransmitted = glm::fract(u.y * 1024) >= reflectionProbability(glm::dot(v_, h));
  glm::vec3 l = isTransmitted && params_.isSolid ? refractThrough(v_, h, eta_) : reflectAbout(v_, h);
  if (isTransmitted && !params_.isSolid) l.z = -l.z;
  return acceptUnless(isTransmitted ? l.z >= 0 : l.z <= 0, l);
}

}  // namespace ssao::path
