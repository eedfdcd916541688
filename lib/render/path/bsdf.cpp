#include "render/path/bsdf.h"

#include "render/path/film.h"
#include "render/path/sequence.h"

namespace ssao::path {
namespace {

constexpr float kCoatIor = 1.5F;
constexpr float kLeastCosine = 1e-3F;
constexpr glm::vec3 kUp(0, 0, 1);

glm::vec3 inFrame(const glm::vec3& toEye, const glm::mat3& frame) {
  const glm::vec3 v = toEye * frame;
  return {v.x, v.y, std::max(v.z, kLeastCosine)};
}

Ggx isotropicGgx(float roughness) {
  return {glm::vec2(roughness * roughness)};
}

/// The density of a reflection that is sampled from the visible normals. Times lit() it is the lobe itself.
float reflectionDensity(const Ggx& ggx, const glm::vec3& v, const glm::vec3& h) {
  return ggx.d(h) * ggx.masking(v) / 4;
}

}  // namespace

Bsdf::Bsdf(const Look& look, const glm::vec3& toEye)
    : look_(look), v_(inFrame(toEye, look.frame)), eta_(look.eta()) {
  addBase(toEye, addSheen(addCoat(toEye)));
  smoothAlbedo_ = mean(diffuseAlbedo_ + glossAlbedo_);
  // A faint highlight of a bright light needs more samples than its albedo would get it.
  constexpr float kLeastShareOfGloss = 0.15F;
  for (const Lobe lobe : {kReflection, kCoat}) {
    if (shares_[lobe] > 0) shares_[lobe] = std::max(shares_[lobe], kLeastShareOfGloss * smoothAlbedo_);
  }
  const float sum = shares_[0] + shares_[1] + shares_[2] + shares_[3];
  for (float& share : shares_) share = sum > 0 ? share / sum : 0;
}

void Bsdf::addSharp(const glm::vec3& direction, const glm::vec3& weight, Sharp::Kind kind) {
  if (!(largest(weight) > 0)) return;
  if (sharpCount_ > 0 && sharps_[0].direction == direction) {
    sharps_[0].weight += weight;
  } else {
    sharps_[sharpCount_++] = {direction, weight, kind};
  }
}

/// Gives the share of the light that is left, and so does the next.
float Bsdf::addCoat(const glm::vec3& toEye) {
  if (look_.coat == 0) return 1;
  static const Interface& varnish = interfaceOf(kCoatIor);
  coatFrame_ = frameOf(look_.coatNormal);
  coatV_ = inFrame(toEye, coatFrame_);
  float albedo = look_.coat * fresnel(coatV_.z, kCoatIor);
  if (look_.coatRoughness <= kSharpRoughness) {
    addSharp(mirrored(toEye, look_.coatNormal), glm::vec3(albedo), Sharp::kReflected);
  } else {
    const glm::vec4 albedos = varnish.table.at(coatV_.z, look_.coatRoughness);
    coat_ = look_.coat;
    albedo = coat_ *
             glm::mix(albedos[Interface::kRise], albedos[Interface::kReflected], reflectanceOfIor(kCoatIor));
    glossAlbedo_ += shares_[kCoat] = albedo;
  }
  return underCoat_ = 1 - albedo;
}

float Bsdf::addSheen(float left) {
  if (!(largest(look_.sheenColour) > 0)) return left;
  // The paper's fit gives more than 1 at the very outline.
  const float albedo = sheenAlbedo(v_.z, look_.sheenRoughness);
  sheen_ = look_.sheenColour * (left / std::max(albedo, 1.0F));
  diffuseAlbedo_ = sheen_ * albedo;
  return std::max(left - largest(diffuseAlbedo_), 0.0F);
}

std::array<glm::vec3, 2> Bsdf::reflectances(float rise, float metalRise, float vDotH) const {
  std::array both = {
      (f0_ + (1.0F - f0_) * rise) * (eta_ < 1 ? glm::mix(look_.specular, 1.0F, rise) : look_.specular),
      look_.colour + (1.0F - look_.colour) * metalRise};
  if (look_.film == 0 || eta_ < 1) return both;
  const auto underFilm = [&](const glm::vec3& f0) {
    return filmReflectance(vDotH, look_.filmIor, look_.filmThickness, f0);
  };
  if (look_.metallic < 1) both[0] = glm::mix(both[0], underFilm(f0_ * look_.specular), look_.film);
  if (look_.metallic > 0) both[1] = glm::mix(both[1], underFilm(look_.colour), look_.film);
  return both;
}

void Bsdf::addBase(const glm::vec3& toEye, float left) {
  const Look& look = look_;
  const glm::vec2 parts = left * glm::vec2(1 - look.metallic, look.metallic);
  f0_ = glm::min(look.specularColour * reflectanceOfIor(look.ior), 1.0F);
  const float alpha = squared(std::max(look.roughness, kSharpRoughness));
  ggx_ = {{glm::mix(alpha, 1.0F, squared(look.anisotropy)), alpha}};

  glm::vec4 albedos(0);
  glm::vec3 ofDielectric(0);
  if (look.roughness <= kSharpRoughness && look.anisotropy == 0) {
    const auto both = reflectances(fresnelRise(v_.z, eta_), schlickRise(v_.z), v_.z);
    addSharp(mirrored(toEye, look.frame[2]), both[0] * parts[0] + both[1] * parts[1], Sharp::kReflected);
    ofDielectric = both[0];
  } else if (look.specular > 0 || look.metallic > 0 || look.film > 0 || look.transmission > 0) {
    const glm::vec2 roughness = look.anisotropy > 0 ? glm::vec2(std::sqrt(ggx_.alpha.x), std::sqrt(alpha))
                                                    : glm::vec2(look.roughness);
    albedos = (look.interface != nullptr ? *look.interface : interfaceOf(eta_))
                  .table.at(v_.z, (roughness.x + roughness.y) / 2);
    if (look.anisotropy > 0) albedos *= anisotropicAlbedo(v_, roughness) / albedos[Interface::kReflected];
    const float once = albedos[Interface::kReflected];
    const auto both =
        reflectances(albedos[Interface::kRise] / once, albedos[Interface::kSchlickRise] / once, v_.z);
    // What bounces again between the facets takes their colour again. From within a solid, most of it stays
    // there.
    const float lost = 1 / once - 1;
    const glm::vec3 again = eta_ < 1
                                ? glm::vec3(1 / (mean(both[0]) * once + albedos[Interface::kTransmitted]))
                                : 1.0F + both[0] * lost;
    reflection_ = {again * parts[0], (1.0F + look.colour * lost) * parts[1]};
    ofDielectric = glm::min(both[0] * again * once, 1.0F);
    const glm::vec3 albedo = ofDielectric * parts[0] + both[1] * reflection_[1] * once;
    glossAlbedo_ += albedo;
    shares_[kReflection] = mean(albedo);
  }

  const float below = parts[0] * (1 - largest(ofDielectric));
  lambert_ = look.colour * (below * (1 - look.transmission));
  diffuseAlbedo_ += lambert_;
  shares_[kCosine] = mean(diffuseAlbedo_);
  if (look.transmission > 0 && below > 0)
    addTransmission(toEye, look.transmissionColour * (below * look.transmission), albedos);
}

/// `albedos` are zero for a mirror.
void Bsdf::addTransmission(const glm::vec3& toEye, const glm::vec3& weight, const glm::vec4& albedos) {
  constexpr float kLeastBend = 0.005F;  // With less, the half vector of a refraction is lost in rounding.
  const bool bends = look_.isSolid && std::abs(eta_ - 1) > kLeastBend;
  if (!look_.isSolid && look_.roughness <= kSharpRoughness) return addSharp(-toEye, weight, Sharp::kStraight);
  if (look_.isSolid && !bends) return addSharp(-toEye, weight, Sharp::kRefracted);
  if (albedos == glm::vec4(0)) {
    if (const glm::vec3 l = refracted(v_, kUp, eta_); l.z < 0)
      addSharp(glm::normalize(look_.frame * l), weight, Sharp::kRefracted);
    return;
  }
  const float once = albedos[bends ? Interface::kTransmitted : Interface::kReflected];
  if (once < 1e-4F) return;
  transmission_ = weight / once;
  glossAlbedo_ += weight;
  shares_[kTransmission] = mean(weight);
}

/// Of the samples that the base's facets take, the share that a facet reflects. Within a solid some facets
/// reflect all and others next to nothing, so there the facet decides.
float Bsdf::reflectedShare(float vDotH) const {
  const float overall = shares_[kReflection] / (shares_[kReflection] + shares_[kTransmission]);
  constexpr float kTrustInFacet = 0.95F;  // Not 1: a tint or a metal's share may say otherwise.
  const bool isWithin = eta_ < 1 && overall > 0 && overall < 1;
  return isWithin ? glm::mix(overall, fresnel(vDotH, eta_), kTrustInFacet) : overall;
}

void Bsdf::evaluateTransmission(const glm::vec3& l, Value& value) const {
  float density = 0;
  float passed = 1;
  float share = shares_[kTransmission];
  if (look_.isSolid) {
    glm::vec3 h = glm::normalize(v_ + l * eta_);
    if (h.z < 0) h = -h;
    const float vDotH = glm::dot(v_, h);
    const float lDotH = glm::dot(l, h);
    if (!(vDotH > 0 && lDotH < 0)) return;
    density = ggx_.d(h) * ggx_.masking(v_) * vDotH * -lDotH / squared(lDotH + vDotH / eta_);
    passed = 1 - fresnel(vDotH, eta_);
    share = (share + shares_[kReflection]) * (1 - reflectedShare(vDotH));
  } else {
    // A thin wall lets through the mirror image of its reflection.
    density = reflectionDensity(ggx_, v_, glm::normalize(v_ + glm::vec3(l.x, l.y, -l.z)));
  }
  value.gloss = transmission_ * (density * passed * ggx_.lit(v_, l));
  value.pdf = share * density;
}

Bsdf::Value Bsdf::evaluate(const glm::vec3& toLight) const {
  const glm::vec3 l = toLight * look_.frame;
  Value value;
  if (l.z <= 0) {
    if (l.z < 0 && transmitsSmoothly()) evaluateTransmission(l, value);
    return value;
  }
  value.diffuse = lambert_ * (l.z / kPi);
  value.pdf = shares_[kCosine] * (l.z / kPi);
  if (sheen_ != glm::vec3(0)) value.diffuse += sheen_ * Charlie(look_.sheenRoughness).at(v_, l);
  if (shares_[kReflection] > 0) {
    const glm::vec3 h = glm::normalize(v_ + l);
    const float vDotH = glm::dot(v_, h);
    const auto both =
        reflectances(look_.metallic < 1 ? fresnelRise(vDotH, eta_) : 0, schlickRise(vDotH), vDotH);
    const float density = reflectionDensity(ggx_, v_, h);
    value.gloss = (both[0] * reflection_[0] + both[1] * reflection_[1]) * (density * ggx_.lit(v_, l));
    value.pdf += (shares_[kReflection] + shares_[kTransmission]) * reflectedShare(vDotH) * density;
  }
  if (const glm::vec3 own = coat_ > 0 ? toLight * coatFrame_ : glm::vec3(0); own.z > 0) {
    const Ggx ggx = isotropicGgx(look_.coatRoughness);
    const glm::vec3 h = glm::normalize(coatV_ + own);
    const float density = reflectionDensity(ggx, coatV_, h);
    value.gloss += coat_ * fresnel(glm::dot(coatV_, h), kCoatIor) * density * ggx.lit(coatV_, own);
    value.pdf += shares_[kCoat] * density;
  }
  return value;
}

std::optional<glm::vec3> Bsdf::sample(glm::vec2 point) const {
  const auto unless = [&](bool isStopped, const glm::vec3& l) {
    return isStopped ? std::nullopt : std::optional(glm::normalize(look_.frame * l));
  };
  if (takes(point.x, shares_[kCosine])) return unless(false, sampleCosine(point));
  const float glossy = shares_[kReflection] + shares_[kTransmission] + shares_[kCoat];
  if (!(glossy > 0)) return std::nullopt;
  if (takes(point.x, shares_[kCoat] / glossy)) {
    const glm::vec3 own = mirrored(coatV_, isotropicGgx(look_.coatRoughness).sample(coatV_, point));
    const glm::vec3 l = coatFrame_ * own * look_.frame;
    return unless(own.z <= 0 || l.z <= 0, l);
  }
  bool isThrough = eta_ >= 1 && takes(point.x, 1 - reflectedShare(1));
  const glm::vec3 h = ggx_.sample(v_, point);
  // The low digits of a coordinate hardly move the facet, and serve as a third.
  if (eta_ < 1) isThrough = glm::fract(point.y * 1024) >= reflectedShare(glm::dot(v_, h));
  glm::vec3 l = isThrough && look_.isSolid ? refracted(v_, h, eta_) : mirrored(v_, h);
  if (isThrough && !look_.isSolid) l.z = -l.z;
  return unless(isThrough ? l.z >= 0 : l.z <= 0, l);
}

}  // namespace ssao::path
