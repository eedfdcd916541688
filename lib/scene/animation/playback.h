// Playback, through which one frame of an animated model reaches the others.
#pragma once

#include <glm/vec3.hpp>
#include <memory>
#include <vector>

namespace ssao {

struct Model;

/// An animation clip that is ready to play. It never changes, and any thread may use it.
class Playback : public std::enable_shared_from_this<Playback> {
 public:
  Playback() = default;
  Playback(const Playback&) = delete;
  Playback& operator=(const Playback&) = delete;
  virtual ~Playback() = default;

  /// Returns the model at a time in seconds, which is clamped to the clip.
  [[nodiscard]] virtual std::shared_ptr<const Model> frameAt(double time) const = 0;

  double duration = 0;
  // The outermost places that vertices reach during the clip, in the file's coordinates. The first list
  // leaves out the scenery that is not framed.
  std::vector<glm::dvec3> framedPoints;
  std::vector<glm::dvec3> allPoints;
};

}  // namespace ssao
