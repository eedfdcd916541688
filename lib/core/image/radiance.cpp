// A decoder for Radiance files. stb_image has one too, but it can loop for ever on a truncated file.

#include "core/image/radiance.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <sstream>

#include "core/base/text.h"
#include "core/image/decode.h"
#include "ssao/error.h"

namespace ssao {
namespace {

/// The mantissas of red, green and blue, and their shared exponent.
using Rgbe = std::array<std::uint8_t, 4>;

class RadianceReader {
 public:
  explicit RadianceReader(std::string_view bytes) : rest_(bytes) {}

  std::string_view readLine() {
    const std::size_t end = rest_.find('\n');
    return trim(take(end == std::string_view::npos ? end : end + 1));
  }

  void readRow(std::vector<Rgbe>& row) {
    // A run-length encoded row starts with two 2s and its width. Any other row is stored uncompressed.
    const std::string mark = {2, 2, static_cast<char>(row.size() >> 8U),
                              static_cast<char>(row.size() & 0xFFU)};
    if (row.size() < 8 || !rest_.starts_with(mark)) {
      for (Rgbe& pixel : row) pixel = {readByte(), readByte(), readByte(), readByte()};
      return;
    }
    take(mark.size());
    for (std::size_t channel = 0; channel < 4; ++channel) readRuns(row, channel);
  }

 private:
  void readRuns(std::vector<Rgbe>& row, std::size_t channel) {
    for (std::size_t x = 0; x < row.size();) {
      const std::size_t code = readByte();
      const bool repeats = code > 128;
      const std::size_t end = x + (repeats ? code - 128 : code);
      if (end == x || end > row.size()) throw FileError("its run-length data is damaged");
      const std::uint8_t repeated = repeats ? readByte() : 0;
      for (; x < end; ++x) row[x][channel] = repeats ? repeated : readByte();
    }
  }

  std::string_view take(std::size_t count) {
    if (count > rest_.size()) throw FileError("it is cut short");
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }

  std::uint8_t readByte() { return static_cast<std::uint8_t>(take(1)[0]); }

  std::string_view rest_;
};

}  // namespace

bool isRadiance(std::string_view bytes) {
  return bytes.starts_with("#?");
}

Image decodeRadiance(std::string_view bytes) {
  RadianceReader reader(bytes);
  for (std::string_view line = reader.readLine(); !line.empty(); line = reader.readLine()) {
    if (line.starts_with("FORMAT=") && !line.ends_with("rgbe")) throw FileError("its colours are not RGB");
  }
  std::string rows;
  std::string columns;
  int height = 0;
  int width = 0;
  std::istringstream{std::string(reader.readLine())} >> rows >> height >> columns >> width;
  if ((rows != "-Y" && rows != "+Y") || columns != "+X" || height < 1 || width < 1)
    throw FileError("its size is missing, or its rows do not run from left to right");
  checkDecodedSize(width, height);
  Image image = {.width = width, .height = height, .channels = 3, .samples = Image::Floats(), .recipe = ""};
  // The image grows as rows are read, so that a header alone cannot make it allocate gigabytes.
  auto& values = std::get<Image::Floats>(image.samples);
  std::vector<Rgbe> row(width);
  for (int y = 0; y < height; ++y) {
    reader.readRow(row);
    for (const Rgbe& pixel : row) {
      // The exponent has a bias of 128, and the mantissas have 8 fractional bits.
      const float unit = pixel[3] == 0 ? 0 : std::ldexp(1.0F, pixel[3] - 136);
      for (int c = 0; c < 3; ++c) values.push_back(static_cast<float>(pixel[c]) * unit);
    }
  }
  // A "+Y" file starts with its bottom row, so flip it.
  const std::ptrdiff_t stride = std::ptrdiff_t{3} * width;
  for (int y = 0; rows == "+Y" && y < height / 2; ++y)
    std::swap_ranges(values.begin() + y * stride, values.begin() + (y + 1) * stride,
                     values.end() - (y + 1) * stride);
  return image;
}

}  // namespace ssao
