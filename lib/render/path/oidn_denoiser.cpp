// The denoiser that filters a frame's colour with Open Image Denoise.
//
// The network does not get the colour itself but the illumination: the colour divided by what its surfaces
// would reflect without shadows. Textures, highlights and silhouettes then pass through untouched.

#include <mutex>
#include <utility>
#include <vector>

#include "render/light/microfacet.h"
#include "render/path/denoiser.h"
#include "render/path/open_image_denoise.h"

namespace ssao::path {
namespace {

/// What this denoiser needs to know beyond the buffers of a Frame.
struct OidnGuides {
  struct UnevenPixel {
    glm::ivec2 position;
    std::vector<SampleLight> covered;
    glm::vec3 unlit;
  };

  Image2D<glm::vec3> expected;  ///< The sum over each pixel's samples of GuideRecorder's `expected`.
  std::mutex mutex;
  std::vector<UnevenPixel> unevenPixels;
};

/// Fills in the guides, and passes the surfaces and paths on to another recorder.
class OidnRecorder final : public GuideRecorder {
 public:
  OidnRecorder(OidnGuides& guides, std::unique_ptr<GuideRecorder> other)
      : guides_(guides), other_(std::move(other)) {}

  void addSurface(LightPart part, const Vertex& vertex, const glm::vec3& expected) override {
    if (part != kCatcherPart) expected_ += expected;
    other_->addSurface(part, vertex, expected);
  }

  void addPath(LightPart part, const glm::vec3& light, float expected) override {
    other_->addPath(part, light, expected);
  }

  void addUnevenPixel(glm::ivec2 pixel, std::span<const SampleLight> covered,
                      const glm::vec3& unlit) override {
    const std::scoped_lock lock(guides_.mutex);
    if (!covered.empty()) guides_.unevenPixels.push_back({pixel, {covered.begin(), covered.end()}, unlit});
  }

  void finishPixel(glm::ivec2 pixel) override {
    guides_.expected.at(pixel) = std::exchange(expected_, {});
    other_->finishPixel(pixel);
  }

 private:
  OidnGuides& guides_;
  std::unique_ptr<GuideRecorder> other_;
  glm::vec3 expected_{};
};

/// Returns a colour that is safe to divide by in all three channels, or zero if it is black.
glm::vec3 asDivisor(const glm::vec3& colour) {
  return mean(colour) > 1e-9F ? colour + 0.01F * mean(colour) : glm::vec3(0);
}

class OidnDenoiser final : public Denoiser {
 public:
  explicit OidnDenoiser(const FrameInput& input)
      : shading_(input.shading), catcherDenoiser_(makeCatcherDenoiser(input)) {
    guides_.expected = Image2D<glm::vec3>(shading_.size);
  }

  std::unique_ptr<GuideRecorder> makeRecorder() override {
    return std::make_unique<OidnRecorder>(guides_, catcherDenoiser_->makeRecorder());
  }

  void denoise(Frame& frame) override {
    catcherDenoiser_->denoise(frame);
    demodulate(frame);
    runOpenImageDenoise({.size = shading_.size,
                         .rowStride = static_cast<std::size_t>(frame.colour.stride()),
                         .colour = &frame.colour.row(0)->x,
                         .albedo = &frame.albedo.row(0)->x,
                         .normal = &frame.normal.row(0)->x});
    forEachPixel([&](glm::ivec2 pixel) { frame.colour.at(pixel) *= divisorAt(pixel); });
    for (const OidnGuides::UnevenPixel& pixel : guides_.unevenPixels) toneMapSamplesAgain(pixel, frame);
  }

 private:
  template <typename Visit>
  void forEachPixel(const Visit& visit) const {
    for (glm::ivec2 pixel(0); pixel.y < shading_.size.y; ++pixel.y) {
      for (pixel.x = 0; pixel.x < shading_.size.x; ++pixel.x) visit(pixel);
    }
  }

  [[nodiscard]] glm::vec3 divisorAt(glm::ivec2 pixel) const {
    return asDivisor(guides_.expected.at(pixel)) /
           static_cast<float>(shading_.supersample * shading_.supersample);
  }

  /// Turns the frame into a picture of the same scene with mid-grey surfaces. A pixel with no surface gets
  /// the mean illumination, since black would leave a dark fringe along each silhouette.
  void demodulate(Frame& frame) const {
    constexpr float kGrey = 0.5F;
    glm::dvec3 totalColour(0);
    glm::dvec3 totalDivisor(1e-30);
    forEachPixel([&](glm::ivec2 pixel) {
      totalColour += frame.colour.at(pixel);
      totalDivisor += divisorAt(pixel);
    });
    forEachPixel([&](glm::ivec2 pixel) {
      const glm::vec3 divisor = divisorAt(pixel);
      glm::vec3& albedo = frame.albedo.at(pixel);
      const bool isEmpty = divisor.x == 0 || asDivisor(albedo).x == 0;
      frame.colour.at(pixel) =
          isEmpty ? glm::vec3(totalColour / totalDivisor) : frame.colour.at(pixel) / divisor;
      albedo = isEmpty ? glm::vec3(kGrey) : kGrey * albedo / asDivisor(albedo);
    });
  }

  /// The film tone-mapped the samples with their noisy light, which would leave dark dots along the edge of a
  /// lamp.
  void toneMapSamplesAgain(const OidnGuides::UnevenPixel& pixel, Frame& frame) const {
    NoiseFreePixel& noiseFree = frame.noiseFree.at(pixel.position);
    const glm::vec3& colour = frame.colour.at(pixel.position);
    glm::vec3 sum(0);
    for (const SampleLight& sample : pixel.covered)
      sum += shading_.toDisplay(sample.noiseFree + sample.share * colour);
    const glm::vec3 ofMean = shading_.toDisplay((noiseFree.light + colour) / noiseFree.coverage);
    noiseFree.addedAfterToneMap =
        pixel.unlit + (sum / static_cast<float>(pixel.covered.size()) - ofMean) * noiseFree.coverage;
  }

  const Shading& shading_;
  OidnGuides guides_;
  /// The shadow on the floor becomes alpha, which must be exactly 0 where there is no shadow. The built-in
  /// filter keeps it so, and takes a fraction of the time that a second run of the network would.
  std::unique_ptr<Denoiser> catcherDenoiser_;
};

}  // namespace

std::unique_ptr<Denoiser> makeOidnDenoiser(const FrameInput& input) {
  requireOpenImageDenoise();
  return std::make_unique<OidnDenoiser>(input);
}

}  // namespace ssao::path
