#pragma once

#include "render/path/emitters.h"
#include "render/path/lamps.h"
#include "render/path/sequence.h"
#include "render/trace/visibility.h"

namespace ssao::path {

/// What paths need of a model, whatever its light. It stays where it is made.
struct Subject {
  /// Both must outlive it.
  Subject(const Model& model, const Mipmaps& mipmaps, const SurfaceSettings& settings)
      : looks(model, mipmaps, settings), emitters(model, looks) {}
  Subject(const Subject&) = delete;
  Subject& operator=(const Subject&) = delete;
  ~Subject() = default;

  Looks looks;
  Emitters emitters;
};

/// All light but the model's own glow, in model space.
struct Lighting {
  const SkyLight* sky = nullptr;
  glm::mat3 toSky{1};
  float ambient = 0;  ///< In place of a panorama. This and the lamps have the exposure in them.
  std::vector<Lamp> lamps = {};
  float exposure = 1;
  std::optional<Ground> ground = {};
  float groundAlbedo = kGroundAlbedo;
  std::vector<bool> isCutAway = {};  ///< For each triangle, whether light passes it; or empty.
};

/// A ray, and how wide the beam is that it stands for.
struct Beam {
  Ray ray;
  float width = 0;
  float spread = 0;        ///< For each unit of its length.
  glm::vec3 facet{};       ///< Of the face that it leaves.
  int channel = -1;        ///< The one that dispersion has left of it.
  glm::vec3 absorption{};  ///< Of the solid that it runs in.
};

/// Where a beam meets a surface.
struct Vertex {
  glm::vec3 position{};
  glm::vec3 facet{};  ///< The triangle's normal, on the side of the eye.
  glm::vec3 toEye{};
  float clearance = 0;  ///< How far from the surface a ray starts.
  float width = 0;
  Look look = {};
  glm::vec3 emission{};
  const Material* material = nullptr;  ///< Null for the ground.
  bool isFront = true;

  [[nodiscard]] bool isUnlit() const { return material != nullptr && material->isUnlit; }
};

/// The scene as rays meet it. Any thread may ask.
class World {
 public:
  /// The first two must outlive it.
  World(const Occluders& occluders, const Subject& subject, Lighting lighting);

  [[nodiscard]] const RayScene& scene() const { return occluders_.scene(); }
  [[nodiscard]] const Subject& subject() const { return subject_; }
  [[nodiscard]] const Lighting& lighting() const { return lighting_; }

  /// `weights` are for the textures; without them, those go by the beam's width.
  [[nodiscard]] Vertex vertexAt(const Beam& beam, const RayHit& hit,
                                const Footprint* weights = nullptr) const;

  /// The beam that leaves a vertex. One that its normals would send to the wrong side of the facet is
  /// mirrored in that.
  [[nodiscard]] Beam leave(const Beam& arriving, const Vertex& vertex, const glm::vec3& direction,
                           bool isThrough) const;

  /// Its first hit. What is there only in part stops that share of the paths.
  [[nodiscard]] RayHit trace(const Beam& beam, const Sequence& sequence) const;

  /// Its first hit that is there at all and none of `passed`, as an eye would see it; and how much of that is
  /// there.
  [[nodiscard]] std::pair<RayHit, float> see(const Beam& beam, std::span<const std::uint32_t> passed) const;

  /// The light that gets along it without a turn. With `throughSolids`, as if those did not refract.
  [[nodiscard]] glm::vec3 transmittance(const Beam& beam, bool throughSolids) const;

  [[nodiscard]] LightSample skyToward(const glm::vec3& direction) const;

 private:
  [[nodiscard]] float presenceOf(const Beam& beam, const RayHit& hit, float decalGap) const;
  [[nodiscard]] RayHit topOfStack(const Beam& beam, RayHit hit, std::span<const std::uint32_t> passed) const;

  const Occluders& occluders_;
  const Model& model_;
  const Subject& subject_;
  Lighting lighting_;
  bool isPlain_;  ///< Every triangle of the model stops every ray.
};

/// Beer's law, for the way to a vertex. A solid that is left and was never entered has been there all along.
glm::vec3 survivalTo(const World& world, const Beam& beam, const Vertex& vertex, float distance);

}  // namespace ssao::path
