#include "workflows/views/depth_file.h"

#include <fmt/format.h>

#include <cmath>

#include "core/base/failure.h"
#include "core/base/text.h"
#include "core/image/decode.h"
#include "core/image/pixels.h"
#include "core/image/png.h"
#include "core/platform/read_file.h"
#include "formats/common/binary.h"
#include "ssao/error.h"

namespace ssao {
namespace {

constexpr double kMaxPng16Value = UINT16_MAX;
constexpr std::string_view kNpyMagic{"\x93NUMPY\1\0", 8};

/// Returns the header of a .npy file of float32 values, in version 1.0 of numpy.lib.format.
std::string npyHeader(int width, int height) {
  constexpr std::size_t kAlignment = 64;
  std::string text =
      fmt::format("{{'descr': '<f4', 'fortran_order': False, 'shape': ({}, {}), }}", height, width);
  // The header is the magic string, a 2-byte length, the text and a newline, padded to the alignment.
  const std::size_t unpadded = kNpyMagic.size() + 2 + text.size() + 1;
  text.append(-unpadded % kAlignment, ' ').push_back('\n');
  std::string header(kNpyMagic);
  appendLittleEndian(header, static_cast<std::uint16_t>(text.size()));
  return header + text;
}

/// Returns the values in a PNG or .npy file, without applying the factor. Throws FileError.
std::vector<float> readStoredDepths(std::string_view file) {
  std::vector<float> values;
  if (const auto chunks = readPngChunks(file)) {
    const Image image = decodePng(file, *chunks);
    for (std::size_t i = 0; i < pixelCount(image); ++i) values.push_back(pixelAt(image, i)[0]);
  } else if (file.starts_with(kNpyMagic)) {
    for (std::size_t at = file.find('\n', kNpyMagic.size() + 2);
         at < file.size() && file.size() - at > sizeof(float); at += sizeof(float))
      values.push_back(loadLittleEndian<float>(&file[at + 1]));
  }
  return values;
}

}  // namespace

DepthEncoding DepthEncoding::choose(DepthFormat format, double maxDepth) {
  if (format == DepthFormat::Exr) return {};
  if (format == DepthFormat::Npy || (maxDepth >= 1 && maxDepth <= kMaxPng16Value * kNerfstudioFactor))
    return {format, kNerfstudioFactor};
  // Parse the power of ten from text, so that it is exactly the double that a user would get by typing it.
  return {format,
          parseNumber(fmt::format("1e{:.0f}", std::ceil(std::log10(maxDepth / kMaxPng16Value)))).value_or(1)};
}

const char* DepthEncoding::extension() const {
  if (format == DepthFormat::Exr) return "exr";
  return format == DepthFormat::Npy ? "npy" : "png";
}

std::string DepthEncoding::encode(const Image& depths) const {
  const auto& values = std::get<Image::Floats>(depths.samples);
  if (format == DepthFormat::Npy) {
    std::string file = npyHeader(depths.width, depths.height);
    for (const float depth : values) appendLittleEndian(file, static_cast<float>(depth / factor));
    return file;
  }
  std::vector<std::uint16_t> steps(values.size());
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const double step = std::round(values[i] / factor);
    steps[i] = step >= 0 && step <= kMaxPng16Value ? static_cast<std::uint16_t>(step) : 0;
  }
  return encodeGrey16Png(depths.width, depths.height, steps);
}

bool fileHasDepths(const std::filesystem::path& file, std::string_view wanted, bool exact) {
  // Devices agree to within one step of a PNG, except for a few samples on silhouettes.
  constexpr float kRelativeTolerance = 2e-3F;
  constexpr double kMaxDifferingFraction = 0.002;
  bool holds = false;
  catchFailure([&] {
    const FileBytes stored = readFile(file, 2 * kGibibyte);
    holds = view(stored) == wanted;
    if (holds || exact) return;
    const std::vector<float> storedDepths = readStoredDepths(view(stored));
    const std::vector<float> wantedDepths = readStoredDepths(wanted);
    double differing = 0;
    for (std::size_t i = 0; i < std::min(storedDepths.size(), wantedDepths.size()); ++i)
      differing +=
          std::abs(storedDepths[i] - wantedDepths[i]) <= kRelativeTolerance * wantedDepths[i] ? 0 : 1;
    holds = storedDepths.size() == wantedDepths.size() &&
            differing <= kMaxDifferingFraction * static_cast<double>(wantedDepths.size());
  });
  return holds;
}

}  // namespace ssao
