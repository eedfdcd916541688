// The flags are those of FbxAnimCurveDef in Autodesk's FBX SDK. The rules for automatic tangents and the
// letters of version 6 are not documented; they follow the findings of the ufbx project.

#include "helpers/assimp/fbx/curves.h"

#include <fmt/format.h>

#include <bit>
#include <cctype>
#include <cmath>

#include "core/base/text.h"
#include "helpers/serve.h"

namespace ssao::helper::fbx {
namespace {

enum KeyFlag : std::uint32_t {
  kConstant = 0x2,
  kLinear = 0x4,
  kCubic = 0x8,
  kConstantNext = 0x100,
  kTcbTangent = 0x200,
  kUserTangent = 0x400,
  kClamp = 0x1000,
  kTimeIndependent = 0x2000,
  kClampProgressive = 0x4000,
  kWeighted = 0x1000000,
  kNextWeighted = 0x2000000,
};

/// A keyframe as it is stored. Unless its tangents are the user's, `key.slope` and `key.nextSlope` hold
/// parameters.
struct StoredKey {
  Keyframe key;
  std::uint32_t flags = kLinear;
  float tcbBias = 0;
};

std::vector<StoredKey> readVersion7(const Record& curve, const ClipClock& clock) {
  const std::vector<double> times = curve["KeyTime"].numbers();
  const std::vector<double> values = curve["KeyValueFloat"].numbers();
  if (values.size() < times.size()) throw InputError("an animation curve has fewer values than times");
  const std::vector<double> flags = curve["KeyAttrFlags"].numbers();
  const std::vector<double> repeats = curve["KeyAttrRefCount"].numbers();
  const std::vector<double> data = curve["KeyAttrDataFloat"].numbers();
  // A text file from version 7200 on writes the bits of these floats as integers.
  const std::vector<Value>& stored = curve["KeyAttrDataFloat"].values;
  const bool holdsBits =
      !stored.empty() && stored.back().type == Value::kTextNumbers &&
      std::ranges::all_of(data, [](double one) {
        return one == 0 || (one == std::trunc(one) && std::abs(one) > 5e3 && std::abs(one) < 0x1p32);
      });
  const auto toBits = [](double number) {
    return std::abs(number) < 0x1p32 ? static_cast<std::uint32_t>(static_cast<std::int64_t>(number)) : 0;
  };
  const auto dataAt = [&](std::size_t i) {
    return holdsBits ? std::bit_cast<float>(toBits(data[i])) : static_cast<float>(data[i]);
  };

  std::vector<StoredKey> keys(times.size());
  // A run of keyframes shares one set of attributes.
  const std::size_t runs = std::min({flags.size(), repeats.size(), data.size() / 4});
  for (std::size_t run = 0, i = 0; run < runs; ++run) {
    StoredKey shared = {.key = {.slope = dataAt(4 * run), .nextSlope = dataAt(4 * run + 1)},
                        .flags = toBits(flags[run]),
                        .tcbBias = dataAt(4 * run + 2)};
    const auto weights =
        std::bit_cast<std::uint32_t>(shared.tcbBias);  // Two numbers of 16 bits, in ten-thousandths.
    if ((shared.flags & kWeighted) != 0) shared.key.weight = static_cast<float>(weights & 0xFFFFU) * 1e-4F;
    if ((shared.flags & kNextWeighted) != 0)
      shared.key.nextWeight = static_cast<float>(weights >> 16U) * 1e-4F;
    for (std::int32_t left = toIndex(repeats[run]); left > 0 && i < keys.size(); --left) keys[i++] = shared;
  }
  for (std::size_t i = 0; i < keys.size(); ++i) {
    keys[i].key.time = clock.toSeconds(times[i]);
    keys[i].key.value = values[i];
  }
  return keys;
}

/// Reads the list of version 6, in which each keyframe is a time, a value, and then letters with their
/// parameters.
class Version6Reader {
 public:
  explicit Version6Reader(const Record& list) {
    for (const Value& value : list.values) {
      if (value.type == 'C') {
        tokens_.push_back({0, value.bytes[0]});
      } else if (value.type != Value::kTextNumbers) {
        std::vector<double> numbers;
        value.appendNumbers(numbers);
        for (const double number : numbers) tokens_.push_back({number, 0});
      } else {
        addWords(value.bytes);
      }
    }
  }

  std::vector<StoredKey> read(const ClipClock& clock) {
    std::vector<StoredKey> keys;
    while (next_ < tokens_.size()) {
      StoredKey& stored = keys.emplace_back();
      stored.key.time = clock.toSeconds(takeNumber());
      stored.key.value = takeNumber();
      const char mode = takeLetter();
      if (mode == 'C') stored.flags = takeLetter() == 'n' ? kConstant | kConstantNext : kConstant;
      if (mode == 'U') readTangents(stored);
    }
    return keys;
  }

 private:
  struct Token {
    double number;
    char letter;  ///< It is 0 for a number.
  };

  void addWords(std::string_view text) {
    for (const std::string_view piece : split(text, ',')) {
      if (const std::string_view word = trim(piece); !word.empty())
        tokens_.push_back(
            {parseNumber(word).value_or(NAN),
             word.size() == 1 && std::isalpha(static_cast<unsigned char>(word[0])) != 0 ? word[0] : '\0'});
    }
  }

  double takeNumber() {
    if (next_ == tokens_.size() || tokens_[next_].letter != 0)
      throw InputError("an animation curve is damaged");
    return tokens_[next_++].number;
  }

  /// Returns the next token if it is a letter, and otherwise 0.
  char takeLetter() {
    return next_ < tokens_.size() && tokens_[next_].letter != 0 ? tokens_[next_++].letter : '\0';
  }

  void readTangents(StoredKey& stored) {
    const char mode = takeLetter();
    stored.flags = kCubic | kTimeIndependent | kClampProgressive;
    if (mode == 's' || mode == 'b') {
      stored.flags = kCubic | kUserTangent;
      stored.key.slope = static_cast<float>(takeNumber());
      stored.key.nextSlope = static_cast<float>(takeNumber());
    }
    // The other modes get automatic tangents, so their parameters are skipped.
    for (int skipped = mode == 't'                  ? 3
                       : mode == 'p' || mode == 'q' ? 2
                       : mode == 'd'                ? 1
                                                    : 0;
         skipped > 0; --skipped)
      takeNumber();
    // The first letter that follows is about the weights, and any second one about the velocities.
    Keyframe velocities;
    for (Keyframe* out : {&stored.key, &velocities}) {
      const char sides = takeLetter();
      if (sides == 'a' || sides == 'r') out->weight = static_cast<float>(takeNumber());
      if (sides == 'a' || sides == 'l') out->nextWeight = static_cast<float>(takeNumber());
    }
  }

  std::vector<Token> tokens_;
  std::size_t next_ = 0;
};

/// Returns the incoming (x) and the outgoing (y) slope of a keyframe whose tangents are not stored.
glm::dvec2 computeSlopes(std::span<const StoredKey> keys, std::size_t i) {
  const auto& [key, flags, tcbBias] = keys[i];
  const Keyframe& previous = keys[i > 0 ? i - 1 : i].key;
  const Keyframe& next = keys[std::min(i + 1, keys.size() - 1)].key;
  const glm::dvec2 durations(key.time - previous.time, next.time - key.time);
  const glm::dvec2 chords(durations.x > 0 ? (key.value - previous.value) / durations.x : 0,
                          durations.y > 0 ? (next.value - key.value) / durations.y : 0);
  const bool isEnd = !(durations.x > 0 && durations.y > 0);
  if ((flags & kTcbTangent) != 0) {
    // Kochanek and Bartels, "Interpolating Splines with Local Tension, Continuity, and Bias Control" (1984).
    const double continuity = key.nextSlope;
    const glm::dvec2 terms =
        chords * glm::dvec2(1 + tcbBias, 1 - tcbBias) * ((1.0 - key.slope) * (isEnd ? 1 : 0.5));
    return {terms.x + terms.y + continuity * (terms.y - terms.x),
            terms.x + terms.y - continuity * (terms.y - terms.x)};
  }
  if (isEnd) return glm::dvec2((flags & kClampProgressive) != 0 ? 0 : chords.x + chords.y);
  if ((flags & kClamp) != 0 && chords.x * chords.y == 0) return glm::dvec2(0);
  double slope = (next.value - previous.value) / (durations.x + durations.y);
  if ((flags & kTimeIndependent) == 0)
    slope = (slope + glm::mix(chords.x, chords.y, durations.x / (durations.x + durations.y))) / 2;
  if ((flags & kClampProgressive) == 0) return glm::dvec2(slope);
  // The handles may not pass the values of the neighbouring keyframes.
  const double sign = slope < 0 ? -1 : 1;
  const glm::dvec2 limits =
      glm::max(sign * chords / glm::max(glm::dvec2(previous.nextWeight, key.weight), 1e-6), 0.0);
  return glm::dvec2(sign * std::min({sign * slope, limits.x, limits.y}));
}

}  // namespace

std::vector<Keyframe> readKeyframes(const Record& curve, const ClipClock& clock) {
  const std::vector<StoredKey> stored =
      curve["Key"].exists() ? Version6Reader(curve["Key"]).read(clock) : readVersion7(curve, clock);
  std::vector<Keyframe> keys;
  for (std::size_t i = 0; i < stored.size(); ++i) {
    const std::uint32_t flags = stored[i].flags;
    Keyframe& key = keys.emplace_back(stored[i].key);
    if (!std::isfinite(key.time + key.value))
      throw InputError("its animation has a keyframe that is not a finite number");
    if (i > 0 && key.time < keys[i - 1].time)
      throw InputError(
          fmt::format("the keyframes of its animation are out of order: {:g} s comes after {:g} s", key.time,
                      keys[i - 1].time));
    if ((flags & kConstant) != 0) {
      key.interpolation =
          (flags & kConstantNext) != 0 ? Keyframe::Interpolation::StepToNext : Keyframe::Interpolation::Step;
    } else if ((flags & kCubic) != 0) {
      key.interpolation = Keyframe::Interpolation::Cubic;
      if ((flags & kUserTangent) != 0) continue;
      const glm::vec2 slopes = computeSlopes(stored, i);
      if (i > 0) keys[i - 1].nextSlope = slopes.x;
      key.slope = slopes.y;
      if ((flags & kTcbTangent) != 0) key.nextSlope = 0;
    }
  }
  for (Keyframe& key : keys) {
    if (!std::isfinite(key.slope + key.nextSlope + key.weight + key.nextWeight))
      key = {.time = key.time, .value = key.value, .interpolation = key.interpolation};
  }
  return keys;
}

}  // namespace ssao::helper::fbx
