// The interface of the path tracer's denoisers.

#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "render/path/frame.h"

namespace ssao::path {

/// The kinds of noisy light. The first three add up to Frame::colour, and the last is Frame::catcher.
enum LightPart : std::uint8_t {
  kDiffusePart,    ///< The diffuse light of directly visible surfaces.
  kSpecularPart,   ///< The glossy light of directly visible surfaces.
  kSecondaryPart,  ///< The light of surfaces that are seen in mirrors and through glass.
  kCatcherPart,
  kLightPartCount
};

/// The light of one sample is `noiseFree` plus `share` times the pixel's Frame::colour.
struct SampleLight {
  glm::vec3 noiseFree;
  glm::vec3 share;
};

/// Is told of each surface and path of a pixel, for a denoiser that needs more guides than a Frame has.
/// `expected` is the light that the surface or path would give without shadows, up to a factor.
class GuideRecorder {
 public:
  virtual ~GuideRecorder() = default;

  virtual void addSurface(LightPart part, const Vertex& vertex, const glm::vec3& expected) = 0;
  virtual void addPath(LightPart part, const glm::vec3& light, float expected) = 0;
  /// Is called for a pixel whose samples differ much in their noise-free light, such as one on the edge of a
  /// lamp.
  virtual void addUnevenPixel(glm::ivec2 /*pixel*/, std::span<const SampleLight> /*covered*/,
                              const glm::vec3& /*unlit*/) {}
  /// Says that everything since the last call belongs to `pixel`.
  virtual void finishPixel(glm::ivec2 pixel) = 0;
};

/// Removes the noise from one frame.
class Denoiser {
 public:
  virtual ~Denoiser() = default;

  /// Filters `frame.colour` and `frame.catcher` in place. Alpha and the background are in `frame.noiseFree`,
  /// whose coverage and backdrop must stay as they are.
  virtual void denoise(Frame& frame) = 0;

  /// Returns a recorder for one tile. traceFrame() calls it from several threads at once.
  virtual std::unique_ptr<GuideRecorder> makeRecorder() = 0;
};

/// Returns the built-in denoiser, which applies the filter of wavelet_filter.h to each LightPart.
std::unique_ptr<Denoiser> makeWaveletDenoiser(const FrameInput& input);

/// Returns a denoiser that filters only `Frame::catcher`, exactly as the built-in one does.
std::unique_ptr<Denoiser> makeCatcherDenoiser(const FrameInput& input);

/// Returns the denoiser that uses Open Image Denoise. Throws DeviceError if that library is not installed.
std::unique_ptr<Denoiser> makeOidnDenoiser(const FrameInput& input);

}  // namespace ssao::path
