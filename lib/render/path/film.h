// The film, which adds up what the samples of a pixel see, and writes the means to a Frame.

#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "render/path/denoiser.h"
#include "render/path/integrator.h"

namespace ssao::path {

/// Records one pixel at a time. Each thread needs its own.
class Film {
 public:
  /// `input` and `frame` must outlive the film. `recorder` may be null.
  Film(const FrameInput& input, Frame& frame, std::unique_ptr<GuideRecorder> recorder)
      : input_(input), frame_(frame), recorder_(std::move(recorder)) {}

  /// Starts the pixel's next sample, to which the following calls add.
  void beginSample() { samples_.emplace_back(); }
  /// Notes that the sample has hit a surface that is shaded.
  void markCovered() { samples_.back().isCovered = true; }
  void addNoiseFreeLight(const glm::vec3& light) { samples_.back().noiseFree += light; }
  /// Adds the colour of an unlit surface, which bypasses the tone map.
  void addUnlitColour(const glm::vec3& colour) { pixel_.unlit += colour; }
  /// Adds the fraction of the background that a ray sees.
  void addBackdrop(const glm::vec3& throughput) { pixel_.backdrop += throughput; }

  /// Adds a surface that the sample sees with `throughput`, and the paths that were traced from it.
  void addSurface(const Vertex& vertex, const Bsdf& bsdf, const glm::vec3& throughput, bool isDirectlyVisible,
                  std::span<const PathRadiance> paths);

  /// Adds a point of the shadow catcher, whose shadow can hide the fraction `throughput` of the background.
  void addCatcher(const Vertex& vertex, const glm::vec3& throughput, std::span<const PathRadiance> paths);

  /// Writes the samples since the last call to `pixel`.
  void finishPixel(glm::ivec2 pixel);

 private:
  /// One value for each LightPart of the colour.
  using Parts = std::array<glm::vec3, kCatcherPart>;

  struct SampleSums {
    glm::vec3 noiseFree{};
    Parts expected{};  ///< The albedo times estimateUnshadowedLight().
    bool isCovered = false;
  };

  struct PixelSums {
    Parts light{};
    Parts expected{};
    glm::vec3 albedo{};
    glm::vec3 normal{};  ///< Each surface counts in proportion to its albedo.
    CatcherLight catcher{};
    glm::vec3 unlit{};
    glm::vec3 backdrop{};
    glm::vec3 shadowCatcher{};
  };

  /// Estimates the unshadowed environment light on the diffuse lobes (x) and the specular lobes (y), relative
  /// to the map's mean. It has no noise, and yet has the detail of shading and highlights.
  [[nodiscard]] glm::vec2 estimateUnshadowedLight(const Vertex& vertex, const Bsdf& bsdf) const;
  [[nodiscard]] NoiseFreePixel averageNoiseFreeParts() const;
  /// Calls GuideRecorder::addUnevenPixel() if the samples differ much in their noise-free light.
  void reportIfUneven(glm::ivec2 pixel) const;

  const FrameInput& input_;
  Frame& frame_;
  std::unique_ptr<GuideRecorder> recorder_;
  std::vector<SampleSums> samples_;
  PixelSums pixel_;
};

}  // namespace ssao::path
