#include "render/path/integrator.h"

namespace ssao::path {
namespace {

/// In radians: a beam that stands for a lobe, whose textures are read no finer than that needs.
float spreadOf(float pdf) {
  return std::min(0.15F / std::sqrt(pdf), 0.3F);
}

}  // namespace

Integrator::Integrator(const World& world, float brightest) : world_(world), brightest_(brightest) {
  if (world.lighting().sky != nullptr && world.lighting().sky->hasSamples()) sources_.push_back(kSky);
  if (!world.subject().emitters.empty()) sources_.push_back(kEmitters);
  if (!world.lighting().lamps.empty()) sources_.push_back(kLamps);
}

float Integrator::Choice::weight(float pdfOfLight) const {
  return pdf > 0 ? 1 / (1 + squared(std::min(pdfOfLight * shareOfSource / pdf, 1e15F))) : 1;
}

glm::vec3 Integrator::limited(const glm::vec3& light, float weight) const {
  const float brightness = largest(light) * weight;
  return brightness > brightest_ ? light * (brightest_ / brightness) : light;
}

void Integrator::sampleSource(Source source, float shareOfSource, const Beam& beam, const Vertex& vertex,
                              const Bsdf& bsdf, float shareOfSmooth, glm::vec2 point, Gathered& sum) const {
  const Lighting& lighting = world_.lighting();
  const glm::vec3& normal = vertex.look.frame[2];
  LightSample light;
  if (source == kLamps) {
    light =
        pickLamp(lighting.lamps, vertex.position, bsdf.transmitsSmoothly() ? glm::vec3(0) : normal, point);
  } else {
    light = source == kSky ? lighting.sky->sample(point)
                           : world_.subject().emitters.sample(vertex.position, point);
    if (source == kSky) light.direction = light.direction * lighting.toSky;
    light.radiance *= lighting.exposure;
  }
  if (!(light.pdf > 0 && largest(light.radiance) > 0)) return;
  const Bsdf::Value value = bsdf.evaluate(light.direction);
  if (!(largest(value.diffuse + value.gloss) > 0)) return;
  const float pdf = light.pdf * shareOfSource;
  const float weight =
      source == kLamps ? 1 : 1 / (1 + squared(std::min(value.pdf * shareOfSmooth / pdf, 1e15F)));
  glm::vec3 arriving = light.radiance * (weight / pdf);
  if (source != kEmitters && vertex.material == nullptr) sum.unshaded += value.diffuse * arriving;

  Beam shadow = world_.leave(beam, vertex, light.direction, glm::dot(light.direction, normal) < 0);
  if (light.distance < shadow.ray.length) {
    if (source == kEmitters && shadow.ray.direction != light.direction) return;
    // It is aimed anew from where it starts, and ends short of the emitter and of its doubles.
    const glm::vec3 way = vertex.position + shadow.ray.direction * light.distance - shadow.ray.origin;
    const auto length = static_cast<float>(glm::length(glm::dvec3(way)));
    shadow.ray = {shadow.ray.origin, way / length, length * 0.999F - 2 * vertex.clearance};
  }
  // No path can find a lamp through a solid, so its light goes straight through.
  if (shadow.ray.length > 0) arriving *= world_.transmittance(shadow, source == kLamps);
  sum.diffuse += value.diffuse * arriving;
  sum.gloss += value.gloss * arriving;
}

Gathered Integrator::gather(const Beam& beam, const Vertex& vertex, const Bsdf& bsdf, int bounces,
                            Sequence& sequence) const {
  Gathered sum;
  for (const Source source : sources_) sampleSource(source, 1, beam, vertex, bsdf, 1, sequence.next(), sum);
  const std::optional<glm::vec3> direction = bsdf.sample(sequence.next());
  const Bsdf::Value value = direction ? bsdf.evaluate(*direction) : Bsdf::Value();
  if (!direction || !(value.pdf > 0)) return sum;
  const bool isThrough = glm::dot(*direction, vertex.look.frame[2]) < 0;
  Path path = {
      world_.leave(beam, vertex, *direction, isThrough), {value.pdf, 1, *direction}, glm::vec3(1), bounces};
  path.beam.spread = std::max(beam.spread, spreadOf(value.pdf));
  if (vertex.material == nullptr) {
    const LightSample sky = world_.skyToward(*direction);
    sum.unshaded += value.diffuse * sky.radiance * (path.choice.weight(sky.pdf) / value.pdf);
  }
  const glm::vec3 arriving =
      follow(path, largest(value.diffuse + value.gloss) / value.pdf, sequence) / value.pdf;
  sum.diffuse += value.diffuse * arriving;
  sum.gloss += value.gloss * arriving;
  return sum;
}

/// `weight` is what the caller will multiply the result by.
glm::vec3 Integrator::follow(Path path, float weight, Sequence& sequence) const {
  constexpr int kMostCrossings = 64;  // Of glass, which count as no bounces.
  // Russian roulette (Arvo and Kirk 1990). A path lives in full while it has this much say, and below that by
  // its root: an early end costs more noise than it saves time.
  constexpr float kSureWeight = 0.5F;
  glm::vec3 sum(0);
  for (int step = 0, most = path.bounces + kMostCrossings; step <= most; ++step) {
    const RayHit hit = world_.trace(path.beam, sequence);
    const auto add = [&](const glm::vec3& light) { sum += step == 0 ? light : limited(light, weight); };
    if (hit.triangle == kNoTriangle) {
      const LightSample sky = world_.skyToward(path.choice.direction);
      add(path.throughput * sky.radiance * path.choice.weight(sky.pdf));
      break;
    }
    Vertex vertex = world_.vertexAt(path.beam, hit);
    path.throughput *= survivalTo(world_, path.beam, vertex, hit.distance);
    path.choice.distance += hit.distance;
    if (vertex.emission != glm::vec3(0)) {
      const float pdf = world_.subject().emitters.pdf(hit.triangle, path.choice.distance,
                                                      glm::dot(vertex.facet, vertex.toEye));
      add(path.throughput * vertex.emission * path.choice.weight(pdf));
    }
    if (vertex.isUnlit() || (path.bounces == 0 && vertex.look.transmission == 0)) break;
    if (const float spread = vertex.look.isSolid ? world_.subject().looks.spreadOf(*vertex.material) : 0;
        spread > 0 && path.beam.channel < 0) {
      path.beam.channel = static_cast<int>(3 * sequence.noise(kNoTriangle));
      path.throughput *= glm::mat3(3)[path.beam.channel];
      vertex = world_.vertexAt(path.beam, hit);
    }
    glm::vec3 light(0);
    const bool goesOn = scatter(vertex, Bsdf(vertex.look, vertex.toEye), path, sequence, light);
    sum += limited(light, weight);
    const float survival = std::min(std::sqrt(largest(path.throughput) * weight / kSureWeight), 1.0F);
    if (!goesOn || !(sequence.noise(kNoTriangle - 1) < survival)) break;
    path.throughput /= survival;
  }
  return sum;
}

bool Integrator::scatter(const Vertex& vertex, const Bsdf& bsdf, Path& path, Sequence& sequence,
                         glm::vec3& light) const {
  // Crossing glass is no bounce, and nor is a reflection within it.
  const bool isFree = bsdf.transmitsSmoothly() && mean(bsdf.diffuseAlbedo()) < 0.1F * bsdf.smoothAlbedo();
  const auto mayTake = [&](const Bsdf::Sharp& sharp) {
    return path.bounces > 0 || sharp.kind != Bsdf::Sharp::kReflected || vertex.look.isInside;
  };
  const float smooth = path.bounces > 0 || isFree ? bsdf.smoothAlbedo() : 0;
  float total = smooth;
  for (const Bsdf::Sharp& sharp : bsdf.sharps()) total += mayTake(sharp) ? mean(sharp.weight) : 0;
  if (!(total > 0)) return false;

  const float shareOfSource = 1 / static_cast<float>(std::max<std::size_t>(sources_.size(), 1));
  // A shadow ray crosses a whole stack of panes, so deep within one, lights are sampled only as often as
  // light scatters.
  constexpr int kPanesLitInFull = 4;
  const float chanceOfLight = path.panes < kPanesLitInFull ? 1 : std::max(smooth / total, 0.05F);
  if (smooth > 0 && !sources_.empty() && sequence.noise(kNoTriangle - 2) < chanceOfLight) {
    glm::vec2 point = sequence.next();
    const float place = point.y * static_cast<float>(sources_.size());
    point.y = glm::fract(place);
    Gathered sum;
    sampleSource(sources_[static_cast<std::size_t>(place)], shareOfSource, path.beam, vertex, bsdf,
                 smooth / total, point, sum);
    light = path.throughput * (sum.diffuse + sum.gloss) / chanceOfLight;
  }

  glm::vec2 point = sequence.next();
  float rest = total;
  for (const Bsdf::Sharp& sharp : bsdf.sharps()) {
    const float own = mayTake(sharp) ? mean(sharp.weight) : 0;
    if (!takes(point.y, own / std::max(std::exchange(rest, rest - own), own)) || own == 0) continue;
    path.throughput *= sharp.weight * (total / own);
    path.beam = world_.leave(path.beam, vertex, sharp.direction, sharp.kind != Bsdf::Sharp::kReflected);
    if (sharp.kind == Bsdf::Sharp::kStraight) ++path.panes;
    if (sharp.kind != Bsdf::Sharp::kStraight) path.choice = {0, 1, path.beam.ray.direction};
    if (sharp.kind == Bsdf::Sharp::kReflected && !vertex.look.isInside) --path.bounces;
    return true;
  }
  const std::optional<glm::vec3> direction = smooth > 0 ? bsdf.sample(point) : std::nullopt;
  if (!direction) return false;
  const Bsdf::Value value = bsdf.evaluate(*direction);
  const float pdf = value.pdf * smooth / total;
  if (!(pdf > 0)) return false;
  path.throughput *= (value.diffuse + value.gloss) / pdf;
  path.beam = world_.leave(path.beam, vertex, *direction, glm::dot(*direction, vertex.look.frame[2]) < 0);
  path.beam.spread = std::max(path.beam.spread, spreadOf(value.pdf));
  path.choice = {pdf, shareOfSource, *direction};
  path.bounces -= isFree ? 0 : 1;
  return true;
}

}  // namespace ssao::path
