// Blinn-Phong shading of the G-buffer with ambient occlusion, and the resolve from samples to pixels. This is
// the SIMD counterpart of shaders/lighting.frag and shaders/resolve.glsl, so change them together.

#include <array>
#include <cstring>
#include <limits>
#include <numeric>

#include "core/image/pixels.h"
#include "render/frame/tiles.h"
#include "render/shading/shading.h"

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/shading/lighting.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/shading/display-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

constexpr int kTileWidth = 1024;

/// Premultiplied red, green and blue, and then alpha. The occlusion passes use only the first element.
using Rgba = std::array<SimdFloat, 4>;

/// Returns the even-numbered lanes of `first`, followed by those of `second`.
template <typename Vector>
HWY_INLINE Vector evenLanes(Vector first, [[maybe_unused]] Vector second) {
#if HWY_TARGET == HWY_SCALAR
  return first;
#else
  return hn::ConcatEven(hn::DFromV<Vector>(), second, first);
#endif
}

/// Returns the odd-numbered lanes of `first`, followed by those of `second`.
template <typename Vector>
HWY_INLINE Vector oddLanes([[maybe_unused]] Vector first, Vector second) {
#if HWY_TARGET == HWY_SCALAR
  return second;
#else
  return hn::ConcatOdd(hn::DFromV<Vector>(), second, first);
#endif
}

HWY_INLINE SimdFloat splatKind(SurfaceKind kind) {
  return splat(static_cast<float>(kind));
}

HWY_INLINE SimdVec3 offsetTo(const glm::vec4& target, const SimdVec3& from) {
  return {splat(target.x) - from.x, splat(target.y) - from.y, splat(target.z) - from.z};
}

/// Shades a tile one row at a time: it sums each pixel's samples, and then converts the sums to output
/// values.
class TileShader {
 public:
  TileShader(const GBuffer& gbuffer, const Image2D<float>* occlusion, const Shading& shading)
      : gbuffer_(gbuffer), occlusion_(occlusion), shading_(shading), channelCount_(shading.isLit() ? 4 : 1) {}

  void run(const Tile& tile, Image& image) const {
    const int width = tile.end.x - tile.first.x;
    const std::size_t stride = static_cast<std::size_t>(kTileWidth) * shading_.supersample;
    Buffer<float> sums(4 * stride, 0.0F);
    Estimates estimates{};
    for (int y = tile.first.y; y < tile.end.y; ++y) {
      if (uses2x2Path_) {
        sumRow2x2({tile.first.x, y}, width, sums.data(), stride, estimates);
      } else {
        sumRow({tile.first.x, y}, width, sums.data(), stride);
      }
      const std::size_t first =
          (static_cast<std::size_t>(shading_.rows.end - 1 - y) * image.width + tile.first.x) * image.channels;
      if (auto* floats = std::get_if<Image::Floats>(&image.samples)) {
        finishFloats(sums.data(), stride, width, &(*floats)[first]);
      } else {
        finishBytes({tile.first.x, y}, sums.data(), stride, width, estimates,
                    &std::get<Image::Bytes>(image.samples)[first]);
      }
    }
  }

 private:
  /// For the first pixel of each SIMD vector, whether the vector's sums are estimates from shadeIfFlat().
  using Estimates = std::array<bool, kTileWidth>;

  /// Returns the ambient visibility, raised to the power setting. The left half of the split pass gets 1.
  [[nodiscard]] HWY_INLINE SimdFloat visibilityAt(int x, int y,
                                                  Precision precision = Precision::Exact) const {
    if (occlusion_ == nullptr) return splat(1);
    const SimdFloat blurred = saturate(hn::Load(kFloats, occlusion_->row(y) + x));
    const SimdFloat visibility =
        hn::AllTrue(kFloats, blurred == splat(1)) ? blurred : power(blurred, shading_.power, precision);
    if (shading_.pass != Pass::Split) return visibility;
    const int splitColumn = shading_.size.x / 2 * shading_.supersample;
    return hn::IfThenElse(hn::RebindMask(kFloats, hn::Iota(kInts, x) < hn::Set(kInts, splitColumn)), splat(1),
                          visibility);
  }

  [[nodiscard]] HWY_INLINE SimdUint packedAlbedoAt(int x, int y) const {
    return gbuffer_.albedo.empty() ? hn::Zero(kUints) : hn::Load(kUints, gbuffer_.albedo.row(y) + x);
  }

  /// Unpacks albedos. The fourth element of the result holds the SurfaceKind instead of alpha.
  [[nodiscard]] HWY_INLINE Rgba unpackAlbedoAndKind(SimdUint packed) const {
    const glm::vec3& constant = gbuffer_.constantAlbedo;
    if (gbuffer_.albedo.size().x == 0)
      return {splat(constant.r), splat(constant.g), splat(constant.b), splatKind(SurfaceKind::Lit)};
    const SimdVec3 albedo = unpackAlbedos(packed);
    return {albedo.x, albedo.y, albedo.z,
            hn::ConvertTo(kFloats, hn::BitCast(kInts, hn::ShiftRight<30>(packed)))};
  }

  HWY_INLINE void addDirectLight(const SimdVec3& position, const SimdVec3& normal, const Rgba& albedo,
                                 Precision precision, Rgba& colour) const {
    const SimdVec3 viewDirection =
        gbuffer_.lens.ortho ? SimdVec3{splat(0), splat(0), splat(-1)} : normalised(position);
    for (std::size_t i = 0; i < shading_.lightPositions.size(); ++i) {
      const auto [diffuse, highlight, falloff] = evaluateBlinnPhong(
          shading_, i, offsetTo(shading_.lightPositions[i], position), normal, viewDirection, precision);
      for (int c = 0; c < 3; ++c) {
        colour[c] = hn::MulAdd(hn::MulAdd(albedo[c], diffuse, highlight),
                               falloff * splat(shading_.lightColours[i][c]), colour[c]);
      }
    }
  }

  /// Fades the ground out toward its edge. Over a transparent background, only its occlusion is drawn.
  HWY_INLINE void fadeGround(const SimdVec3& position, hn::Mask<FloatTag> onGround, SimdFloat visibility,
                             Rgba& colour) const {
    const SimdFloat sqrtCoverage = sqrtGroundCoverage(shading_, offsetTo(*shading_.ground, position));
    const Rgba ground =
        shading_.transparent ? Rgba{splat(0), splat(0), splat(0), splat(1) - visibility} : colour;
    for (std::size_t c = 0; c < 4; ++c)
      colour[c] = hn::IfThenElse(onGround, ground[c] * sqrtCoverage * sqrtCoverage, colour[c]);
  }

  [[nodiscard]] Rgba shadeSamples(int x, int y) const {
    if (channelCount_ == 1) return {visibilityAt(x, y), splat(0), splat(0), splat(0)};
    const SimdFloat stored = hn::Load(kFloats, gbuffer_.depth.row(y) + x);
    if (hn::AllFalse(kFloats, stored < splat(kBackgroundDepth)))
      return {splat(0), splat(0), splat(0), splat(0)};
    return shade({columnsFromCentre(gbuffer_.lens, x), rowFromCentre(gbuffer_.lens, y), stored},
                 loadNormals(gbuffer_.normal.row(y) + x), unpackAlbedoAndKind(packedAlbedoAt(x, y)),
                 visibilityAt(x, y));
  }

  /// Shades one sample per lane. `screenPosition` holds x and y in samples from the frame's centre, and the
  /// depth in z.
  [[nodiscard]] HWY_INLINE Rgba shade(const SimdVec3& screenPosition, const SimdVec3& normal,
                                      const Rgba& albedo, SimdFloat visibility,
                                      Precision precision = Precision::Exact) const {
    const Lens& lens = gbuffer_.lens;
    const auto covered = screenPosition.z < splat(kBackgroundDepth);
    const SimdFloat depth = hn::IfThenElse(covered, screenPosition.z, splat(1));
    const SimdFloat pixelWidth = (lens.ortho ? splat(1) : depth) * splat(1 / lens.focalLength);
    const SimdVec3 position = {screenPosition.x * pixelWidth, screenPosition.y * pixelWidth, hn::Neg(depth)};
    const SimdFloat ambient = visibility * splat(shading_.ambient);
    Rgba colour = {albedo[0] * ambient, albedo[1] * ambient, albedo[2] * ambient, splat(1)};
    addDirectLight(position, normal, albedo, precision, colour);
    for (int c = 0; c < 3; ++c)
      colour[c] = hn::IfThenElse(albedo[3] == splatKind(SurfaceKind::Unlit), albedo[c], colour[c]);
    // For 8-bit output, samples are clamped before they are averaged, or brightly lit edges would be jagged.
    const SimdFloat brightest =
        splat(shading_.type == SampleType::Byte ? 1 : std::numeric_limits<float>::max());
    for (SimdFloat& channel : colour) channel = hn::IfThenElseZero(covered, hn::Min(channel, brightest));
    if (shading_.ground)
      fadeGround(position, hn::And(covered, albedo[3] == splatKind(SurfaceKind::Ground)), visibility, colour);
    return colour;
  }

  /// Sums the samples of each pixel in a row, for any supersampling factor. The channels of `sums` lie
  /// `stride` floats apart.
  void sumRow(glm::ivec2 first, int width, float* sums, std::size_t stride) const {
    const int side = shading_.supersample;
    for (int x = 0; x < width * side; x += laneCount()) {
      const Rgba sum = sumColumn(first.x * side + x, first.y * side);
      for (std::size_t c = 0; c < channelCount_; ++c) hn::Store(sum[c], kFloats, &sums[c * stride + x]);
    }
    for (std::size_t c = 0; c < channelCount_ && side > 1; ++c) {
      const float* next = &sums[c * stride];
      for (int x = 0; x < width; ++x, next += side)
        sums[c * stride + x] = std::accumulate(next, next + side, 0.0F);
    }
  }

  /// Shades and sums the samples that lie above each other within one row of pixels.
  [[nodiscard]] HWY_INLINE Rgba sumColumn(int x, int y) const {
    Rgba sum = shadeSamples(x, y);
    for (int row = 1; row < shading_.supersample; ++row) {
      const Rgba more = shadeSamples(x, y + row);
      for (std::size_t c = 0; c < channelCount_; ++c) sum[c] = sum[c] + more[c];
    }
    return sum;
  }

  /// Shades and sums the 2x2 samples of one pixel per lane. `corner` is the first pixel's first sample.
  [[nodiscard]] HWY_INLINE Rgba sum2x2(glm::ivec2 corner) const {
    Rgba sum = sumColumn(corner.x, corner.y);
    const Rgba right =
        corner.x + laneCount() < gbuffer_.lens.size.x ? sumColumn(corner.x + laneCount(), corner.y) : sum;
    for (std::size_t c = 0; c < 4; ++c) sum[c] = evenLanes(sum[c], right[c]) + oddLanes(sum[c], right[c]);
    return sum;
  }

  /// Does what sumRow() does, faster, for pixels with 2x2 samples.
  void sumRow2x2(glm::ivec2 first, int width, float* sums, std::size_t stride, Estimates& estimates) const {
    for (int x = 0; x < width; x += laneCount()) {
      const glm::ivec2 corner = 2 * (first + glm::ivec2(x, 0));
      Rgba sum = {splat(0), splat(0), splat(0), splat(0)};
      estimates[x] =
          shadesFlatPixelsOnce_ && corner.x + laneCount() < gbuffer_.lens.size.x && shadeIfFlat(corner, sum);
      if (!estimates[x]) sum = sum2x2(corner);
      for (std::size_t c = 0; c < 4; ++c) hn::Store(sum[c], kFloats, &sums[c * stride + x]);
    }
  }

  /// Returns whether estimated 8-bit levels are far enough from a rounding boundary to give the same bytes as
  /// shading every sample would, which exact goldens need. With this margin, no byte of the benchmark's room
  /// changes.
  static HWY_INLINE bool roundsUnambiguously(const Rgba& levels) {
    constexpr float kMaxError = 0.002F;
    SimdFloat farthest = splat(0);
    for (const SimdFloat& level : levels)
      farthest = hn::Max(farthest, hn::Abs(level - hn::ConvertTo(kFloats, roundToInt(level))));
    return hn::AllTrue(kFloats, farthest < splat(0.5F - kMaxError));
  }

  /// Estimates `sum` by shading each pixel once, at its centre. On a flat surface of one colour, the error is
  /// far below one 8-bit level. Returns false, and leaves `sum` unusable, unless every pixel of the vector
  /// qualifies.
  HWY_INLINE bool shadeIfFlat(glm::ivec2 corner, Rgba& sum) const {
    // The largest depth range within a pixel, in sample widths. More means a step, or a slope that is too
    // steep for the estimate.
    constexpr float kMaxDepthSlope = 4;
    const auto load2x2 = [&](const auto& load) HWY_ATTR {
      const auto [x, y] = std::pair(corner.x, corner.y);
      const std::array rows = {load(x, y), load(x + laneCount(), y), load(x, y + 1),
                               load(x + laneCount(), y + 1)};
      return std::array{evenLanes(rows[0], rows[1]), oddLanes(rows[0], rows[1]), evenLanes(rows[2], rows[3]),
                        oddLanes(rows[2], rows[3])};
    };
    const auto normals =
        load2x2([&](int x, int y) HWY_ATTR { return hn::Load(kUints, gbuffer_.normal.row(y) + x); });
    const auto albedos = load2x2([&](int x, int y) HWY_ATTR { return packedAlbedoAt(x, y); });
    SimdUint differingBits = hn::Zero(kUints);
    for (int i = 1; i < 4; ++i)
      differingBits = differingBits | (normals[i] ^ normals[0]) | (albedos[i] ^ albedos[0]);
    if (!hn::AllTrue(kUints, differingBits == hn::Zero(kUints))) return false;

    const Lens& lens = gbuffer_.lens;
    const auto depths =
        load2x2([&](int x, int y) HWY_ATTR { return hn::Load(kFloats, gbuffer_.depth.row(y) + x); });
    const SimdFloat nearest = hn::Min(hn::Min(depths[0], depths[1]), hn::Min(depths[2], depths[3]));
    const SimdFloat farthest = hn::Max(hn::Max(depths[0], depths[1]), hn::Max(depths[2], depths[3]));
    const SimdFloat depthLimit =
        hn::MulAdd(lens.ortho ? splat(1) : nearest, splat(kMaxDepthSlope / lens.focalLength), nearest);
    if (!hn::AllTrue(kFloats, farthest < hn::Min(depthLimit, splat(kBackgroundDepth)))) return false;

    const auto visibility =
        load2x2([&](int x, int y) HWY_ATTR { return visibilityAt(x, y, Precision::Estimate); });
    const SimdFloat columns =
        columnsFromCentre(lens, corner.x) + hn::ConvertTo(kFloats, hn::Iota(kInts, 0)) + splat(0.5F);
    const SimdFloat row = (rowFromCentre(lens, corner.y) + rowFromCentre(lens, corner.y + 1)) * splat(0.5F);
    sum = shade({columns, row, (depths[0] + depths[1] + depths[2] + depths[3]) * splat(0.25F)},
                unpackNormals(normals[0]), unpackAlbedoAndKind(albedos[0]),
                (visibility[0] + visibility[1] + visibility[2] + visibility[3]) * splat(0.25F),
                Precision::Estimate);
    // Samples are clamped individually, and the brightest one may exceed 1 even though their mean does not.
    const SimdFloat spread =
        hn::Max(hn::Max(visibility[0], visibility[1]), hn::Max(visibility[2], visibility[3])) -
        hn::Min(hn::Min(visibility[0], visibility[1]), hn::Min(visibility[2], visibility[3]));
    const SimdFloat brightest =
        hn::MulAdd(spread, splat(shading_.ambient), hn::Max(hn::Max(sum[0], sum[1]), sum[2]));
    for (SimdFloat& channel : sum) channel = channel * splat(4);
    return hn::AllTrue(kFloats, brightest < splat(0.999F));
  }

  void finishFloats(const float* sums, std::size_t stride, int width, float* out) const {
    for (int x = 0; x < width; ++x) {
      glm::vec4 mean(0);
      for (std::size_t c = 0; c < channelCount_; ++c) mean[static_cast<int>(c)] = sums[c * stride + x];
      mean = finishPixel(mean / static_cast<float>(shading_.supersample * shading_.supersample), shading_);
      for (int c = 0; c < shading_.channels; ++c) *out++ = mean[c];
    }
  }

  /// Converts sums of samples to output levels from 0 to 255, without rounding them.
  [[nodiscard]] HWY_INLINE Rgba toByteLevels(const Rgba& sum) const {
    const SimdFloat count = splat(static_cast<float>(shading_.supersample * shading_.supersample));
    const bool isOpaque = hn::AllTrue(kFloats, sum[3] == count);
    Rgba levels = {splat(0), splat(0), splat(0), splat(0)};
    for (int c = 0; c < shading_.channels; ++c) {
      // For opaque grey pixels, the sRGB curve needs to be evaluated only once.
      if (c > 0 && c < 3 && isOpaque && hn::AllTrue(kFloats, sum[c] == sum[0])) {
        levels[c] = levels[0];
        continue;
      }
      const SimdFloat mean = sum[c] / count;
      levels[c] =
          saturate(channelCount_ == 4 && c < 3 ? finishChannel(shading_, mean, sum[3] / count, c) : mean) *
          splat(255);
    }
    return levels;
  }

  /// Rounds levels to bytes, and packs them with the first channel in the lowest byte.
  [[nodiscard]] HWY_INLINE hn::Vec<IntTag> packLevels(const Rgba& levels) const {
    auto pixels = hn::Zero(kInts);
    for (int c = shading_.channels - 1; c >= 0; --c)
      pixels = hn::ShiftLeft<8>(pixels) | roundToInt(levels[c]);
    return pixels;
  }

  /// Converts a row of sums to bytes. Estimates that might round the wrong way are shaded again in full.
  void finishBytes(glm::ivec2 first, const float* sums, std::size_t stride, int width,
                   const Estimates& estimates, std::uint8_t* out) const {
    const int channels = shading_.channels;
    HWY_ALIGN std::array<std::int32_t, kTileWidth> pixels;
    const auto background = packLevels(toByteLevels({splat(0), splat(0), splat(0), splat(0)}));
    for (int x = 0; x < width; x += laneCount()) {
      Rgba sum = {splat(0), splat(0), splat(0), splat(0)};
      for (std::size_t c = 0; c < 4; ++c) sum[c] = hn::Load(kFloats, sums + c * stride + x);
      if (hn::AllTrue(kFloats, hn::Or(hn::Or(sum[0], sum[1]), hn::Or(sum[2], sum[3])) == splat(0))) {
        hn::Store(background, kInts, &pixels[x]);
        continue;
      }
      Rgba levels = toByteLevels(sum);
      if (estimates[x] && !roundsUnambiguously(levels))
        levels = toByteLevels(sum2x2(2 * (first + glm::ivec2(x, 0))));
      hn::Store(packLevels(levels), kInts, &pixels[x]);
    }
    // Each 4-byte write may spill into the following pixels, which later writes then overwrite.
    static_assert(std::endian::native == std::endian::little);
    std::array<std::uint8_t, 4 * kTileWidth> bytes;
    for (std::size_t x = 0; x < static_cast<std::size_t>(width); ++x)
      std::memcpy(&bytes[x * channels], &pixels[x], 4);
    std::copy_n(bytes.begin(), width * channels, out);
  }

  const GBuffer& gbuffer_;
  const Image2D<float>* occlusion_;
  const Shading& shading_;
  std::size_t channelCount_;
  bool uses2x2Path_ = shading_.supersample == 2 && shading_.type == SampleType::Byte;

  /// Whether shadeIfFlat() may be used. A light with a range has a hard edge, which needs every sample. In a
  /// small picture (a short focal length in samples), the light changes too much within a pixel.
  bool shadesFlatPixelsOnce_ = channelCount_ == 4 && gbuffer_.lens.focalLength > 1000 &&
                               std::ranges::all_of(shading_.lightPositions, [](const glm::vec4& light) {
                                 return light.w >= kNoRange;
                               });
};

}  // namespace

void shadeTiles(const GBuffer& gbuffer, const Image2D<float>* occlusion, const Shading& shading,
                Image& image) {
  const TileShader shader(gbuffer, occlusion, shading);
  forEachTile(shading.rows.toTile(shading.size.x), {kTileWidth, 8},
              [&](const Tile& tile) { shader.run(tile, image); });
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(shadeTiles);

Image shadeBlinnPhong(const GBuffer& gbuffer, const Image2D<float>* occlusion, const Shading& shading) {
  Image image = blankImage(shading.size.x, shading.rows.count(), shading.channels, shading.type);
  HWY_DYNAMIC_DISPATCH(shadeTiles)(gbuffer, occlusion, shading, image);
  return image;
}

}  // namespace ssao
#endif
