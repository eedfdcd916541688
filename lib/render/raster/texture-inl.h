// SIMD texture sampling, with one surface point in each lane. For red, green and blue, it matches
// TextureEvaluator::sampleMap() bit for bit. The include guard toggles for each Highway target.
#if defined(SSAO_TEXTURE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_TEXTURE_INL_H
#undef SSAO_TEXTURE_INL_H
#else
#define SSAO_TEXTURE_INL_H
#endif

#include <cmath>
#include <cstring>

#include "render/frame/simd_vec3-inl.h"
#include "scene/materials/texture_evaluator.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

struct SimdVec2 {
  SimdFloat x;
  SimdFloat y;
};

/// One mip level for each lane. The lanes may use different levels of a texture.
class MipLevelLanes {
 public:
  HWY_INLINE void set(int lane, const Image& image) {
    texels_[lane] = std::get<Image::Bytes>(image.samples).data();
    widths_[lane] = image.width;
    heights_[lane] = image.height;
  }

  /// Samples the levels bilinearly, in the lanes whose bits are set in `lanes`. `uv` runs from 0 to 1, and v
  /// counts from the top of the image.
  [[nodiscard]] HWY_INLINE SimdVec3 sampleBilinear(const TextureMap& map, const SimdVec2& uv,
                                                   std::uint64_t lanes) const {
    const SimdInt width = hn::Load(kInts, widths_.data());
    const Neighbours columns = findNeighbours(uv.x, width, map.wrap[0]);
    const Neighbours rows = findNeighbours(uv.y, hn::Load(kInts, heights_.data()), map.wrap[1]);
    std::array<LaneArray<std::int32_t>, 4> corners;
    for (int i = 0; i < 4; ++i)
      hn::Store((i < 2 ? rows.first : rows.second) * width + (i % 2 == 0 ? columns.first : columns.second),
                kInts, corners[i].data());
    for (; lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      for (auto& corner : corners)
        std::memcpy(&corner[lane], texels_[lane] + std::ptrdiff_t{4} * corner[lane], 4);
    }
    const float* linear = map.texture->isSrgb ? srgbToLinearTable().data() : nullptr;
    const auto texel = [&](int i) HWY_ATTR {
      const auto decoded = [&](SimdInt bits) HWY_ATTR {
        bits = hn::And(bits, hn::Set(kInts, 255));
        return linear != nullptr ? hn::GatherIndex(kFloats, linear, bits) : hn::ConvertTo(kFloats, bits);
      };
      static_assert(std::endian::native == std::endian::little);
      const SimdInt bytes = hn::Load(kInts, corners[i].data());
      return SimdVec3{decoded(bytes), decoded(hn::ShiftRight<8>(bytes)), decoded(hn::ShiftRight<16>(bytes))};
    };
    const SimdVec3 mixed = lerpLanes(lerpLanes(texel(0), texel(1), columns.fraction),
                                     lerpLanes(texel(2), texel(3), columns.fraction), rows.fraction);
    return linear != nullptr ? mixed : mixed / repeatXyz(splat(255));
  }

 private:
  /// The two texels between which a coordinate lies, along one axis.
  struct Neighbours {
    SimdInt first;
    SimdInt second;
    SimdFloat fraction;  ///< The weight of the second texel.
  };

  static HWY_INLINE Neighbours findNeighbours(SimdFloat coordinate, SimdInt count, Wrap wrap) {
    const SimdFloat position = coordinate * hn::ConvertTo(kFloats, count) - splat(0.5F);
    const SimdFloat floored = hn::Floor(position);
    const SimdInt one = hn::Set(kInts, 1);
    const SimdInt after = roundToInt(floored + splat(1));
    const SimdInt last = count - one;
    const bool repeats = wrap == Wrap::Repeat;
    return {hn::IfThenElse(after < one, repeats ? last : hn::Zero(kInts), after - one),
            hn::IfThenElse(after < count, after, repeats ? hn::Zero(kInts) : last), position - floored};
  }

  LaneArray<std::int32_t> widths_{};
  LaneArray<std::int32_t> heights_{};
  std::array<const std::uint8_t*, kMaxLanes> texels_;
};

/// Surface points that have the same instance and material, in some of the lanes, at which textures can be
/// sampled.
class SurfaceLanes {
 public:
  /// All three arguments must outlive this object.
  SurfaceLanes(const TextureEvaluator& textures, const MeshInstance& instance, const Material& material)
      : textures_(textures), instance_(instance), material_(material) {}

  /// Puts a point into a lane. `footprint` holds its barycentrics and their differentials. Set all lanes
  /// before the first read().
  HWY_INLINE void set(int lane, std::uint32_t triangle, const UvFootprint& footprint) {
    lanes_ |= std::uint64_t{1} << lane;
    triangles_[lane] = triangle - instance_.firstTriangle;
    footprints_[lane] = footprint;
  }

  [[nodiscard]] HWY_INLINE Surface at(int lane) const {
    return {instance_, *instance_.mesh, material_, triangles_[lane], footprints_[lane]};
  }

  /// Samples a map in the lanes that were set, and leaves the others undefined. A missing map gives white.
  SimdVec3 read(const TextureMap& map) {
    if (!at(0).hasTexture(map)) return repeatXyz(splat(1));
    const std::optional<TextureFilter> filter = textures_.findFixedFilter(material_, map);
    if (filter && *filter != TextureFilter::Nearest && !map.magnifiesNearest)
      return readFiltered(map, *filter);
    Vec3LaneArray values;
    for (auto remaining = lanes_; remaining != 0; remaining &= remaining - 1)
      values.set(std::countr_zero(remaining), textures_.sampleMap(at(std::countr_zero(remaining)), map));
    return values.load();
  }

 private:
  /// The trilinear taps that cover a footprint. Anisotropic filtering uses several, along the major axis.
  struct FilterTaps {
    SimdFloat count;
    SimdVec2 step;              ///< The UV offset from one tap to the next.
    SimdFloat spacing;          ///< The width of one tap in texels, or its square, which gives the mip level.
    SimdFloat spacingExponent;  ///< 1 if `spacing` is the width, and 0.5 if it is the square.
  };

  static HWY_INLINE SimdVec2 applyUvTransform(const TextureMap& map, const SimdVec2& value) {
    return {value.x * splat(map.scale.x) + value.y * splat(map.shear.x),
            value.y * splat(map.scale.y) + value.x * splat(map.shear.y)};
  }

  static HWY_INLINE SimdFloat applyWrap(SimdFloat value, Wrap wrap) {
    const auto fractionOf = [](SimdFloat x) HWY_ATTR {
      return hn::IfThenElseZero(hn::Abs(x) < splat(0x1p23F), x - hn::Floor(x));
    };
    if (wrap == Wrap::Repeat) return fractionOf(value);
    if (wrap == Wrap::Mirror)
      return splat(1) - hn::Abs(splat(2) * fractionOf(value * splat(0.5F)) - splat(1));
    return hn::IfThenElseZero(value > splat(0), hn::Min(value, splat(1)));
  }

  /// Fills `texcoords_` for the map's UV set, unless it already holds that set.
  HWY_INLINE void computeTexcoords(const TextureMap& map) {
    const int set = map.usesSecondTexcoords ? 1 : 0;
    if (std::exchange(texcoordSet_, set) == set) return;
    for (auto remaining = lanes_; remaining != 0; remaining &= remaining - 1) {
      const int lane = std::countr_zero(remaining);
      const auto [uv, duvdx, duvdy] = at(lane).texcoords(map);
      const std::array values = {uv.x, uv.y, duvdx.x, duvdx.y, duvdy.x, duvdy.y};
      for (std::size_t i = 0; i < values.size(); ++i) texcoords_[i][lane] = values[i];
    }
  }

  [[nodiscard]] HWY_INLINE SimdVec2 loadTexcoordPair(std::size_t first) const {
    return {hn::Load(kFloats, texcoords_[first].data()), hn::Load(kFloats, texcoords_[first + 1].data())};
  }

  [[nodiscard]] HWY_INLINE FilterTaps computeFilterTaps(const TextureMap& map, TextureFilter filter) const {
    const auto inTexels = [&](const SimdVec2& step) HWY_ATTR {
      const SimdVec2 transformedStep = applyUvTransform(map, step);
      return SimdVec2{transformedStep.x * splat(static_cast<float>(map.texture->image.width)),
                      transformedStep.y * splat(static_cast<float>(map.texture->image.height))};
    };
    const SimdVec2 duvdx = inTexels(loadTexcoordPair(2));
    const SimdVec2 duvdy = inTexels(loadTexcoordPair(4));
    const SimdFloat lengthSquaredX = duvdx.x * duvdx.x + duvdx.y * duvdx.y;
    const SimdFloat lengthSquaredY = duvdy.x * duvdy.x + duvdy.y * duvdy.y;
    const SimdFloat maxLengthSquared =
        hn::IfThenElse(lengthSquaredX < lengthSquaredY, lengthSquaredY, lengthSquaredX);
    if (filter == TextureFilter::Trilinear)
      return {splat(1), {splat(0), splat(0)}, maxLengthSquared, splat(0.5F)};

    const SimdMask isXMajor = lengthSquaredX > lengthSquaredY;
    const SimdFloat majorLength = hn::Sqrt(hn::IfThenElse(isXMajor, lengthSquaredX, lengthSquaredY));
    const SimdMask isMinified =
        hn::And(majorLength > splat(1), majorLength <= splat(std::numeric_limits<float>::max()));
    const SimdFloat minorLength =
        hn::Max(hn::Max(hn::Abs(duvdx.x * duvdy.y - duvdx.y * duvdy.x) / majorLength,
                        majorLength / splat(Mipmaps::kMaxAnisotropy)),
                splat(1));
    const SimdFloat count = hn::Ceil(majorLength / minorLength - splat(0.25F));
    const SimdMask hasManyTaps = hn::And(isMinified, count > splat(1));
    const auto stepAlong = [&](int axis) HWY_ATTR {
      return hn::IfThenElseZero(hasManyTaps,
                                hn::IfThenElse(isXMajor, hn::Load(kFloats, texcoords_[2 + axis].data()),
                                               hn::Load(kFloats, texcoords_[4 + axis].data())) /
                                    count);
    };
    return {hn::IfThenElse(hasManyTaps, count, splat(1)),
            {stepAlong(0), stepAlong(1)},
            hn::IfThenElse(isMinified, minorLength, maxLengthSquared),
            hn::IfThenElse(isMinified, splat(1), splat(0.5F))};
  }

  /// Samples a map with trilinear or anisotropic filtering.
  HWY_INLINE SimdVec3 readFiltered(const TextureMap& map, TextureFilter filter) {
    computeTexcoords(map);
    const FilterTaps taps = computeFilterTaps(map, filter);
    // Choose each lane's two mip levels.
    const std::vector<Image>& mipLevels = textures_.mipmaps().mipLevels(*map.texture);
    const LaneArray<float> spacings = storeLanes(taps.spacing);
    const LaneArray<float> spacingExponents = storeLanes(taps.spacingExponent);
    LaneArray<float> fractions{};
    MipLevelLanes finer;
    MipLevelLanes coarser;
    for (auto remaining = lanes_; remaining != 0; remaining &= remaining - 1) {
      const int lane = std::countr_zero(remaining);
      const float level = spacings[lane] > 1 ? std::min(spacingExponents[lane] * std::log2(spacings[lane]),
                                                        static_cast<float>(mipLevels.size()))
                                             : 0;
      const int floored = static_cast<int>(level);
      fractions[lane] = level - static_cast<float>(floored);
      finer.set(lane, floored == 0 ? map.texture->image : mipLevels[floored - 1]);
      if (fractions[lane] > 0) coarser.set(lane, mipLevels[floored]);
    }
    const SimdFloat fraction = hn::Load(kFloats, fractions.data());
    // Average the taps. A lane drops out of the loop once it has taken all of its own.
    const SimdVec2 centre = loadTexcoordPair(0);
    SimdVec3 sum = repeatXyz(splat(0));
    for (SimdFloat i = splat(0);; i = i + splat(1)) {
      const SimdMask isActive = i < taps.count;
      const std::uint64_t lanes = lanes_ & laneBits(isActive);
      if (lanes == 0) return sum / repeatXyz(taps.count);
      const SimdFloat steps = (i + i + splat(1) - taps.count) * splat(0.5F);
      const SimdVec2 uv =
          applyUvTransform(map, {centre.x + taps.step.x * steps, centre.y + taps.step.y * steps});
      const SimdVec2 wrappedUv = {applyWrap(uv.x + splat(map.offset.x), map.wrap[0]),
                                  splat(1) - applyWrap(uv.y + splat(map.offset.y), map.wrap[1])};
      SimdVec3 value = finer.sampleBilinear(map, wrappedUv, lanes);
      if (const auto blendedLanes = lanes & laneBits(fraction > splat(0)))
        value = lerpLanes(value, coarser.sampleBilinear(map, wrappedUv, blendedLanes), fraction);
      sum = select(isActive, sum + value, sum);
    }
  }

  std::array<LaneArray<float>, 6> texcoords_{};  ///< Each lane's uv, duvdx and duvdy.
  int texcoordSet_ = -1;                         ///< The UV set that `texcoords_` holds, or -1.
  const TextureEvaluator& textures_;
  const MeshInstance& instance_;
  const Material& material_;
  std::uint64_t lanes_ = 0;
  std::array<std::uint32_t, kMaxLanes> triangles_{};
  std::array<UvFootprint, kMaxLanes> footprints_;
};

/// Groups SIMD lanes by the instance and the mesh part, and so the material, of their triangles. It remembers
/// the last part that it found, because neighbouring samples usually have the same one.
class PartFinder {
 public:
  explicit PartFinder(const Model& model) : model_(model) {}

  /// Calls `visit(instance, material, partLanes)` once for each part that one of `triangles` belongs to. Only
  /// the lanes whose bits are set in `lanes` are considered.
  template <typename Visit>
  HWY_INLINE void forEachPart(const LaneArray<std::uint32_t>& triangles, std::uint64_t lanes,
                              const Visit& visit) {
    while (lanes != 0) {
      const std::uint32_t triangle = triangles[std::countr_zero(lanes)];
      if (triangle - first_ >= count_) find(triangle);
      const SimdInt index =
          hn::BitCast(kInts, hn::Load(kUints, triangles.data())) - hn::Set(kInts, static_cast<int>(first_));
      const auto isInPart =
          hn::And(index > hn::Set(kInts, -1), index < hn::Set(kInts, static_cast<int>(count_)));
      const std::uint64_t partLanes =
          lanes & (laneBits(hn::RebindMask(kFloats, isInPart)) | (lanes & -lanes));
      visit(*instance_, *material_, partLanes);
      lanes &= ~partLanes;
    }
  }

 private:
  void find(std::uint32_t triangle) {
    instance_ = &model_.instanceOf(triangle);
    const MeshPart& part = Mesh::findRun(instance_->mesh->parts, triangle - instance_->firstTriangle);
    material_ = &model_.partMaterial(*instance_, part);
    first_ = static_cast<std::uint32_t>(instance_->firstTriangle + part.firstTriangle);
    count_ = static_cast<std::uint32_t>(part.triangleCount);
  }

  const Model& model_;
  const MeshInstance* instance_ = nullptr;
  const Material* material_ = nullptr;
  std::uint32_t first_ = 0;  ///< The model's number for the part's first triangle.
  std::uint32_t count_ = 0;
};

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
