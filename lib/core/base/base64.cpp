#include "core/base/base64.h"

#include <array>
#include <cstdint>

namespace ssao {
namespace {

constexpr std::string_view kBase64Digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

}  // namespace

std::string encodeBase64(std::string_view bytes) {
  std::string text;
  text.reserve(bytes.size() / 3 * 4 + 4);
  for (std::size_t start = 0; start < bytes.size(); start += 3) {
    const std::string_view group = bytes.substr(start, 3);
    unsigned bits = 0;
    for (std::size_t i = 0; i < 3; ++i)
      bits = bits << 8U | (i < group.size() ? static_cast<unsigned char>(group[i]) : 0U);
    for (std::size_t i = 0; i < 4; ++i)
      text += i <= group.size() ? kBase64Digits[bits >> (18 - 6 * i) & 63U] : '=';
  }
  return text;
}

std::optional<std::string> decodeBase64(std::string_view text) {
  std::array<int, 256> values{};
  values.fill(-1);
  for (int value = 0; value < 64; ++value) values[static_cast<unsigned char>(kBase64Digits[value])] = value;
  // The URL-safe alphabet has '-' and '_' in place of '+' and '/'.
  values['-'] = values['+'];
  values['_'] = values['/'];
  std::string bytes;
  bytes.reserve(text.size() / 4 * 3 + 2);
  std::uint32_t bits = 0;
  int bitCount = 0;
  for (const unsigned char digit : text) {
    if (digit <= ' ' || digit == '=') continue;
    if (values[digit] < 0) return std::nullopt;
    bits = bits << 6U | values[digit];
    bitCount += 6;
    if (bitCount >= 8) bytes += static_cast<char>(bits >> (bitCount -= 8));
  }
  return bytes;
}

}  // namespace ssao
