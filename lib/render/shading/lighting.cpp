// The twin of shaders/lighting.frag and shaders/resolve.glsl.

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

/// Red, green and blue with alpha multiplied in, then alpha. Occlusion uses the first alone.
using Rgba = std::array<Floats, 4>;

/// Of the lanes of two vectors, one after the other.
template <typename Vector>
HWY_INLINE Vector evens(Vector first, [[maybe_unused]] Vector second) {
#if HWY_TARGET == HWY_SCALAR
  return first;
#else
  return hn::ConcatEven(hn::DFromV<Vector>(), second, first);
#endif
}

template <typename Vector>
HWY_INLINE Vector odds([[maybe_unused]] Vector first, Vector second) {
#if HWY_TARGET == HWY_SCALAR
  return second;
#else
  return hn::ConcatOdd(hn::DFromV<Vector>(), second, first);
#endif
}

HWY_INLINE Floats kindOf(SurfaceKind kind) {
  return all(static_cast<float>(kind));
}

HWY_INLINE Vectors towards(const glm::vec4& place, const Vectors& from) {
  return {all(place.x) - from.x, all(place.y) - from.y, all(place.z) - from.z};
}

class TileShader {
 public:
  TileShader(const GBuffer& gbuffer, const Plane<float>* occlusion, const Shading& shading)
      : gbuffer_(gbuffer), occlusion_(occlusion), shading_(shading), planes_(shading.isLit() ? 4 : 1) {}

  void run(const Tile& tile, Image& image) const {
    const int width = tile.end.x - tile.first.x;
    const std::size_t stride = static_cast<std::size_t>(kTileWidth) * shading_.supersample;
    Buffer<float> sums(4 * stride, 0.0F);
    Estimates estimates{};
    for (int y = tile.first.y; y < tile.end.y; ++y) {
      if (takesPairs_) {
        sumPairs({tile.first.x, y}, width, sums.data(), stride, estimates);
      } else {
        sumSamples({tile.first.x, y}, width, sums.data(), stride);
      }
      const std::size_t first =
          (static_cast<std::size_t>(shading_.rows.end - 1 - y) * image.width + tile.first.x) * image.channels;
      if (auto* floats = std::get_if<Image::Floats>(&image.samples)) {
        finishFloats(sums.data(), stride, width, &(*floats)[first]);
      } else {
        finishRow({tile.first.x, y}, sums.data(), stride, width, estimates,
                  &std::get<Image::Bytes>(image.samples)[first]);
      }
    }
  }

 private:
  /// Whether the sums of the vector that starts at a pixel are estimates.
  using Estimates = std::array<bool, kTileWidth>;

  [[nodiscard]] HWY_INLINE Floats visibilityAt(int x, int y, Precision precision = Precision::Exact) const {
    if (occlusion_ == nullptr) return all(1);
    const Floats blurred = saturate(hn::Load(kFloats, occlusion_->row(y) + x));
    const Floats visibility =
        hn::AllTrue(kFloats, blurred == all(1)) ? blurred : power(blurred, shading_.power, precision);
    if (shading_.pass != Pass::Split) return visibility;
    const int divide = shading_.size.x / 2 * shading_.supersample;
    return hn::IfThenElse(hn::RebindMask(kFloats, hn::Iota(kInts, x) < hn::Set(kInts, divide)), all(1),
                          visibility);
  }

  [[nodiscard]] HWY_INLINE Words packedAlbedoAt(int x, int y) const {
    return gbuffer_.albedo.empty() ? hn::Zero(kWords) : hn::Load(kWords, gbuffer_.albedo.row(y) + x);
  }

  /// Alpha is the SurfaceKind.
  [[nodiscard]] HWY_INLINE Rgba albedoOf(Words packed) const {
    const glm::vec3& plain = gbuffer_.plainAlbedo;
    if (gbuffer_.albedo.size().x == 0)
      return {all(plain.r), all(plain.g), all(plain.b), kindOf(SurfaceKind::Lit)};
    const Vectors albedo = unpackAlbedos(packed);
    return {albedo.x, albedo.y, albedo.z,
            hn::ConvertTo(kFloats, hn::BitCast(kInts, hn::ShiftRight<30>(packed)))};
  }

  HWY_INLINE void addDirectLight(const Vectors& position, const Vectors& normal, const Rgba& albedo,
                                 Precision precision, Rgba& colour) const {
    const Vectors away = gbuffer_.lens.ortho ? Vectors{all(0), all(0), all(-1)} : normalised(position);
    for (std::size_t i = 0; i < shading_.lightPlaces.size(); ++i) {
      const auto [diffuse, highlight, falloff] =
          pointLight(shading_, i, towards(shading_.lightPlaces[i], position), normal, away, precision);
      for (int c = 0; c < 3; ++c) {
        colour[c] = hn::MulAdd(hn::MulAdd(albedo[c], diffuse, highlight),
                               falloff * all(shading_.lightColours[i][c]), colour[c]);
      }
    }
  }

  HWY_INLINE void fadeGround(const Vectors& position, hn::Mask<FloatTag> onGround, Floats visibility,
                             Rgba& colour) const {
    const Floats presence = rootOfPresence(shading_, towards(*shading_.ground, position));
    const Rgba ground = shading_.transparent ? Rgba{all(0), all(0), all(0), all(1) - visibility} : colour;
    for (std::size_t c = 0; c < 4; ++c)
      colour[c] = hn::IfThenElse(onGround, ground[c] * presence * presence, colour[c]);
  }

  [[nodiscard]] Rgba sample(int x, int y) const {
    if (planes_ == 1) return {visibilityAt(x, y), all(0), all(0), all(0)};
    const Floats stored = hn::Load(kFloats, gbuffer_.depth.row(y) + x);
    if (hn::AllFalse(kFloats, stored < all(kBackgroundDepth))) return {all(0), all(0), all(0), all(0)};
    return shade({columnsFromCentre(gbuffer_.lens, x), rowFromCentre(gbuffer_.lens, y), stored},
                 loadNormals(gbuffer_.normal.row(y) + x), albedoOf(packedAlbedoAt(x, y)), visibilityAt(x, y));
  }

  /// `place` is in samples from the frame's centre, and then the depth.
  [[nodiscard]] HWY_INLINE Rgba shade(const Vectors& place, const Vectors& normal, const Rgba& albedo,
                                      Floats visibility, Precision precision = Precision::Exact) const {
    const Lens& lens = gbuffer_.lens;
    const auto covered = place.z < all(kBackgroundDepth);
    const Floats depth = hn::IfThenElse(covered, place.z, all(1));
    const Floats pixelWidth = (lens.ortho ? all(1) : depth) * all(1 / lens.focal);
    const Vectors position = {place.x * pixelWidth, place.y * pixelWidth, hn::Neg(depth)};
    const Floats ambient = visibility * all(shading_.ambient);
    Rgba colour = {albedo[0] * ambient, albedo[1] * ambient, albedo[2] * ambient, all(1)};
    addDirectLight(position, normal, albedo, precision, colour);
    for (int c = 0; c < 3; ++c)
      colour[c] = hn::IfThenElse(albedo[3] == kindOf(SurfaceKind::Unlit), albedo[c], colour[c]);
    // Bytes are clamped before averaging, or an edge in strong light would be jagged.
    const Floats brightest = all(shading_.type == SampleType::Byte ? 1 : std::numeric_limits<float>::max());
    for (Floats& channel : colour) channel = hn::IfThenElseZero(covered, hn::Min(channel, brightest));
    if (shading_.ground)
      fadeGround(position, hn::And(covered, albedo[3] == kindOf(SurfaceKind::Ground)), visibility, colour);
    return colour;
  }

  void sumSamples(glm::ivec2 first, int width, float* sums, std::size_t stride) const {
    const int side = shading_.supersample;
    for (int x = 0; x < width * side; x += laneCount()) {
      const Rgba sum = sumDown(first.x * side + x, first.y * side);
      for (std::size_t c = 0; c < planes_; ++c) hn::Store(sum[c], kFloats, &sums[c * stride + x]);
    }
    for (std::size_t c = 0; c < planes_ && side > 1; ++c) {
      const float* next = &sums[c * stride];
      for (int x = 0; x < width; ++x, next += side)
        sums[c * stride + x] = std::accumulate(next, next + side, 0.0F);
    }
  }

  [[nodiscard]] HWY_INLINE Rgba sumDown(int x, int y) const {
    Rgba sum = sample(x, y);
    for (int row = 1; row < shading_.supersample; ++row) {
      const Rgba more = sample(x, y + row);
      for (std::size_t c = 0; c < planes_; ++c) sum[c] = sum[c] + more[c];
    }
    return sum;
  }

  /// Of a vector of pixels that have two by two samples.
  [[nodiscard]] HWY_INLINE Rgba sumOfPairs(glm::ivec2 corner) const {
    Rgba sum = sumDown(corner.x, corner.y);
    const Rgba right =
        corner.x + laneCount() < gbuffer_.lens.size.x ? sumDown(corner.x + laneCount(), corner.y) : sum;
    for (std::size_t c = 0; c < 4; ++c) sum[c] = evens(sum[c], right[c]) + odds(sum[c], right[c]);
    return sum;
  }

  void sumPairs(glm::ivec2 first, int width, float* sums, std::size_t stride, Estimates& estimates) const {
    for (int x = 0; x < width; x += laneCount()) {
      const glm::ivec2 corner = 2 * (first + glm::ivec2(x, 0));
      Rgba sum = {all(0), all(0), all(0), all(0)};
      estimates[x] =
          shadesFlatsOnce_ && corner.x + laneCount() < gbuffer_.lens.size.x && shadeIfFlat(corner, sum);
      if (!estimates[x]) sum = sumOfPairs(corner);
      for (std::size_t c = 0; c < 4; ++c) hn::Store(sum[c], kFloats, &sums[c * stride + x]);
    }
  }

  /// Whether an estimate gives the bytes that all samples would, which exact goldens need. With this
  /// margin, the room of the benchmark keeps all of its bytes.
  static HWY_INLINE bool roundsSurely(const Rgba& levels) {
    constexpr float kMostError = 0.002F;
    Floats farthest = all(0);
    for (const Floats& level : levels)
      farthest = hn::Max(farthest, hn::Abs(level - hn::ConvertTo(kFloats, nearestWhole(level))));
    return hn::AllTrue(kFloats, farthest < all(0.5F - kMostError));
  }

  /// On a flat surface of one colour, light at a pixel's centre is that of its four samples, to far within a
  /// level. Gives whether all pixels of the vector are so.
  HWY_INLINE bool shadeIfFlat(glm::ivec2 corner, Rgba& sum) const {
    // In sample widths: more is a step, or so slanted that the estimate suffers.
    constexpr float kSteepest = 4;
    const auto quarters = [&](const auto& load) HWY_ATTR {
      const auto [x, y] = std::pair(corner.x, corner.y);
      const std::array rows = {load(x, y), load(x + laneCount(), y), load(x, y + 1),
                               load(x + laneCount(), y + 1)};
      return std::array{evens(rows[0], rows[1]), odds(rows[0], rows[1]), evens(rows[2], rows[3]),
                        odds(rows[2], rows[3])};
    };
    const auto normals =
        quarters([&](int x, int y) HWY_ATTR { return hn::Load(kWords, gbuffer_.normal.row(y) + x); });
    const auto albedos = quarters([&](int x, int y) HWY_ATTR { return packedAlbedoAt(x, y); });
    Words unlike = hn::Zero(kWords);
    for (int i = 1; i < 4; ++i) unlike = unlike | (normals[i] ^ normals[0]) | (albedos[i] ^ albedos[0]);
    if (!hn::AllTrue(kWords, unlike == hn::Zero(kWords))) return false;

    const Lens& lens = gbuffer_.lens;
    const auto depths =
        quarters([&](int x, int y) HWY_ATTR { return hn::Load(kFloats, gbuffer_.depth.row(y) + x); });
    const Floats nearest = hn::Min(hn::Min(depths[0], depths[1]), hn::Min(depths[2], depths[3]));
    const Floats farthest = hn::Max(hn::Max(depths[0], depths[1]), hn::Max(depths[2], depths[3]));
    const Floats reach = hn::MulAdd(lens.ortho ? all(1) : nearest, all(kSteepest / lens.focal), nearest);
    if (!hn::AllTrue(kFloats, farthest < hn::Min(reach, all(kBackgroundDepth)))) return false;

    const auto open =
        quarters([&](int x, int y) HWY_ATTR { return visibilityAt(x, y, Precision::Estimate); });
    const Floats columns =
        columnsFromCentre(lens, corner.x) + hn::ConvertTo(kFloats, hn::Iota(kInts, 0)) + all(0.5F);
    const Floats row = (rowFromCentre(lens, corner.y) + rowFromCentre(lens, corner.y + 1)) * all(0.5F);
    sum = shade({columns, row, (depths[0] + depths[1] + depths[2] + depths[3]) * all(0.25F)},
                unpackNormals(normals[0]), albedoOf(albedos[0]),
                (open[0] + open[1] + open[2] + open[3]) * all(0.25F), Precision::Estimate);
    // Samples are clamped one by one, and the brightest of them may be over where their mean is not.
    const Floats spread = hn::Max(hn::Max(open[0], open[1]), hn::Max(open[2], open[3])) -
                          hn::Min(hn::Min(open[0], open[1]), hn::Min(open[2], open[3]));
    const Floats brightest =
        hn::MulAdd(spread, all(shading_.ambient), hn::Max(hn::Max(sum[0], sum[1]), sum[2]));
    for (Floats& channel : sum) channel = channel * all(4);
    return hn::AllTrue(kFloats, brightest < all(0.999F));
  }

  void finishFloats(const float* sums, std::size_t stride, int width, float* out) const {
    for (int x = 0; x < width; ++x) {
      glm::vec4 mean(0);
      for (std::size_t c = 0; c < planes_; ++c) mean[static_cast<int>(c)] = sums[c * stride + x];
      mean = finishPixel(mean / static_cast<float>(shading_.supersample * shading_.supersample), shading_);
      for (int c = 0; c < shading_.channels; ++c) *out++ = mean[c];
    }
  }

  /// From 0 to 255, and not yet rounded.
  [[nodiscard]] HWY_INLINE Rgba levelsOf(const Rgba& sum) const {
    const Floats count = all(static_cast<float>(shading_.supersample * shading_.supersample));
    const bool isOpaque = hn::AllTrue(kFloats, sum[3] == count);
    Rgba levels = {all(0), all(0), all(0), all(0)};
    for (int c = 0; c < shading_.channels; ++c) {
      // A grey surface that hides the background needs its curve only once.
      if (c > 0 && c < 3 && isOpaque && hn::AllTrue(kFloats, sum[c] == sum[0])) {
        levels[c] = levels[0];
        continue;
      }
      const Floats mean = sum[c] / count;
      levels[c] = saturate(planes_ == 4 && c < 3 ? finishChannel(shading_, mean, sum[3] / count, c) : mean) *
                  all(255);
    }
    return levels;
  }

  void finishRow(glm::ivec2 first, const float* sums, std::size_t stride, int width,
                 const Estimates& estimates, std::uint8_t* out) const {
    const int channels = shading_.channels;
    HWY_ALIGN std::array<std::int32_t, kTileWidth> pixels;  // With the first channel in the lowest byte.
    for (int x = 0; x < width; x += laneCount()) {
      Rgba sum = {all(0), all(0), all(0), all(0)};
      for (std::size_t c = 0; c < 4; ++c) sum[c] = hn::Load(kFloats, sums + c * stride + x);
      Rgba levels = levelsOf(sum);
      if (estimates[x] && !roundsSurely(levels))
        levels = levelsOf(sumOfPairs(2 * (first + glm::ivec2(x, 0))));
      auto pixel = hn::Zero(kInts);
      for (int c = channels - 1; c >= 0; --c) pixel = hn::ShiftLeft<8>(pixel) | nearestWhole(levels[c]);
      hn::Store(pixel, kInts, &pixels[x]);
    }
    // Each write runs over into the next pixels, which come after it.
    static_assert(std::endian::native == std::endian::little);
    std::array<std::uint8_t, 4 * kTileWidth> bytes;
    for (std::size_t x = 0; x < static_cast<std::size_t>(width); ++x)
      std::memcpy(&bytes[x * channels], &pixels[x], 4);
    std::copy_n(bytes.begin(), width * channels, out);
  }

  const GBuffer& gbuffer_;
  const Plane<float>* occlusion_;
  const Shading& shading_;
  std::size_t planes_;
  bool takesPairs_ = shading_.supersample == 2 && shading_.type == SampleType::Byte;

  /// A light's range ends in an edge, which needs all samples. In a small picture, light changes too much
  /// within a pixel.
  bool shadesFlatsOnce_ = planes_ == 4 && gbuffer_.lens.focal > 1000 &&
                          std::ranges::all_of(shading_.lightPlaces,
                                              [](const glm::vec4& place) { return place.w >= kNoRange; });
};

}  // namespace

void shadeTiles(const GBuffer& gbuffer, const Plane<float>* occlusion, const Shading& shading, Image& image) {
  const TileShader shader(gbuffer, occlusion, shading);
  forEachTile(shading.rows.across(shading.size.x), {kTileWidth, 8},
              [&](const Tile& tile) { shader.run(tile, image); });
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(shadeTiles);

Image lightOnCpu(const GBuffer& gbuffer, const Plane<float>* occlusion, const Shading& shading) {
  Image image = blankImage(shading.size.x, shading.rows.count(), shading.channels, shading.type);
  HWY_DYNAMIC_DISPATCH(shadeTiles)(gbuffer, occlusion, shading, image);
  return image;
}

}  // namespace ssao
#endif
