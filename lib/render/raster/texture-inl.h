// What Paint::read() gives for red, green and blue, to the last bit. The guard toggles for each of Highway's
// targets.
#if defined(SSAO_TEXTURE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_TEXTURE_INL_H
#undef SSAO_TEXTURE_INL_H
#else
#define SSAO_TEXTURE_INL_H
#endif

#include <cmath>
#include <cstring>

#include "render/frame/vectors-inl.h"
#include "scene/materials/paint.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

struct Pairs {
  Floats x;
  Floats y;
};

/// One mipmap for each lane.
class LevelLanes {
 public:
  HWY_INLINE void set(int lane, const Image& image) {
    texels_[lane] = std::get<Image::Bytes>(image.samples).data();
    widths_[lane] = image.width;
    heights_[lane] = image.height;
  }

  /// Bilinear, for the lanes that are set in `lanes`. A place runs from 0 to 1 and from the top.
  [[nodiscard]] HWY_INLINE Vectors at(const TextureMap& map, const Pairs& place, std::uint64_t lanes) const {
    const Ints width = hn::Load(kInts, widths_.data());
    const Neighbours columns = neighboursOf(place.x, width, map.wrap[0]);
    const Neighbours rows = neighboursOf(place.y, hn::Load(kInts, heights_.data()), map.wrap[1]);
    std::array<LaneValues<std::int32_t>, 4> corners;
    for (int i = 0; i < 4; ++i)
      hn::Store((i < 2 ? rows.first : rows.second) * width + (i % 2 == 0 ? columns.first : columns.second),
                kInts, corners[i].data());
    for (; lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      for (auto& corner : corners)
        std::memcpy(&corner[lane], texels_[lane] + std::ptrdiff_t{4} * corner[lane], 4);
    }
    const float* linear = map.texture->isColour ? linearOfBytes().data() : nullptr;
    const auto texel = [&](int i) HWY_ATTR {
      const auto decoded = [&](Ints bits) HWY_ATTR {
        bits = hn::And(bits, hn::Set(kInts, 255));
        return linear != nullptr ? hn::GatherIndex(kFloats, linear, bits) : hn::ConvertTo(kFloats, bits);
      };
      static_assert(std::endian::native == std::endian::little);
      const Ints bytes = hn::Load(kInts, corners[i].data());
      return Vectors{decoded(bytes), decoded(hn::ShiftRight<8>(bytes)), decoded(hn::ShiftRight<16>(bytes))};
    };
    const Vectors mixed =
        blend(blend(texel(0), texel(1), columns.share), blend(texel(2), texel(3), columns.share), rows.share);
    return linear != nullptr ? mixed : mixed / grey(all(255));
  }

 private:
  struct Neighbours {
    Ints first;
    Ints second;
    Floats share;  ///< Of the second.
  };

  static HWY_INLINE Neighbours neighboursOf(Floats unit, Ints count, Wrap wrap) {
    const Floats place = unit * hn::ConvertTo(kFloats, count) - all(0.5F);
    const Floats whole = hn::Floor(place);
    const Ints one = hn::Set(kInts, 1);
    const Ints after = nearestWhole(whole + all(1));
    const Ints last = count - one;
    const bool repeats = wrap == Wrap::Repeat;
    return {hn::IfThenElse(after < one, repeats ? last : hn::Zero(kInts), after - one),
            hn::IfThenElse(after < count, after, repeats ? hn::Zero(kInts) : last), place - whole};
  }

  LaneValues<std::int32_t> widths_{};
  LaneValues<std::int32_t> heights_{};
  std::array<const std::uint8_t*, kMaxLanes> texels_;
};

/// Points of one material, in some of the lanes.
class SurfaceLanes {
 public:
  /// All must outlive it.
  SurfaceLanes(const Paint& paint, const Mesh& mesh, const Material& material)
      : paint_(paint), mesh_(mesh), material_(material) {}

  /// Before any read().
  HWY_INLINE void set(int lane, std::uint32_t triangle, const Footprint& weights) {
    lanes_ |= std::uint64_t{1} << lane;
    triangles_[lane] = triangle;
    weights_[lane] = weights;
  }

  [[nodiscard]] HWY_INLINE Surface at(int lane) const {
    return {mesh_, material_, triangles_[lane], weights_[lane]};
  }

  /// The other lanes mean nothing.
  Vectors read(const TextureMap& map) {
    if (!at(0).has(map)) return grey(all(1));
    const std::optional<TextureFilter> filter = paint_.fixedFilterFor(material_, map);
    if (filter && *filter != TextureFilter::Nearest && !map.isSharp) return readSmooth(map, *filter);
    LaneVectors values;
    for (auto rest = lanes_; rest != 0; rest &= rest - 1)
      values.set(std::countr_zero(rest), paint_.read(at(std::countr_zero(rest)), map));
    return values.load();
  }

 private:
  /// How a footprint is covered: by so many samples a step apart, from the mipmap of this spacing in texels.
  struct Cover {
    Floats count;
    Pairs step;
    Floats spacing;
    Floats power;  ///< That gives the spacing itself.
  };

  static HWY_INLINE Pairs transformed(const TextureMap& map, const Pairs& value) {
    return {value.x * all(map.scale.x) + value.y * all(map.turn.x),
            value.y * all(map.scale.y) + value.x * all(map.turn.y)};
  }

  static HWY_INLINE Floats wrapped(Floats value, Wrap wrap) {
    const auto fractionOf = [](Floats any) HWY_ATTR {
      return hn::IfThenElseZero(hn::Abs(any) < all(0x1p23F), any - hn::Floor(any));
    };
    if (wrap == Wrap::Repeat) return fractionOf(value);
    if (wrap == Wrap::Mirror) return all(1) - hn::Abs(all(2) * fractionOf(value * all(0.5F)) - all(1));
    return hn::IfThenElseZero(value > all(0), hn::Min(value, all(1)));
  }

  HWY_INLINE void findTexcoords(const TextureMap& map) {
    const int set = map.usesSecondTexcoords ? 1 : 0;
    if (std::exchange(foundSet_, set) == set) return;
    for (auto rest = lanes_; rest != 0; rest &= rest - 1) {
      const int lane = std::countr_zero(rest);
      const auto [place, across, up] = at(lane).texcoords(map);
      const std::array values = {place.x, place.y, across.x, across.y, up.x, up.y};
      for (std::size_t i = 0; i < values.size(); ++i) texcoords_[i][lane] = values[i];
    }
  }

  [[nodiscard]] HWY_INLINE Pairs texcoordsFrom(std::size_t first) const {
    return {hn::Load(kFloats, texcoords_[first].data()), hn::Load(kFloats, texcoords_[first + 1].data())};
  }

  [[nodiscard]] HWY_INLINE Cover coverOf(const TextureMap& map, TextureFilter filter) const {
    const auto inTexels = [&](const Pairs& step) HWY_ATTR {
      const Pairs moved = transformed(map, step);
      return Pairs{moved.x * all(static_cast<float>(map.texture->image.width)),
                   moved.y * all(static_cast<float>(map.texture->image.height))};
    };
    const Pairs across = inTexels(texcoordsFrom(2));
    const Pairs up = inTexels(texcoordsFrom(4));
    const Floats wide = across.x * across.x + across.y * across.y;
    const Floats high = up.x * up.x + up.y * up.y;
    const Floats squared = hn::IfThenElse(wide < high, high, wide);
    if (filter == TextureFilter::Trilinear) return {all(1), {all(0), all(0)}, squared, all(0.5F)};

    const Mask isWide = wide > high;
    const Floats longer = hn::Sqrt(hn::IfThenElse(isWide, wide, high));
    const Mask isSpread = hn::And(longer > all(1), longer <= all(std::numeric_limits<float>::max()));
    const Floats shorter = hn::Max(
        hn::Max(hn::Abs(across.x * up.y - across.y * up.x) / longer, longer / all(Mipmaps::kMostAnisotropy)),
        all(1));
    const Floats count = hn::Ceil(longer / shorter - all(0.25F));
    const Mask isMany = hn::And(isSpread, count > all(1));
    const auto stepAlong = [&](int axis) HWY_ATTR {
      return hn::IfThenElseZero(isMany, hn::IfThenElse(isWide, hn::Load(kFloats, texcoords_[2 + axis].data()),
                                                       hn::Load(kFloats, texcoords_[4 + axis].data())) /
                                            count);
    };
    return {hn::IfThenElse(isMany, count, all(1)),
            {stepAlong(0), stepAlong(1)},
            hn::IfThenElse(isSpread, shorter, squared),
            hn::IfThenElse(isSpread, all(1), all(0.5F))};
  }

  HWY_INLINE Vectors readSmooth(const TextureMap& map, TextureFilter filter) {
    findTexcoords(map);
    const Cover cover = coverOf(map, filter);
    const std::vector<Image>& smaller = paint_.mipmaps().smaller(*map.texture);
    const LaneValues<float> spacings = apart(cover.spacing);
    const LaneValues<float> powers = apart(cover.power);
    LaneValues<float> shares{};
    LevelLanes finer;
    LevelLanes coarser;
    for (auto rest = lanes_; rest != 0; rest &= rest - 1) {
      const int lane = std::countr_zero(rest);
      const float level = spacings[lane] > 1 ? std::min(powers[lane] * std::log2(spacings[lane]),
                                                        static_cast<float>(smaller.size()))
                                             : 0;
      const int whole = static_cast<int>(level);
      shares[lane] = level - static_cast<float>(whole);
      finer.set(lane, whole == 0 ? map.texture->image : smaller[whole - 1]);
      if (shares[lane] > 0) coarser.set(lane, smaller[whole]);
    }
    const Floats share = hn::Load(kFloats, shares.data());
    const Pairs centre = texcoordsFrom(0);
    Vectors sum = grey(all(0));
    for (Floats i = all(0);; i = i + all(1)) {
      const Mask goesOn = i < cover.count;
      const std::uint64_t lanes = lanes_ & laneBits(goesOn);
      if (lanes == 0) return sum / grey(cover.count);
      const Floats steps = (i + i + all(1) - cover.count) * all(0.5F);
      const Pairs unit = transformed(map, {centre.x + cover.step.x * steps, centre.y + cover.step.y * steps});
      const Pairs place = {wrapped(unit.x + all(map.offset.x), map.wrap[0]),
                           all(1) - wrapped(unit.y + all(map.offset.y), map.wrap[1])};
      Vectors value = finer.at(map, place, lanes);
      if (const auto between = lanes & laneBits(share > all(0)))
        value = blend(value, coarser.at(map, place, between), share);
      sum = either(goesOn, sum + value, sum);
    }
  }

  std::array<LaneValues<float>, 6> texcoords_{};  ///< The terms of a Footprint,
  int foundSet_ = -1;                             ///< in this set.
  const Paint& paint_;
  const Mesh& mesh_;
  const Material& material_;
  std::uint64_t lanes_ = 0;
  std::array<std::uint32_t, kMaxLanes> triangles_{};
  std::array<Footprint, kMaxLanes> weights_;
};

class PartFinder {
 public:
  explicit PartFinder(const Mesh& mesh) : mesh_(mesh), part_(&mesh.parts.front()) {}

  /// Calls `visit(part, lanes)` for each part that the triangles in some lanes belong to.
  template <typename Visit>
  HWY_INLINE void forEachPart(const LaneValues<std::uint32_t>& given, std::uint64_t lanes,
                              const Visit& visit) {
    LaneValues<std::uint32_t> triangles = given;
    for (auto rest = mesh_.copies.empty() ? 0 : lanes; rest != 0; rest &= rest - 1)
      triangles[std::countr_zero(rest)] = mesh_.stored(triangles[std::countr_zero(rest)]);
    while (lanes != 0) {
      const std::uint32_t first = triangles[std::countr_zero(lanes)];
      if (first - part_->firstTriangle >= part_->triangleCount) part_ = &Mesh::runOf(mesh_.parts, first);
      const Ints index = hn::BitCast(kInts, hn::Load(kWords, triangles.data())) -
                         hn::Set(kInts, static_cast<int>(part_->firstTriangle));
      const auto isIn =
          hn::And(index > hn::Set(kInts, -1), index < hn::Set(kInts, static_cast<int>(part_->triangleCount)));
      const std::uint64_t own = lanes & (laneBits(hn::RebindMask(kFloats, isIn)) | (lanes & -lanes));
      visit(*part_, own);
      lanes &= ~own;
    }
  }

 private:
  const Mesh& mesh_;
  const Part* part_;
};

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
