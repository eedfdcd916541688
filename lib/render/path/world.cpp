#include "render/path/world.h"

#include <glm/exponential.hpp>

namespace ssao::path {
namespace {

constexpr float kAnyGap = std::numeric_limits<float>::max();

/// A round beam's patch, in the weights of the triangle's corners. Its slant is left out, which keeps detail.
Footprint footprintOn(const std::array<glm::vec3, 3>& corners, glm::vec2 weights, float twiceArea,
                      float width) {
  const glm::vec3 first = corners[1] - corners[0];
  const float base = glm::length(first);
  const float slant = glm::dot(first, corners[2] - corners[0]) / (base * base);
  return {weights, {width / base, 0}, glm::vec2(-slant, 1) * (width * base / twiceArea)};
}

/// What a clear thin wall lets through without a turn.
glm::vec3 straightThrough(const Vertex& vertex) {
  glm::vec3 through(0);
  if (vertex.look.isSolid || vertex.look.roughness > kSharpRoughness || vertex.isUnlit()) return through;
  const Bsdf bsdf(vertex.look, vertex.toEye);
  for (const Bsdf::Sharp& sharp : bsdf.sharps()) {
    if (sharp.kind == Bsdf::Sharp::kStraight) through += sharp.weight;
  }
  return through;
}

}  // namespace

World::World(const Occluders& occluders, const Subject& subject, Lighting lighting)
    : occluders_(occluders),
      model_(occluders.scene().model()),
      subject_(subject),
      lighting_(std::move(lighting)),
      isPlain_(occluders.stopsEveryRay() && lighting_.isCutAway.empty() &&
               std::ranges::none_of(model_.materials,
                                    [&](const Material& one) { return subject.looks.transmits(one); })) {}

Vertex World::vertexAt(const Beam& beam, const RayHit& hit, const Footprint* weights) const {
  constexpr float kRounding = 16 * std::numeric_limits<float>::epsilon();
  const auto corners = scene().corners(hit.triangle);
  const glm::vec3 first = corners[1] - corners[0];
  const glm::vec3 second = corners[2] - corners[0];
  const glm::dvec3 twice = glm::cross(glm::dvec3(first), glm::dvec3(second));
  const double twiceArea = glm::length(twice);
  Vertex vertex;
  vertex.position = corners[0] + first * hit.weights.x + second * hit.weights.y;
  vertex.toEye = -beam.ray.direction;
  vertex.facet = twiceArea > 0 ? glm::vec3(twice / (hit.isFront ? twiceArea : -twiceArea)) : vertex.toEye;
  vertex.isFront = hit.isFront;
  vertex.width = beam.width + beam.spread * hit.distance;
  // A face that is there twice must not shade itself, so rays start above all that counts as one surface.
  // Seen from close by, they start no further off than a sample is wide.
  vertex.clearance = kRounding * largest(glm::max(glm::abs(corners[0]),
                                                  glm::max(glm::abs(corners[1]), glm::abs(corners[2])))) +
                     std::min(model_.placement.surfaceTolerance(), vertex.width / 2);
  if (scene().isGround(hit.triangle)) {
    vertex.look.frame = frameOf(vertex.facet);
    vertex.look.colour = glm::vec3(lighting_.groundAlbedo);
    vertex.look.specular = 0;
    return vertex;
  }
  const Looks& looks = subject_.looks;
  Surface surface = surfaceAt(model_, hit.triangle, weights != nullptr ? *weights : Footprint{hit.weights});
  vertex.material = &surface.material;
  if (weights == nullptr && looks.hasTextures(surface.material) && twiceArea > 0)
    surface.weights = footprintOn(corners, hit.weights, static_cast<float>(twiceArea), vertex.width);
  vertex.look = looks.at(surface, vertex.toEye, vertex.facet, hit.isFront);
  if (beam.channel >= 0)
    vertex.look.ior = std::max(
        vertex.look.ior + static_cast<float>(beam.channel - 1) * looks.spreadOf(surface.material), 1.0F);
  // Samples of a light read its map at full size, and paths that hit it must find the same.
  if (weights == nullptr) surface.weights = {hit.weights};
  vertex.emission = vertex.isUnlit() ? vertex.look.colour : looks.emissionAt(surface) * lighting_.exposure;
  return vertex;
}

Beam World::leave(const Beam& arriving, const Vertex& vertex, const glm::vec3& direction,
                  bool isThrough) const {
  const glm::vec3 side = isThrough ? -vertex.facet : vertex.facet;
  const glm::vec3 clear = direction - side * (2 * std::min(glm::dot(direction, side), 0.0F));
  Beam beam = {{vertex.position + side * vertex.clearance, clear},
               vertex.width,
               arriving.spread,
               side,
               arriving.channel,
               arriving.absorption};
  if (vertex.look.isSolid && (isThrough || vertex.look.isInside))
    beam.absorption =
        isThrough == vertex.isFront ? subject_.looks.absorptionOf(*vertex.material) : glm::vec3(0);
  return beam;
}

float World::presenceOf(const Beam& beam, const RayHit& hit, float decalGap) const {
  if (const auto& ground = lighting_.ground; ground && scene().isGround(hit.triangle))
    return groundPresence(glm::distance(beam.ray.origin + beam.ray.direction * hit.distance, ground->centre) /
                          ground->reach);
  if (isPlain_) return 1;
  if (hit.triangle < lighting_.isCutAway.size() && lighting_.isCutAway[hit.triangle]) return 0;
  return subject_.looks.presenceOf(surfaceAt(model_, hit.triangle, {}),
                                   occluders_.opacityFor(beam.facet, beam.ray.direction, decalGap, hit));
}

RayHit World::trace(const Beam& beam, const Sequence& sequence) const {
  const std::tuple context(this, &beam,
                           &sequence);  // One pointer fits into a function without an allocation.
  const auto stops = [&context](std::size_t /*lane*/, const RayHit& hit) {
    const float presence = get<0>(context)->presenceOf(*get<1>(context), hit, kAnyGap);
    return presence == 1 || get<2>(context)->noise(hit.triangle) < presence;
  };
  if (!isPlain_) return scene().firstHit(beam.ray, stops);
  const RayHit hit = scene().firstHit(beam.ray, {});
  return hit.triangle != kNoTriangle && scene().isGround(hit.triangle) && !stops(0, hit)
             ? scene().firstHit(beam.ray, stops)
             : hit;
}

/// Of faces that lie in one plane, the one that the rasteriser would draw.
RayHit World::topOfStack(const Beam& beam, RayHit hit, std::span<const std::uint32_t> passed) const {
  const Mesh& mesh = model_.mesh;
  const auto rank = [&](const RayHit& one) {
    const Stacking own = mesh.stackingOf(one.triangle);
    return std::tuple(one.isFront || !own.isTwin, own.layer, one.triangle);
  };
  const std::uint8_t stack = mesh.stackingOf(hit.triangle).stack;
  const Ray near = {beam.ray.origin, beam.ray.direction, hit.distance + model_.placement.surfaceTolerance()};
  std::ignore = scene().isBlocked(near, [&](std::size_t /*lane*/, const RayHit& other) {
    if (mesh.stackingOf(other.triangle).stack == stack && rank(other) > rank(hit) &&
        std::ranges::count(passed, other.triangle) == 0 && presenceOf(beam, other, -1) > 0)
      hit = other;
    return false;
  });
  return hit;
}

std::pair<RayHit, float> World::see(const Beam& beam, std::span<const std::uint32_t> passed) const {
  const auto stops = [&](std::size_t /*lane*/, const RayHit& hit) {
    return std::ranges::count(passed, hit.triangle) == 0 && presenceOf(beam, hit, -1) > 0;
  };
  RayHit hit = scene().firstHit(beam.ray, std::cref(stops));
  if (hit.triangle == kNoTriangle) return {hit, 0};
  if (model_.mesh.stackingOf(hit.triangle).stack != 0) hit = topOfStack(beam, hit, passed);
  return {hit, presenceOf(beam, hit, -1)};
}

glm::vec3 World::transmittance(const Beam& beam, bool throughSolids) const {
  const auto& ground = lighting_.ground;
  const auto heightOf = [&](const glm::vec3& point) {
    return glm::dot(point - ground->centre, ground->normal);
  };
  const bool mayMeetGround =
      ground && heightOf(beam.ray.origin) * glm::dot(beam.ray.direction, ground->normal) < 0;
  if (isPlain_ && !mayMeetGround) return glm::vec3(scene().isBlocked(beam.ray, {}) ? 0 : 1);

  const Looks& looks = subject_.looks;
  glm::vec3 left(1);
  glm::vec3 depth(0);  // Optical. Each way out of a solid adds its distance, and each way in takes it off.
  const auto stops = [&](std::size_t /*lane*/, const RayHit& hit) {
    const float presence = presenceOf(beam, hit, kAnyGap);
    glm::vec3 through(0);
    if (presence > 0 && !scene().isGround(hit.triangle) && looks.transmits(model_.materialOf(hit.triangle))) {
      Vertex vertex = vertexAt(beam, hit);
      if (vertex.look.isSolid && throughSolids) {
        depth += looks.absorptionOf(*vertex.material) * (hit.isFront ? -hit.distance : hit.distance);
        vertex.look.isSolid = vertex.look.isInside = false;
        vertex.look.roughness = 0;
      }
      through = straightThrough(vertex);
    }
    left *= 1 - presence + through * presence;
    return left == glm::vec3(0);
  };
  if (scene().isBlocked(beam.ray, std::cref(stops))) return {};
  return depth == glm::vec3(0) ? left : left * glm::exp(-glm::max(depth, 0.0F));
}

LightSample World::skyToward(const glm::vec3& direction) const {
  if (lighting_.sky == nullptr) return {direction, glm::vec3(lighting_.ambient)};
  const LightSample light = lighting_.sky->toward(lighting_.toSky * direction);
  return {direction, light.radiance * lighting_.exposure, light.pdf};
}

glm::vec3 survivalTo(const World& world, const Beam& beam, const Vertex& vertex, float distance) {
  const glm::vec3& absorption =
      vertex.look.isInside ? world.subject().looks.absorptionOf(*vertex.material) : beam.absorption;
  return absorption == glm::vec3(0) ? glm::vec3(1) : glm::exp(-absorption * distance);
}

}  // namespace ssao::path
